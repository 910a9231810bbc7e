"""The front: whole for small spaces, and otherwise by NSGA-II."""

import numpy as np

from fastplace.arrays import Distances, Nodes, Reals, Weights
from fastplace.attacks.adversary import FullAdversary, ScoredPlacement
from fastplace.attacks.pool import PoolObjective, extend_pool, label_pool
from fastplace.defence.search import max_min_placement
from fastplace.delays.feasibility import first_placement
from fastplace.delays.kernels.statistics import AVG_SC, MAX_CC, MAX_SC
from fastplace.delays.least import DelayObjective, least_radius
from fastplace.delays.matrix import Delays
from fastplace.kernels.pool import new_occupancy
from fastplace.problems.pareto.kernels import stays_above, value_to_beat
from fastplace.search.budget import Budget
from fastplace.search.lanes import in_lanes
from fastplace.search.local import Objective, Scored
from fastplace.search.optimise import rough_count
from fastplace.search.space import Listing, Space

_DELAYS = [AVG_SC, MAX_SC, MAX_CC]
_POPULATION = 64


class Front(Objective):
    """The non-dominated placements so far, one for each set of values.

    Its keys are optimistic, since they know only the pooled attacks. A placement joins the front
    only after the adversary has had a go at it.
    """

    def __init__(self, delays: Delays, adversary: FullAdversary) -> None:
        self._delays, self._adversary, self._failures = delays, adversary, adversary.failures
        self._pooled = PoolObjective(label_pool(self._failures, adversary.attacks[:1]))
        self.plans: list[ScoredPlacement] = []
        self._points = np.zeros((0, 4))  # (value, delays...) of each plan, by falling value

    def _delay_keys(self, sets: Nodes) -> Distances:
        return np.ascontiguousarray(self._delays.keys(sets)[:, _DELAYS])

    def keys(self, sets: Nodes) -> Reals:
        return np.column_stack([self._pooled.keys(sets)[:, 0], self._delay_keys(sets)])

    def improve(
        self, space: Space, chosen: Nodes, generator: np.random.Generator, budget: Budget
    ) -> Scored:
        """Make one good swap by a random mixture of the objectives."""
        slot = int(generator.choice(space.free_slots))
        nodes = np.append(generator.permutation(space.swaps(chosen, slot))[:300], chosen[slot])
        keys, improved = self.swap_keys(chosen, slot, nodes), chosen.copy()
        mixture = generator.dirichlet(np.full(4, 0.5)) / (np.ptp(keys, axis=0) + 1e-12)
        improved[slot] = nodes[np.argmin((keys * mixture).sum(axis=1))]
        return self.score(improved)

    def _floors(self, delays: Distances) -> Weights:
        floors = np.empty(len(delays))
        value_to_beat(self._points, delays, floors)
        return floors + self._failures.margin(floors)

    def add(self, plan: ScoredPlacement) -> None:
        point = np.append(plan.scored.value, self._delay_keys(plan.placement[None])[0])
        if point[0] <= self._floors(point[None, 1:].copy())[0]:
            return
        points = self._points
        beaten = (points[:, 0] <= point[0] + self._failures.margin(point[0])) & (
            points[:, 1:] >= point[1:]
        ).all(axis=1)
        plans = [*(each for each, gone in zip(self.plans, beaten, strict=True) if not gone), plan]
        points = np.vstack([points[~beaten], point])
        order = np.lexsort((points[:, 1], -points[:, 0]))
        self.plans, self._points = [plans[index] for index in order], points[order]

    def offer(self, sets: Nodes, budget: Budget) -> bool:
        """Attack each placement that might belong on the front. Return whether time sufficed."""
        delays = np.concatenate([np.zeros((0, 3)), *budget.map_parts(self._delay_keys, sets)])
        while len(sets):
            pool = self._pooled.pool
            floors = self._floors(delays)
            above = np.empty(len(sets), np.bool_)
            stays_above(pool, sets, floors, new_occupancy(pool), above)
            if not above.any():
                break
            if budget.expired and self.plans:
                return False
            index = np.flatnonzero(above)[np.argmin(delays[above, 0])]
            scored = self._adversary.challenge(sets[index], -1.0, floors[index], budget).worst
            self._pooled.pool = extend_pool(pool, self._failures, [scored.attack])
            if not (budget.expired and self.plans):
                self.add(ScoredPlacement(sets[index].copy(), scored))
            above[index] = False
            sets, delays = sets[above], delays[above]
        return not budget.expired

    def is_proven(self, plan: ScoredPlacement) -> bool:
        return plan.scored.value <= plan.scored.bound + self._failures.margin(plan.scored.bound)

    def recheck(self, budget: Budget) -> None:
        """Hold the unproven values against all attacks found since."""
        plans, self.plans, self._points = self.plans, [], np.zeros((0, 4))
        for plan in plans:
            if not self.is_proven(plan):
                known = self._adversary.recall(plan.placement, budget)[0]
                plan = ScoredPlacement(plan.placement, plan.scored.merged(known))
            self.add(plan)


def _exactly(front: Front, space: Space, budget: Budget) -> bool:
    listing = Listing(space)
    return all(front.offer(batch, budget) for batch in listing.batches(budget)) and listing.complete


def _corners(
    delays: Delays, anywhere: Space, first: Nodes, adversary: FullAdversary, budget: Budget
) -> Nodes:
    """Good placements for survivors, worst delay and average delay alone."""
    space = delays.restrict(anywhere)
    safest = max_min_placement(space, adversary, first, budget.share(0.5).aside(rounds=300))
    central = least_radius(delays, anywhere, first, budget.share(0.5).aside(), "local").placement
    median = DelayObjective(delays, "avg-sc").improve(space, central, budget.generator(), budget)
    return np.array([safest, central, median.nodes])


def _explore(front: Front, space: Space, starts: Nodes, method: str, budget: Budget) -> None:
    from fastplace.search.genetic import evolve

    def step(_lane: int, generator: np.random.Generator) -> Scored:
        member = front.plans[generator.integers(len(front.plans))]
        return front.improve(space, member.placement, generator, budget)

    rounds = evolve(space, front, list(starts), budget, size=_POPULATION, front=True)
    for found in in_lanes(step, budget) if method == "local" else rounds:
        front.offer(np.array([each.nodes for each in found]), budget)
        budget.report(front.plans[0].scored.value)


def find_front(
    delays: Delays,
    anywhere: Space,
    adversary: FullAdversary,
    wanted: Nodes,
    method: str,
    budget: Budget,
) -> tuple[Front, bool]:
    """Return the front, and whether it is proven whole."""
    space, first = delays.restrict(anywhere), first_placement(delays, anywhere, budget, wanted)
    front, exact = Front(delays, adversary), False
    front.offer(first[None], budget)
    small = rough_count(space, first) * (len(delays.matrix) + 50) <= 4 * budget.steps(0.5)
    if method == "exhaustive" or (method == "auto" and small) or not space.free_slots:
        exact = _exactly(front, space, budget if method == "exhaustive" else budget.share(0.8))
    if not exact and method != "exhaustive" and space.free_slots:
        starts = _corners(delays, anywhere, first, adversary, budget.share(0.3))
        front.offer(starts, budget)
        _explore(front, space, starts, method, budget.share(0.97))
    exact &= all(map(front.is_proven, front.plans))
    front.recheck(budget)
    return front, exact
