"""Running a PuLP solver, and what its answer proves. Only this file knows solvers and versions."""

import contextlib
import copy
import inspect
import math
import threading
from collections.abc import Mapping
from typing import Any, NamedTuple

import highspy
import numpy as np
import pulp

from fastplace.arrays import Mask, Reals
from fastplace.errors import InputError
from fastplace.search.budget import Budget

_GRACE_SECONDS = 0.2
_OPTIMAL, _INFEASIBLE, _GAP_REACHED = 1, -1, -7  # PuLP's statuses; the last is new in PuLP 4
# Settings that cannot end a search early or weaken its proof.
_HARMLESS = {"threads", "warmStart", "timeMode", "logPath", "keepFiles"}
_NO_HEURISTICS = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
# Where a local search has found no solution there is probably none, and the first will do.
ANY_SOLUTION = _NO_HEURISTICS | {"mip_max_improving_sols": 1}
# A small model that is solved again and again would pay for these each time.
MANY_SOLVES = _NO_HEURISTICS | {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
}


class Answer(NamedTuple):
    values: dict[str, float] | None = None  # by variable name, if there is a solution
    finished: bool = False  # whether the search was complete
    bound: float = -math.inf  # no solution has a lower objective


INFEASIBLE = Answer(None, True, math.inf)


class _Finished(Exception):
    """Leaves PuLP once HiGHS has run. Its versions differ from there on, so we read HiGHS."""


def require_solver(solver: Any) -> None:
    if solver is None:
        return
    if not isinstance(solver, pulp.LpSolver):
        raise InputError(f"solver must be a PuLP solver, such as pulp.HiGHS(), not {solver!r}")
    if not solver.available():
        raise InputError(
            f"the PuLP solver {solver.name} is not installed; leave solver out for HiGHS"
        )


def _finishes(highs: Any, budget: Budget) -> bool:
    """Some phases of HiGHS ignore the clock for many seconds, so it may have to be left behind."""
    thread = threading.Thread(target=highs.run, name="highs", daemon=False)
    thread.start()
    while thread.is_alive() and not budget.expired:
        thread.join(0.02)
    thread.join(_GRACE_SECONDS)
    return not thread.is_alive()


def least_sum(rows: Reals, least: Reals, most: Reals, upper: float, **options: object) -> Any:
    """A model of the least sum of x, each from 0 to `upper`, with least <= rows @ x <= most.

    This spares PuLP, which takes longer to hand over a dense matrix than HiGHS to solve it.
    """
    highs, count = highspy.Highs(), rows.shape[1]
    for key, value in {"output_flag": False, **options}.items():
        highs.setOptionValue(key, value)
    highs.addVars(count, np.zeros(count), np.full(count, upper))
    highs.changeColsCost(count, np.arange(count, dtype=np.int32), np.ones(count))
    row, column = np.array(np.nonzero(rows), np.int32)
    starts = np.searchsorted(row, np.arange(len(rows))).astype(np.int32)
    highs.addRows(len(rows), least, most, len(row), starts, column, rows[row, column])
    return highs


def solve_binary(
    rows: Reals, least: Reals, most: Reals, budget: Budget, node_limit: int
) -> tuple[Mask | None, bool]:
    """Find few ones x with least <= rows @ x <= most. Return them, and whether that is settled."""
    limits = {"mip_max_nodes": node_limit, "time_limit": min(budget.remaining, 1e6)}
    highs = least_sum(rows, least, most, 1.0, mip_max_improving_sols=1, **limits)
    columns = np.arange(rows.shape[1], dtype=np.int32)
    for whole in (False, True):  # the relaxation alone settles most, and at a fraction of the cost
        if whole:
            highs.changeColsIntegrality(len(columns), columns, np.ones(len(columns), np.uint8))
        if not _finishes(highs, budget):
            return None, False
        if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return None, True
    solved = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    return (np.array(highs.getSolution().col_value) > 0.5 if solved else None), solved


