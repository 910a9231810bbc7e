"""Survival in plain NetworkX, for the ILPs and the checkers. No kernel is called."""

import math
from collections.abc import Collection, Iterable, Iterator
from typing import TYPE_CHECKING, Any

import networkx as nx

from fastplace.problems.precision import Precision

if TYPE_CHECKING:
    from fastplace.problems.survival import Survival


def arena_links(survival: "Survival") -> Iterator[tuple[int, int]]:
    start, neighbour = survival.arena.start.tolist(), survival.arena.neighbour.tolist()
    for node in range(len(start) - 1):
        yield from (
            (node, other) for other in neighbour[start[node] : start[node + 1]] if node < other
        )


def arena_graph(survival: "Survival") -> Any:
    graph: Any = nx.Graph()
    graph.add_nodes_from(
        (node, {"weight": w}) for node, w in enumerate(survival.arena.weight.tolist())
    )
    graph.add_edges_from(arena_links(survival))
    return graph


class Units:
    """Values as a solver should see them: at most 10,000 units to a term, and none tiny.

    Tiny terms are rounded in the direction that relaxes the model, and `Model.refine` mends that.
    """

    TINY = 0.01

    def __init__(self, precision: Precision, largest: float) -> None:
        self._precision = precision
        self.unit = max(precision.step, largest / 10_000) or 1.0

    def at_most(self, value: float) -> float:
        return value / self.unit if value >= self.TINY * self.unit else 0.0

    def at_least(self, value: float) -> float:
        return max(value / self.unit, self.TINY) if value else 0.0

    def lower_bound(self, reported: float) -> float:
        """What a solver's bound proves, in spite of its tolerances."""
        if math.isinf(reported):
            return reported
        return self._precision.round_up((reported - 1e-6 * abs(reported) - self.TINY) * self.unit)


def pieces(graph: Any, nodes: Iterable[Any], links: Iterable[Any] = ()) -> list[set[Any]]:
    """The components left when these nodes and links are deleted."""
    return list(nx.connected_components(nx.restricted_view(graph, list(nodes), list(links))))


def worth(graph: Any, component: Collection[Any], pairs: bool) -> float:
    weights = [graph.nodes[node].get("weight", 1) for node in component]
    weights = [int(each) if each % 1 == 0 else each for each in weights]  # these add up exactly
    value = before = 0
    for weight in weights:
        value, before = value + weight * before, before + weight
    return value if pairs else before


def surviving_value(
    graph: Any, controllers: Iterable[Any], attack: Iterable[Any], pairs: bool
) -> float:
    hosts = set(controllers)
    return sum(worth(graph, each, pairs) for each in pieces(graph, attack) if each & hosts)
