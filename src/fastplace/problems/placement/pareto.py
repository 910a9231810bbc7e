"""`pareto`: the trade-off between survivors and delay."""

from typing import Any, Unpack

import numpy as np

from fastplace.io import Source
from fastplace.kernels.delays import AVG_SC, MAX_CC, MAX_SC, value_to_beat
from fastplace.kernels.pool import stays_above
from fastplace.network import Array
from fastplace.problems.attack.api import HONOURED, outcome
from fastplace.problems.delay.search import DelayObjective, least_radius
from fastplace.problems.distances import Bound, Delays
from fastplace.problems.feasibility import first_placement
from fastplace.problems.job import Job, placements_of
from fastplace.problems.placement import search
from fastplace.problems.placement.adversary import FullAdversary
from fastplace.problems.placement.ledger import Ledger, Plan
from fastplace.problems.pools import PoolObjective, extend_pool, label_pool
from fastplace.problems.survival import Survival
from fastplace.result import Result, Status, number
from fastplace.search.budget import Budget, Options
from fastplace.search.local import Objective, Scored
from fastplace.search.optimise import rough_count
from fastplace.search.space import Listing, Space

METHODS = ("auto", "exhaustive", "genetic")
_DELAYS = [AVG_SC, MAX_SC, MAX_CC]
_POPULATION = 64


class Front(Objective):
    """The non-dominated placements so far, one for each set of values.

    Its keys are optimistic, since they know only the pooled attacks. A placement joins the front
    only after the adversary has had a go at it.
    """

    def __init__(self, delays: Delays, adversary: FullAdversary) -> None:
        self._delays, self._adversary, self._survival = delays, adversary, adversary.survival
        self._pooled = PoolObjective(label_pool(self._survival, adversary.attacks[:1]))
        self.plans: list[Plan] = []
        self._points = np.zeros((0, 4))  # (value, delays...) of each plan, by falling value

    def _delay_keys(self, sets: Array) -> Array:
        return np.ascontiguousarray(self._delays.keys(sets)[:, _DELAYS])

    def keys(self, sets: Array) -> Array:
        return np.column_stack([self._pooled.keys(sets)[:, 0], self._delay_keys(sets)])

    def improve(
        self, space: Space, chosen: Array, generator: np.random.Generator, budget: Budget
    ) -> Scored:
        """Make one good swap by a random mixture of the objectives."""
        slot = int(generator.choice(space.free_slots))
        nodes = np.append(generator.permutation(space.swaps(chosen, slot))[:300], chosen[slot])
        keys, improved = self.swap_keys(chosen, slot, nodes), chosen.copy()
        mixture = generator.dirichlet(np.full(4, 0.5)) / (np.ptp(keys, axis=0) + 1e-12)
        improved[slot] = nodes[np.argmin((keys * mixture).sum(axis=1))]
        return self.score(improved)

    def _floors(self, delays: Array) -> Array:
        floors = np.empty(len(delays))
        value_to_beat(self._points, delays, floors)
        return floors + self._survival.margin(floors)

    def add(self, plan: Plan) -> None:
        point = np.append(plan.verdict.value, self._delay_keys(plan.placement[None])[0])
        if point[0] <= self._floors(point[None, 1:].copy())[0]:
            return
        points = self._points
        beaten = (points[:, 0] <= point[0] + self._survival.margin(point[0])) & (
            points[:, 1:] >= point[1:]
        ).all(axis=1)
        plans = [*(each for each, gone in zip(self.plans, beaten, strict=True) if not gone), plan]
        points = np.vstack([points[~beaten], point])
        order = np.lexsort((points[:, 1], -points[:, 0]))
        self.plans, self._points = [plans[index] for index in order], points[order]

    def offer(self, sets: Array, budget: Budget) -> bool:
        """Attack each placement that might belong on the front. Return whether time sufficed."""
        delays = np.concatenate([np.zeros((0, 3)), *budget.map_parts(self._delay_keys, sets)])
        while len(sets):
            pool, floors, above = (
                self._pooled.pool,
                self._floors(delays),
                np.empty(len(sets), np.bool_),
            )
            stays_above(pool, sets, floors, pool.worth.copy(), above)
            if not above.any():
                break
            if budget.expired and self.plans:
                return False
            index = np.flatnonzero(above)[np.argmin(delays[above, 0])]
            verdict, _ = self._adversary.challenge(sets[index], -1.0, floors[index], budget)
            self._pooled.pool = extend_pool(pool, self._survival, [verdict.attack])
            if not (budget.expired and self.plans):
                self.add(Plan(sets[index].copy(), verdict))
            above[index] = False
            sets, delays = sets[above], delays[above]
        return not budget.expired

    def is_proven(self, plan: Plan) -> bool:
        return plan.verdict.value <= plan.verdict.bound + self._survival.margin(plan.verdict.bound)

    def recheck(self, budget: Budget) -> None:
        """Hold the unproven values against all attacks found since."""
        plans, self.plans, self._points = self.plans, [], np.zeros((0, 4))
        for plan in plans:
            if not self.is_proven(plan):
                known = self._adversary.recall(plan.placement, budget)[0]
                plan = Plan(plan.placement, plan.verdict.merged(known))
            self.add(plan)


