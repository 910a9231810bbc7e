"""The searches for a max-min placement. Each proposes placements, and the ledger attacks them."""

import itertools
from collections.abc import Callable, Iterator

import numpy as np

from fastplace.arrays import Nodes
from fastplace.delays.feasibility import decide_lazily, first_placement
from fastplace.delays.matrix import Delays
from fastplace.failures import memetic
from fastplace.failures.adversary import Adversary
from fastplace.failures.interdiction import Interdiction
from fastplace.failures.model import FailureModel
from fastplace.failures.pool import PoolObjective, extend_pool, label_pool
from fastplace.problems.place.master import Master
from fastplace.search.budget import Budget
from fastplace.search.space import Decision, Space

Search = Callable[[Master, Budget], Iterator[None]]

_RESERVE = 0.3  # of the time limit, for attacking a placement that is not proven
_STEPS, _QUOTA = 200, 300_000  # the effort of level 0, for local search and for branching
_ILP_LEVEL, _ILP_EFFORT = 2, 4
_PATIENCE = 25  # placements that fall short of a raised threshold, after which it is lowered
_MIN_MAX_ROUND = 12
_RESTART = 30


class _ThresholdSearch:
    """Looks for placements above a threshold, with more effort after each failure."""

    def __init__(self, master: Master, budget: Budget, *, exact: bool) -> None:
        self._master, self._budget, self._exact = master, budget, exact
        self._last = master.leader.placement
        self.level = 0

    def restart(self, afresh: bool) -> None:
        """Small repairs can drift for long among placements that all fall short."""
        self._last = self._master.leader.placement[: 0 if afresh else None]

    def _repair(self, space: Space) -> Nodes | None:
        budget, steps = self._budget, _STEPS * 2 ** min(self.level, 9 if self._exact else 5)
        found = space.near(self._last, budget.generator(), budget, _STEPS)
        if found is None and self.level:
            starts = [self._last if lane % 2 else self._last[:0] for lane in range(budget.lanes)]
            tasks = [(start, budget.generator(), budget, steps) for start in starts]
            attempts = budget.map(lambda task: space.near(*task), tasks)
            found = next((each for each in attempts if each is not None), None)
        return found

    def _decide(self, space: Space) -> Decision:
        if (found := self._repair(space)) is not None or not self._exact:
            return Decision(found, found is not None)
        budget = self._budget
        decision = space.decide(budget, min(_QUOTA * 4**self.level, budget.steps(0.5)))
        if not decision.settled and self.level >= _ILP_LEVEL:
            decision = decide_lazily(space, budget.share(0.3), 4 ** (self.level - _ILP_LEVEL))
            # An ILP that its relaxation does not settle costs as much as many rounds.
            self._master.adversary.effort += _ILP_EFFORT * len(space.rows) * (not decision.settled)
        return decision

    def probe(self, threshold: float) -> Decision:
        decision = self._decide(self._master.above(threshold))
        self._master.adversary.effort += (
            2 if decision.found is not None else 4 ** min(self.level, 6)
        )
        if decision.found is not None:
            self._last = decision.found
            self._master.consider(decision.found, threshold, self._budget)
        elif decision.settled:
            self._master.refute(threshold)
        return decision


def _climb(master: Master, budget: Budget, *, exact: bool) -> Iterator[None]:
    """Ask for a placement some way above the best, and for less when none is in sight."""
    front, stride = _ThresholdSearch(master, budget, exact=exact), 0.25
    idle = 0
    for round_ in itertools.count(1):
        least = 4 * master.failures.margin(master.floor)
        lift = stride * (master.bound - master.floor)
        threshold = master.floor + (lift if lift > least and stride > 0.02 else 0)
        lifted = threshold > master.floor
        floor, settled = master.floor, front.probe(threshold).settled
        idle = 0 if master.floor > floor else idle + 1
        if idle and round_ % _RESTART == 0:
            front.restart(afresh=round_ % (2 * _RESTART) == 0)
        if settled and lifted and idle > _PATIENCE:
            stride, idle = stride / 2, 0
        elif settled:
            front.level = max(front.level - 1, 0)
        elif lifted:
            stride /= 2
        else:
            front.level += 1
        yield


def _descend(master: Master, budget: Budget) -> Iterator[None]:
    """Lower the bound by refuting thresholds between it and the best value."""
    front, height = _ThresholdSearch(master, budget, exact=True), 0.5
    while True:
        decision = front.probe(master.floor + height * (master.bound - master.floor))
        if not decision.settled:
            front.level += 1
            height = min((1 + height) / 2, 0.97)
        elif decision.found is None:
            front.level = max(front.level - 1, 0)
        yield


