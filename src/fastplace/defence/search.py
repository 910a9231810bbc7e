"""The searches for a max-min placement. Each proposes placements, and the master attacks them."""

import itertools
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from fastplace.arrays import NO_NODES, Nodes
from fastplace.attacks import memetic
from fastplace.attacks.adversary import Adversary
from fastplace.attacks.interdiction import Interdiction
from fastplace.attacks.pool import PoolObjective, extend_pool, label_pool
from fastplace.defence.greedy import greedy_defence
from fastplace.defence.master import Master
from fastplace.defence.own import by_own_method
from fastplace.defence.packing import packing_bound
from fastplace.delays.feasibility import decide_lazily
from fastplace.delays.large import LargeDelays, within_bounds
from fastplace.delays.matrix import Delays
from fastplace.failures.model import FailureModel
from fastplace.search.budget import Budget
from fastplace.search.lanes import side_by_side
from fastplace.search.optimise import rounds_of
from fastplace.search.phases import Phases
from fastplace.search.space import Decision, Space
from fastplace.search.thresholds import Verdict, climb, from_both_sides

_RESERVE = 0.3  # of the time limit, for attacking a placement that is not proven
_STEPS, _QUOTA = 200, 300_000  # the effort of level 0, for local search and for branching
_ILP_LEVEL, _ILP_EFFORT = 2, 4
_BRANCHES = 200  # on split majorities, in one probe
# Before the min-max attack: rounds, and rounds times nodes. Small networks are mostly proven by
# then, and are spared compiling its kernels.
_MIN_MAX_ROUND, _MIN_MAX_WORK = 12, 5000
_PACKING_NODES, _PACKING_SIZE = 1000, 9  # from which on the cuts give no useful bound
_PHASES = Phases(construction=0.3, packing=0.15, covering_ilp=0.3, min_max=0.1, confirmation=0.5)


class _PlacementProber:
    """Meets the cuts by local search. If `exact`, it goes on to branching and to the ILP."""

    def __init__(self, master: Master, budget: Budget, phase: str, *, exact: bool = True) -> None:
        self._master = master
        self._budget = budget
        self._phase = phase
        self._exact = exact
        self._last = master.leader.placement
        self.margin = master.failures.margin
        self.effort = 0

    @property
    def floor(self) -> float:
        return self._master.floor

    @property
    def bound(self) -> float:
        return self._master.bound

    def restart(self, *, afresh: bool) -> None:
        self._last = NO_NODES if afresh else self._master.leader.placement

    def _repair(self, space: Space, level: int) -> Nodes | None:
        budget = self._budget
        steps = _STEPS * 2 ** min(level, 9 if self._exact else 5)

        def attempt(lane: int, generator: np.random.Generator) -> Nodes | None:
            return space.near(self._last if lane % 2 else NO_NODES, generator, budget, steps)

        found = space.near(self._last, budget.generator(), budget, _STEPS)
        if found is None and level:
            attempts = side_by_side(attempt, budget)
            found = next((each for each in attempts if each is not None), None)
        return found

    def _decide(self, space: Space, level: int) -> Decision:
        if (found := self._repair(space, level)) is not None or not self._exact:
            return Decision(found, found is not None)
        budget = self._budget
        decision = space.decide(budget, min(_QUOTA * 4**level, budget.steps(0.5)))
        if not decision.settled and level >= _ILP_LEVEL:
            node_limit = 4 ** (level - _ILP_LEVEL)
            decision = decide_lazily(space, budget.during(_PHASES.covering_ilp), node_limit)
            if not decision.settled:  # that costs as much as many rounds
                self.effort += _ILP_EFFORT * len(space.rows)
        return decision

    def probe(self, threshold: float, level: int) -> Verdict:
        master = self._master
        master.phase = self._phase
        space, decide = master.above(threshold), partial(self._decide, level=level)
        if self._exact:
            found, settled = master.splits.decide(space, threshold, decide, _BRANCHES)
        else:
            found, settled = decide(space)
        if found is not None:
            self._last = found
            before = master.adversary.effort
            master.consider(found, threshold, self._budget)
            self.effort += 2 + master.adversary.effort - before
            return Verdict.FOUND
        self.effort += 4 ** min(level, 6)
        if settled:
            master.refute(threshold)
        return Verdict.REFUTED if settled else Verdict.OPEN


def _bound_by_min_max(master: Master, budget: Budget) -> None:
    """No placement beats the best reply to one attack. Where hubs decide, that bound is tight."""
    space, size = master.space, master.adversary.size
    if size is not None and not master.failures.compound:
        problem = Interdiction.against(master.failures, [space.fixed], size, len(space.free_slots))
        known = problem.opening().merged(problem.score(master.leader.scored.attack))
        found = memetic.iterate(problem, known, budget.during(_PHASES.min_max).silent(rounds=1))
        master.phase = _PHASES.min_max.name
        master.concede(found.attack, found.value)


def _bound_by_packing(master: Master, budget: Budget) -> None:
    failures, size = master.failures, master.adversary.size or 0
    is_wide_open = size >= _PACKING_SIZE and failures.network.node_count >= _PACKING_NODES
    if is_wide_open and not (failures.compound or failures.pairs or master.closed):
        master.phase = _PHASES.packing.name
        master.limit_to(
            packing_bound(failures, master.space.size, size, budget.during(_PHASES.packing))
        )


