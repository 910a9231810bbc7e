"""Integer programs through PuLP. Every solution that a solver returns is rechecked."""

import contextlib
import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pulp

from fastplace.search import solvers
from fastplace.search.budget import Budget, OutOfTime
from fastplace.search.modelling import Decision, OwnVariable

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
        self.problem = pulp.LpProblem(name, pulp.LpMinimize)
        self.decisions: dict[Decision, Variable] = {}
        self.row_names: set[str] = set()
        self._budget = budget
        modelling = budget.modelling
        self._modelling = modelling if modelling and modelling.model_name == name else None
        self.is_exact = bool(self._modelling and self._modelling.is_exact)
        self._side_constraints = list(self._modelling.rows) if self._modelling else []
        self._numbers = Counter[str]()
        self._count, self._constraints, self._binaries = 0, list[Any](), set[str]()
        self._contradiction = False
        self._values: dict[str, float] = {}
        self._anchor = self.real("anchor", 0)  # solvers stumble over an empty objective or model
        self.require("anchored", self._anchor <= 0)

    @property
    def has_caller(self) -> bool:
        """Whether a caller sees this model, or has constraints for it."""
        return self._modelling is not None

    def _name(self, meaning: str, prefix: str = "aux_") -> str:
        """In a model that a caller sees, each meaning is numbered by itself."""
        self._count += 1
        if self._count % 512 == 0 and not self._has_time():
            raise OutOfTime
        if not self.is_exact:
            return f"{meaning}_{self._count}"
        self._numbers[prefix + meaning] += 1
        return f"{prefix}{meaning}_{self._numbers[prefix + meaning]}"

    def release(self) -> None:
        """Let rows be added at any later time."""
        self._budget = Budget(time_limit=math.inf)

    def _has_time(self) -> bool:
        handover = len(self._constraints) * _HANDOVER_SECONDS_PER_ROW
        return self._budget.remaining > handover and len(self._constraints) < _MAX_ROWS

    def binary(
        self, meaning: str, least: int = 0, most: int = 1, *, of: Decision | None = None
    ) -> Variable:
        """A binary that is `of` a decision is offered to a caller's constraints."""
        name = self._name(meaning)
        if of and self._modelling and self.is_exact:
            name = self._modelling.name_of(of)
        self._binaries.add(name)
        variable = self.problem.add_variable(name, int(least), int(most), "Integer")
        if of:
            self.decisions[of] = variable
        return variable

    def offer(self, decision: Decision, expression: Expression) -> None:
        """Give a caller's constraints a binary that equals an expression."""
        if self.has_caller:
            variable = self.binary(decision.role, of=decision)
            # In PuLP 4, == between two variables is no constraint.
            self.require(f"is_{decision.role}", variable - expression == 0)

    def real(self, meaning: str, most: float | None = None) -> Variable:
        """A continuous variable that is not negative."""
        return self.problem.add_variable(self._name(meaning), 0, most)

    def require(self, meaning: str, constraint: Any) -> None:
        if not any(coefficient for _, coefficient in constraint.items()):
            excess = float(constraint.constant)  # of the left side over the right
            if excess * constraint.sense >= -1e-9 if constraint.sense else abs(excess) <= 1e-9:
                return
            self._contradiction = True
            constraint = self._anchor >= 1  # so that a written file has no solution either
        self._constraints.append(constraint)
        self.row_names.add(name := self._name(meaning, ""))
        self.problem += constraint, name

    def minimise(self, objective: Expression) -> None:
        """Set the objective, which must have no constant term."""
        self.problem.setObjective(total([objective, self._anchor]))

    def _add_side_constraints(self) -> None:
        """They are added at the first solve, when all decisions have their variables."""
        rows, self._side_constraints = self._side_constraints, []
        variables: dict[Any, Variable] = dict(self.decisions)
        for terms, constant, sense in rows:
            for each, _ in terms:
                if isinstance(each, OwnVariable) and each not in variables:
                    variables[each] = self.problem.add_variable(self._name("own"), *each[1:])
            left = weighted((variables[each], factor) for each, factor in terms) + constant
            self.require("added", {1: left >= 0, -1: left <= 0, 0: left == 0}[sense])

    def exclude_decisions(self) -> None:
        """Require that some decision differs from the current solution."""
        changes = (1 - each if self.value(each) > 0.5 else each for each in self.decisions.values())
        self.require("differs", total(changes) >= 1)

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
        self._add_side_constraints()
        if self._contradiction:
            return Outcome(False, True, math.inf)
        if not self._has_time():
            return Outcome(False, False, -math.inf)
        values = {variable.name: float(value) for variable, value in start}
        solver = self._budget.solver or solvers.default_solver(self._budget, node_limit, tuning)
        answer = solvers.run(self.problem, solver, values, self._budget)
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
