"""The problems, and what the generic parts need of each.

A problem is a package with `api.py`, which has a function of the problem's name; `result.py`,
with its subclass of `Result`; `check.py`, with `check(audit)`; and `command.py`, with a `COMMAND`.
It may add `confirm.py`, which tests further claims by solving, and `model.py`, whose `Formulated`
is its ILP for `fp.ilp`. Each is imported when needed.
"""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from fastplace import catalogue
from fastplace.errors import one_of
from fastplace.options.glossary import Option

if TYPE_CHECKING:
    from fastplace.network import Network
    from fastplace.network.digests import Part
    from fastplace.results.result import Result


class HelpSection(StrEnum):
    """The headings of `--help`."""

    PLANNING = "For planners: where should the controllers go, and what should I buy?"
    NETWORK = "What is in a network, and what happens to it?"
    SURVIVAL = "The papers' problems: what survives an attack?"
    PLACEMENT = "The papers' problems: which sites suit delay, availability and load?"
    RESULTS = "How do answers vary, and are they right?"


@dataclass(frozen=True)
class Command:
    """What the command line and studies need to know of a problem."""

    summary: str
    example: str
    options: Mapping[str, Option] = field(
        default_factory=dict
    )  # besides those of options/glossary.py
    section: HelpSection = HelpSection.PLACEMENT
    # Replaces the problem's own files among the arguments by their content, for a worker.
    load: Callable[[dict[str, Any], "Network"], None] | None = None
    # From the arguments: whether ties between nodes, which their order breaks, bear on the answer.
    breaks_ties: Callable[[Mapping[str, Any]], bool] = lambda _asked: False
    either: tuple[str, ...] = ()  # options of which a study must set one
    spreads: bool = False  # whether seeded runs side by side help
    measure: str = "nodes"  # what --measure may be, if the function has no choice
    # Edits the arguments and the outputs.
    prepare: Callable[[dict[str, Any], list[Path]], None] | None = None


class Problem(NamedTuple):
    """A problem's name, and the way to its parts."""

    name: str
    package: str

    def part(self, module: str) -> Any:
        path = f"{self.package}.{module}"
        return import_module(path) if find_spec(path) else None

    @property
    def solve(self) -> Callable[..., "Result"]:
        return getattr(self.part("api"), self.name)

    @property
    def parameters(self) -> dict[str, inspect.Parameter]:
        """The function's own keyword arguments."""
        found = inspect.signature(self.solve).parameters
        return {name: each for name, each in found.items() if each.kind == each.KEYWORD_ONLY}

    @property
    def result_type(self) -> "type[Result]":
        classes = vars(self.part("result")).values()
        return next(each for each in classes if getattr(each, "_name", None) == self.name)

    @property
    def command(self) -> Command:
        return self.part("command").COMMAND

    def parts_used(self, asked: Mapping[str, Any]) -> "set[Part]":
        """The parts of a network on which the answer to some arguments can depend."""
        from fastplace.network.digests import Part

        named = catalogue.records_named(asked)
        has_rates = "mttr" in self.parameters
        counts_downtime = has_rates and (
            "require" not in self.parameters or catalogue.DOWNTIME in named
        )
        has_groups = "risks" in self.parameters and asked.get("risks") is not False
        has_disasters = asked.get("disaster") is not None
        cuts_links = asked.get("target", "nodes") != "nodes" or has_disasters or has_groups
        has_columns = not {catalogue.PER_COLUMN, catalogue.MIN_PER_COLUMN}.isdisjoint(named)
        measures_after = "attack" in self.parameters or "optimize" in self.parameters
        used = {
            Part.GRAPH: True,
            Part.ORDER: self.command.breaks_ties(asked) or any(each.counts_loads for each in named),
            Part.GROUPS: has_groups,
            Part.NODE_AVAILABILITY: counts_downtime,
            Part.LABELS: has_columns,
            Part.COORDINATES: has_disasters or asked.get("new_links") is not None,
            Part.ROUTES: has_disasters,
            Part.PARALLELS: counts_downtime or has_disasters or (cuts_links and measures_after),
        }
        return {part for part, is_used in used.items() if is_used}

    def gap(
        self, value: float | None, reference: float | None, asked: Mapping[str, Any]
    ) -> float | None:
        """How far a value falls short of a reference, as a share of it. Negative if better."""
        if value is None or reference is None:
            return None
        shortfall = self.result_type._sense_for(asked) * (reference - value)
        return shortfall / (abs(reference) or abs(value) or 1) + 0.0


PROBLEMS = {
    name: Problem(name, f"fastplace.problems.{name}")
    for name in (
        *("plan", "reinforce", "info", "evaluate", "availability"),
        *("place", "attack", "critical", "dismantle", "backup", "pareto"),
        *("delay", "enumerate", "robust", "upgrade", "capacity"),
    )
}


def problem_called(name: str, what: str = "the command") -> Problem:
    return PROBLEMS[one_of(what, name, [*PROBLEMS])]


def load_group_availability(given: dict[str, Any], network: Any) -> None:
    from fastplace.downtime.outages import stated_for

    if groups := stated_for(network, given.get("risks"), given.get("group_availability")):
        given["group_availability"] = groups
