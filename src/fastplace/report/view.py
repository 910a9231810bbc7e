"""What reports draw. A result describes itself in these terms, so no report knows a problem.

Colours are Okabe and Ito's, and no two roles differ by colour alone.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from fastplace.errors import printable
from fastplace.network import Link, Name, Network
from fastplace.report.columns import Column

BLUE, SKY, ORANGE = "#0072B2", "#56B4E9", "#E69F00"
VERMILION, GREEN, GREY = "#D55E00", "#009E73", "#9AA1A9"
PURPLE = "#CC79A7"
MOST_SITUATIONS = 400  # of one table


class Rows(Sequence[Any]):
    """A row for each item, made when it is read. The terminal reads few of a million."""

    def __init__(self, items: Sequence[Any], row_of: Callable[[Any], Any]) -> None:
        self._items = items
        self._row_of = row_of

    def __len__(self) -> int:
        return len(self._items)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return list(map(self._row_of, self._items[index]))
        return self._row_of(self._items[index])

    def __iter__(self) -> Iterator[Any]:
        return map(self._row_of, self._items)


class Table(NamedTuple):
    """Rows of exact values, under columns that say how to show them."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[list[Any]]
    brief: bool = True  # short enough, or important enough, for the terminal
    shown: bool = True  # in the HTML report
    situations: Sequence[int] = ()  # by row: which of the view's a click shows
    leading: bool = False  # before the map
    is_whole: bool = False  # whether the terminal shows every row
    is_common: bool = False  # to all plans of a result, so that it stays when another is shown
    key: str = ""  # its name, if that is not the title
    fewer_rows: Sequence[list[Any]] | None = None  # for people, if files get more
    total: list[Any] | None = None  # a last row, which a CSV file leaves out

    @property
    def name(self) -> str:
        """By which a user picks it."""
        return self.key or "_".join(self.title.lower().removeprefix("the ").split())

    @property
    def visible_rows(self) -> Sequence[list[Any]]:
        return self.rows if self.fewer_rows is None else self.fewer_rows

    @property
    def header(self) -> tuple[str, ...]:
        """The keys of the columns, as files have them."""
        return tuple(each.key for each in self.columns)

    @property
    def _visible(self) -> list[tuple[int, Column]]:
        return [(index, each) for index, each in enumerate(self.columns) if each.for_people]

    def titles(self, network: Network) -> list[str]:
        return [column.title(network) for _, column in self._visible]

    def texts(self, row: list[Any]) -> list[str]:
        """A row as people see it."""
        return [
            column.write(row) if column.write else column.text(row[index])
            for index, column in self._visible
        ]

    def fine_print(self, row: list[Any]) -> list[str]:
        """What stands in small letters beside each of the texts."""
        return [
            printable(each.fine_print(row)) if each.fine_print else "" for _, each in self._visible
        ]

    def misses(self, row: list[Any]) -> list[bool]:
        return [bool(each.is_missed and each.is_missed(row)) for _, each in self._visible]

    @property
    def numeric(self) -> list[bool]:
        """For each column that people see: whether it shows bare numbers."""
        sample = self.rows[:50]
        return [
            not (column.write or column.is_name)
            and any(type(row[index]) in (int, float) for row in sample)
            for index, column in self._visible
        ]

    @classmethod
    def of(
        cls,
        title: str,
        entries: Iterable[Mapping[str, Any]],
        columns: Sequence[Column],
        brief: bool = True,
    ) -> "Table":
        rows = [[entry.get(column.key) for column in columns] for entry in entries]
        return cls(title, columns, rows, brief)


class Stroke(NamedTuple):
    """Lines on the map, between pairs of nodes."""

    label: str
    pairs: Sequence[Sequence[Name]]
    colour: str
    width: float  # relative to a plain link
    dashed: bool = False
    cause: bool = False  # whether it is part of the attack
    routed: bool = True  # whether the pairs are links, which may have routes


