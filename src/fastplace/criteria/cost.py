"""What the sites themselves add up to: their number, cost, moves and spread."""

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from fastplace import catalogue
from fastplace.arrays import NO_NODES, Nodes, Reals
from fastplace.criteria.base import Covered, Criterion, nothing
from fastplace.criteria.context import MetricContext
from fastplace.delays.greedy import Purse, after_fixed
from fastplace.errors import InputError, counted, option, warn
from fastplace.kernels.basics import pack
from fastplace.search.budget import Budget
from fastplace.search.set_cover import NO_ROWS, Rows
from fastplace.search.space import Space

if TYPE_CHECKING:
    from fastplace.search.siting import SitingModel

_MAX_BITS, _MAX_SUMS = 200_000_000, 200


def _floor(limit: float) -> int:
    return int(min(np.floor(limit), 2**30))


class Controllers(Covered):
    """The size of a placement."""

    info = catalogue.CONTROLLERS

    def values(self, sets: Nodes) -> Reals:
        return np.full(len(sets), float(sets.shape[1]))

    @cached_property
    def prices(self) -> Reals:
        return np.ones(self.context.network.node_count)

    def restrict(self, space: Space, limit: float) -> Space:
        return space if space.size <= limit else nothing(space)


class Cost(Criterion):
    """The sum of the sites' costs. Whole costs are compared exactly."""

    info = catalogue.COST

    def __init__(self, context: MetricContext) -> None:
        super().__init__(context)
        self._price = np.nan_to_num(context.network.column("cost"), nan=1.0)
        self._whole = bool((self._price % 1 == 0).all())

    def values(self, sets: Nodes) -> Reals:
        return self._price[sets].sum(axis=1)

    @property
    def prices(self) -> Reals:
        return self._price

    def tied(self, keys: Reals) -> Reals:
        return keys if self._whole else super().tied(keys)

    def limit(self, level: float) -> float:
        return level if self._whole else super().limit(level)

    def below(self, key: Any) -> Any:
        return key - 0.5 if self._whole else super().below(key)

    def restrict(self, space: Space, limit: float) -> Space:
        """For each j, fewer than j sites are so dear that j leave too little for the rest."""
        free = space.size - len(space.fixed)
        cheapest = np.append(0, np.sort(self._price[space.choices])[:free].cumsum())
        money = limit + 1e-13 * abs(limit) - self._price[space.fixed].sum()
        if len(cheapest) <= free or cheapest[-1] > money:
            return nothing(space)
        counts = np.arange(1, min(free, 20) + 1)
        dear = self._price > ((money - cheapest[free - counts]) / counts)[:, None]
        dear[:, space.fixed] = False
        return space.at_most(pack(dear), counts - 1)

    def constrain(self, model: "SitingModel", limit: float) -> Any:
        unit = self._price.max() / 1000 or 1.0
        return model.roughly_within("within_cost", model.priced(self._price / unit), limit / unit)


class MovedSites(Covered):
    """The number of today's controllers that a placement does not keep."""

    info = catalogue.MOVES

    def __init__(self, context: MetricContext) -> None:
        super().__init__(context)
        if len(context.today) == 0:
            raise InputError(f"moves needs today's controllers; name them with {option('today')}")

    def values(self, sets: Nodes) -> Reals:
        return len(self.context.today) - np.isin(sets, self.context.today).sum(axis=1, dtype=float)

    @property
    def has_rows(self) -> bool:
        return True

    @property
    def is_monotone(self) -> bool:
        return True

    def rows(self, limit: float) -> Rows:
        return Rows.of([self.context.today], len(self.context.today) - _floor(limit))

    def restrict(self, space: Space, limit: float) -> Space:
        rows = self.rows(limit)
        return space.covering(rows.bits(len(space.candidate)), rows.demand)

    def objective(self, model: "SitingModel") -> Any:
        moves = model.real("moves")
        model.require(
            "counts_moves", moves + model.among(self.context.today) == len(self.context.today)
        )
        return moves

    def extend(self, space: Space, opened: Nodes, purse: Purse | None, budget: Budget) -> Nodes:
        kept = after_fixed(space, np.append(opened, self.context.today))
        return super().extend(space, kept, purse, budget)


class OfColumn(Covered):
    """A count of the controllers by the values of a node column."""

    def __init__(self, context: MetricContext, name: str, title: str) -> None:
        super().__init__(context)
        self.info = catalogue.per_column(name, title)
        self.title = title
        cells = context.network.labels[title]
        numbers: dict[str | int, int] = {}
        values = (node if cell is None else cell for node, cell in enumerate(cells))
        self._group = np.array([numbers.setdefault(each, len(numbers)) for each in values])
        self._stated = [group for value, group in numbers.items() if isinstance(value, str)]
        if blank := cells.count(None):
            warn(f'{counted(blank, "node")} with no "{title}" count as sharing it with no other')


class FewestAlike(OfColumn):
    """The fewest controllers that one value of a column has. A blank is no value."""

    @cached_property
    def _members(self) -> list[Nodes]:
        order = np.argsort(self._group, kind="stable").astype(np.int32)
        by_group = np.split(order, np.bincount(self._group).cumsum()[:-1])
        return [by_group[each] for each in self._stated]

    def values(self, sets: Nodes) -> Reals:
        if not 0 < len(self._stated) <= sets.shape[1]:
            return np.zeros(len(sets))
        groups = self._group[sets]
        return np.min([(groups == each).sum(axis=1, dtype=float) for each in self._stated], axis=0)

    @property
    def has_rows(self) -> bool:
        return True

    @property
    def is_monotone(self) -> bool:
        return True

    @property
    def least_key(self) -> float:
        return -float(min(map(len, self._members), default=0))

    def limit(self, level: float) -> float:
        return -level

    def below(self, key: Any) -> Any:
        return key - 0.5

    def rows(self, limit: float) -> Rows:
        demand = -_floor(max(limit, self.least_key - 1))
        return Rows.of(self._members or [NO_NODES], demand) if demand > 0 else NO_ROWS

    def restrict(self, space: Space, limit: float) -> Space:
        rows = self.rows(limit)
        if rows.demand.sum() > space.sizes[-1]:
            return nothing(space)
        return space.covering(rows.bits(len(space.candidate)), rows.demand)


class MostAlike(OfColumn):
    """The most controllers that share one value of a column. A blank is shared with no other."""

    def values(self, sets: Nodes) -> Reals:
        groups = np.sort(self._group[sets], axis=1)
        most = np.ones(len(sets))
        for step in range(1, sets.shape[1]):
            if not (repeats := (groups[:, step:] == groups[:, :-step]).any(axis=1)).any():
                break
            most += repeats
        return most

    def sums(self, _size: int) -> Iterable[Reals]:
        shared = np.flatnonzero(np.bincount(self._group) > 1)[:_MAX_SUMS]
        return ((self._group == each).astype(float) for each in shared)

    def restrict(self, space: Space, limit: float) -> Space:
        if limit < 1:
            return nothing(space)
        sizes = np.bincount(self._group)
        large = np.argsort(-sizes)[: min((sizes > limit).sum(), _MAX_BITS // len(self._group))]
        return space.at_most(pack(self._group == large[:, None]), _floor(limit))
