from fastplace.report.view import Table, View
from fastplace.result import PlacementResult


class HubsResult(PlacementResult):
    _name = "hubs"
    degrees: list[int]

    def _describe(self, view: View) -> None:
        view.headline = f"{self.value} links end at {self._placed}"
        rows = [list(row) for row in zip(self.controllers, self.degrees, strict=True)]
        view.tables = [Table("Hubs", ("hub", "degree"), rows)]
