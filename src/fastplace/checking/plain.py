"""Survival in plain NetworkX, for the ILPs and the checkers. No kernel is called."""

from collections.abc import Collection, Iterable
from typing import Any

import networkx as nx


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
