"""Random side constraints on the ILPs, with what brute force makes of them."""

import operator
import random
from itertools import combinations, permutations, product

import networkx as nx
import numpy as np
import pulp
import pytest

import fastplace as fp
from tests import brute, dismantling
from tests.support import checked, random_graph

SIDES = {"<=": operator.le, ">=": operator.ge, "==": operator.eq}


def constrain(model, role, rng, count=2):
    """Add random rows on one role, and return the test of a set of its keys."""
    variables, rows = model.variables[role], []
    for _ in range(count):
        keys = rng.sample(list(variables), min(rng.randint(1, 4), len(variables)))
        factors = {key: rng.choice([1, 1, 2, -1]) for key in keys}
        compare, level = SIDES[rng.choice(["<=", "<=", ">=", "=="])], rng.randint(0, 1)
        model.problem += compare(
            pulp.lpSum(f * variables[key] for key, f in factors.items()), level
        )
        rows.append((factors, compare, level))
    return lambda chosen: all(
        compare(sum(factors.get(each, 0) for each in chosen), level)
        for factors, compare, level in rows
    )


def _graph(seed, attributes=("weight", "hardened", "candidate", "fixed"), most=8):
    return random_graph(seed, least=6, most=most, connected=True, attributes=attributes)


def _guarantee(graph, placement, size, measure="nodes"):
    return min(brute.value(graph, placement, each, measure) for each in brute.attacks(graph, size))


def _mean_delay(graph, placement):
    weight = dict(graph.nodes(data="weight", default=1))
    delay = nx.multi_source_dijkstra_path_length(graph, set(placement), weight="length")
    return sum(weight[v] * delay[v] for v in graph) / sum(weight.values())


def delay(seed):
    graph, rng = _graph(seed, ("candidate", "fixed"))
    goal, matrix = rng.choice(["avg-sc", "avg-cc", "max-sc"]), brute.distances(graph)
    values = {
        each: brute.delays(matrix, each)[goal.replace("-", "_")]
        for each in brute.placements(graph, 3)
    }
    return (
        fp.ilp("delay", graph, controllers=3, minimize=goal),
        "controller",
        values,
        min,
        "controllers",
    )


def critical(seed):
    graph, _ = _graph(seed, ("weight", "hardened"))
    values = {each: brute.value(graph, graph, each, "pairs") for each in brute.attacks(graph, 2)}
    return fp.ilp("critical", graph, attack_size=2), "attacked", values, min, "attack"


def attack(seed):
    graph, rng = _graph(seed)
    placements = list(brute.placements(graph, 2))
    if rng.random() < 0.5:
        placements = placements[:1]
    asked = {"controllers": 2} if placements[1:] else {"at": placements[0]}
    values = {
        a: max(brute.value(graph, each, a) for each in placements) for a in brute.attacks(graph, 2)
    }
    return fp.ilp("attack", graph, attack_size=2, **asked), "attacked", values, min, "attack"


def place(seed):
    graph, rng = _graph(seed)
    measure, attacks = rng.choice(["nodes", "pairs"]), list(brute.attacks(graph, 2))
    asked = {"attack_size": 2}
    if rng.random() < 0.4:
        asked = {"attacks": (attacks := rng.sample(attacks, 4))}
    values = {
        s: min(brute.value(graph, s, a, measure) for a in attacks)
        for s in brute.placements(graph, 3)
    }
    model = fp.ilp("place", graph, controllers=3, measure=measure, **asked)
    return model, "controller", values, max, "controllers"


def backup(seed):
    graph, rng = _graph(seed, ("weight",))
    attacks, aggregate = rng.sample(list(brute.attacks(graph, 2)), 4), rng.choice(["avg", "worst"])
    combine = np.mean if aggregate == "avg" else min
    values = {
        each: combine([brute.value(graph, [0, *each], a) for a in attacks])
        for each in combinations(list(graph)[1:], 2)
    }
    model = fp.ilp("backup", graph, at=[0], backups=2, attacks=attacks, aggregate=aggregate)
    return model, "backup", values, max, "backups"


