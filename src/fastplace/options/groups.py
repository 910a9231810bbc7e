"""The options that several problems share, in groups. No field has a default to fall back on."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from fastplace.errors import option
from fastplace.network import Name
from fastplace.options.methods import ChosenMethod, chosen_among
from fastplace.options.values import as_duration, as_number, as_spacing

Measure = Literal["nodes", "pairs"]
Target = Literal["nodes", "links", "both"]
Quorum = int | str  # a number of controllers, or "majority"
Risks = Mapping[Any, Iterable[Any]] | str | os.PathLike[str] | Literal[False] | None
Radius = float | str | None
Down = Iterable[Name] | None  # nodes, links and groups
Bound = float | str | None
Counts = int | str | Iterable[int]
Sets = Iterable[Iterable[Name]] | str | os.PathLike[str]


@dataclass(frozen=True, kw_only=True)
class DelayBounds:
    """Bounds on the delays, as they were written. A result states them as lengths."""

    max_sc: Bound
    max_cc: Bound
    keys: tuple[str, ...] = ("max_sc", "max_cc")  # those that the problem has

    def __bool__(self) -> bool:
        return self.max_sc is not None or self.max_cc is not None


@dataclass(frozen=True, kw_only=True)
class FailureOptions:
    """What an attack can take, and what counts as surviving it."""

    measure: Measure | None  # None where the problem offers no choice
    target: Target
    quorum: Quorum
    risks: Risks
    disaster: Radius


@dataclass(frozen=True, kw_only=True)
class OutageRates:
    """How likely nodes, links and groups are to be down, as it was written."""

    node_availability: float | str
    mttr: float | str
    cut_distance: float | str
    group_availability: Mapping[str, float | str] | None

    def as_numbers(self) -> dict[str, float]:
        """The three rates as a share, in hours and in km."""
        return {
            "node_availability": as_number(self.node_availability, option("node_availability")),
            "mttr": as_duration("mttr", self.mttr, "h"),
            "cut_distance": as_spacing("cut_distance", self.cut_distance),
        }


@dataclass(frozen=True, kw_only=True)
class SearchOptions:
    """How to search, and for how long. `budget` has the keywords that every solver takes."""

    budget: Mapping[str, Any]
    method: Any = "auto"
    methods: Any = Literal["auto"]  # those that the problem has
    takes_custom: bool = False  # whether it also takes settings, or a function
    solver: Any = None

    def __post_init__(self) -> None:
        self.chosen()

    def chosen(self) -> ChosenMethod:
        return chosen_among(self.method, self.methods, takes_custom=self.takes_custom)
