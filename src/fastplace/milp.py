"""Integer programs through PuLP. Only this file knows PuLP's solvers and versions."""

import contextlib
import copy
import math
import threading
from collections.abc import Iterable
from typing import Any, NamedTuple

import highspy
import numpy as np
import pulp

from fastplace.errors import InputError
from fastplace.search.budget import Budget, OutOfTime

Variable = Any
Expression = Any
Start = Iterable[tuple[Variable, float]]

total = pulp.lpSum

_GRACE_SECONDS = 0.2
_MAX_ROWS = 2_000_000
_HANDOVER_SECONDS_PER_ROW = 2e-5  # PuLP passes a model on row by row, and cannot be stopped


class Outcome(NamedTuple):
    solved: bool  # the variables hold a solution
    proven: bool  # it is optimal, or there is none
    bound: float  # no solution has a lower objective

    @property
    def infeasible(self) -> bool:
        return self.proven and not self.solved


_NOTHING = Outcome(False, False, -math.inf)


class _Finished(Exception):
    """Leaves PuLP once HiGHS has run. Its versions differ from there on, so we read HiGHS."""


class _Highs(pulp.HiGHS):
    """HiGHS with a warm start, a deadline and Ctrl-C, which PuLP 3.3 does not pass on."""

    def __init__(self, budget: Budget, start: dict[str, float], node_limit: int | None) -> None:
        limits = {} if node_limit is None else {"mip_max_nodes": node_limit}
        limits |= {"threads": 1} if budget.threads == 1 else {}
        super().__init__(msg=False, gapRel=0, gapAbs=1e-9, **limits)
        self._budget, self._start = budget, start
        self.outcome, self.columns = _NOTHING, list[float]()

    def callSolver(self, lp: Any, **_ignored: Any) -> None:
        highs = lp.solverModel
        position = {variable.name: index for index, variable in enumerate(lp.variables())}
        start = {position[name]: value for name, value in self._start.items() if name in position}
        if start:
            indices, values = np.array(list(start), np.int32), np.array(list(start.values()), float)
            highs.setSolution(len(start), indices, values)
        highs.setOptionValue("time_limit", min(self._budget.remaining, 1e9))
        highs.setOptionValue("mip_feasibility_tolerance", 1e-7)
        highs.cbMipInterrupt.subscribe(self._poll)
        highs.cbMipImprovingSolution.subscribe(self._keep)
        # Some phases of HiGHS ignore the clock for many seconds, so it may have to be left behind.
        thread = threading.Thread(target=highs.run, name="highs", daemon=False)
        thread.start()
        while thread.is_alive() and not self._budget.expired:
            thread.join(0.02)
        thread.join(_GRACE_SECONDS)
        if not thread.is_alive():
            self._read(highs)
        raise _Finished

    def _poll(self, event: Any) -> None:
        if self._budget.stop[0]:
            event.interrupt()

    def _keep(self, event: Any) -> None:
        self.columns, self.outcome = (
            list(event.data_out.mip_solution),
            _NOTHING._replace(solved=True),
        )

    def _read(self, highs: Any) -> None:
        status, info, statuses = highs.getModelStatus(), highs.getInfo(), highspy.HighsModelStatus
        solved = info.primal_solution_status == highspy.kSolutionStatusFeasible
        self.columns = highs.getSolution().col_value
        if status in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible):
            self.outcome = Outcome(False, True, math.inf)
        elif solved and status == statuses.kOptimal:
            self.outcome = Outcome(True, True, info.objective_function_value)
        else:
            bound = info.mip_dual_bound if info.mip_node_count >= 0 else -math.inf
            self.outcome = Outcome(solved, False, bound)


def _open_gap(solver: Any) -> bool:
    settings = {**vars(solver), **solver.optionsDict}
    return bool(settings.get("gapRel") or settings.get("gapAbs"))


