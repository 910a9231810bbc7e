"""Claims that no recount can settle, since they are about all other solutions.

A checker defers each with a question. Any answer to it may refute the claim, and one that an ILP
proves best confirms it.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from fastplace.errors import FAILURE_OPTIONS

BOUND = "that nothing beats the bound"
NO_WORSE = "that no attack is worse"
INEXACT_RULE = "is not exact"  # in the message of a result whose centrality was sampled
_TOLERANCE = 1e-6  # that of an ILP


class Claim(NamedTuple):
    """Something that a result says, with the question whose answer tests it."""

    text: str
    problem: str
    question: Mapping[str, Any]
    fault: Callable[[Any], str]  # what an answer shows against the claim, if anything
    network: Any = None  # if not the result's own
    listed: bool = True  # as unchecked; if not, nothing is promised, but a fault is still one
    ilp: bool = True  # whether an ILP can answer the question
    confirms: Callable[[Any], bool] = lambda _answer: True  # whether a proven one bears on it


def exceeds(first: float, second: float) -> bool:
    if type(first) is int and type(second) is int:
        return first > second
    return first > second + _TOLERANCE * abs(second) + 1e-12


def differs(first: float, second: float) -> bool:
    return exceeds(first, second) or exceeds(second, first)


def rows_of(answer: Any) -> list[Any]:
    """The rows of an answer's front, or else the answer, whose values are proven to be reached."""
    whole = {**answer.solution, "value": answer.value, "status": answer.status}
    rows = answer.solution.get("front") or [whole]
    return [row for row in rows if row.get("status") in ("optimal", "feasible")]


def beyond(bound: float | None) -> Callable[[Any], str]:
    """The fault of a bound that an answer beats. No bound says that there is no solution."""

    def fault(answer: Any) -> str:
        if answer.status not in ("optimal", "feasible"):
            return ""
        if bound is None or exceeds(answer._direction * answer.value, answer._direction * bound):
            return f"{answer.value} can be had, which is beyond the bound"
        return ""

    return fault


def attacker(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments that give another problem the same attacks."""
    keys = ("attack_size", "measure", "target", *FAILURE_OPTIONS)
    return {key: parameters[key] for key in keys if key in parameters}
