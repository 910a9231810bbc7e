"""The searches for an upgrade plan: annealing in lanes, and a genetic layer over it."""

import threading
import zlib
from typing import get_args

import networkx as nx
import numpy as np

from fastplace.arrays import NO_NODES, Nodes, Reals, Rng
from fastplace.delays.matrix import SLACK
from fastplace.problems.upgrade.instance import Instance, UpgradeSolution
from fastplace.problems.upgrade.kernels.plans import Plan, new_plan, new_state
from fastplace.problems.upgrade.kernels.routes import UpgradeGraph
from fastplace.problems.upgrade.kernels.upgrades import Cooling, anneal_plan
from fastplace.problems.upgrade.result import Redundancy
from fastplace.search.budget import Budget, stream
from fastplace.search.lanes import in_lanes
from fastplace.search.local import Objective, Scored, kick
from fastplace.search.space import Space

_ELITE = 8
_STEPS_PER_LINK = 20  # of the first anneals


class Annealer:
    def __init__(self, instance: Instance, space: Space) -> None:
        self.instance, self.space, network = instance, space, instance.network
        self.graph = UpgradeGraph(
            *network.arcs,
            ends=network.ends.copy(),
            length=network.require_lengths().copy(),
            burden=instance.burden,
            price=instance.price,
            matrix=instance.delays.matrix,
            reach=instance.delays.max_sc * SLACK,
            limit=instance.limits,
            redundancy=get_args(Redundancy).index(instance.redundancy),
        )
        self.shortest = _STEPS_PER_LINK * network.link_count
        self._unit = float(instance.price[:, 1].mean()) or 1.0  # temperatures are shares of this

    def blank(self, placement: Nodes, generator: np.random.Generator) -> UpgradeSolution:
        """No upgrades, or a tree grown from the controllers at the top level."""
        level, graph = np.zeros(len(self.graph.length), np.int32), self.instance.graph
        if generator.random() < 0.5:
            nearest = self.graph.matrix[placement].min(axis=0)
            (u, v), length = self.graph.ends.T, self.graph.length
            detour = length - np.abs(nearest[u] - nearest[v])
            detour += length * 0.3 * generator.random(len(length))
            parts = nx.utils.UnionFind(graph)
            for link in np.argsort(detour).tolist():
                if parts[u[link]] != parts[v[link]]:
                    parts.union(u[link], v[link])
                    level[link] = self.graph.price.shape[1] - 1
        return UpgradeSolution(len(graph), np.inf, placement, level, {})

    def _plan(self, start: UpgradeSolution) -> Plan:
        plan = new_plan(start.placement, start.level.astype(np.int32), len(self.graph.matrix))
        for node, paths in start.routes.items():
            for kind, path in enumerate(paths):
                plan.routes.hops[node, kind], plan.routes.goal[node, kind] = len(path) - 1, path[-1]
                plan.routes.links[node, kind, : len(path) - 1] = self.instance.links_of(path[::-1])
        return plan

    def _routes(self, plan: Plan) -> dict[int, list[list[int]]]:
        routes, sums = {}, self.graph.ends.sum(axis=1).tolist()
        for node in np.flatnonzero(plan.routes.hops[:, 0]).tolist():
            routes[node] = [[node] for _ in self.instance.kinds]
            for kind, path in enumerate(routes[node]):
                hops = plan.routes.hops[node, kind]
                for link in reversed(plan.routes.links[node, kind, :hops].tolist()):
                    path.append(sums[link] - path[-1])
        return routes

    def anneal(
        self,
        start: UpgradeSolution,
        steps: int,
        hot: float,
        moving: float,
        rng: Rng,
        budget: Budget,
    ) -> UpgradeSolution:
        plan, space = self._plan(start), self.space
        state = new_state(self.graph, plan.placement, space.coverage(plan.placement))
        cooling = Cooling(steps, hot * self._unit, 0.03 * self._unit, moving)
        unserved, _ = anneal_plan(self.graph, space.rules, state, plan, cooling, rng, budget.stop)
        cost = self.instance.cost(plan.level)
        return UpgradeSolution(unserved, cost, plan.placement, plan.level, self._routes(plan))


