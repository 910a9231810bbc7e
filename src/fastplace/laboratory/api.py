"""`ilp`: a command's ILP, to read, to write and to constrain."""

import os
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pulp

from fastplace.errors import InputError, NoIlp, counted, named, option, suggest, warn, warnings_to
from fastplace.io import Source
from fastplace.jobs.formulation import Formulation
from fastplace.jobs.job import Job, wrapping_solver
from fastplace.laboratory.files import write_model
from fastplace.laboratory.sides import Snapshot
from fastplace.problems.registry import Problem, problem_called
from fastplace.results.result import Result, Status
from fastplace.search import solvers
from fastplace.search.budget import Budget
from fastplace.search.milp import Model
from fastplace.search.modelling import Modelling, SideConstraint

_BUILDING_SECONDS = 120
_INCOMPLETE = "holds only the rows so far, so its optimum need not be the command's value"


class _Variables(dict[Any, Any]):
    """The variables of one role. A link's ends may stand in either order."""

    def __missing__(self, key: Any) -> Any:
        if isinstance(key, tuple) and (turned := (*key[1::-1], *key[2:])) in self:
            return self[turned]
        raise KeyError(f"there is no variable for {key!r}{suggest(key, map(str, self))}")


def _asked(
    problem: Problem, network: Source, options: Mapping[str, Any], run: Callable[..., Any]
) -> Any:
    """Let a command check its input, and then call run(formulation, its usual solver)."""

    def wrap(usual: Callable[..., Result]) -> Callable[..., Any]:
        def solve(job: Job[Any], question: Any, *arguments: Any) -> Any:
            formulation = problem.part("model").Formulated(job, question, *arguments)
            return run(formulation, lambda: usual(job, question, *arguments))

        return solve

    with wrapping_solver(wrap):
        return problem.solve(network, **options)


class Ilp:
    """The ILP of one question. Make one with `ilp`.

    `problem` is the PuLP problem, whose objective is the command's value. `variables` has a
    dictionary for each role, such as "controller", by the names of the nodes. If the model is not
    `is_complete`, further rows are added as solutions break them.
    """

    def __init__(
        self, command: Problem, options: Mapping[str, Any], formulation: Formulation, model: Model
    ) -> None:
        self._command = command
        self._options = options
        self._formulation = formulation
        self._model = model
        self.problem: Any = model.problem
        self.is_complete: bool = formulation.is_complete
        variables = defaultdict[str, _Variables](_Variables)
        for decision, variable in model.decisions.items():
            variables[decision.role][formulation.user_key(decision)] = variable
        self.variables: dict[str, dict[Any, Any]] = dict(variables)
        self.problem.setObjective(formulation.factor * self.problem.objective)
        self.problem.sense = pulp.LpMinimize if formulation.factor > 0 else pulp.LpMaximize
        self._snapshot = Snapshot(model)

    def __repr__(self) -> str:
        size = f"{self.problem.numVariables():,} variables, {self.problem.numConstraints():,} rows"
        return f"<Ilp {self._command.name}: {size}{'' if self.is_complete else ' so far'}>"

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write an .lp or .mps file. If the model is not complete, it and a warning say so."""
        remarks = [f"The ILP of fastplace {self._command.name}."]
        if not self.is_complete:
            remarks.append(f"This file {_INCOMPLETE}.")
        write_model(self.problem, Path(path), remarks, self._formulation.job.network.inputs)
        if not self.is_complete:
            warn(f"{os.fspath(path)} {_INCOMPLETE}")

    def relaxation(self, *, time_limit: float | str = 60.0) -> float | None:
        """Return the optimum without integrality, or None if there is no solution even then.

        Args:
            time_limit: Seconds for the solver. Example: time_limit="5min".
        """
        budget, solver = Budget(time_limit=time_limit), pulp.HiGHS(msg=False, mip=False)
        answer = budget.run(lambda: solvers.run(self.problem, solver, {}, budget))
        if not answer.finished:
            raise InputError(f"the relaxation was not solved in time; raise {named('time_limit')}")
        if answer.values is None:
            return None
        terms = (
            factor * answer.values[each.name] for each, factor in self.problem.objective.items()
        )
        return float(sum(terms) + self.problem.objective.constant)

    def _solve_under(
        self, rows: Sequence[SideConstraint], formulation: Formulation, usual: Callable[[], Result]
    ) -> Result:
        formulation.budget.modelling = Modelling(
            formulation.model_name, formulation.user_key, False, rows
        )
        known = self._formulation.learnt
        formulation.learnt = list(known)
        try:
            return formulation.solve(usual)
        finally:
            for lesson in formulation.learnt[len(known) :]:
                self._formulation.add_learnt(self._model, lesson)
                known.append(lesson)

    def solve(self, **options: Any) -> Result:
        """Return the command's usual result, under the constraints that were added to `problem`.

        The keywords are those of a search, such as `time_limit`, `threads` and `solver`.
        """
        if unknown := options.keys() & self._command.parameters.keys() - {"solver"}:
            raise InputError(
                f"{min(unknown)} belongs to the question; give it to ilp, not to solve"
            )
        rows, network = self._snapshot.side_constraints(), self._formulation.job.given_network
        with warnings_to(lambda _: None):  # they were given when the model was built
            result: Result = _asked(
                self._command,
                network,
                {**self._options, **options},
                lambda *parts: self._solve_under(rows, *parts),
            )
        if not rows:
            return result
        added = counted(len(rows), "added constraint")
        message = "; ".join(filter(None, [f"solved under {added}", result.message]))
        if result.status == Status.INFEASIBLE:
            message = f"there is no solution under {added}"
        parameters = result.parameters.changed(side_constraints=len(rows))
        return replace(result, parameters=parameters, message=message)


def ilp(command: str, network: Source, **keywords: Any) -> Ilp:
    """Return the ILP of a command. The keywords are its own, and its docstring describes them.

    >>> model = ilp("delay", "sndlib/polska", controllers=2, minimize="max-sc")
    >>> model.problem += model.variables["controller"]["Gdansk"] == 1
    >>> "Gdansk" in model.solve().controllers
    True
    """
    problem = problem_called(command)
    if problem.part("model") is None:
        raise NoIlp(f"{command} has no ILP")
    options = {"method": "ilp"} | keywords
    if options["method"] not in ("ilp", "disaggregated") or options.get("start") is not None:
        raise InputError(
            f"a model is no search; leave out {option('method')} and {option('start')}"
        )

    def build(formulation: Formulation, _usual: Any) -> Ilp:
        formulation.budget.modelling = Modelling(formulation.model_name, formulation.user_key, True)
        model = formulation.build()
        model.release()
        return Ilp(problem, options, formulation, model)

    limit = options.get("time_limit", 0)
    limit = max(limit, _BUILDING_SECONDS) if isinstance(limit, int | float) else limit
    built = _asked(problem, network, options | {"time_limit": limit}, build)
    if isinstance(built, Result):
        if built.interrupted:
            raise KeyboardInterrupt
        raise InputError(f"the model cannot be built: {built.message}")
    return built
