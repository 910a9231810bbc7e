"""A caller's function as a metric."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

import numpy as np

from fastplace import catalogue
from fastplace.arrays import Nodes, Reals
from fastplace.criteria.base import Assessment, Criterion
from fastplace.criteria.context import MetricContext
from fastplace.errors import InputError, one_of
from fastplace.search.budget import Budget
from fastplace.search.local import Scored
from fastplace.search.portfolio import Portfolio
from fastplace.search.space import Space


@dataclass(frozen=True, eq=False)
class Metric:
    """Your own goal or requirement for `plan`.

    Args:
        name: What results call it. Example: name="northmost".
        function: As for `optimize`. It takes the controllers' positions in `network.names`, and
            returns a number. Example: function=lambda sites: latitudes[sites].max().
        maximize: Whether more is better. Example: maximize=True.
        data: A second argument for the function. Example: data=latitudes.
        unit: "km" or "ms" lets a level be written as any length or delay. Example: unit="ms".
        batch: The function takes a row for each placement, and returns a value for each.
            Example: batch=True.
    """

    name: str
    function: Callable[..., Any]
    maximize: bool = False
    _: KW_ONLY
    data: Any = None
    unit: Literal["km", "ms"] | None = None
    batch: bool = False

    def __post_init__(self) -> None:
        if self.unit is not None:
            one_of("unit", self.unit, ["km", "ms"])


class OwnCriterion(Criterion):
    """A caller's `Metric` as a criterion."""

    effort = 5
    may_be_infinite = True

    def __init__(self, context: MetricContext, metric: Metric) -> None:
        from fastplace.subsets.function import Function, is_threadsafe

        super().__init__(context)
        self.info = catalogue.own_metric(metric.name, maximize=bool(metric.maximize))
        self.is_threadsafe = is_threadsafe(metric.function)
        self.unit = metric.unit
        name = f'the metric "{metric.name}"'
        self._function = Function(
            metric.function,
            metric.data,
            metric.maximize,
            context.budget.uncounted(),
            name=name,
            batch=metric.batch,
        )

    def prepare(self, placement: Nodes) -> None:
        if len(self._function.signs) == 0:
            self.assess(placement, np.inf, self.context.budget)

    def portfolio(self, space: Space, first: Scored, budget: Budget) -> Portfolio:
        self._function.watch(self.context.budget)
        budget = budget.uncounted()
        return Portfolio(space, self._function, first, budget, stepper=self._function.stepper())

    def keys(self, sets: Nodes, limits: Reals) -> Reals:
        return self._finite(self._function.keys(sets)[:, 0])

    def _finite(self, keys: Reals) -> Reals:
        if (keys == -np.inf).any():
            raise InputError(
                f'the metric "{self.name}" is {-self.sign * np.inf}, which is better than any '
                f"number; return a finite one, or {self.sign * np.inf} to forbid a placement"
            )
        return keys

    def assess(self, placement: Nodes, limit: float, budget: Budget) -> Assessment:
        self._function.prepare(placement)  # it calls the function even when time is up
        if self._function.is_tuple:
            raise InputError(f'the metric "{self.name}" must return one number')
        key = float(self._finite(self._function.first_key)[0])
        return Assessment(key, key, key)