def _finished(best: UpgradeSolution, bound: float, budget: Budget) -> bool:
    budget.report(None if best.unserved else best.key[1], bound)
    return best.key <= (0, bound * SLACK + 1e-6)


def by_annealing(
    annealer: Annealer, best: UpgradeSolution, bound: float, budget: Budget, repeats: float = np.inf
) -> UpgradeSolution:
    """Each lane starts afresh, or reheats one of the best plans with its controllers kicked.

    The search also ends once `repeats` further anneals have ended at the best cost.
    """
    space, elite, steps, agreed = annealer.space, [best], annealer.shortest, 0
    # Small networks gain from many short anneals, and large ones from a few long ones.
    size = len(annealer.graph.matrix)
    longest = max(budget.steps(min(size / 1500, 0.15)) // (60 * size), 1)

    def advance(_lane: int, generator: np.random.Generator) -> UpgradeSolution:
        start, hot = elite[int(len(elite) * generator.random() ** 2)], 0.7
        draw = generator.random()
        if draw < 0.4 or start.cost == np.inf:
            placement = space.near(NO_NODES, generator, budget)
            sites = start.placement if placement is None else placement
            start = annealer.blank(sites, generator)
        elif draw < 0.7:
            start = start._replace(placement=kick(space, start.placement, generator, budget))
        else:
            hot *= generator.uniform(0.2, 1.0)
        return annealer.anneal(start, min(steps, longest), hot, 0.2, stream(generator), budget)

    for found in () if _finished(best, bound, budget) else in_lanes(advance, budget):
        keys = [each.key for each in found]
        agreed = 0 if min(keys) < elite[0].key else agreed + keys.count(elite[0].key)
        worst_first = sorted([*elite, *found], key=lambda each: each.key, reverse=True)
        by_placement = {np.sort(each.placement).tobytes(): each for each in worst_first}
        elite = sorted(by_placement.values(), key=lambda each: each.key)[:_ELITE]
        steps = min(2 * steps, longest)
        if _finished(elite[0], bound, budget) or agreed >= repeats:
            break
    return elite[0]


class _PlanObjective(Objective):
    """A placement is worth the best plan known for it, or what a short anneal makes of it."""

    def __init__(self, annealer: Annealer, best: UpgradeSolution, budget: Budget) -> None:
        self._annealer, self._budget, self._lock = annealer, budget, threading.Lock()
        self.best, self._keys = best, {np.sort(best.placement).tobytes(): best.key}
        self._parent = best

    def next_generation(self) -> None:
        """Children inherit the levels of a plan that stays the same while threads run."""
        self._parent = self.best

    def _learn(self, plan: UpgradeSolution) -> Scored:
        name = np.sort(plan.placement).tobytes()
        with self._lock:
            self._keys[name] = min(self._keys.get(name, plan.key), plan.key)
            self.best = min(
                self.best, plan, key=lambda d: (d.key, d.placement.tobytes(), d.level.tobytes())
            )
        return Scored(plan.key, plan.placement)

    def keys(self, sets: Nodes) -> Reals:
        names = [np.sort(each).tobytes() for each in sets]
        for name, placement in zip(names, sets, strict=True):
            if self._keys.get(name, (0, np.inf))[1] == np.inf:
                rng = np.array([zlib.crc32(name) + self._budget.seed % 2**32], np.uint64)
                child = self._parent._replace(placement=placement)
                steps = self._annealer.shortest // 4
                self._learn(self._annealer.anneal(child, steps, 0.2, 0.0, rng, self._budget))
        return np.array([self._keys[name] for name in names])

    def improve(
        self, space: Space, chosen: Nodes, generator: np.random.Generator, budget: Budget
    ) -> Scored:
        child, steps = self._parent._replace(placement=chosen), 8 * self._annealer.shortest
        return self._learn(self._annealer.anneal(child, steps, 0.7, 0.2, stream(generator), budget))


def by_genetic(
    annealer: Annealer, best: UpgradeSolution, bound: float, budget: Budget
) -> UpgradeSolution:
    from fastplace.search.genetic import evolve

    objective = _PlanObjective(annealer, best, budget)
    for _ in evolve(annealer.space, objective, [best.placement], budget, size=12):
        if _finished(objective.best, bound, budget):
            break
        objective.next_generation()
    return objective.best
