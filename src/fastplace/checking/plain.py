"""Survival in plain Python on a NetworkX graph, for the ILPs and the checkers. No kernel runs."""

import heapq
import itertools
from collections.abc import Collection, Iterable
from typing import Any


def pieces(graph: Any, nodes: Iterable[Any], links: Iterable[Any] = ()) -> list[set[Any]]:
    """The components left when these nodes and links are deleted."""
    seen, found = set(nodes), []
    cut = {ends for u, v in links for ends in ((u, v), (v, u))}
    for first in graph:
        if first not in seen:
            seen.add(first)
            component = [first]
            for node in component:
                for other in graph.neighbors(node):
                    if other not in seen and (node, other) not in cut:
                        seen.add(other)
                        component.append(other)
            found.append(set(component))
    return found


def worth(graph: Any, component: Collection[Any], pairs: bool) -> float:
    weights = [graph.nodes[node].get("weight", 1) for node in component]
    weights = [int(each) if each % 1 == 0 else each for each in weights]  # these add up exactly
    value = before = 0
    for weight in weights:
        value, before = value + weight * before, before + weight
    return value if pairs else before


Links = dict[Any, list[tuple[Any, float]]]  # each node's neighbours, with the lengths to them


def shortest_paths(links: Links, sources: Iterable[Any]) -> dict[Any, float]:
    """The delay from the nearest source, for each node that reaches one (Dijkstra, 1959)."""
    delay: dict[Any, float] = dict.fromkeys(sources, 0)
    order = itertools.count()
    heap = [(0.0, next(order), source) for source in delay]
    while heap:
        reached, _, node = heapq.heappop(heap)
        if reached > delay[node]:
            continue
        for other, length in links[node]:
            if other not in delay or reached + length < delay[other]:
                delay[other] = reached + length
                heapq.heappush(heap, (reached + length, next(order), other))
    return delay