def local(master: Master, budget: Budget) -> Iterator[None]:
    return _climb(master, budget, exact=False)


def _bound_by_min_max(master: Master, budget: Budget) -> None:
    """No placement beats the best reply to one attack. Where hubs decide, that bound is tight."""
    space, size = master.space, master.adversary.size
    if size is not None and not master.failures.compound:
        problem = Interdiction.against(master.failures, [space.fixed], size, len(space.free_slots))
        known = problem.opening().merged(problem.score(master.leader.scored.attack))
        found = memetic.iterate(problem, known, budget.share(0.1).aside(rounds=1))
        master.concede(found.attack, found.value)


def automatic(master: Master, budget: Budget) -> Iterator[None]:
    """Give the bound a quarter of the effort. The clock has no say, so that a run is repeatable."""
    searches, spent = (_climb(master, budget, exact=True), _descend(master, budget)), [0, 0]
    for round_ in itertools.count():
        if round_ == _MIN_MAX_ROUND:
            _bound_by_min_max(master, budget)
            yield
        turn, before = int(3 * spent[1] < spent[0]), master.adversary.effort
        next(searches[turn])
        spent[turn] += master.adversary.effort - before
        yield


def exhaustive(master: Master, budget: Budget) -> Iterator[None]:
    """Go through all placements by branch and bound, skipping those that a cut excludes."""
    while True:
        decision = master.above(master.floor).decide(budget)
        if decision.found is not None:
            master.consider(decision.found, master.floor, budget)
        elif decision.settled:
            master.refute(master.floor)
        yield


def genetic(master: Master, budget: Budget) -> Iterator[None]:
    """Breed against the pool, and attack each generation's best to make the pool grow."""
    from fastplace.search.genetic import Population

    failures, attacks = master.failures, master.adversary.attacks
    objective = PoolObjective(label_pool(failures, [master.leader.scored.attack]))
    population = Population(master.space, objective, [master.leader.placement], 32, budget)
    while True:
        best, known = population.advance(), len(attacks)
        if -best.key[0] > master.floor:
            master.consider(best.nodes, master.floor, budget)
            worst = master.adversary.recall(best.nodes, budget)[0].attack
            objective.pool = extend_pool(objective.pool, failures, [*attacks[known:], worst])
        yield


SEARCHES: dict[str, Search] = {
    "auto": automatic,
    "local": local,
    "genetic": genetic,
    "exhaustive": exhaustive,
}


def run(
    master: Master, method: str, start: Nodes, budget: Budget, enough: Callable[[], bool] = bool
) -> None:
    """Search until the bound is met or the budget ends, keeping time for the last proof."""
    master.consider(start, -1.0, budget)
    steps = SEARCHES[method](master, budget)
    limit = 0.0 if budget.repeatable else min(budget.remaining, 3600)
    reserve, secured = _RESERVE * limit, False
    for _ in budget.rounds():
        if master.tentative and master.closed:
            _confirm(master, budget.share(0.5))
        elif master.tentative and not secured and budget.remaining < 0.6 * limit:
            before, secured = budget.elapsed, True  # a first guarantee shows what a proof takes
            _confirm(master, budget.share(0.5))
            reserve = min(2.5 * (budget.elapsed - before) + 0.02 * limit, 0.6 * limit)
        if master.closed or (master.tentative and budget.remaining < reserve):
            break
        if enough():
            return
        next(steps)
    if master.tentative and not budget.expired:
        _confirm(master, budget)


def max_min_placement(space: Space, adversary: Adversary, start: Nodes, budget: Budget) -> Nodes:
    """The best placement found, for the problems that build on this one."""
    run(master := Master(space, adversary, budget), "auto", start, budget)
    return (master.proven or master.leader).placement


def _confirm(master: Master, budget: Budget) -> None:
    master.revise(master.adversary.confirm(*master.leader, budget))


def opening(
    space: Space, failures: FailureModel, delays: Delays | None, wanted: Nodes, budget: Budget
) -> tuple[Space, Nodes]:
    """The placements within the bounds, and one with the wanted and the best-linked nodes."""
    degree = np.diff(failures.arena.start.astype(int))[space.choices]
    hint = np.concatenate([wanted, space.choices[np.argsort(-degree, kind="stable")[: space.size]]])
    if delays is None:
        return space, space.complete(hint, budget.generator())
    return delays.restrict(space), first_placement(delays, space, budget, hint)
