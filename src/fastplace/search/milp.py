"""Integer programs through PuLP. Every solution that a solver returns is rechecked."""

import contextlib
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pulp

from fastplace.search import solvers
from fastplace.search.budget import Budget, OutOfTime

Variable = Any
Expression = Any
WarmStart = Iterable[tuple[Variable, float]]

total = pulp.lpSum

_MAX_ROWS = 2_000_000
_HANDOVER_SECONDS_PER_ROW = 2e-5  # PuLP passes a model on row by row, and cannot be stopped
_TOLERANCE = 1e-4  # looser than any solver's own, so it refuses only what is no solution at all


def weighted(terms: Iterable[tuple[Variable, float]]) -> Expression:
    """PuLP makes an expression of each product, which costs more than a small solve."""
    return total(each if factor == 1 else float(factor) * each for each, factor in terms if factor)


class Outcome(NamedTuple):
    solved: bool  # the variables hold a solution
    proven: bool  # it is optimal, or there is none
    bound: float  # no solution has a lower objective

    @property
    def infeasible(self) -> bool:
        return self.proven and not self.solved


class Model:
    """A minimisation whose constraints are named for what they mean.

    Building raises OutOfTime when the budget ends first.
    """

    def __init__(self, name: str, budget: Budget) -> None:
        solvers.require_solver(budget.solver)
        self._problem = pulp.LpProblem(name, pulp.LpMinimize)
        self._budget = budget
        self._count, self._constraints, self._binaries = 0, list[Any](), set[str]()
        self._contradiction = False
        self._values: dict[str, float] = {}
        self._anchor = self.real("anchor", 0)  # solvers stumble over an empty objective or model
        self.require("anchored", self._anchor <= 0)

    def _name(self, meaning: str) -> str:
        self._count += 1
        if self._count % 512 == 0 and not self._has_time():
            raise OutOfTime
        return f"{meaning}_{self._count}"

    def _has_time(self) -> bool:
        handover = len(self._constraints) * _HANDOVER_SECONDS_PER_ROW
        return self._budget.remaining > handover and len(self._constraints) < _MAX_ROWS

    def binary(self, meaning: str, least: int = 0, most: int = 1) -> Variable:
        self._binaries.add(name := self._name(meaning))
        return self._problem.add_variable(name, int(least), int(most), "Integer")

    def real(self, meaning: str, most: float | None = None) -> Variable:
        """A continuous variable that is not negative."""
        return self._problem.add_variable(self._name(meaning), 0, most)

    def require(self, meaning: str, constraint: Any) -> None:
        if not any(coefficient for _, coefficient in constraint.items()):
            excess = float(constraint.constant)  # of the left side over the right
            is_met = excess * constraint.sense >= -1e-9 if constraint.sense else abs(excess) <= 1e-9
            self._contradiction |= not is_met
            return
        self._constraints.append(constraint)
        self._problem += constraint, self._name(meaning)

    def minimise(self, objective: Expression) -> None:
        """Set the objective, which must have no constant term."""
        self._problem.setObjective(total([objective, self._anchor]))

    def value(self, variable: Variable) -> float:
        return self._values.get(variable.name, variable.lowBound)

    def chosen(self, variables: Iterable[Variable]) -> Any:
        """The positions of the binaries that are 1."""
        return np.flatnonzero([self.value(each) > 0.5 for each in variables]).astype(np.int32)

    def _accept(self, values: dict[str, float]) -> bool:
        """Take a solver's values if they are whole where they must be, and meet every row."""
        for name in self._binaries & values.keys():
            if abs(values[name] - round(values[name])) > _TOLERANCE:
                return False
        for row in self._constraints:
            terms = [values[each.name] * factor for each, factor in row.items() if factor]
            activity, slack = sum(terms), _TOLERANCE * (1 + sum(map(abs, terms)))
            least, most = row.getLb(), row.getUb()
            if least is not None and activity < least - slack:
                return False
            if most is not None and activity > most + slack:
                return False
        self._values = values
        return True

    def solve(
        self,
        start: WarmStart = (),
        node_limit: int | None = None,
        *,
        tuning: Mapping[str, Any] | None = None,
    ) -> Outcome:
        """`tuning` is for the default solver; a user's solver keeps its own settings."""
        if self._contradiction:
            return Outcome(False, True, math.inf)
        if not self._has_time():
            return Outcome(False, False, -math.inf)
        values = {variable.name: float(value) for variable, value in start}
        solver = self._budget.solver or solvers.default_solver(self._budget, node_limit, tuning)
        answer = solvers.run(self._problem, solver, values, self._budget)
        solved = answer.values is not None and self._accept(answer.values)
        return Outcome(solved, answer.finished and (solved or answer.values is None), answer.bound)

    def refine(
        self,
        recount: Callable[[], float],
        lower_bound: Callable[[float], float],
        start: Callable[[], WarmStart] = tuple,
    ) -> float:
        """Solve again and again, until no solution is left that could beat the best one.

        The objective need only be a relaxation. `recount` finds the true value of the current
        solution, adds rows that exclude it, and returns what a further solution must not reach to
        be of interest. `lower_bound` turns the solver's bound into one on true values.
        Returns such a bound on all solutions not yet met; infinity if none is of interest.
        """
        enough, bound = math.inf, -math.inf
        with contextlib.suppress(OutOfTime):
            while bound < enough:
                outcome = self.solve(start())
                bound = max(bound, lower_bound(outcome.bound))
                if outcome.solved:
                    enough = recount()
                if not (outcome.solved and outcome.proven):
                    break
        return math.inf if bound >= enough else bound
