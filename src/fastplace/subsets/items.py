"""What `optimize` chooses from, and its rules, as a space."""

import os
from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral
from typing import Any, TypeAlias, cast

import numpy as np

from fastplace.arrays import Bits, Integers, Nodes, Reals
from fastplace.errors import InputError, amount, counted, warn, whole
from fastplace.io import as_network
from fastplace.io.frames import is_frame
from fastplace.kernels.basics import pack
from fastplace.network import Network
from fastplace.network.placements import sites
from fastplace.options.groups import Counts
from fastplace.options.ranges import counts
from fastplace.search.set_cover import Rows
from fastplace.search.space import Space

Groups: TypeAlias = Iterable[tuple[Iterable[Any], int]]
Pairs: TypeAlias = Iterable[Iterable[Any]]
Costs: TypeAlias = Iterable[float] | Mapping[Any, float]
_MAX_CONFLICTING = 50_000  # items, which take a bit for each pair
_ROUNDING = 1e-12  # of a budget, so that 0.1 and 0.2 fit into 0.3


@dataclass(frozen=True, kw_only=True)
class SubsetRules:
    """The arguments of `optimize` that say which sets are allowed."""

    size: Counts | None
    fixed: Iterable[Any]
    at_least: Groups
    at_most: Groups
    cost: Costs | None
    budget: float | None
    conflicts: Pairs


