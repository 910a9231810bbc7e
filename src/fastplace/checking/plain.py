"""Survival in plain Python on a NetworkX graph, for the ILPs and the checkers. No kernel runs."""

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
