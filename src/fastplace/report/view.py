"""What reports draw. A result describes itself in these terms, so no report knows a problem.

Colours are Okabe and Ito's, and no two roles differ by colour alone.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fastplace.network import Link, Name, Network

BLUE, SKY, ORANGE = "#0072B2", "#56B4E9", "#E69F00"
VERMILION, GREEN, GREY = "#D55E00", "#009E73", "#B4B9BF"
PURPLE = "#CC79A7"


class Table(NamedTuple):
    title: str
    header: tuple[str, ...]
    rows: list[list[Any]]
    brief: bool = True  # short enough, or important enough, for the terminal

    @classmethod
    def of(
        cls, title: str, entries: Iterable[Mapping[str, Any]], keys: str, brief: bool = True
    ) -> "Table":
        header = tuple(keys.split())
        return cls(title, header, [[entry.get(key) for key in header] for entry in entries], brief)


class Stroke(NamedTuple):
    """Lines on the map, between pairs of nodes."""

    label: str
    pairs: Sequence[Sequence[Name]]
    colour: str
    width: float  # relative to a plain link
    dashed: bool = False


class Shading(NamedTuple):
    """A figure for each node, drawn from dark (low) to light."""

    label: str
    values: Mapping[Name, float]


class Series(NamedTuple):
    x: Sequence[Any]
    y: Sequence[Any]
    label: str = ""
    style: str = "line"  # or "steps", or "points"
    shades: Sequence[float] | None = None  # a third figure for each point, which the label names


class Chart(NamedTuple):
    across: str
    up: str
    series: list[Series]


@dataclass
class View:
    network: Network
    headline: str
    status: str  # "" where nothing is claimed
    proof: str  # what the status promises
    effort: str
    command: str
    about: dict[str, Any]  # attributes of the whole graph, in GraphML
    facts: list[tuple[str, str]] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)  # the first is the one that a CSV file gets
    sets: list[list[Name]] | None = None  # or these, as --attacks and --placements read them
    roles: dict[str, list[Name]] = field(default_factory=dict)  # lost, controller, backup, attacked
    cuts: list[Link] = field(default_factory=list)
    quorum: int | str = 1
    disks: list[tuple[float, float, float]] = field(default_factory=list)  # x or lon, y, radius
    strokes: list[Stroke] = field(default_factory=list)
    shading: Shading | None = None
    remark: str = ""
    chart: Chart | None = None
    node_marks: list[tuple[Name, dict[str, Any]]] = field(default_factory=list)  # in GraphML
    link_marks: list[tuple[Sequence[Name], dict[str, Any]]] = field(default_factory=list)
