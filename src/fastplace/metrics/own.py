"""A caller's function as a metric."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from fastplace.arrays import Nodes, Reals
from fastplace.errors import InputError
from fastplace.metrics.criterion import Assessment, Criterion
from fastplace.search.budget import Budget

if TYPE_CHECKING:
    from fastplace.metrics.setting import Setting


@dataclass(frozen=True, eq=False)
class Metric:
    """Your own goal or requirement for `plan`.

    `function` is as for `optimize`: it takes the controllers' positions in `network.names`, and
    `data` if that is given. It returns a number.
    """

    name: str
    function: Callable[..., Any]
    maximize: bool = False
    _: KW_ONLY
    data: Any = None


class OwnCriterion(Criterion):
    unit = "own"
    cost = 5

    def __init__(self, metric: Metric, setting: "Setting") -> None:
        from fastplace.subsets.function import Function, is_threadsafe

        super().__init__(metric.name, setting)
        self.sign = -1 if metric.maximize else 1
        self.is_threadsafe = is_threadsafe(metric.function)
        name = f'the metric "{metric.name}"'
        self._function = Function(
            metric.function, metric.data, metric.maximize, setting.budget, name=name
        )

    def prepare(self, placement: Nodes) -> None:
        if len(self._function.signs) == 0:
            self.assess(placement, np.inf, self.setting.budget)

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
