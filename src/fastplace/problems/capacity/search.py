"""The search and the Lagrangian bound for capacitated placement."""

import math
import threading
import zlib
from dataclasses import dataclass, field, replace

import numpy as np

from fastplace.arrays import Array, Mask, Nodes, Reals, Rng, Weights, number
from fastplace.problems.capacity.kernels.assignment import (
    Assignment,
    Facilities,
    anneal_assignment,
    new_assignment,
    new_state,
)
from fastplace.problems.capacity.kernels.pricing import price_sites
from fastplace.search.budget import Budget, stream
from fastplace.search.lanes import in_lanes
from fastplace.search.local import Objective, Scored
from fastplace.search.space import Space
from fastplace.search.subgradient import ascend

_LEARNING = threading.Lock()


@dataclass(order=True)
class CostedAssignment:
    cost: float  # infinite if a site is overloaded
    assignment: Assignment = field(compare=False)


def cost_of(facilities: Facilities, assignment: Assignment) -> float:
    sites = assignment.site.reshape(-1, len(facilities.rate))
    distances = np.take_along_axis(facilities.matrix, sites, axis=1)
    delay = (facilities.load[:, None] * facilities.rate * distances).sum()
    return float(facilities.cost[assignment.opened].sum() + delay)


def overloaded(facilities: Facilities, sites: Nodes) -> list[int]:
    """The sites that carry too much, given each node's sites. Running sums could hide that."""
    loads: dict[int, list[float]] = {}
    for load, own in zip(facilities.load.tolist(), sites.tolist(), strict=True):
        for site in own:
            loads.setdefault(site, []).append(load)
    return [site for site, each in loads.items() if math.fsum(each) > facilities.capacity[site]]


def assigned(facilities: Facilities, sites: Nodes) -> CostedAssignment:
    """Serve each node from its row of sites, the nearest first."""
    order = np.argsort(np.take_along_axis(facilities.matrix, sites, axis=1), axis=1, kind="stable")
    assignment = opening(facilities, sites.ravel())
    assignment.site[:] = np.take_along_axis(sites, order, axis=1).ravel()
    return CostedAssignment(cost_of(facilities, assignment), assignment)


def opening(facilities: Facilities, sites: Nodes) -> Assignment:
    assignment = new_assignment(facilities)
    assignment.opened[sites] = True
    return assignment


def cheap_sites(facilities: Facilities, generator: np.random.Generator) -> Nodes:
    """Sites by cost per capacity, with some noise, until they could hold the load."""
    sites = facilities.sites
    noise = 1 + generator.random() ** 2 * generator.random(len(sites))
    order = sites[np.argsort(noise * facilities.cost[sites] / (facilities.capacity[sites] + 1e-12))]
    demand = len(facilities.rate) * facilities.load.sum()
    return order[: np.searchsorted(np.cumsum(facilities.capacity[order]), demand) + 1]


def anneal(
    facilities: Facilities, start: Assignment, steps: int, heat: float, rng: Rng, budget: Budget
) -> CostedAssignment:
    assignment, state = Assignment(start.site.copy(), start.opened.copy()), new_state(facilities)
    site_cost = float(facilities.cost[facilities.sites].mean())
    delay_cost = float((facilities.load * facilities.matrix[0]).mean() * facilities.rate[0])
    scale = site_cost + delay_cost or 1.0
    state.penalty[0] = 0.3 * scale / (facilities.load.mean() or 1.0)
    cost = anneal_assignment(facilities, state, assignment, steps, heat * scale, rng, budget.stop)
    if cost == np.inf or overloaded(facilities, assignment.site.reshape(len(facilities.load), -1)):
        return CostedAssignment(np.inf, state.accepted)
    assignment.opened[:] = facilities.fixed
    assignment.opened[assignment.site] = True
    return CostedAssignment(cost_of(facilities, assignment), assignment)


