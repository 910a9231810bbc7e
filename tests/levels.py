"""The service levels by their definitions, and random questions about them."""

import itertools
import math
from fractions import Fraction

import networkx as nx
import pytest

import fastplace as fp
from tests.metrics import Metrics
from tests.support import checked, random_graph

PLAIN = ["coverage", "p75_delay", "p100_delay", "utilization"]
WORST = [*(f"{name}_after" for name in PLAIN), "commit_delay_after"]
NAMES = ["min_per_region", *PLAIN, *WORST]
LINEAR = {"min_per_region", "coverage", "p75_delay", "p100_delay"}


def key(name, value):
    if value is None:
        return math.inf
    return round(-value if name.startswith(("coverage", "min_per")) else value, 8)


class Levels(Metrics):
    radius = 0

    def percentile(self, matrix, delay, percent):
        needed = Fraction(percent, 100) * sum(Fraction(self.weight[node]) for node in matrix)
        for reach in sorted({0, *delay.values()}):
            if sum(Fraction(self.weight[v]) for v in delay if delay[v] <= reach) >= needed:
                return reach
        return math.inf

    def commit(self, matrix, placement, leader):
        row = matrix.get(leader, {})
        apart = sorted(row[site] for site in placement if site in row)
        if len(apart) < self.needed(placement):
            return math.inf
        mean = sum(row[v] * self.weight[v] for v in row) / (sum(map(self.weight.get, row)) or 1)
        return 2 * (mean + apart[self.needed(placement) - 1])

    def under(self, matrix, placement, needed):
        delay, load = self.serve(matrix, placement, needed)
        capacity = self.graph.nodes(data="capacity")
        return [
            sum(self.weight[node] for node in delay if delay[node] <= self.radius * (1 + 1e-9)),
            self.percentile(matrix, delay, 75),
            self.percentile(matrix, delay, 100),
            max((load[site] / capacity[site] for site in load), default=0),
            min(self.commit(matrix, placement, leader) for leader in placement),
        ]

    def of(self, placement):
        region = dict(self.graph.nodes(data="region"))
        held = [region[site] for site in placement]
        fewest = min(held.count(each) for each in region.values())
        rows = [self.under(each, placement, self.needed(placement)) for each in self.damaged]
        covered, *others = zip(*rows, strict=True)
        values = [
            fewest,
            *self.under(self.matrix, placement, 1)[:-1],
            min(covered),
            *map(max, others),
        ]
        return dict(zip(NAMES, values, strict=True))


def _world(seed):
    graph, rng = random_graph(seed, 5, 7, connected=True, attributes=())
    for node in graph:
        drawn = {"weight": rng.randint(0, 4), "capacity": rng.randint(2, 9)}
        graph.nodes[node].update(drawn, region=rng.choice("ab"))
    model = {
        "target": rng.choice(["nodes", "links", "both"]),
        "quorum": rng.choice([1, "majority"]),
    }
    if seed % 4 == 1:
        model["risks"] = {"hall": rng.sample(list(graph), 2)}
    source = graph
    if seed % 4 == 3:  # with links along all shortest paths, only a site's own loss matters
        apart = dict(nx.shortest_path_length(graph, weight="length"))
        places = {node: apart[0][node] for node in graph}
        graph = nx.create_empty_copy(graph)
        nx.set_node_attributes(graph, {v: {"x": x, "y": 0} for v, x in places.items()})
        source, model["target"] = fp.read(graph, direct=True), "nodes"
        for u, v in itertools.combinations(places, 2):
            graph.add_edge(u, v, length=abs(places[u] - places[v]))
    size = rng.choice([1, 1, 2])
    levels = Levels(graph, model, size, model["quorum"])
    levels.radius = rng.choice(list(levels.matrix[0].values()))
    return source, levels, model | {"attack_size": size, "radius": levels.radius}, rng


def compare_with_brute_force(seed, questions):
    source, levels, model, rng = _world(seed)
    placements = [each for n in (2, 3) for each in itertools.combinations(levels.graph, n)]
    rows = [levels.of(each) for each in placements]
    today = rng.randrange(len(rows))
    card = checked(
        fp.plan(source, today=placements[today], require=dict.fromkeys(NAMES, 1), **model)
    )
    for name in NAMES:
        assert key(name, card.metrics[name]) == pytest.approx(key(name, rows[today][name])), name
    for _ in range(questions):
        goal, *others = rng.sample(NAMES, rng.randint(1, 3))
        drawn = {name: rng.choice(rows)[name] for name in others}
        require = {name: level for name, level in drawn.items() if level < math.inf}
        allowed = [
            row for row in rows if all(key(n, row[n]) <= key(n, v) for n, v in require.items())
        ]
        best = min((key(goal, row[goal]) for row in allowed), default=math.inf)
        method = "ilp" if {goal, *require} <= LINEAR else rng.choice(["auto", "exhaustive"])
        asked = {"controllers": "2..3", "optimize": goal, "require": require, "method": method}
        found = checked(fp.plan(source, **asked, **model))
        assert found.status == ("optimal" if best < math.inf else "infeasible"), asked
        assert key(goal, found.value) == pytest.approx(best), asked
