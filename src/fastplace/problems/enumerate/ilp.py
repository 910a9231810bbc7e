"""The ILP that lists placements with the path property."""

from collections.abc import Iterator
from typing import Any

import networkx as nx

from fastplace.arrays import Nodes
from fastplace.checking.plain import pieces
from fastplace.delays.matrix import Delays
from fastplace.search.budget import Budget
from fastplace.search.siting import SitingModel
from fastplace.search.solvers import MANY_SOLVES
from fastplace.search.space import Space


class ListingModel(SitingModel):
    """Yields placements one solve at a time, the most central first.

    The path property is added as it is broken, which solves far faster than the paper's flows.
    """

    def __init__(self, delays: Delays, space: Space, needs_paths: bool, budget: Budget) -> None:
        super().__init__("listing", space, budget)
        self._needs_paths, self.complete = needs_paths, False
        self._graph: Any = nx.Graph(delays.network.ends.tolist())
        self._graph.add_nodes_from(range(len(self.sited)))
        remoteness = delays.matrix.sum(axis=1)
        closeness = (remoteness.min() + 1e-9) / (remoteness + 1e-9)
        self.minimise(self.priced(-closeness))

    def _forbid_enclosure(self, component: set[int]) -> None:
        """If controllers enclose a switch, there is no controller beyond them."""
        fence = nx.node_boundary(self._graph, component)
        beyond = self.among(set(self._graph) - component - fence)
        opening = len(fence) - self.among(fence) + self.sited[min(component)]
        self.require("reaches_each_controller", beyond <= self.space.size * opening)

    def _enclosed(self, placement: list[int]) -> list[set[int]]:
        parts = pieces(self._graph, placement) if self._needs_paths else []
        return [each for each in parts if any(each.isdisjoint(self._graph[v]) for v in placement)]

    def placements(self) -> Iterator[Nodes]:
        while (outcome := self.solve(tuning=MANY_SOLVES)).solved:
            placement = self.placement()
            for component in (enclosed := self._enclosed(placement.tolist())):
                self._forbid_enclosure(component)
            if enclosed:
                continue
            self.exclude(placement)
            yield placement
        self.complete = outcome.infeasible