def automatic(master: Master, budget: Budget) -> Iterator[None]:
    _bound_by_packing(master, budget)
    below = _PlacementProber(master, budget, "climb")
    steps = from_both_sides(below, _PlacementProber(master, budget, "descent"))
    rounds = max(_MIN_MAX_ROUND, _MIN_MAX_WORK // len(master.space.candidate))
    yield from itertools.islice(steps, rounds)
    _bound_by_min_max(master, budget)
    yield
    yield from steps


def local(master: Master, budget: Budget) -> Iterator[None]:
    return climb(_PlacementProber(master, budget, "local", exact=False))


def exhaustive(master: Master, budget: Budget) -> Iterator[None]:
    """Go through all placements by branch and bound, skipping those that a cut excludes."""
    while True:
        decision = master.above(master.floor).decide(budget)
        if decision.found is not None:
            master.consider(decision.found, master.floor, budget)
        elif decision.settled:
            master.refute(master.floor)
        yield


def on_pool(method: str, master: Master, budget: Budget) -> Iterator[None]:
    """Search against the known attacks, and attack each round's best to make their pool grow."""
    failures, attacks = master.failures, master.adversary.attacks
    objective = PoolObjective(label_pool(failures, [master.leader.scored.attack]))
    while True:
        for best in rounds_of(method, master.space, objective, master.leader.placement, budget):
            known, is_promising = len(attacks), -best.key[0] > master.floor
            if is_promising:
                master.consider(best.nodes, master.floor, budget)
                worst = master.adversary.recall(best.nodes, budget)[0].attack
                objective.pool = extend_pool(objective.pool, failures, [*attacks[known:], worst])
            yield
            if is_promising and method == "anneal":  # its walks hold keys that are outdated now
                break


SEARCHES: dict[str, Callable[[Master, Budget], Iterator[None]]] = {
    "auto": automatic,
    "local": local,
    "genetic": partial(on_pool, "genetic"),
    "exhaustive": exhaustive,
}


def run(
    master: Master, method: str, start: Nodes, budget: Budget, above: float | None = None
) -> None:
    """Search for the best placement, or only until it is known whether one beats `above`."""
    if budget.method.function:
        by_own_method(master, budget)
        return certify(master, budget)
    master.consider(start, -1.0, budget)
    if method == "greedy":
        return certify(master, budget)
    steps = (
        on_pool(method, master, budget)
        if budget.method.tuning
        else SEARCHES[method](master, budget)
    )
    limit = 0.0 if budget.repeatable else min(budget.remaining, 3600)
    reserve, secured = _RESERVE * limit, False
    for _ in budget.rounds():
        if master.tentative and master.closed:
            _confirm(master, budget.during(_PHASES.confirmation))
        elif master.tentative and not secured and budget.remaining < 0.6 * limit:
            before, secured = budget.elapsed, True  # a first guarantee shows what a proof takes
            _confirm(master, budget.during(_PHASES.confirmation))
            reserve = min(2.5 * (budget.elapsed - before) + 0.02 * limit, 0.6 * limit)
        if master.closed or (master.tentative and budget.remaining < reserve):
            break
        if above is not None and not master.guarantee <= above < master.bound:
            return
        master.phase = method
        next(steps, None)
    certify(master, budget)


def certify(master: Master, budget: Budget) -> None:
    """Look for the worst attack on a best placement that is still an estimate."""
    if master.tentative and not (proving := budget.for_proof()).expired:
        _confirm(master, proving)


def max_min_placement(space: Space, adversary: Adversary, start: Nodes, budget: Budget) -> Nodes:
    """The best placement found, for the problems that build on this one."""
    run(master := Master(space, adversary, budget), "auto", start, budget)
    return (master.proven or master.leader).placement


def _confirm(master: Master, budget: Budget) -> None:
    master.phase = _PHASES.confirmation.name
    master.revise(master.adversary.confirm(*master.leader, budget))


def best_linked(space: Space, failures: FailureModel, wanted: Nodes) -> Nodes:
    degree = failures.degree[space.choices]
    return np.concatenate([wanted, space.choices[np.argsort(-degree, kind="stable")[: space.size]]])


def constructed(space: Space, adversary: Adversary, wanted: Nodes, budget: Budget) -> Nodes:
    """The wanted nodes, and greedy ones after them where single nodes or links are attacked."""
    if adversary.size is None or adversary.failures.compound:
        return wanted
    failures, phase = adversary.failures.by_weight(), budget.during(_PHASES.construction)
    return greedy_defence(space, failures, adversary.size, wanted, phase)


def opening(
    space: Space,
    failures: FailureModel,
    delays: Delays | LargeDelays | None,
    wanted: Nodes,
    budget: Budget,
) -> tuple[Space, Nodes]:
    """The placements within the bounds, and one with the wanted and the best-linked nodes."""
    hint = best_linked(space, failures, wanted)
    if delays is None:
        return space, space.complete(hint, budget.generator())
    return within_bounds(delays, space, hint, budget)