def plan(seed):
    graph, rng = _graph(seed)
    graph.nodes[0]["weight"] = 1
    goal = rng.choice(["mean_delay", "survivors", "controllers"])
    every = [each for size in (2, 3) for each in brute.placements(graph, size)]
    guarantees = {each: _guarantee(graph, each, 1) for each in every}
    level = sorted(guarantees.values())[len(every) // 2]
    measure = {
        "mean_delay": lambda s: _mean_delay(graph, s),
        "survivors": guarantees.get,
        "controllers": len,
    }
    values = {each: measure[goal](each) for each in every if guarantees[each] >= level - 1e-9}
    asked = {"optimize": goal, "require": {"survivors": level}, "attack_size": 1, "today": every[0]}
    model = fp.ilp("plan", graph, controllers="2..3", **asked)
    return model, "controller", values, max if goal == "survivors" else min, "controllers"


def reinforce(seed):
    graph, _ = _graph(seed, ("weight",), 7)

    def guarantee(hardened):
        copy = graph.copy()
        nx.set_node_attributes(copy, dict.fromkeys(hardened, True), "hardened")
        return _guarantee(copy, [0, 3], 2)

    values = {each: guarantee(each) for size in range(3) for each in combinations(graph, size)}
    return (
        fp.ilp("reinforce", graph, at=[0, 3], attack_size=2, harden=2),
        "hardened",
        values,
        max,
        "hardened",
    )


def capacity(seed):
    graph, _ = random_graph(seed, least=4, most=5, connected=True, attributes=())
    matrix, nodes, values = dict(nx.shortest_path_length(graph, weight="length")), list(graph), {}
    scale = 0.95 / len(nodes) / max(max(row.values()) for row in matrix.values())
    for sites in (each for size in range(len(nodes)) for each in combinations(nodes, size + 1)):
        fitting = (
            each for each in product(sites, repeat=len(nodes)) if max(map(each.count, sites)) <= 3
        )
        if delays := [
            sum(matrix[v][site] for v, site in zip(nodes, each, strict=True)) for each in fitting
        ]:
            values[sites] = len(sites) + scale * min(delays)
    return (
        fp.ilp("capacity", graph, load=1, capacity=3, cost=1),
        "controller",
        values,
        min,
        "controllers",
    )


def upgrade(seed):
    """The peer is the command itself, with each placement fixed in turn."""
    graph, _ = random_graph(seed, least=4, most=5, connected=True, attributes=())
    graph.graph["length_unit"] = "km"
    asked, values = {"controllers": 2, "redundancy": "none", "primary": 0.9995, "levels": 2}, {}
    for sites in combinations(graph, 2):
        copy = graph.copy()
        nx.set_node_attributes(copy, dict.fromkeys(sites, True), "fixed")
        if (found := fp.upgrade(copy, **asked, method="ilp")).value is not None:
            values[sites] = found.value
    return fp.ilp("upgrade", graph, **asked), "controller", values, min, "controllers"


def dismantle(seed):
    graph, rng = random_graph(seed, least=5, most=6, connected=True, attributes=())
    goal, multi = rng.choice(["count", "area"]), nx.MultiGraph(graph)
    sets = [each for size in range(len(graph) + 1) for each in combinations(graph, size)]
    largest = {
        frozenset(s): max(dismantling.component_weights(multi, set(s)), default=0) for s in sets
    }

    def area(order):
        return sum(largest[frozenset(order[: i + 1])] for i in range(len(order))) / len(graph)

    value = len if goal == "count" else lambda each: min(map(area, permutations(each)))
    values = {each: value(each) for each in sets if largest[frozenset(each)] <= 2}
    return fp.ilp("dismantle", graph, largest=2, minimize=goal), "attacked", values, min, "attack"


CASES = [delay, critical, attack, place, backup, plan, reinforce, capacity, upgrade, dismantle]


def compare_with_brute_force(case, seed):
    """The model is solved as it is, and twice more as constraints are added."""
    model, role, values, best, field = case(seed)
    rng = random.Random(seed)
    for count in (0, 1, 2):
        allows = constrain(model, role, rng, count)
        values = {each: value for each, value in values.items() if allows(each)}
        found = checked(model.solve(time_limit=60))
        if not values:
            assert found.status == "infeasible"
            return
        assert (found.status, found.value) == ("optimal", pytest.approx(best(values.values())))
        assert set(found.solution[field]) in list(map(set, values))
