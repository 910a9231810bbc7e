from fastplace.fields import PlacementResult
from fastplace.report.view import Table, View
from fastplace.request import Request


class HubsRequest(Request):
    bonus: int


class HubsResult(PlacementResult):
    _name = "hubs"
    parameters: HubsRequest
    degrees: list[int]

    def _describe(self, view: View) -> None:
        view.headline = f"{self.value} links end at {self._placed}"
        rows = [list(row) for row in zip(self.controllers, self.degrees, strict=True)]
        view.tables = [Table("Hubs", ("hub", "degree"), rows)]
