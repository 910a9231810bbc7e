"""A network as a file states it, before names, parallel links and lengths are settled."""

from array import array
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, Literal

import numpy as np

from fastplace.arrays import Integers, Reals
from fastplace.errors import InputError, read_option
from fastplace.io import limits
from fastplace.io.tables.cells import Measures
from fastplace.io.tables.naming import NamedColumn, Naming
from fastplace.io.tables.titles import attribute_role, stated_unit
from fastplace.io.tables.workbooks import Workbook
from fastplace.options.values import UNITS, Unit, words

Attributes = dict[str, Any]
Opposite = Literal["auto", "merge", "keep", "longer"]
MEASURES = ("length", "latency", "weight", "cost")  # what may give the lengths, in this order
_LINK_ROLES = {*MEASURES, "availability", "multiplicity", "risks"}


@dataclass(frozen=True)
class Reading:
    """The options of `read` that readers need."""

    lengths: str = "auto"
    largest_component: bool = False
    estimate_coordinates: bool = False
    encoding: str | None = None
    format: str | None = None
    sheet: str | int | None = None
    columns: Naming = field(default_factory=Naming)
    unit: str | None = None
    opposite: Opposite = "auto"
    waypoints: bool = False
    direct: bool = False
    round_trip: bool = False
    all_sheets: bool = False


@dataclass
class Draft:
    """Links are held by column, so that ten million of them fit in memory."""

    source: str
    reading: Reading = field(default_factory=Reading)
    nodes: defaultdict[Hashable, int] = field(default_factory=defaultdict)  # numbers, by id
    attributes: dict[Hashable, Attributes] = field(default_factory=dict)  # of the declared nodes
    labels: dict[str, dict[int, str]] = field(default_factory=dict)  # further columns of the nodes
    numeric_labels: list[str] = field(default_factory=list)  # those of a table that hold numbers
    node_rows: dict[int, int] = field(default_factory=dict)  # in the node table
    tabled: dict[str, dict[int, Any]] = field(default_factory=dict)  # what the node tables gave
    ends: "array[int]" = field(default_factory=lambda: array("i"))  # two for each link
    rows: "array[int]" = field(default_factory=lambda: array("i"))  # by link, in a table
    columns: dict[str, Any] = field(default_factory=dict)  # the link attributes that may be used
    headers: dict[str, str | None] = field(default_factory=dict)  # of all, with their roles
    routes: dict[int, Reals] = field(default_factory=dict)  # by link, as the network holds them
    claimed: set[NamedColumn] = field(default_factory=set)  # the user's columns that were found
    is_matrix: bool = False
    is_round_trip: bool = False  # whether a title says so
    directed: bool | None = None  # None if the format does not say
    exceptions: list[int] = field(default_factory=list)  # the links to which that does not apply
    simple: bool = False  # a repeated link is the same link
    pixels: bool = False  # x and y are known to be no more than a drawing
    unit: str | None = None  # of "length", where the format fixes it
    notes: list[str] = field(default_factory=list)
    workbook: Workbook | None = None  # if the network is one of its sheets
    sheet_title: str = ""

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
        """Declare a node. Attributes with no known meaning are kept as labels."""
        if key in self.attributes:
            raise InputError(f'{self.source}: node id "{key}" is declared twice')
        number = self._number(key)
        for header, value in attributes.items():
            if attribute_role(str(header)) in (None, "type") and isinstance(value, str | int):
                self.labels.setdefault(str(header), {})[number] = str(value)
        known = {attribute_role(str(header)): value for header, value in attributes.items()}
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
        named = header.casefold() == self.reading.lengths.casefold()
        return named or attribute_role(header) in _LINK_ROLES

    def titled(self, role: str) -> list[str]:
        """The link attributes that have a role."""
        return [header for header in self.columns if self.headers.get(header) == role]

    def add_column(self, role: str, title: str, values: Reals | Measures | list[Any]) -> None:
        """Add an attribute of all links at once."""
        while title in self.columns:
            title += " "
        self.headers[title], self.columns[title] = role, values

    def add_link(
        self, source: Hashable, target: Hashable, attributes: Mapping[str, Any] | None = None
    ) -> None:
        index = len(self.ends) // 2
        limits.within(index + 1, limits.MAX_LINKS, "links", self.source)
        self.ends.extend((self._number(source), self._number(target)))
        for header, value in attributes.items() if attributes else ():
            if header not in self.headers:
                self.headers[header] = attribute_role(header)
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

    def stated_unit(self, header: str) -> Unit | None:
        """The unit of a column of lengths, if the user, the format or its title gives one."""
        stated = self.reading.unit or (self.unit if header == "length" else None)
        return stated_unit(header) if stated is None else UNITS.get(stated, Unit(stated))

    def rename_axes(self, old: tuple[str, str], new: tuple[str, str]) -> None:
        for node in self.attributes.values():
            node |= {to: node.pop(axis) for axis, to in zip(old, new, strict=True) if axis in node}

    def drop_origins(self) -> None:
        """For formats that write 0, 0 where they know no position."""
        if not any(node.get("x") or node.get("y") for node in self.attributes.values()):
            for node in self.attributes.values():
                node.pop("x", None)
                node.pop("y", None)

    def settle_coordinates(self, *, pixels: bool = False) -> None:
        """Decide whether unlabelled x and y are degrees, for formats that use them for both."""
        points = [(node["x"], node["y"]) for node in self.attributes.values() if "x" in node]
        # Real sites are never all on whole degrees, and none is off the globe.
        whole = bool(points) and all(x % 1 == 0 and y % 1 == 0 for x, y in points)
        self.pixels = pixels or whole or any(abs(x) > 180 or abs(y) > 90 for x, y in points)
        if not self.pixels:
            self.rename_axes(("x", "y"), ("lon", "lat"))
