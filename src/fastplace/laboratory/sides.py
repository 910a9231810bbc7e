"""Finding what a caller has added to a model, so that it can be added to others."""

import math
from typing import Any

from fastplace.errors import InputError
from fastplace.search.milp import Model
from fastplace.search.modelling import Decision, OwnVariable, SideConstraint


def _finite(bound: float | None) -> float | None:
    return bound if bound is not None and math.isfinite(bound) else None


def _objective_of(problem: Any) -> tuple[int, dict[str, float]]:
    return problem.sense, {
        each.name: factor for each, factor in problem.objective.items() if factor
    }


def _domain(variable: Any) -> tuple[float | None, float | None, str]:
    return _finite(variable.lowBound), _finite(variable.upBound), variable.cat


class Snapshot:
    """A model as we built it."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._objective = _objective_of(model.problem)
        self._decisions = {variable.name: each for each, variable in model.decisions.items()}
        self._domains = {each: _domain(variable) for each, variable in model.decisions.items()}

    def _meaning(self, variable: Any) -> Decision | OwnVariable:
        if variable.name in self._decisions:
            return self._decisions[variable.name]
        if variable.name.startswith("aux_"):
            raise InputError(
                f"a constraint has the helper variable {variable.name}; use those of "
                "model.variables and your own, or solve model.problem with PuLP"
            )
        return OwnVariable(variable.name, *_domain(variable))

    def _changed_bounds(self) -> list[SideConstraint]:
        rows = []
        for decision, variable in self._model.decisions.items():
            least, most, category = _domain(variable)
            was_least, was_most, was_category = self._domains[decision]
            least, most = (
                (-math.inf if least is None else least),
                (math.inf if most is None else most),
            )
            if least < (was_least or 0) or most > (was_most or 0) or category != was_category:
                raise InputError(f"{variable.name} has been relaxed, and solve can only narrow it")
            if least != was_least:
                rows.append(SideConstraint([(decision, 1)], -least, 1))
            if most != was_most:
                rows.append(SideConstraint([(decision, 1)], -most, -1))
        return rows

    def side_constraints(self) -> list[SideConstraint]:
        problem = self._model.problem
        if _objective_of(problem) != self._objective:
            raise InputError(
                "the objective has been changed, so the command's result would not fit; "
                "solve model.problem with PuLP"
            )
        rows = self._changed_bounds()
        for row in problem.constraints():
            if row.name not in self._model.row_names:
                terms = [(self._meaning(each), float(factor)) for each, factor in row.items()]
                rows.append(SideConstraint(terms, float(row.constant), int(row.sense)))
        return rows
