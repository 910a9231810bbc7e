"""Goals and requirements as the local and genetic searches see them."""

import numpy as np

from fastplace.arrays import Nodes, Reals
from fastplace.planning.incumbents import Incumbents
from fastplace.search.front import Archive
from fastplace.search.local import Objective, Scored, with_each


class Penalised(Objective):
    """The keys of `Incumbents`, after one that says by how much the requirements are missed."""

    def __init__(self, incumbents: Incumbents, neighbours: int) -> None:
        self._incumbents = incumbents
        self.neighbours = neighbours

    def keys(self, sets: Nodes) -> Reals:
        incumbents = self._incumbents
        keys = np.zeros((len(sets), 1 + incumbents.width))
        for criterion in incumbents.criteria:
            values = criterion.keys(sets, np.full(len(sets), np.inf))
            if (limit := incumbents.limits.get(criterion)) is not None:
                scale = max(abs(limit), 1e-9 if limit else 1)
                keys[:, 0] += np.clip((values - limit) / scale, 0, 1e12)
            if criterion in incumbents.columns:
                keys[:, 1 + incumbents.columns.index(criterion)] = criterion.tied(values)
        return keys

    def swap_keys(self, chosen: Nodes, slot: int, nodes: Nodes) -> Reals:
        """From a placement that meets the requirements, only a better one need be scored."""
        current = self.score(chosen)
        sets = with_each(np.delete(chosen, slot), nodes)
        if current.key[0]:
            return self.keys(sets)
        rival = Archive(self._incumbents.width)
        rival.add(Scored(current.key[1:], chosen))
        rows, better = self._incumbents.sift(sets, rival)
        keys = np.full((len(sets), 1 + self._incumbents.width), np.inf)
        keys[rows, 0] = 0
        keys[rows, 1:] = better
        return keys


class Strict(Objective):
    """The keys of `Incumbents`, which are infinite where a requirement is missed."""

    def __init__(self, incumbents: Incumbents, neighbours: int, width: int) -> None:
        self._incumbents = incumbents
        self._width = width
        self.neighbours = neighbours

    def keys(self, sets: Nodes) -> Reals:
        rows, found = self._incumbents.sift(sets, Archive(self._incumbents.width))
        keys = np.full((len(sets), self._width), np.inf)
        keys[rows] = found[:, : self._width]
        return keys
