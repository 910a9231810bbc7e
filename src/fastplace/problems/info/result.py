from typing import Any

from fastplace.errors import counted, printable
from fastplace.report import wording
from fastplace.report.view import Sentences, View
from fastplace.results.result import Result


class InfoResult(Result):
    """Its `value` is the number of nodes."""

    _name = "info"
    _title = "The network"
    _quantity = "nodes"
    components: int
    """The number of connected components."""
    diameter: float | None
    """The largest delay. None without lengths, for a disconnected network, or if time runs out."""
    unit: str
    """That of the lengths: "km", "ms", "hops", or "" if it is not known."""
    notes: list[str]
    """What reading changed."""

    def _about(self) -> dict[str, Any]:
        return super()._about() | dict(self.solution)

    def _options(self) -> dict[str, Any]:
        return dict(self.parameters)

    def _sentences(self) -> Sentences:
        network, parts = self.network, self.components
        links = counted(network.link_count, "direct delay" if network.direct else "link")
        if network.direct and not network.link_count:
            links = "straight-line delays"
        return Sentences(
            f"the network has {counted(network.node_count, 'node')} and {links}",
            "it is connected" if parts == 1 else f"it falls into {parts:,} parts",
        )

    def _describe(self, view: View) -> None:
        network, view.status = self.network, ""
        view.facts.append(("components", wording.show(self.components)))
        if self.diameter is not None:
            view.facts.append(("diameter", wording.length(network, self.diameter)))
        if network.node_data:
            view.facts.append(("attributes", ", ".join(network.node_data)))
        view.facts += [("on reading", printable(note)) for note in network.notes]