class Items:
    def __init__(self, among: Any) -> None:
        self._network = None
        is_graph = hasattr(among, "adj") or hasattr(among, "vcount")
        if is_frame(among):
            among = among.index
        elif isinstance(among, Network | str | os.PathLike) or is_graph:
            self._network = as_network(among)
            among = self._network.names
        elif isinstance(among, Integral):
            among = range(whole("among", among, 1, 2**31 - 1))
        elif not isinstance(among, Iterable):
            raise InputError(f"among is a count, a sequence of items or a network, not {among!r}")
        self._items: Sequence[Any] = among if isinstance(among, range) else list(among)
        if not self._items:
            raise InputError("among is empty")

    def at(self, positions: Nodes) -> list[Any]:
        return [self._items[position] for position in positions.tolist()]

    @cached_property
    def _positions(self) -> dict[Any, int | None]:
        """An item that stands twice maps to None."""
        positions: dict[Any, int | None] = {}
        for position, item in enumerate(self._items):
            positions[item] = None if item in positions else position
        return positions

    def _position(self, what: str, item: Any) -> int:
        try:
            position = self._positions[item]
        except TypeError:  # the items cannot be hashed
            same = (
                index
                for index, each in enumerate(self._items)
                if each is item or np.array_equal(each, item)
            )
            if (position := next(same, None)) is not None:
                return position
        except KeyError:
            pass
        else:
            if position is None:
                raise InputError(f"{what} has {item!r}, which stands twice among the items")
            return position
        raise InputError(f"{what} has {item!r}, which is not among the items")

    def positions(self, what: str, items: Iterable[Any]) -> Nodes:
        if isinstance(items, str) or not isinstance(items, Iterable):
            raise InputError(f"{what} needs a list of items, not {items!r}")
        if self._network:
            return self._network.indices(items)
        found = [self._position(what, item) for item in items]
        if len(set(found)) < len(found):
            raise InputError(f"{what} lists an item twice")
        return np.array(found, np.int32)

    def _groups(self, what: str, groups: Groups) -> list[tuple[Nodes, int]]:
        groups = list(groups)
        if not all(isinstance(each, tuple | list) and len(each) == 2 for each in groups):
            raise InputError(f"{what} is a list of (items, count)")
        return [
            (self.positions(what, items), whole(f"a count in {what}", count, 0, 2**30))
            for items, count in groups
        ]

    def _rows(self, groups: list[tuple[Nodes, int]]) -> tuple[Bits, Integers]:
        rows = Rows.of([items for items, _ in groups], np.array([n for _, n in groups], np.int32))
        return rows.bits(len(self._items)), rows.demand

    def _pairs(self, conflicts: Pairs) -> list[Nodes]:
        if isinstance(conflicts, str | Mapping) or not isinstance(conflicts, Iterable):
            raise InputError(f"conflicts is a list of pairs of items, not {conflicts!r:.80}")
        pairs = [self.positions("a conflict", each) for each in conflicts]
        for pair in pairs:
            if len(pair) != 2 or pair[0] == pair[1]:
                raise InputError(f"a conflict is a pair of two items, not {self.at(pair)}")
        if pairs and len(self._items) > _MAX_CONFLICTING:
            raise InputError(f"conflicts are handled among up to {_MAX_CONFLICTING:,} items")
        return pairs

    def _without(self, space: Space, pairs: list[Nodes]) -> Space:
        if not pairs:
            return space
        for pair in np.array(pairs)[np.isin(pairs, space.fixed).all(axis=1)]:
            raise InputError(f"the fixed items {self.at(pair)} cannot both be chosen")
        size = len(self._items)
        compatible = np.tile(pack(np.ones(size, np.bool_)), (size, 1))
        item, other = np.concatenate([pairs, np.flip(pairs, axis=1)]).T
        bit = np.uint64(1) << (other & 63).astype(np.uint64)
        np.bitwise_and.at(compatible, (item, other >> 6), ~bit)
        return replace(space, compatible=compatible)

    def _prices(self, cost: Costs) -> Reals:
        size = len(self._items)
        if hasattr(cost, "keys"):  # a mapping, or a pandas Series
            by_item = dict(cast(Mapping[Any, float], cost))
            positions = self.positions("cost", by_item)
            for item in self.at(np.setdiff1d(np.arange(size), positions)[:1]):
                raise InputError(f"cost has no number for {item!r}")
            given = [*by_item.values()]
            cost = [given[index] for index in np.argsort(positions)]
        if isinstance(cost, str) or not isinstance(cost, Iterable):
            raise InputError(f"cost needs a number for each item, not {cost!r}")
        if len(numbers := list(cost)) != size:
            raise InputError(f"cost has {len(numbers):,} numbers, but there are {size:,} items")
        pairs = zip(self._items, numbers, strict=True)
        return np.array([amount(f"the cost of {item!r}", each) for item, each in pairs], float)

    def _within(self, space: Space, cost: Costs | None, budget: float | None) -> Space:
        """Keep the sizes at which the cheapest items are within the budget."""
        if cost is None and budget is None:
            return space
        if cost is None or budget is None:
            raise InputError("cost and budget go together: a number for each item, and their limit")
        price, limit = self._prices(cost), amount("budget", budget)
        spent, money = price[space.fixed].sum(), limit * (1 + _ROUNDING)
        if spent > money:
            raise InputError(
                f"the fixed items cost {spent:g}, which is above the budget of {limit:g}"
            )
        vacant = np.setdiff1d(np.flatnonzero(space.candidate), space.fixed)
        cheapest = spent + np.append(0, np.sort(price[vacant]).cumsum())
        most = len(space.fixed) + int((cheapest <= money).sum()) - 1
        if (least := space.sizes[0]) > most:
            raise InputError(
                f"no set of {counted(least, 'item')} is within the budget of {limit:g}; "
                f"the cheapest costs {cheapest[least - len(space.fixed)]:g}"
            )
        sizes = space.sizes[: bisect_right(space.sizes, most)]
        return replace(space.with_sizes(sizes), price=price, money=money)

    def _of_sizes(self, size: Counts | None, fixed: Iterable[Any]) -> Space:
        candidate = np.ones(len(self._items), np.bool_)
        required = self.positions("fixed", fixed)
        if self._network:
            candidate, held = sites(self._network)
            required = np.union1d(required, held)
            candidate[required] = True
        possible = range(len(required), int(candidate.sum()) + 1)
        sizes: Sequence[int] = range(max(possible.start, 1), possible.stop)
        why = f"{len(required):,} items are fixed, and there are {possible[-1]:,} to choose from"
        if size is not None:
            asked = counts("size", size, 0)
            sizes = [each for each in asked if each in possible]
            if sizes and sizes != asked:
                warn(f"only sizes from {sizes[0]} to {sizes[-1]} are possible: {why}")
        if not sizes:
            raise InputError(f"no set can have size {size or 1}: {why}")
        return Space.of(sizes[-1], candidate, required).with_sizes(sizes)

    def space(self, rules: SubsetRules) -> Space:
        """A limit of one on two items is a conflict, which is far cheaper to keep."""
        space = self._within(self._of_sizes(rules.size, rules.fixed), rules.cost, rules.budget)
        pairs, limits = self._pairs(rules.conflicts), []
        for items, count in self._groups("at_most", rules.at_most):
            is_fixed = np.isin(items, space.fixed).all()
            if (
                (len(items), count) == (2, 1)
                and len(self._items) <= _MAX_CONFLICTING
                and not is_fixed
            ):
                pairs.append(items)
            else:
                limits.append((items, count))
        space = space.covering(*self._rows(self._groups("at_least", rules.at_least)))
        return self._without(space.at_most(*self._rows(limits)), pairs)
