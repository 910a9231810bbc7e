"""The searches for an upgrade plan: annealing in lanes, and a genetic layer over it."""

import threading
import zlib
from typing import NamedTuple

import numpy as np

from fastplace.kernels.plans import Plan, new_plan, new_workshop
from fastplace.kernels.routes import Grid
from fastplace.kernels.upgrades import Cooling, anneal_plan
from fastplace.network import Array
from fastplace.problems.distances import SLACK
from fastplace.problems.survival import NO_NODES
from fastplace.problems.upgrade.instance import REDUNDANCIES, Instance, Solution
from fastplace.search.budget import Budget, stream
from fastplace.search.local import Objective, Scored, kick
from fastplace.search.space import Space

_ELITE = 8
_STEPS_PER_LINK = 20  # of the first anneals


class Draft(NamedTuple):
    key: tuple[int, float]  # unserved nodes, cost
    placement: Array
    level: Array
    routes: dict[int, list[list[int]]]


class Annealer:
    def __init__(self, instance: Instance, space: Space) -> None:
        self.instance, self.space, network = instance, space, instance.network
        self.grid = Grid(
            *network.arcs,
            ends=network.ends.copy(),
            length=network.require_lengths().copy(),
            burden=instance.burden,
            price=instance.price,
            matrix=instance.delays.matrix,
            reach=instance.delays.max_sc * SLACK,
            limit=instance.limits,
            redundancy=REDUNDANCIES.index(instance.redundancy),
        )
        self.shortest = _STEPS_PER_LINK * network.link_count
        self._unit = float(instance.price[:, 1].mean()) or 1.0  # temperatures are shares of this

    def blank(self, placement: Array, generator: np.random.Generator) -> Draft:
        """No upgrades, or a tree grown from the controllers at the top level."""
        import networkx as nx

        level, graph = np.zeros(len(self.grid.length), np.int32), self.instance.graph
        if generator.random() < 0.5:
            nearest = self.grid.matrix[placement].min(axis=0)
            (u, v), length = self.grid.ends.T, self.grid.length
            detour = (length - np.abs(nearest[u] - nearest[v])) + length * 0.3 * generator.random(
                len(length)
            )
            parts = nx.utils.UnionFind(graph)
            for link in np.argsort(detour).tolist():
                if parts[u[link]] != parts[v[link]]:
                    parts.union(u[link], v[link])
                    level[link] = self.grid.price.shape[1] - 1
        return Draft((len(graph), np.inf), placement, level, {})

    def _plan(self, draft: Draft) -> Plan:
        plan = new_plan(draft.placement, draft.level.astype(np.int32), len(self.grid.matrix))
        for node, paths in draft.routes.items():
            for kind, path in enumerate(paths):
                plan.routes.hops[node, kind], plan.routes.goal[node, kind] = len(path) - 1, path[-1]
                plan.routes.links[node, kind, : len(path) - 1] = self.instance.links_of(path[::-1])
        return plan

    def _routes(self, plan: Plan) -> dict[int, list[list[int]]]:
        routes, sums = {}, self.grid.ends.sum(axis=1).tolist()
        for node in np.flatnonzero(plan.routes.hops[:, 0]).tolist():
            routes[node] = [[node] for _ in self.instance.kinds]
            for kind, path in enumerate(routes[node]):
                for link in plan.routes.links[node, kind, : plan.routes.hops[node, kind]][
                    ::-1
                ].tolist():
                    path.append(sums[link] - path[-1])
        return routes

    def anneal(
        self, draft: Draft, steps: int, hot: float, moving: float, rng: Array, budget: Budget
    ) -> Draft:
        plan, space = self._plan(draft), self.space
        shop = new_workshop(self.grid, plan.placement, space.tally(plan.placement))
        cooling = Cooling(steps, hot * self._unit, 0.03 * self._unit, moving)
        unserved, _ = anneal_plan(self.grid, space.rules, shop, plan, cooling, rng, budget.stop)
        key = unserved, round(self.instance.cost(plan.level), 6)
        return Draft(key, plan.placement, plan.level, self._routes(plan))

    def solution(self, draft: Draft) -> Solution | None:
        return None if draft.key[0] else Solution(self.instance.cost(draft.level), *draft[1:])


def draft_of(solution: Solution) -> Draft:
    return Draft((0, round(solution.cost, 6)), *solution[1:])