class _HighsRun:
    """HiGHS with a warm start, a deadline and Ctrl-C, which PuLP 3.3 does not pass on."""

    def __init__(self, budget: Budget, start: dict[str, float], solver: Any) -> None:
        self._budget, self._start, self._solver = budget, start, solver
        self._names: list[str] = []
        self.answer = Answer()

    def __call__(self, problem: Any, **_ignored: Any) -> None:
        highs, self._names = problem.solverModel, [each.name for each in problem.variables()]
        start = {i: self._start[name] for i, name in enumerate(self._names) if name in self._start}
        if start:
            indices, values = np.array(list(start), np.int32), np.array(list(start.values()), float)
            highs.setSolution(len(start), indices, values)
        highs.setOptionValue("time_limit", float(self._solver.timeLimit))
        if not self._solver.callbackTuple:  # HiGHS has room for one set of callbacks
            highs.cbMipInterrupt.subscribe(self._poll)
            highs.cbMipImprovingSolution.subscribe(self._keep)
        if _finishes(highs, self._budget):
            self.answer = self._read(highs)
        raise _Finished

    def _poll(self, event: Any) -> None:
        if self._budget.stop[0]:
            event.interrupt()

    def _keep(self, event: Any) -> None:
        self.answer = Answer(dict(zip(self._names, event.data_out.mip_solution, strict=True)))

    def _read(self, highs: Any) -> Answer:
        status, info, statuses = highs.getModelStatus(), highs.getInfo(), highspy.HighsModelStatus
        # With a cut-off, HiGHS reports on the solutions below it alone.
        cutoff = float(self._solver.optionsDict.get("objective_bound", math.inf))
        if status in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible):
            return Answer(None, cutoff == math.inf, cutoff)
        values, optimal = None, status == statuses.kOptimal
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            values = dict(zip(self._names, highs.getSolution().col_value, strict=True))
        objective = info.objective_function_value
        relaxed = objective if optimal else -math.inf
        bound = min(info.mip_dual_bound if info.mip_node_count >= 0 else relaxed, cutoff)
        closed = objective - bound <= 1e-6 + 1e-9 * abs(objective)
        return Answer(values, optimal and closed, bound)


def _by_highs(problem: Any, solver: Any, start: dict[str, float], budget: Budget) -> Answer:
    solver.gapRel, solver.gapAbs = solver.gapRel or 0, solver.gapAbs or 1e-9
    solver.optionsDict = {"mip_feasibility_tolerance": 1e-7, **solver.optionsDict}
    solver.optionsDict.pop("warmStart", None)
    solver.callSolver = run = _HighsRun(budget, start, solver)
    with contextlib.suppress(_Finished):
        problem.solve(solver)
    return run.answer


def _close_gap(solver: Any) -> bool:
    """Ask for a gap of 0 if the user set none. Return whether the solver is known to allow none."""
    if solver.options or not solver.mip or getattr(solver, "solver_params", None):
        return False
    settings = {key: getattr(solver, key, None) for key in ("gapRel", "gapAbs")}
    settings |= solver.optionsDict
    for key, value in settings.items():
        if key not in _HARMLESS and value is not None and (value or not key.startswith("gap")):
            return False
    if isinstance(solver, pulp.GLPK_CMD):
        return True
    if "gapRel" not in inspect.signature(type(solver)).parameters:
        return False
    (vars(solver) if hasattr(solver, "gapRel") else solver.optionsDict)["gapRel"] = 0
    return True


def _by_other(problem: Any, solver: Any, start: dict[str, float], budget: Budget) -> Answer:
    """These solvers report no bound through PuLP, so only a complete search proves anything."""
    exact, before = _close_gap(solver), budget.elapsed
    solver.timeLimit = math.ceil(solver.timeLimit)  # GLPK takes whole seconds
    for variable in problem.variables() if solver.optionsDict.get("warmStart") else ():
        if variable.name in start:
            variable.setInitialValue(start[variable.name])
    report = problem.solve(solver)
    exact &= budget.elapsed - before < 0.9 * solver.timeLimit
    if isinstance(report, int):  # PuLP 3 says "optimal" at a time limit; sol_status does not
        solved, status = problem.sol_status > 0, problem.sol_status if report > 0 else report
    else:
        solved, status = report.has_solution, int(report.status)
    if not solved:
        return INFEASIBLE if status == _INFEASIBLE and exact else Answer()
    values = {each.name: each.varValue or 0.0 for each in problem.variables()}
    if exact and status in (_OPTIMAL, _GAP_REACHED):
        return Answer(values, True, pulp.value(problem.objective) or 0.0)
    return Answer(values)


def default_solver(budget: Budget, node_limit: int | None, tuning: Mapping[str, Any] | None) -> Any:
    limits = {"mip_max_nodes": node_limit, "threads": 1 if budget.threads == 1 else None}
    return pulp.HiGHS(msg=False, **limits, **(tuning or {}))


def run(problem: Any, solver: Any, start: dict[str, float], budget: Budget) -> Answer:
    """Solve with a copy of the solver, within the budget."""
    solver = copy.copy(solver)
    solver.optionsDict = dict(solver.optionsDict)
    solver.timeLimit = min(solver.timeLimit or 1e6, budget.remaining)
    solve = _by_highs if isinstance(solver, pulp.HiGHS) else _by_other
    try:
        return solve(problem, solver, start, budget)
    except MemoryError:
        raise
    except Exception as error:  # PuLP lets through whatever a broken solver's output causes
        why = str(error).strip().partition("\n")[0] or type(error).__name__
        raise InputError(
            f"the solver {solver.name} failed ({why}); check its options, or leave solver out"
        ) from error
