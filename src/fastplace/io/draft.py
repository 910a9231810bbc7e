"""A network as a file states it, before names, parallel links and lengths are settled."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fastplace.errors import InputError
from fastplace.io import limits
from fastplace.io.values import meaning, words

Attributes = dict[str, Any]


class DraftLink(NamedTuple):
    source: Hashable
    target: Hashable
    attributes: Mapping[str, Any]  # under the file's own headers
    place: str = ""  # for errors


@dataclass
class Draft:
    source: str
    nodes: dict[Hashable, Attributes] = field(default_factory=dict)  # by id
    links: list[DraftLink] = field(default_factory=list)
    directed: bool = False
    pixels: bool = False  # x and y are known to be no more than a drawing
    unit: str | None = None  # of "length", where the format fixes it
    notes: list[str] = field(default_factory=list)

    def add_node(self, key: Hashable, attributes: Mapping[Any, Any]) -> None:
        """Declare a node. Of its attributes, those with a known meaning are kept."""
        if key in self.nodes:
            raise InputError(f'{self.source}: node id "{key}" is declared twice')
        limits.within(len(self.nodes) + 1, limits.MAX_NODES, "nodes", self.source)
        known = {meaning(str(header)): value for header, value in attributes.items()}
        # A "city" or "location" describes a node here, and only a name or a label names it.
        spelled = {str(header).casefold(): value for header, value in attributes.items()}
        known["name"] = spelled.get("label", spelled.get("name"))
        self.nodes[key] = {what: value for what, value in known.items() if what}

    def declare_unit(self, stated: Any) -> None:
        """Take the graph's own word for the unit of its lengths, if it has one."""
        if stated is not None:
            self.unit = " ".join(words(str(stated)))
            if self.unit not in {"km", "ms", "hops", ""}:
                self.notes.append(f'the length unit "{stated}" is not km or ms, so none is assumed')
                self.unit = ""

    def add_link(self, link: DraftLink, *, declare: bool = False) -> None:
        """Add a link. With `declare`, its ends need not have been declared."""
        limits.within(len(self.links) + 1, limits.MAX_LINKS, "links", self.source)
        for end in link[:2]:
            if end in self.nodes:
                continue
            if not declare:
                raise InputError(f'{self.source}: a link ends at "{end}", which is not a node')
            limits.within(len(self.nodes) + 1, limits.MAX_NODES, "nodes", self.source)
            self.nodes[end] = {}
        self.links.append(link)

    def settle_coordinates(self, *, pixels: bool = False) -> None:
        """Decide whether unlabelled x and y are degrees, for formats that use them for both."""
        points = [(node["x"], node["y"]) for node in self.nodes.values() if "x" in node]
        self.pixels = pixels or _drawn(points)
        if not self.pixels:
            for node in self.nodes.values():
                if "x" in node:
                    node["lon"], node["lat"] = node.pop("x"), node.pop("y")


def _drawn(points: Iterable[tuple[float, float]]) -> bool:
    """Real sites are never all on whole degrees, and none is off the globe."""
    points = list(points)
    whole = all(x % 1 == 0 and y % 1 == 0 for x, y in points)
    return bool(points) and (whole or any(abs(x) > 180 or abs(y) > 90 for x, y in points))