class Situation(NamedTuple):
    """Something else that the page can show: a failure, or with an `answer` another plan."""

    title: str
    controllers: Sequence[Name]
    attacked: Sequence[Name] = ()
    cuts: Sequence[Link] = ()
    answer: str = ""
    facts: Sequence[tuple[str, str]] = ()
    tables: Sequence[Table] = ()

    @classmethod
    def under(cls, title: str, controllers: Sequence[Name], attack: Sequence[Any]) -> "Situation":
        nodes = [each for each in attack if not isinstance(each, Link)]
        return cls(title, controllers, nodes, [each for each in attack if isinstance(each, Link)])


class Sentences(NamedTuple):
    """The answer to a result's question, and what is proven of it. Neither has a full stop."""

    answer: str
    proof: str


class Frequency(NamedTuple):
    """How often something holds of each node. Two of them are the halves of a disc."""

    label: str
    colour: str
    shares: Mapping[Name, float]


@dataclass
class Shading:
    """A figure for each node, drawn from dark (bad) to light (good)."""

    label: str
    figures: Sequence[tuple[Name, float]]
    is_more_better: bool
    least_span: float = 0.0  # of the colour scale

    @property
    def colour_map(self) -> str:
        return "viridis" if self.is_more_better else "viridis_r"

    @cached_property
    def values(self) -> dict[Name, float]:
        return dict(self.figures)

    @property
    def span(self) -> tuple[float, float]:
        """The ends of the colour scale."""
        known = [each for each in self.values.values() if not math.isnan(each)]
        low, high = min(known), max(known)
        return high - (max(high - low, self.least_span) or 1), high


class Series(NamedTuple):
    """One line, or one set of points, in a chart."""

    x: Sequence[Any]
    y: Sequence[Any]
    label: str = ""
    style: str = "line"  # or "steps", "points", "bars", or "curve", which is a line without dots
    situations: Sequence[int] = ()  # by point: which of the view's a click shows

    @classmethod
    def of(cls, rows: Sequence[Mapping[str, Any]], key: str, style: str = "line") -> "Series":
        """The values of a front's rows, against another of their fields."""
        return cls([row[key] for row in rows], [row["value"] for row in rows], style=style)


class Chart(NamedTuple):
    """Some series, with the titles of the two axes."""

    across: str
    up: str
    series: list[Series]


@dataclass
class View:
    """Everything that the terminal, a picture or a page shows of one result."""

    network: Network
    answer: str
    status: str  # "" where nothing is claimed
    proof: str  # what the status promises
    effort: str
    command: str
    about: dict[str, Any]  # attributes of the whole graph, in GraphML
    title: str  # of the report
    needed: list[Table]  # the files that the command names, and the reader does not have
    sense: int  # 1 if a larger value is better, -1 if a smaller one is
    facts: list[tuple[str, str]] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)  # the first is the one that a CSV file gets
    sets: list[list[Name]] | None = None  # or these, as --attacks and --placements read them
    roles: dict[str, list[Name]] = field(default_factory=dict)  # controller, attacked, lost...
    cuts: list[Link] = field(default_factory=list)
    cut_copies: list[list[Any]] = field(default_factory=list)
    quorum: int | str = 1
    pairs: bool = False  # whether pairs are counted, not nodes
    has_assignment: bool = False  # whether the tables say who serves whom
    disks: list[tuple[float, float, float]] = field(default_factory=list)  # x or lon, y, radius
    strokes: list[Stroke] = field(default_factory=list)
    shading: Shading | None = None
    situations: list[Situation] = field(default_factory=list)
    showing: str = ""  # which of several plans the map shows
    has_map: bool = True  # whether a map says anything
    has_labels: bool = True  # whether names stand on it
    strategy: list[tuple[float, Sequence[Name]]] = field(default_factory=list)  # with probabilities
    charts: list[Chart] = field(default_factory=list)
    node_marks: Sequence[tuple[Name, dict[str, Any]]] = field(default_factory=list)  # in GraphML
    link_marks: list[tuple[Sequence[Name], dict[str, Any]]] = field(default_factory=list)
    frequencies: list[Frequency] = field(default_factory=list)

    def add_situations(self, situations: Iterable[Situation]) -> range:
        """Return their numbers."""
        first = len(self.situations)
        self.situations += situations
        return range(first, len(self.situations))

    def clear_placement(self) -> None:
        """For a result that is more than its one placement and attack."""
        self.roles = {}
        self.facts = []
        self.cuts = []
        self.disks = []
        self.strokes = []
