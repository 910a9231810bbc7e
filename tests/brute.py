"""Every problem by its definition, sharing nothing with the package."""

import math
from itertools import combinations

import networkx as nx


def components(graph, attack):
    """Links in an attack are tuples."""
    left = graph.copy()
    left.remove_edges_from(each for each in attack if isinstance(each, tuple))
    left.remove_nodes_from(each for each in attack if not isinstance(each, tuple))
    return list(nx.connected_components(left))


def worth(graph, component, measure):
    weights = [graph.nodes[node].get("weight", 1) for node in component]
    return sum(weights) if measure == "nodes" else sum(a * b for a, b in combinations(weights, 2))


def value(graph, controllers, attack, measure="nodes"):
    hosted = (each for each in components(graph, attack) if each & set(controllers))
    return sum(worth(graph, each, measure) for each in hosted)


def targets(graph, target="nodes"):
    nodes = [node for node in graph if not graph.nodes[node].get("hardened")]
    return {"nodes": nodes, "links": list(graph.edges), "both": nodes + list(graph.edges)}[target]


def attacks(graph, size, target="nodes"):
    return list(combinations(targets(graph, target), size))


def placements(graph, size):
    fixed = {node for node in graph if graph.nodes[node].get("fixed")}
    sites = [node for node in graph if graph.nodes[node].get("candidate", True) or node in fixed]
    return [each for each in combinations(sites, size) if fixed <= set(each)]


def table(graph, all_placements, all_attacks, measure="nodes"):
    """values[placement][attack]"""
    pieces = [[(c, worth(graph, c, measure)) for c in components(graph, a)] for a in all_attacks]
    return [
        [sum(w for c, w in each if not c.isdisjoint(placement)) for each in pieces]
        for placement in all_placements
    ]


def distances(graph):
    return dict(nx.all_pairs_dijkstra_path_length(graph, weight="length"))


def delays(matrix, placement):
    nearest = [min(matrix[site][node] for site in placement) for node in matrix]
    apart = [matrix[u][v] for u, v in combinations(placement, 2)]
    return {
        "avg_sc": sum(nearest) / max(len(matrix) - len(placement), 1),
        "avg_cc": sum(apart) / max(len(apart), 1),
        "max_sc": max(nearest),
        "max_cc": max(apart, default=0),
    }


def bounded(graph, size, max_sc=None, max_cc=None):
    """The placements within the bounds, each with its delays."""
    matrix = distances(graph)
    measured = {each: delays(matrix, each) for each in placements(graph, size)}
    return {
        each: d
        for each, d in measured.items()
        if d["max_sc"] <= (max_sc or math.inf) and d["max_cc"] <= (max_cc or math.inf)
    }


def has_path_property(graph, placement):
    return all(
        nx.has_path(graph.subgraph(set(graph) - set(placement) | {site}), node, site)
        for site in placement
        for node in set(graph) - set(placement)
    )
