"""What `optimize` chooses from, and its rules, as a space."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np

from fastplace.arrays import Bits, Integers, Nodes
from fastplace.errors import InputError, warn, whole
from fastplace.io import as_network
from fastplace.io.frames import is_frame
from fastplace.kernels.basics import pack
from fastplace.network import Network
from fastplace.network.placements import sites
from fastplace.options.groups import Counts
from fastplace.options.ranges import counts
from fastplace.search.space import Space

Groups: TypeAlias = Iterable[tuple[Iterable[Any], int]]


class Items:
    def __init__(self, among: Any) -> None:
        self._network = None
        if is_frame(among):
            among = among.index
        elif isinstance(among, Network | str | os.PathLike) or hasattr(among, "adj"):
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

    def _rows(self, what: str, groups: Groups) -> tuple[Bits, Integers]:
        groups = list(groups)
        if not all(isinstance(each, tuple | list) and len(each) == 2 for each in groups):
            raise InputError(f"{what} is a list of (items, count)")
        members = np.zeros((len(groups), len(self._items)), np.bool_)
        for row, (items, _) in zip(members, groups, strict=True):
            row[self.positions(what, items)] = True
        limits = [whole(f"a count in {what}", count, 0, 2**30) for _, count in groups]
        return pack(members), np.array(limits, np.int32)

    def space(self, size: Counts, fixed: Iterable[Any], at_least: Groups, at_most: Groups) -> Space:
        candidate = np.ones(len(self._items), np.bool_)
        required = self.positions("fixed", fixed)
        if self._network:
            candidate, held = sites(self._network)
            required = np.union1d(required, held)
            candidate[required] = True
        asked = counts("size", size, 0)
        possible = range(len(required), int(candidate.sum()) + 1)
        sizes = [each for each in asked if each in possible]
        why = f"{len(required):,} items are fixed, and there are {possible[-1]:,} to choose from"
        if not sizes:
            raise InputError(f"no set can have size {size}: {why}")
        if sizes != asked:
            warn(f"only sizes from {sizes[0]} to {sizes[-1]} are possible: {why}")
        space = replace(
            Space.of(sizes[-1], candidate, required), other_sizes=sizes if sizes[1:] else ()
        )
        return space.covering(*self._rows("at_least", at_least)).at_most(
            *self._rows("at_most", at_most)
        )