def _finished(best: Draft, bound: float, budget: Budget) -> bool:
    budget.report(None if best.key[0] else best.key[1], bound)
    return best.key <= (0, bound * SLACK + 1e-6)


def by_annealing(
    annealer: Annealer, best: Draft, bound: float, budget: Budget, echoes: float = np.inf
) -> Draft:
    """Each lane starts afresh, or reheats one of the best plans with its controllers kicked.

    The search also ends once `echoes` further anneals have ended at the best cost.
    """
    space, elite, steps, agreed = annealer.space, [best], annealer.shortest, 0
    # Small networks gain from many short anneals, and large ones from a few long ones.
    size = len(annealer.grid.matrix)
    longest = max(budget.steps(min(size / 1500, 0.15)) // (60 * size), 1)

    def advance(generator: np.random.Generator) -> Draft:
        draft, hot = elite[int(len(elite) * generator.random() ** 2)], 0.7
        draw = generator.random()
        if draw < 0.4 or draft.key[1] == np.inf:
            placement = space.near(NO_NODES, generator, budget)
            draft = annealer.blank(draft.placement if placement is None else placement, generator)
        elif draw < 0.7:
            draft = draft._replace(placement=kick(space, draft.placement, generator, budget))
        else:
            hot *= generator.uniform(0.2, 1.0)
        return annealer.anneal(draft, min(steps, longest), hot, 0.2, stream(generator), budget)

    for _ in budget.rounds():
        if _finished(elite[0], bound, budget) or agreed >= echoes:
            break
        drafts = budget.map(advance, [budget.generator() for _ in range(budget.lanes)])
        keys = [each.key for each in drafts]
        agreed = 0 if min(keys) < elite[0].key else agreed + keys.count(elite[0].key)
        by_placement = {
            np.sort(each.placement).tobytes(): each
            for each in sorted([*elite, *drafts], key=lambda each: each.key, reverse=True)
        }
        elite = sorted(by_placement.values(), key=lambda each: each.key)[:_ELITE]
        steps = min(2 * steps, longest)
    return elite[0]


class _PlanObjective(Objective):
    """A placement is worth the best plan known for it, or what a short anneal makes of it."""

    def __init__(self, annealer: Annealer, best: Draft, budget: Budget) -> None:
        self._annealer, self._budget, self._lock = annealer, budget, threading.Lock()
        self.best, self._keys = best, {np.sort(best.placement).tobytes(): best.key}
        self._parent = best

    def next_generation(self) -> None:
        """Children inherit the levels of a plan that stays the same while threads run."""
        self._parent = self.best

    def _learn(self, draft: Draft) -> Scored:
        name = np.sort(draft.placement).tobytes()
        with self._lock:
            self._keys[name] = min(self._keys.get(name, draft.key), draft.key)
            self.best = min(
                self.best, draft, key=lambda d: (d.key, d.placement.tobytes(), d.level.tobytes())
            )
        return Scored(draft.key, draft.placement)

    def keys(self, sets: Array) -> Array:
        names = [np.sort(each).tobytes() for each in sets]
        for name, placement in zip(names, sets, strict=True):
            if self._keys.get(name, (0, np.inf))[1] == np.inf:
                rng = np.array([zlib.crc32(name) + self._budget.seed % 2**32], np.uint64)
                child, steps = (
                    self._parent._replace(placement=placement),
                    self._annealer.shortest // 4,
                )
                self._learn(self._annealer.anneal(child, steps, 0.2, 0.0, rng, self._budget))
        return np.array([self._keys[name] for name in names])

    def improve(
        self, space: Space, chosen: Array, generator: np.random.Generator, budget: Budget
    ) -> Scored:
        child, steps = self._parent._replace(placement=chosen), 8 * self._annealer.shortest
        return self._learn(self._annealer.anneal(child, steps, 0.7, 0.2, stream(generator), budget))


def by_genetic(annealer: Annealer, best: Draft, bound: float, budget: Budget) -> Draft:
    from fastplace.search.genetic import Population

    objective = _PlanObjective(annealer, best, budget)
    population = Population(annealer.space, objective, [best.placement], 12, budget)
    for _ in budget.rounds():
        if _finished(objective.best, bound, budget):
            break
        objective.next_generation()
        population.advance()
    return objective.best
