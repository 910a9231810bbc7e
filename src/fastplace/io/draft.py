"""A network as a file states it, before names, parallel links and lengths are settled."""

from array import array
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, Literal

import numpy as np

from fastplace.arrays import Integers
from fastplace.errors import InputError, read_option
from fastplace.io import limits
from fastplace.io.values import LINK_NUMBERS, UNITS, meaning, unit_of, words

Attributes = dict[str, Any]
Opposite = Literal["auto", "merge", "keep"]


@dataclass(frozen=True)
class Reading:
    """The options of `read` that readers need."""

    lengths: str = "auto"
    largest_component: bool = False
    estimate_coordinates: bool = False
    encoding: str | None = None
    format: str | None = None
    sheet: str | int | None = None
    columns: tuple[str, ...] = ()
    unit: str | None = None
    opposite: Opposite = "auto"
    waypoints: bool = False


@dataclass
class Draft:
    """Links are held by column, so that ten million of them fit in memory."""

    source: str
    reading: Reading = field(default_factory=Reading)
    nodes: defaultdict[Hashable, int] = field(default_factory=defaultdict)  # numbers, by id
    attributes: dict[Hashable, Attributes] = field(default_factory=dict)  # of the declared nodes
    ends: "array[int]" = field(default_factory=lambda: array("i"))  # two for each link
    rows: "array[int]" = field(default_factory=lambda: array("i"))  # by link, in a table
    columns: dict[str, Any] = field(default_factory=dict)  # the link attributes that may be used
    headers: dict[str, None] = field(default_factory=dict)  # of all link attributes
    directed: bool | None = None  # None if the format does not say
    exceptions: list[int] = field(default_factory=list)  # the links to which that does not apply
    simple: bool = False  # a repeated link is the same link
    pixels: bool = False  # x and y are known to be no more than a drawing
    unit: str | None = None  # of "length", where the format fixes it
    notes: list[str] = field(default_factory=list)

    @property
    def link_count(self) -> int:
        return len(self.ends) // 2

    @property
    def links(self) -> Integers:
        return np.array(self.ends, np.int32).reshape(-1, 2)

    def _number(self, key: Hashable) -> int:
        if len(self.nodes) >= limits.MAX_NODES and key not in self.nodes:
            limits.within(len(self.nodes) + 1, limits.MAX_NODES, "nodes", self.source)
        return self.nodes.setdefault(key, len(self.nodes))

    def add_node(self, key: Hashable, attributes: Mapping[Any, Any]) -> None:
        """Declare a node. Of its attributes, those with a known meaning are kept."""
        if key in self.attributes:
            raise InputError(f'{self.source}: node id "{key}" is declared twice')
        self._number(key)
        known = {meaning(str(header)): value for header, value in attributes.items()}
        # A "city" or "location" describes a node here, and only a name or a label names it.
        spelled = {str(header).casefold(): value for header, value in attributes.items()}
        known["name"] = spelled.get("label", spelled.get("name"))
        self.attributes[key] = {k: value for k, value in known.items() if k and value is not None}

    def rename(self, keys: Mapping[Any, Hashable]) -> None:
        self.nodes = defaultdict(None, {keys.get(key, key): n for key, n in self.nodes.items()})
        self.attributes = {keys.get(key, key): each for key, each in self.attributes.items()}

    def require_declared(self) -> None:
        for key in self.nodes if len(self.attributes) < len(self.nodes) else ():
            if key not in self.attributes:
                raise InputError(f'{self.source}: a link ends at "{key}", which is not a node')

    def uses(self, header: str) -> bool:
        return (
            meaning(header) in {*LINK_NUMBERS, "risks"}
            or header.casefold() == self.reading.lengths.casefold()
        )

    def add_link(
        self, source: Hashable, target: Hashable, attributes: Mapping[str, Any] | None = None
    ) -> None:
        index = len(self.ends) // 2
        limits.within(index + 1, limits.MAX_LINKS, "links", self.source)
        self.ends.extend((self._number(source), self._number(target)))
        for header, value in attributes.items() if attributes else ():
            if header not in self.headers:
                self.headers[header] = None
                self.columns |= {header: []} if self.uses(header) else {}
            if (column := self.columns.get(header)) is not None:
                column += [None] * (index - len(column)) + [value]

    def add_rows(self, rows: Iterable[int], sources: Sequence[str], targets: Sequence[str]) -> None:
        """Add many links of a table at once."""
        names = [""] * (2 * len(sources))
        names[::2], names[1::2] = sources, targets
        self.nodes.default_factory = self.nodes.__len__  # numbers new names with no Python call
        self.ends.fromlist(list(map(self.nodes.__getitem__, names)))
        self.nodes.default_factory = None
        self.rows.extend(rows)
        limits.within(len(self.nodes), limits.MAX_NODES, "nodes", self.source)
        limits.within(self.link_count, limits.MAX_LINKS, "links", self.source)

    def describe(self, link: int) -> str:
        ends = self.ends[2 * link : 2 * link + 2]
        return "--".join(str(next(islice(self.nodes, end, None))) for end in ends)

    def place(self, link: int) -> str:
        where = f"row {self.rows[link]}" if self.rows else f"link {self.describe(link)}"
        return f"{self.source}, {where}"

    def declare_unit(self, stated: Any) -> None:
        """Take the graph's own word for the unit of its lengths, if it has one."""
        if stated is not None:
            self.unit = " ".join(words(str(stated)))
            if self.unit not in {*UNITS, "hops", ""}:
                self.notes.append(
                    f'the length unit "{stated}" is not known; {read_option("unit")} sets one'
                )
                self.unit = ""

    def unit_of(self, header: str) -> tuple[str, float]:
        """The standard unit of a column of lengths, and the factor that converts to it."""
        stated = self.reading.unit or (self.unit if header == "length" else None)
        return unit_of(header) if stated is None else UNITS.get(stated, (stated, 1.0))

    def rename_axes(self, old: tuple[str, str], new: tuple[str, str]) -> None:
        for node in self.attributes.values():
            node |= {to: node.pop(axis) for axis, to in zip(old, new, strict=True) if axis in node}

    def settle_coordinates(self, *, pixels: bool = False) -> None:
        """Decide whether unlabelled x and y are degrees, for formats that use them for both."""
        points = [(node["x"], node["y"]) for node in self.attributes.values() if "x" in node]
        # Real sites are never all on whole degrees, and none is off the globe.
        whole = bool(points) and all(x % 1 == 0 and y % 1 == 0 for x, y in points)
        self.pixels = pixels or whole or any(abs(x) > 180 or abs(y) > 90 for x, y in points)
        if not self.pixels:
            self.rename_axes(("x", "y"), ("lon", "lat"))
