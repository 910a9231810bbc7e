"""The searches for a max-min placement. Each proposes placements, and the ledger attacks them."""

from collections.abc import Callable, Iterator

import numpy as np

from fastplace.arrays import Integers, Nodes
from fastplace.delays.feasibility import decide_by_ilp, suits_ilp
from fastplace.failures.adversary import Adversary
from fastplace.failures.pool import PoolObjective, extend_pool, label_pool
from fastplace.problems.place.master import Master
from fastplace.search.budget import Budget
from fastplace.search.space import Decision, Space

Search = Callable[[Master, Budget], Iterator[None]]

_RESERVE = 0.3  # of the time limit, for attacking a placement that is not proven
_STEPS, _QUOTA = 200, 300_000  # the effort of level 0, for local search and for branching
_ILP_LEVEL = 4


class _ThresholdSearch:
    """Looks for placements above a threshold, with more effort after each failure."""

    def __init__(self, master: Master, budget: Budget, *, exact: bool) -> None:
        self._master, self._budget, self._exact = master, budget, exact
        self._last = master.leader.placement
        self.level = 0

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
        if not decision.settled and self.level >= _ILP_LEVEL and suits_ilp(space):
            return decide_by_ilp(space, budget.share(0.3))
        return decision

    def probe(self, threshold: float) -> Decision:
        decision = self._decide(self._master.above(threshold))
        self._master.effort += 4 if decision.found is not None else 3 ** min(self.level, 7)
        if decision.found is not None:
            self._last = decision.found
            self._master.consider(decision.found, threshold, self._budget)
        elif decision.settled:
            self._master.refute(threshold)
        return decision


def _climb(master: Master, budget: Budget, *, exact: bool) -> Iterator[None]:
    """Ask for a placement some way above the best, and for less when none is in sight."""
    front, stride = _ThresholdSearch(master, budget, exact=exact), 0.25
    while True:
        least = 4 * master.failures.margin(master.floor)
        lift = stride * (master.bound - master.floor)
        threshold = master.floor + (lift if lift > least and stride > 0.02 else 0)
        lifted = threshold > master.floor
        if front.probe(threshold).settled:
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


def automatic(master: Master, budget: Budget) -> Iterator[None]:
    """Give the bound a quarter of the effort. The clock has no say, so that a run is repeatable."""
    searches, spent = (_climb(master, budget, exact=True), _descend(master, budget)), [0, 0]
    while True:
        turn, before = int(3 * spent[1] < spent[0]), master.effort
        next(searches[turn])
        spent[turn] += master.effort - before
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


def run(master: Master, method: str, start: Nodes, budget: Budget) -> None:
    """Search until the bound is met or the budget ends, keeping time for the last proof."""
    master.consider(start, -1.0, budget)
    steps = SEARCHES[method](master, budget)
    reserve = 0.0 if budget.repeatable else _RESERVE * min(budget.remaining, 3600)
    for _ in budget.rounds():
        if master.tentative and master.closed:
            _confirm(master, budget.share(0.5))
        if master.closed or (master.tentative and budget.remaining < reserve):
            break
        next(steps)
    if master.tentative and not budget.expired:
        _confirm(master, budget)


def max_min_placement(space: Space, adversary: Adversary, start: Nodes, budget: Budget) -> Nodes:
    """The best placement found, for the problems that build on this one."""
    run(master := Master(space, adversary, budget), "auto", start, budget)
    return (master.proven or master.leader).placement


def _confirm(master: Master, budget: Budget) -> None:
    master.revise(master.adversary.confirm(*master.leader, budget))


def best_linked(space: Space, start: Integers) -> Nodes:
    """The candidates by falling degree, given the arena's row starts."""
    degree = np.diff(start.astype(int))[space.choices]
    return space.choices[np.argsort(-degree, kind="stable")[: space.size]]
