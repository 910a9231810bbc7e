"""The arena and its values, as the ILPs see them."""

import math
from collections.abc import Iterator
from typing import Any

import networkx as nx

from fastplace.failures.model import FailureModel
from fastplace.failures.precision import Precision
from fastplace.search.modelling import Decision


def arena_links(failures: FailureModel) -> Iterator[tuple[int, int]]:
    start, neighbour = failures.arena.start.tolist(), failures.arena.neighbour.tolist()
    for node in range(len(start) - 1):
        yield from (
            (node, other) for other in neighbour[start[node] : start[node + 1]] if node < other
        )


def arena_graph(failures: FailureModel) -> Any:
    graph: Any = nx.Graph()
    graph.add_nodes_from(
        (node, {"weight": w}) for node, w in enumerate(failures.arena.weight.tolist())
    )
    graph.add_edges_from(arena_links(failures))
    return graph


def attack_on(failures: FailureModel, target: int) -> Decision:
    """Groups have a role of their own, since one may have the name of a node."""
    return Decision("attacked" if target < len(failures.arena.weight) else "group", target)


class Units:
    """Values as a solver should see them: at most 10,000 units to a term, and none tiny.

    Tiny terms are rounded in the direction that relaxes the model, and `Model.refine` mends that.
    """

    TINY = 0.01

    def __init__(self, precision: Precision, largest: float, *, is_exact: bool = False) -> None:
        self._precision = precision
        self._tiny = 0.0 if is_exact else self.TINY
        self.unit = max(precision.step, largest / 10_000) or 1.0

    def at_most(self, value: float) -> float:
        return value / self.unit if value >= self._tiny * self.unit else 0.0

    def at_least(self, value: float) -> float:
        return max(value / self.unit, 10 * self._tiny) if value else 0.0

    def lower_bound(self, reported: float) -> float:
        """What a solver's bound proves, in spite of its tolerances."""
        if math.isinf(reported):
            return reported
        return self._precision.round_up((reported - 1e-6 * abs(reported) - self.TINY) * self.unit)
