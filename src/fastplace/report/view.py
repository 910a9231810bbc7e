"""What reports draw. A result describes itself in these terms, so no report knows a problem.

Colours are Okabe and Ito's, and no two roles differ by colour alone.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from fastplace.network import Link, Name, Network
from fastplace.report.columns import Column

BLUE, SKY, ORANGE = "#0072B2", "#56B4E9", "#E69F00"
VERMILION, GREEN, GREY = "#D55E00", "#009E73", "#9AA1A9"
PURPLE = "#CC79A7"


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
    brief: bool = True  # short enough, or important enough, for the terminal and for paper
    shown: bool = True  # in the HTML report
    situations: Sequence[int] = ()  # by row: which of the view's a click shows
    leading: bool = False  # before the map
    is_whole: bool = False  # whether the terminal shows every row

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

    @property
    def numeric(self) -> list[bool]:
        """For each column that people see: whether it shows bare numbers."""
        sample = self.rows[:50]
        return [
            not column.write and any(type(row[index]) in (int, float) for row in sample)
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
    """Something else that the page's map can show."""

    title: str
    controllers: Sequence[Name]
    attacked: Sequence[Name] = ()
    cuts: Sequence[Link] = ()


class Frequency(NamedTuple):
    """How often something holds of each node. Two of them are the halves of a disc."""

    label: str
    colour: str
    shares: Mapping[Name, float]


@dataclass
class Shading:
    """A figure for each node, drawn from dark (low) to light (that high, or higher)."""

    label: str
    figures: Sequence[tuple[Name, float]]

    @cached_property
    def values(self) -> dict[Name, float]:
        return dict(self.figures)

    @property
    def span(self) -> tuple[float, float]:
        """The ends of the colour scale. If all nodes are alike, all are light."""
        high = max(self.values.values())
        return min(*self.values.values(), high - 1), high


class Series(NamedTuple):
    """One line, or one set of points, in a chart."""

    x: Sequence[Any]
    y: Sequence[Any]
    label: str = ""
    style: str = "line"  # or "steps", "points", or "curve", which is a line without dots
    shades: Sequence[float] | None = None  # a third figure for each point, which the label names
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
    headline: str
    status: str  # "" where nothing is claimed
    proof: str  # what the status promises
    effort: str
    command: str
    about: dict[str, Any]  # attributes of the whole graph, in GraphML
    title: str  # of the report
    needed: list[Table]  # the files that the command names, and the reader does not have
    sense: int  # 1 if a larger value is better, -1 if a smaller one is
    answer: str = ""  # the headline as a plain sentence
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
    remark: str = ""
    charts: list[Chart] = field(default_factory=list)
    node_marks: Sequence[tuple[Name, dict[str, Any]]] = field(default_factory=list)  # in GraphML
    link_marks: list[tuple[Sequence[Name], dict[str, Any]]] = field(default_factory=list)
    frequencies: list[Frequency] = field(default_factory=list)

    def clear_placement(self) -> None:
        """For a result that is more than its one placement and attack."""
        self.roles = {}
        self.facts = []
        self.cuts = []
        self.disks = []
        self.strokes = []