class Model:
    """A minimisation whose constraints are named for what they mean.

    Building raises OutOfTime when the budget ends first.
    """

    def __init__(self, name: str, budget: Budget, solver: Any = None) -> None:
        if solver is not None and not (isinstance(solver, pulp.LpSolver) and solver.available()):
            raise InputError(f"solver must be a PuLP solver that is installed, not {solver!r}")
        self._problem = pulp.LpProblem(name, pulp.LpMinimize)
        self._budget, self._solver = budget, solver
        self._count = self._rows = 0
        self._contradiction = False
        self._values: dict[str, float] = {}

    def _name(self, meaning: str) -> str:
        self._count += 1
        if self._count % 512 == 0 and not self._has_time():
            raise OutOfTime
        return f"{meaning}_{self._count}"

    def _has_time(self) -> bool:
        handover = self._rows * _HANDOVER_SECONDS_PER_ROW
        return self._budget.remaining > handover and self._rows < _MAX_ROWS

    def binary(self, meaning: str, least: int = 0, most: int = 1) -> Variable:
        return self._problem.add_variable(self._name(meaning), int(least), int(most), "Integer")

    def real(self, meaning: str, most: float | None = None) -> Variable:
        """A continuous variable that is not negative."""
        return self._problem.add_variable(self._name(meaning), 0, most)

    def require(self, meaning: str, constraint: Any) -> None:
        if not any(coefficient for _, coefficient in constraint.items()):
            self._contradiction |= not constraint.valid(1e-9)
            return
        self._rows += 1
        self._problem += constraint, self._name(meaning)

    def minimise(self, objective: Expression) -> None:
        """Set the objective, which must have no constant term."""
        self._problem.setObjective(total([objective, self.real("anchor", 0)]))

    def value(self, variable: Variable) -> float:
        return self._values.get(variable.name, variable.lowBound)

    def chosen(self, variables: Iterable[Variable]) -> Any:
        """The positions of the binaries that are 1."""
        return np.flatnonzero([self.value(each) > 0.5 for each in variables]).astype(np.int32)

    def solve(self, start: Start = (), node_limit: int | None = None) -> Outcome:
        if self._contradiction:
            return Outcome(False, True, math.inf)
        if not self._has_time():
            return _NOTHING
        if self._solver is not None:
            return self._solve_elsewhere(start)
        values = {variable.name: float(value) for variable, value in start}
        highs = _Highs(self._budget, values, node_limit)
        with contextlib.suppress(_Finished):
            self._problem.solve(highs)
        if (outcome := highs.outcome).solved:
            names = (variable.name for variable in self._problem.variables())
            self._values = dict(zip(names, highs.columns, strict=True))
        return outcome

    def _solve_elsewhere(self, start: Start) -> Outcome:
        solver: Any = copy.copy(self._solver)
        solver.optionsDict = dict(solver.optionsDict)
        solver.timeLimit = min(solver.timeLimit or 1e9, self._budget.remaining)
        exact = not _open_gap(solver)
        if exact and hasattr(solver, "gapRel"):
            solver.gapRel = 0
        elif exact:
            solver.optionsDict["gapRel"] = 0
        for variable, value in start:
            variable.setInitialValue(float(value))
        before = self._budget.elapsed
        report = self._problem.solve(solver)
        in_time = self._budget.elapsed - before < solver.timeLimit
        if isinstance(report, int):  # PuLP 3 says "optimal" at a time limit; sol_status does not
            solved, code = self._problem.sol_status > 0, self._problem.sol_status
            code = -1 if report == -1 else code
        else:
            solved, code = report.has_solution, int(report.status)
        if not solved:
            return Outcome(False, True, math.inf) if code == -1 and in_time else _NOTHING
        self._values = {each.name: each.varValue or 0.0 for each in self._problem.variables()}
        if code == 1 and exact and in_time:
            return Outcome(True, True, pulp.value(self._problem.objective) or 0.0)
        return Outcome(True, False, -math.inf)
