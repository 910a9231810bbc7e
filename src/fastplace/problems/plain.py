"""Survival in plain NetworkX, for the ILPs and the checkers. No kernel is called."""

import math
from collections.abc import Collection, Iterable, Iterator
from typing import TYPE_CHECKING, Any

import networkx as nx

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


def unit_weights(survival: "Survival") -> tuple[list[float], float]:
    """Return weights in a range that suits a solver, and the value that 1 then stands for."""
    heaviest = float(survival.arena.weight.max())
    scale = 1.0 if heaviest == 0 or 1 <= heaviest <= 100 else heaviest / 100
    return (survival.arena.weight / scale).tolist(), scale**2 if survival.pairs else scale


def pieces(graph: Any, nodes: Iterable[Any], links: Iterable[Any] = ()) -> list[set[Any]]:
    """The components left when these nodes and links are deleted."""
    return list(nx.connected_components(nx.restricted_view(graph, list(nodes), list(links))))


def worth(graph: Any, component: Collection[Any], pairs: bool) -> float:
    weights = [graph.nodes[node].get("weight", 1) for node in component]
    if not pairs:
        return math.fsum(weights)
    value = before = 0.0
    for weight in weights:
        value, before = value + weight * before, before + weight
    return value


def surviving_value(
    graph: Any, controllers: Iterable[Any], attack: Iterable[Any], pairs: bool
) -> float:
    hosts = set(controllers)
    return math.fsum(worth(graph, each, pairs) for each in pieces(graph, attack) if each & hosts)