def improve(
    facilities: Facilities, best: CostedAssignment, bound: float, budget: Budget
) -> CostedAssignment:
    """Each lane anneals from cheap sites, or from the best layout at a random temperature."""
    size, steps = len(facilities.load), 200
    longest = max(budget.steps(0.05) // (30 * size * len(facilities.rate) ** 2), 1)

    def advance(_lane: int, generator: np.random.Generator) -> CostedAssignment:
        start = best.assignment
        if generator.random() < (0.4 if size < 200 else 0.1):
            start = opening(facilities, cheap_sites(facilities, generator))
        heat = 0.3 * 10 ** -generator.uniform(0, np.log10(size))
        return anneal(facilities, start, min(steps, longest), heat, stream(generator), budget)

    for found in () if _finished(best, bound, budget) else in_lanes(advance, budget):
        best = min(*found, best)
        steps = min(2 * steps, longest)
        if _finished(best, bound, budget):
            break
    return best


def _finished(best: CostedAssignment, bound: float, budget: Budget) -> bool:
    budget.report(number(best.cost), bound)
    return best.cost <= bound * (1 + 1e-9)


class _SiteObjective(Objective):
    """A set of sites is worth the best assignment that is known to start from it."""

    def __init__(self, facilities: Facilities, budget: Budget) -> None:
        self._facilities = facilities
        self._budget = budget
        self.known: dict[bytes, CostedAssignment] = {}

    def _anneal(self, sites: Nodes, steps: int, rng: Rng) -> CostedAssignment:
        start = opening(self._facilities, sites)
        return anneal(self._facilities, start, steps, 0.02, rng, self._budget)

    def assignment(self, sites: Nodes) -> CostedAssignment:
        name = np.sort(sites).tobytes()
        if name not in self.known:
            self.known[name] = self._anneal(sites, 0, np.array([zlib.crc32(name)], np.uint64))
        return self.known[name]

    def keys(self, sets: Nodes) -> Reals:
        costs = (np.inf if self._budget.expired else self.assignment(each).cost for each in sets)
        return np.fromiter(costs, float)[:, None]

    def improve(
        self, space: Space, chosen: Nodes, generator: np.random.Generator, budget: Budget
    ) -> Scored:
        found = self._anneal(chosen, 300, stream(generator))
        opened = np.flatnonzero(found.assignment.opened)
        sites = space.around(len(opened)).complete(opened, generator)
        with _LEARNING:
            best = min(self.assignment(sites), found)
            self.known[np.sort(sites).tobytes()] = best
        return Scored((best.cost,), sites)


def breed(
    facilities: Facilities, best: CostedAssignment, bound: float, budget: Budget
) -> CostedAssignment:
    """Evolve sets of sites, from half to twice as many as the best plan opens."""
    from fastplace.search.genetic import evolve

    opened = np.flatnonzero(best.assignment.opened).astype(np.int32)
    fixed = np.flatnonzero(facilities.fixed)
    most = min(2 * len(opened) + 1, len(facilities.sites))
    sizes = range(max(len(opened) // 2, len(fixed), 1), most + 1)
    candidate = np.bincount(facilities.sites, minlength=len(facilities.load)) > 0
    space = replace(Space.of(most, candidate, fixed), other_sizes=sizes)
    start = space.around(len(opened)).complete(opened, budget.generator())
    objective = _SiteObjective(facilities, budget)
    for generation in evolve(space, objective, [start], budget, size=12):
        best = min(best, *objective.known.values())
        names = {np.sort(each.nodes).tobytes() for each in generation}
        objective.known = {name: each for name, each in objective.known.items() if name in names}
        if _finished(best, bound, budget):
            break
    return best


def _cheapest_cover(values: Weights, sizes: Reals, need: float, fixed: Mask) -> Reals:
    """Open sites fractionally, at least cost, so that their sizes add up to the need."""
    amounts = (fixed | (values <= 0)).astype(float)
    rest = np.flatnonzero((amounts == 0) & (sizes > 0))
    rest = rest[np.argsort(values[rest] / sizes[rest])]
    missing = need - (amounts * sizes).sum() - np.cumsum(sizes[rest]) + sizes[rest]
    amounts[rest] = np.clip(missing / sizes[rest], 0, 1)
    return amounts


def lower_bound(facilities: Facilities, target: float, budget: Budget) -> tuple[float, Array]:
    """Relax the assignment constraints. Return the bound, and the sites that it opens."""
    sites, (size, levels) = facilities.sites, (len(facilities.load), len(facilities.rate))
    demand = levels * facilities.load.sum()
    capacity = facilities.capacity[sites].clip(max=facilities.load.sum())
    largest = np.cumsum(np.sort(capacity)[::-1])
    fewest = max(np.searchsorted(largest, demand * (1 - 1e-12)) + 1, levels)
    values, gains, opened = np.empty(len(sites)), np.empty((size, 4)), [sites]

    def relax(prices: Reals) -> tuple[float, Array]:
        served = np.zeros((size, levels))
        price_sites(facilities, prices, np.zeros(len(sites)), gains, values, served)
        covers = [(capacity, demand * (1 - 1e-12)), (np.ones(len(sites)), fewest)]
        options = [_cheapest_cover(values, *cover, facilities.fixed[sites]) for cover in covers]
        amounts = max(options, key=lambda each: (each * values).sum())
        opened[0], bound = sites[amounts > 0], prices.sum() + (amounts * values).sum()
        chosen = facilities._replace(sites=opened[0])
        price_sites(chosen, prices, amounts[amounts > 0], gains, values, served)
        return bound, 1 - served

    bound = max(ascend(relax, np.zeros((size, levels)), target, budget), default=0.0)
    return max(bound, 0.0), opened[0]
