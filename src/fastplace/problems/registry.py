"""The table of problems: all that the generic parts need to know about each."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple

from fastplace.errors import one_of
from fastplace.result import Result


class Problem(NamedTuple):
    family: str  # the folder whose check.py has check_<problem>
    sense: int  # 1 if a larger value is better, -1 if a smaller one is
    has_ilp: bool


PROBLEMS = {
    "info": Problem("", 1, False),
    "evaluate": Problem("attack", -1, False),
    "attack": Problem("attack", -1, True),
    "critical": Problem("attack", -1, True),
    "place": Problem("placement", 1, True),
    "pareto": Problem("placement", 1, False),
    "delay": Problem("delay", -1, True),
    "enumerate": Problem("delay", 1, True),
    "robust": Problem("delay", 1, False),
    "backup": Problem("backup", 1, True),
    "upgrade": Problem("upgrade", -1, True),
    "capacity": Problem("capacity", -1, True),
}


def solver_of(problem: str) -> Callable[..., Result]:
    return getattr(import_module("fastplace"), one_of("the command", problem, [*PROBLEMS]))


def checker_of(problem: str) -> Callable[[Any], None]:
    module = import_module(f"fastplace.problems.{PROBLEMS[problem].family}.check")
    return getattr(module, f"check_{problem}")


def gap(problem: str, value: float | None, reference: float | None) -> float | None:
    """How far a value falls short of a reference, as a share of it. Negative if it is better."""
    if value is None or reference is None:
        return None
    return PROBLEMS[problem].sense * (reference - value) / (abs(reference) or abs(value) or 1) + 0.0
