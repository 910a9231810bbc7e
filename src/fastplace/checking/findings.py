"""Which of a result's claims hold, fail, or are not checked."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Self

import networkx as nx

from fastplace.checking.claims import Claim, beyond

TOLERANCE = 1e-9
_DAMAGE = (LookupError, TypeError, ValueError, AttributeError, AssertionError, ArithmeticError)


def _exact(*numbers: Any) -> bool:
    return all(type(each) is int and abs(each) < 2**53 for each in numbers)


def _close(claimed: Any, actual: Any) -> bool:
    are_numbers = isinstance(claimed, int | float) and isinstance(actual, int | float)
    if are_numbers and not _exact(claimed, actual):
        return math.isclose(claimed, actual, rel_tol=TOLERANCE, abs_tol=1e-12)
    return bool(claimed == actual)


class Findings:
    """The claims of one result, each with its first fault if it has one."""

    def __init__(self, result: Any) -> None:
        self.result = result  # its fields are only claims, so no type is assumed of them
        self.parameters: Any = result.parameters
        self.claims: dict[str, str | None] = {}  # each with its first fault
        self.unchecked: list[str] = []
        self.deferred: list[Claim] = []
        self.covers_bound = False  # whether the checker itself accounts for the bound

    @property
    def whole(self) -> dict[str, Any]:
        """The result in the form of a row of its front."""
        claim = {key: getattr(self.result, key) for key in ("value", "bound", "status")}
        return {**self.result.solution, **claim}

    def require(self, claim: str, holds: object, fault: str = "") -> None:
        if self.claims.get(claim) is None:
            self.claims[claim] = None if holds else fault

    def passes(self, *checks: Callable[[Self], None]) -> bool:
        """Run checkers. A damaged result may make one raise, which is a fault like any other."""
        try:
            for check in checks:
                check(self)
        except (*_DAMAGE, nx.NetworkXException) as error:
            self.require("the solution fits the network", False, f"{type(error).__name__}: {error}")
        return all(fault is None for fault in self.claims.values())

    def same(self, what: str, claimed: Any, actual: Any) -> None:
        self.equal(f"{what} is right", claimed, actual)

    def equal(self, claim: str, claimed: Any, actual: Any) -> None:
        self.require(claim, _close(claimed, actual), f"it is {actual}, not {claimed}")

    def at_most(self, claim: str, value: float, bound: float | None) -> None:
        slack = 0 if bound is None or _exact(value, bound) else 2 * TOLERANCE * abs(bound) + 1e-12
        holds = bound is None or value <= bound + slack
        self.require(claim, holds, f"{value} is above {bound}")

    def leave(self, text: str) -> None:
        if text not in self.unchecked:
            self.unchecked.append(text)

    def defer(self, claim: Claim) -> None:
        if claim.listed:
            self.leave(claim.text)
        self.deferred.append(claim)

    def ask_again(self, text: str, fault: Callable[[Any], str], **changes: Any) -> None:
        """Defer a claim to the result's own question, with some changes."""
        self.defer(Claim(text, self.result.problem, self.result._question() | changes, fault))

    def bound(self, text: str, bound: float | None, **changes: Any) -> None:
        self.ask_again(text, beyond(bound), **changes)

    def settle(self, text: str, fault: str = "") -> None:
        if text in self.unchecked:
            self.unchecked.remove(text)
        self.require(text.removeprefix("that "), not fault, fault)

    def claim_of(self, entry: Mapping[str, Any]) -> None:
        """Check that the status, the value and the bound of an entry agree."""
        status, value, bound = entry["status"], entry["value"], entry.get("bound")
        solved = status in ("optimal", "feasible", "estimate")
        known = solved or status in ("infeasible", "unknown")
        self.require("the status fits the value", known and solved == (value is not None))
        if value is not None and bound is not None:
            low, high = (value, bound)[:: self.result._direction]
            self.at_most("the value is within the bound", low, high)
        if status == "optimal" and "bound" in entry:
            self.require("an optimal value equals its bound", value == bound)

    def front(self, rows: Iterable[Mapping[str, Any]], shown: Mapping[str, Any]) -> None:
        """Check each row's claim, and that the result is the row that it shows."""
        whole = self.whole
        for row in rows:
            self.claim_of(row)
            proven = whole["status"] != "optimal" or row["status"] == "optimal"
            self.require("each row of an optimal front is optimal", proven)
        for key in whole.keys() & shown.keys() - {"status", "bound"}:
            holds = _close(whole[key], shown[key])
            self.require("the result is a row of its front", holds, f"not in `{key}`")
