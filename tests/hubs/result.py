from fastplace.options.question import Question
from fastplace.report import columns
from fastplace.report.view import Sentences, Table, View
from fastplace.results.fields import PlacementResult


class HubsQuestion(Question):
    bonus: int


class HubsResult(PlacementResult):
    _name = "hubs"
    parameters: HubsQuestion
    degrees: list[int]

    def _sentences(self) -> Sentences:
        return Sentences(f"{self._with}, {self.value} links end at one", self._proof("that number"))

    def _describe(self, view: View) -> None:
        rows = [list(row) for row in zip(self.controllers, self.degrees, strict=True)]
        view.tables = [Table("Hubs", columns.plain("hub", "degree"), rows)]