def _exactly(front: Front, space: Space, budget: Budget) -> bool:
    listing = Listing(space)
    return all(front.offer(batch, budget) for batch in listing.batches(budget)) and listing.complete


def _corners(
    delays: Delays, anywhere: Space, first: Array, ledger: Ledger, budget: Budget
) -> Array:
    """Good placements for survivors, maximum SC and average SC alone."""
    search.run(ledger, "auto", first, budget.share(0.5).aside(rounds=300))
    central = least_radius(delays, anywhere, first, budget.share(0.5).aside(), "local").placement
    median = DelayObjective(delays, "avg-sc").improve(
        ledger.space, central, budget.generator(), budget
    )
    return np.array([(ledger.proven or ledger.leader).placement, central, median.nodes])


def _by_nsga(front: Front, space: Space, starts: Array, budget: Budget) -> None:
    from fastplace.search.genetic import Population

    population = Population(space, front, list(starts), _POPULATION, budget)
    for _ in budget.rounds():
        population.advance_front()
        front.offer(np.array([member.nodes for member in population.members]), budget)
        budget.report(front.plans[0].verdict.value)


def pareto(
    network: Source,
    *,
    controllers: int,
    attack_size: int,
    max_sc: Bound = None,
    max_cc: Bound = None,
    measure: str = "nodes",
    method: str = "auto",
    **options: Unpack[Options],
) -> Result:
    """Find the placements that no other beats on survivors, average SC, maximum SC and maximum CC.

    Survivors are counted under each placement's worst attack on `attack_size` nodes. The result's
    `front` lists `controllers`, `attack`, `value`, `status` and the delays of each, by falling
    value, and its own fields are those of the first. It is optimal if the front is proven whole.

    >>> pareto("sndlib/polska", controllers=3, attack_size=2).front[0]["value"]
    10
    """
    job = Job("pareto", network, options, honours=HONOURED, method=method, methods=METHODS)
    survival, budget = Survival(job.network, measure), job.budget
    anywhere, size = placements_of(job.network, controllers), survival.attack_size(attack_size)
    job.parameters = {"controllers": anywhere.size, "attack_size": size, "measure": measure}
    job.blank["front"] = []

    def solve() -> Result:
        delays = Delays(job.network, budget, max_sc, max_cc)
        job.parameters |= delays.parameters
        space, first = delays.restrict(anywhere), first_placement(delays, anywhere, budget)
        adversary = FullAdversary(survival, size, [], budget)
        front, exact = Front(delays, adversary), False
        front.offer(first[None], budget)
        small = rough_count(space, first) * (len(delays.matrix) + 50) <= 4 * budget.steps(0.5)
        if method == "exhaustive" or (method == "auto" and small) or not space.free_slots:
            exact = _exactly(front, space, budget if method == "exhaustive" else budget.share(0.8))
        if not exact and method != "exhaustive" and space.free_slots:
            ledger = Ledger(space, adversary, budget.aside())
            starts = _corners(delays, anywhere, first, ledger, budget.share(0.3))
            front.offer(starts, budget)
            _by_nsga(front, space, starts, budget.share(0.97))
        exact &= all(map(front.is_proven, front.plans))
        front.recheck(budget)

        def describe(plan: Plan) -> dict[str, Any]:
            attack = survival.padded(plan.verdict.attack, size)
            status = Status.FEASIBLE if front.is_proven(plan) else Status.ESTIMATE
            about = {"controllers": job.names(plan.placement), "attack": survival.describe(attack)}
            value = number(survival.value(plan.placement, attack))
            claim = {"value": value, "status": Status.OPTIMAL if exact else status}
            return about | claim | delays.describe(plan.placement)

        points, (best, verdict) = [describe(plan) for plan in front.plans], front.plans[0]
        solution = outcome(job, survival, best, survival.padded(verdict.attack, size))
        solution |= delays.describe(best) | {"front": points}
        value, estimate = points[0]["value"], not all(map(front.is_proven, front.plans))
        return job.answer(value, value if exact else None, solution, estimate=estimate)

    return job.run(solve)
