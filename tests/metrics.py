"""The metrics of `plan` by their definitions, and random questions about them."""

import itertools
import math
import random
from collections import Counter

import pytest

import fastplace as fp
from fastplace.planning.parameters import PlanParameters
from tests import brute
from tests.support import random_graph

PLAIN = [
    *("controllers", "cost", "moves", "per_provider", "max_delay", "mean_delay"),
    *("max_delay_between", "mean_delay_between", "quorum_delay", "commit_delay"),
    *("max_load", "imbalance"),
]
WORST = ["survivors", "cut_off", "max_delay_after", "max_load_after"]
METHODS = ["auto"] * 5 + ["exhaustive", "ilp", "local", "genetic"]
LINEAR = {*PLAIN[:9], *WORST[:3]}


def damaged(graph, taken):
    left = graph.copy()
    left.remove_edges_from(each for each in taken if isinstance(each, tuple))
    left.remove_nodes_from(each for each in taken if not isinstance(each, tuple))
    return brute.distances(left)


class Metrics:
    def __init__(self, graph, model, size, quorum, today=()):
        self.graph, self.quorum, self.today = graph, quorum, set(today)
        self.weight = dict(graph.nodes(data="weight", default=1))
        self.matrix = brute.distances(graph)
        things = [{each} for each in brute.targets(graph, model.get("target", "nodes"))]
        if "disaster" in model:
            disks = fp.Evaluator(graph, disaster=model["disaster"])
            things = [set(disks.describe([each])["attack"]) for each in disks.targets]
        spared = {node for node, hardened in graph.nodes(data="hardened") if hardened}
        things += [set(each) - spared for each in model.get("risks", {}).values()]
        sets = (each for n in range(size + 1) for each in itertools.combinations(things, n))
        self.damaged = [damaged(graph, each) for each in {frozenset().union(*s) for s in sets}]

    def needed(self, placement):
        return len(placement) // 2 + 1 if self.quorum == "majority" else self.quorum

    def serve(self, matrix, placement, needed):
        delay, load = {}, Counter()
        for node, row in matrix.items():
            near = sorted((row[site], site) for site in placement if site in row)
            if len(near) >= needed:
                delay[node] = near[0][0]
                first = min(site for each, site in near if each <= delay[node] * (1 + 1e-9))
                load[node if node in placement else first] += self.weight[node]
        return delay, load

    def worst(self, placement):
        rows = []
        for matrix in self.damaged:
            delay, load = self.serve(matrix, placement, self.needed(placement))
            served = sum(self.weight[node] for node in delay)
            lost = sum(self.weight[node] for node in matrix if node not in delay)
            far = max((d for node, d in delay.items() if self.weight[node]), default=0)
            rows.append((-served, lost, far, max(load.values(), default=0)))
        least, *others = map(max, zip(*rows, strict=True))
        return dict(zip(WORST, (-least, *others), strict=True))

    def downtime(self, placement):
        links = [(u, v, 24 * km / 450 / 8760) for u, v, km in self.graph.edges(data="length")]
        lost = Counter()
        for states in itertools.product((False, True), repeat=len(links)):
            pairs = list(zip(links, states, strict=True))
            chance = math.prod(link[2] if down else 1 - link[2] for link, down in pairs)
            for part in brute.components(self.graph, [link[:2] for link, down in pairs if down]):
                if len(part & set(placement)) < self.needed(placement):
                    lost.update(dict.fromkeys(part, chance))
        return 525_600 * max((lost[node] for node in self.graph if self.weight[node]), default=0)

    def of(self, placement, downtime=False):
        matrix, weight, total = self.matrix, self.weight, sum(self.weight.values()) or 1
        delay, load = self.serve(matrix, placement, 1)
        between = [matrix[u][v] for u, v in itertools.combinations(placement, 2)] or [0]
        nth = self.needed(placement) - 1
        quorum = {u: sorted(matrix[u][v] for v in placement)[nth] for u in placement}
        mean = {u: sum(matrix[u][v] * weight[v] for v in weight) / total for u in placement}
        data = [self.graph.nodes[node] for node in placement]
        values = [
            len(placement),
            sum(each.get("cost", 1) for each in data),
            len(self.today - set(placement)),
            max(Counter(each.get("provider") for each in data).values()),
            max((d for node, d in delay.items() if weight[node]), default=0),
            sum(d * weight[node] for node, d in delay.items()) / total,
            max(between),
            sum(between) / len(between),
            max(quorum.values()),
            min(2 * (mean[u] + quorum[u]) for u in placement),
            max(load.values()),
            max(load.values()) - min(load.values()),
        ]
        found = dict(zip(PLAIN, values, strict=True)) | self.worst(placement)
        return found | ({"downtime": self.downtime(placement)} if downtime else {})


def key(name, value):
    decimals = 17 if name == "downtime" else 11
    return float(f"{round(-value if name == 'survivors' else value, decimals):.9g}")


def meets(row, require):
    """A level is met to 1e-9 of itself."""
    excess = {name: row[name] - level for name, level in require.items()}
    return all(
        (-each if name == "survivors" else each) <= 1e-9 * abs(require[name]) + 1e-12
        for name, each in excess.items()
    )


