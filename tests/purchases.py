"""Every purchase that `reinforce` could make on a small random network, by the definitions."""

import itertools

import networkx as nx
import pytest

import fastplace as fp
from tests.metrics import Metrics, key, meets
from tests.support import random_graph

REQUIRED = [
    *("controllers", "per_provider", "max_delay", "mean_delay", "max_delay_between"),
    *("commit_delay", "max_load", "max_delay_after", "max_load_after"),
    *("cut_off", "cut_off", "cut_off"),
]


def _on_offer(graph, at, rng):
    """Price a few things of each kind. Return them, and the arguments that offer them."""
    prices = rng.choice([[0, 1, 2, 5], [20, 40, 60, 100], [0.1, 0.25, 0.7]])
    kinds = rng.sample(["harden", "add", "build"], rng.choice([1, 2, 3, 3]))
    items, asked = [], {}
    if "harden" in kinds:
        asked["harden"] = True
        for node in graph:
            graph.nodes[node]["hardening_cost"] = price = rng.choice(prices)
            if not graph.nodes[node].get("hardened"):
                items.append(("harden", node, price))
    if "add" in kinds:
        asked["add_controllers"] = True
        vacant = rng.sample([node for node in graph if node not in at], 2)
        for node in graph:
            graph.nodes[node].update(candidate=node in (*at, *vacant), cost=rng.choice(prices))
        items += [("add", node, graph.nodes[node]["cost"]) for node in vacant]
    if "build" in kinds and (absent := list(nx.non_edges(graph))):
        pairs = rng.sample(absent, min(2, len(absent)))
        asked["new_links"] = [(*pair, rng.choice(prices)) for pair in pairs]
        items += [("build", (u, v), price) for u, v, price in asked["new_links"]]
    return items, asked


def _built(graph, bought):
    graph = graph.copy()
    for action, item, price in bought:
        if action == "harden":
            graph.nodes[item]["hardened"] = True
        if action == "build":
            graph.add_edge(*item, length=price)
    return graph


def check_purchases(seed, proof=False):
    graph, rng = random_graph(seed, 5, 6, connected=True)
    graph.graph["length_unit"] = "km"
    nx.set_node_attributes(graph, {node: rng.choice("AB") for node in graph}, "provider")
    at = rng.sample(list(graph), rng.randint(2, 3))
    items, asked = _on_offer(graph, at, rng)
    if not asked:
        return
    model = {"target": rng.choice(["nodes", "nodes", "links", "both"])}
    if rng.random() < 0.4:
        model["risks"] = {f"g{i}": rng.sample([*graph, *graph.edges], 2) for i in range(2)}
    size, quorum = rng.randint(1, 2), rng.choice([1, 1, 2, "majority"])
    money = sum(each[2] for each in rng.sample(items, min(len(items), 2)))
    rows = {}
    for count in range(len(items) + 1):
        for bought in itertools.combinations(items, count):
            if (cost := sum(each[2] for each in bought)) <= money + 1e-9:
                placement = sorted([*at, *(item for action, item, _ in bought if action == "add")])
                row = Metrics(_built(graph, bought), model, size, quorum).of(placement)
                rows[frozenset(each[:2] for each in bought)] = row | {"spent": cost}
    names = rng.sample(REQUIRED, rng.choice([0, 0, 1, 2]))
    require = {name: rng.choice(list(rows.values()))[name] for name in names}
    allowed = [row for row in rows.values() if meets(row, require)]
    asked |= model | {"at": at, "attack_size": size, "quorum": quorum, "require": require or None}
    asked |= {"method": rng.choice(["auto", "auto", "auto", "ilp"]), "time_limit": 100}

    result = fp.reinforce(graph, **asked, budget=money)
    assert result.status == ("optimal" if allowed else "infeasible")
    found = fp.validate(result, proof=proof)
    assert found.fails == []
    if not allowed:
        return
    _check_goal(graph, asked | {"budget": money}, rng.choice(REQUIRED), allowed, proof)
    if require:
        cheapest = fp.reinforce(graph, **asked)
        assert cheapest.cost == pytest.approx(min(row["spent"] for row in allowed))
        assert (cheapest.status, fp.validate(cheapest).fails) == ("optimal", [])
    best = max(row["survivors"] for row in allowed)
    assert result.value == pytest.approx(best)
    bought = {(each["action"], _plain(each["item"])) for each in result.purchases}
    row = rows[frozenset(bought)]
    assert (meets(row, require), row["survivors"]) == (True, pytest.approx(best))
    for each in result.purchases:
        rest = rows[frozenset(bought - {(each["action"], _plain(each["item"]))})]
        assert each["without"] == pytest.approx(rest["survivors"])

    least = fp.reinforce(graph, **asked, survive=best)
    reaching = (
        row for row in allowed if key("survivors", row["survivors"]) <= key("survivors", best)
    )
    cost = min(row["spent"] for row in reaching)
    assert (least.cost, least.status) == (pytest.approx(cost), "optimal")
    found = fp.validate(least, proof=proof)
    assert (found.fails, proof and found.unchecked) == ([], proof and [])


def _check_goal(graph, asked, goal, allowed, proof):
    result = fp.reinforce(graph, **asked, optimize=goal)
    best = min((key(goal, row[goal]), row["spent"]) for row in allowed)
    assert (key(goal, result.value), result.cost) == pytest.approx(best), goal
    assert (result.status, fp.validate(result, proof=proof).fails) == ("optimal", [])


def _plain(item):
    return tuple(sorted(item)) if isinstance(item, list | tuple) else item
