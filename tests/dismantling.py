"""Dismantling by brute force, in NetworkX."""

import math
import random
from functools import cache

import networkx as nx
from scipy.cluster.hierarchy import DisjointSet
from scipy.integrate import simpson

import fastplace as fp
from tests.support import checked


def instance(seed):
    """A small graph with any of weights, costs, hardened nodes, parallel links and groups."""
    rng = random.Random(seed)
    target = rng.choice(["nodes", "nodes", "links", "both"])
    size = rng.randint(*{"nodes": (4, 10), "links": (4, 8), "both": (3, 5)}[target])
    most = {"nodes": 2 * size, "links": 10, "both": 6}[target]
    graph = nx.MultiGraph(nx.gnm_random_graph(size, rng.randint(size - 1, most), seed=seed))
    if rng.random() < 0.3:
        graph.add_edge(*rng.choice(list(graph.edges())))
    choices = {
        "weight": rng.choice([[0, 1, 2, 5], [0.1, 0.2, 0.7], [1, 10**6]]),
        "removal_cost": rng.choice([[1, 2, 7], [0, 0.3, 1.1], [1, 10**7]]),
        "hardened": [False, False, False, True],
    }
    for attribute, values in choices.items():
        if rng.random() < 0.45:
            nx.set_node_attributes(graph, {v: rng.choice(values) for v in graph}, attribute)
    graph.nodes[0]["weight"] = 1
    options = {"target": target, "largest": f"{rng.choice([15, 25, 35, 50, 70])}%"}
    if rng.random() < 0.35:
        things = [*graph, *dict.fromkeys(graph.edges())]
        options["risks"] = {f"g{i}": rng.sample(things, rng.randint(1, 3)) for i in range(2)}
    return graph, options


def targets_of(graph, asked):
    """(what it takes, what it costs) for each target. A link is (its ends, which copy from 1)."""
    nodes = {v: data for v, data in graph.nodes(data=True) if not data.get("hardened")}
    targets = []
    if asked["target"] != "links":
        targets += [({v}, data.get("removal_cost", 1)) for v, data in nodes.items()]
    if asked["target"] != "nodes":
        targets += [({(frozenset((u, v)), key + 1)}, 1) for u, v, key in graph.edges(keys=True)]
    for members in (asked.get("risks") or {}).values():
        links = {(frozenset(m[:2]), m[2]) for m in members if isinstance(m, list)}
        targets.append((links | {m for m in members if not isinstance(m, list) and m in nodes}, 1))
    return targets


def component_weights(graph, taken):
    left = nx.Graph()
    left.add_nodes_from(v for v in graph if v not in taken)
    for u, v, key in graph.edges(keys=True):
        if taken.isdisjoint([u, v, (frozenset((u, v)), key + 1)]):
            left.add_edge(u, v)
    return [sum(graph.nodes[v].get("weight", 1) for v in c) for c in nx.connected_components(left)]


def optimum(graph, asked):
    """The least value for the parameters of a result. It is infinite if the cap is out of reach."""
    targets, total = targets_of(graph, asked), sum(component_weights(graph, set()))

    @cache
    def largest(taken):
        return max(component_weights(graph, taken), default=0)

    @cache
    def still_to_pay(taken):
        if largest(taken) <= asked["largest"] * (1 + 1e-12):
            return 0
        values = [math.inf]
        for takes, cost in targets:
            if not takes <= taken:
                after = taken | takes
                step = {"count": 1, "cost": cost, "area": largest(after) / total}
                values.append(step[asked["minimize"]] + still_to_pay(after))
        return min(values)

    return still_to_pay(frozenset())


def compare_with_brute_force(seed, goal):
    """Every method must stay on its side of the optimum, and the exact ones must prove it."""
    graph, options = instance(seed)
    least = None
    for method in ("auto", "exhaustive", "ilp", "local", "genetic", "greedy"):
        rounds = {"iterations": 1} if method in ("local", "genetic") else {}
        found = checked(fp.dismantle(graph, **options, minimize=goal, method=method, **rounds))
        least = optimum(graph, found.parameters) if least is None else least
        if least == math.inf:
            assert found.status == "infeasible"
            continue
        assert found.bound <= least * (1 + 1e-9) <= found.value * (1 + 2e-9), method
        is_hard = method == "ilp" and goal == "area" and len(found.attack) > 8
        if method in ("auto", "exhaustive", "ilp") and not is_hard:
            assert found.status == "optimal", method


def as_published(goal, largest, nodes):
    """The value of a curve as the published tables have it. An area is by Simpson's rule."""
    if goal == "count":
        return len(largest) - 1
    return round(float(simpson(largest[1:])) / nodes, 2)


def largest_after_each(graph, attack):
    """The curve of an igraph graph, as its removed nodes come back."""
    removed = [graph.vs.find(name).index for name in attack]
    kept = sorted(set(range(graph.vcount())) - set(removed))
    sets = DisjointSet(kept)
    for component in graph.induced_subgraph(kept).connected_components():
        for node in component:
            sets.merge(kept[component[0]], kept[node])
    largest = [max(map(len, sets.subsets()))]
    for node in reversed(removed):
        sets.add(node)
        for other in filter(sets.__contains__, graph.neighbors(node)):
            sets.merge(node, other)
        largest.append(max(largest[-1], sets.subset_size(node)))
    return largest[::-1]