def draw_ties(graph, rng):
    """Give a graph lengths of 0, sums that differ only by rounding, and weights of 0."""
    lengths = rng.choice([[0, 1, 1], [0.1, 0.2, 0.3], [0, 0.1, 0.2, 0.3, 0.7]])
    for link in graph.edges:
        graph.edges[link]["length"] = rng.choice(lengths)
    for node in list(graph)[1:]:
        graph.nodes[node]["weight"] = rng.choice([0, 1, 1, 2])
    graph.nodes[next(iter(graph))]["weight"] = 1


class World:
    """A random network and failure model, with every metric of every placement."""

    def __init__(self, seed, ties=False):
        attributes = ("weight", "hardened", "candidate", "fixed")
        self.graph, rng = random_graph(seed, 5, 8, connected=True, attributes=attributes)
        graph = self.graph
        graph.graph["length_unit"] = "km"
        prices = rng.choice([[0, 10, 25, 70], [0.1, 0.2, 0.3, 1.5]])
        for node in graph:
            graph.nodes[node].update(cost=rng.choice(prices), provider=rng.choice("ABC"))
        model = {"target": rng.choice(["nodes", "nodes", "links", "both"])}
        if rng.random() < 0.25:
            for node in graph:
                graph.nodes[node].update(x=rng.randint(0, 9), y=rng.randint(0, 9))
            model = {"disaster": rng.choice([0.5, 1, 1.7])}
        if rng.random() < 0.4:
            everything = [*graph, *graph.edges]
            model["risks"] = {f"g{i}": rng.sample(everything, rng.randint(1, 3)) for i in range(2)}
        size, quorum = rng.randint(1, 2), rng.choice([1, 1, 2, "majority"])
        least = rng.randint(1 + (quorum == 2), 3)
        sizes = range(least, rng.randint(least, 4) + 1)
        today = rng.choice(brute.placements(graph, rng.randint(2, 3)))
        self.names = PLAIN + WORST + ["downtime"] * (len(graph.edges) <= 7)
        if ties:
            draw_ties(graph, rng)
        metrics = Metrics(graph, model, size, quorum, today)
        placements = [each for m in sizes for each in brute.placements(graph, m)]
        self.rows = {each: metrics.of(each, "downtime" in self.names) for each in placements}
        self.network = fp.read(graph)
        self.asked = model | {"attack_size": size, "quorum": quorum}
        self.asked |= {"controllers": sizes, "today": today}

    def best(self, goals, require):
        rows = (row for row in self.rows.values() if meets(row, require))
        return sorted({tuple(key(name, row[name]) for name in goals) for row in rows})

    def check_conflict(self, result, require):
        levels = {each["metric"]: each["level"] for each in result.conflict}
        assert levels.items() <= require.items()
        assert not self.best([], levels)
        for each in result.conflict:
            rest = {name: level for name, level in levels.items() if name != each["metric"]}
            assert self.best([each["metric"]], rest)[0] == (key(each["metric"], each["best"]),)
        loosened = result.remedy["levels"]
        assert meets(self.rows[tuple(result.remedy["controllers"])], require | loosened)
        for kept in itertools.combinations(require, len(require) - len(loosened) + 1):
            assert not self.best([], {name: require[name] for name in kept})
        rest = {name: level for name, level in require.items() if name not in loosened}
        assert self.best(list(loosened), rest)[0] == tuple(map(key, loosened, loosened.values()))

    def check_question(self, seed, validate=False, methods=METHODS, iterations=None):
        rng = random.Random(seed)
        method = rng.choice(methods)
        names = [name for name in self.names if method != "ilp" or name in LINEAR]
        front = rng.random() < 0.25
        goals = rng.sample(names, 2 if front else rng.randint(1, 3))
        rows = list(self.rows.values())
        require = {name: rng.choice(rows)[name] for name in rng.sample(names, rng.randint(0, 4))}
        exact = method not in ("local", "genetic", "greedy") and iterations is None
        options = {"method": method, "iterations": None if exact else iterations or 3}
        result = fp.plan(
            self.network,
            optimize=goals,
            require=require,
            front=front,
            time_limit=100,
            **self.asked,
            **options,
        )
        assert not validate or fp.validate(result).fails == []
        best = self.best([*goals, "moves"], require)
        assert result.status == ("optimal" if best else "infeasible") or not exact
        if result.status == "infeasible":
            assert not best
            return self.check_conflict(result, require)
        found = []
        for entry in (result.front if front else [result.solution]) if result.controllers else ():
            row = self.rows[tuple(entry["controllers"])]
            stated = {name: value for name, value in entry["metrics"].items() if name in row}
            assert stated == pytest.approx({name: row[name] for name in stated}, rel=1e-7, abs=1e-9)
            assert meets(row, require)
            found.append(tuple(key(name, row[name]) for name in [*goals, "moves"]))
        if result.status == "optimal":
            kept = [
                a for i, a in enumerate(best) if not front or all(b[1] > a[1] for b in best[:i])
            ]
            expected = kept if front else kept[:1]
            width = len(goals) + (exact and not (front and method == "ilp"))
            assert [each[:width] for each in found] == [each[:width] for each in expected]
        elif result.bound is not None and best:
            assert key(goals[0], result.bound) <= best[0][0] + 1e-6
        return None


# The first lists small questions at once. The second takes them through every phase before that.
SCHEDULES = PlanParameters(), PlanParameters(tiny=0, tiny_front=0)
