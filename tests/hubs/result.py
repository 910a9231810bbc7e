from fastplace.options.question import Question
from fastplace.report import columns
from fastplace.report.view import Table, View
from fastplace.results.fields import PlacementResult


class HubsQuestion(Question):
    bonus: int


class HubsResult(PlacementResult):
    _name = "hubs"
    parameters: HubsQuestion
    degrees: list[int]

    def _describe(self, view: View) -> None:
        view.headline = f"{self.value} links end at {self._placed}"
        rows = [list(row) for row in zip(self.controllers, self.degrees, strict=True)]
        view.tables = [Table("Hubs", columns.plain("hub", "degree"), rows)]
