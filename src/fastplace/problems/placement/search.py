"""The searches for a max-min placement. Each proposes placements, and the ledger attacks them."""

from collections.abc import Callable, Iterator

import numpy as np

from fastplace.network import Array
from fastplace.problems.feasibility import decide_by_ilp, suits_ilp
from fastplace.problems.placement.ledger import Ledger
from fastplace.problems.pools import PoolObjective, extend_pool, label_pool
from fastplace.search.budget import Budget
from fastplace.search.space import Decision, Space

Search = Callable[[Ledger, Budget], Iterator[None]]

_RESERVE = 0.3  # of the time limit, for attacking a placement that is not proven
_STEPS, _QUOTA = 200, 300_000  # the effort of level 0, for local search and for branching
_ILP_LEVEL = 4


class _Front:
    """Looks for placements above a threshold, with more effort after each failure."""

    def __init__(self, ledger: Ledger, budget: Budget, *, exact: bool) -> None:
        self._ledger, self._budget, self._exact = ledger, budget, exact
        self._last = ledger.leader.placement
        self.level = 0

    def _repair(self, space: Space) -> Array | None:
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
        decision = self._decide(self._ledger.above(threshold))
        self._ledger.effort += 4 if decision.found is not None else 3 ** min(self.level, 7)
        if decision.found is not None:
            self._last = decision.found
            self._ledger.consider(decision.found, threshold, self._budget)
        elif decision.settled:
            self._ledger.refute(threshold)
        return decision


def _climb(ledger: Ledger, budget: Budget, *, exact: bool) -> Iterator[None]:
    """Ask for a placement some way above the best, and for less when none is in sight."""
    front, stride = _Front(ledger, budget, exact=exact), 0.25
    while True:
        least = 4 * ledger.survival.margin(ledger.floor)
        lift = stride * (ledger.bound - ledger.floor)
        threshold = ledger.floor + (lift if lift > least and stride > 0.02 else 0)
        lifted = threshold > ledger.floor
        if front.probe(threshold).settled:
            front.level = max(front.level - 1, 0)
        elif lifted:
            stride /= 2
        else:
            front.level += 1
        yield


def _descend(ledger: Ledger, budget: Budget) -> Iterator[None]:
    """Lower the bound by refuting thresholds between it and the best value."""
    front, height = _Front(ledger, budget, exact=True), 0.5
    while True:
        decision = front.probe(ledger.floor + height * (ledger.bound - ledger.floor))
        if not decision.settled:
            front.level += 1
            height = min((1 + height) / 2, 0.97)
        elif decision.found is None:
            front.level = max(front.level - 1, 0)
        yield


def local(ledger: Ledger, budget: Budget) -> Iterator[None]:
    return _climb(ledger, budget, exact=False)


def automatic(ledger: Ledger, budget: Budget) -> Iterator[None]:
    """Give the bound a quarter of the effort. The clock has no say, so that a run is repeatable."""
    searches, spent = (_climb(ledger, budget, exact=True), _descend(ledger, budget)), [0, 0]
    while True:
        turn, before = int(3 * spent[1] < spent[0]), ledger.effort
        next(searches[turn])
        spent[turn] += ledger.effort - before
        yield


def exhaustive(ledger: Ledger, budget: Budget) -> Iterator[None]:
    """Go through all placements by branch and bound, skipping those that a cut excludes."""
    while True:
        decision = ledger.above(ledger.floor).decide(budget)
        if decision.found is not None:
            ledger.consider(decision.found, ledger.floor, budget)
        elif decision.settled:
            ledger.refute(ledger.floor)
        yield


def genetic(ledger: Ledger, budget: Budget) -> Iterator[None]:
    """Breed against the pool, and attack each generation's best to make the pool grow."""
    from fastplace.search.genetic import Population

    survival, attacks = ledger.survival, ledger.adversary.attacks
    objective = PoolObjective(label_pool(survival, [ledger.leader.verdict.attack]))
    population = Population(ledger.space, objective, [ledger.leader.placement], 32, budget)
    while True:
        best, known = population.advance(), len(attacks)
        if -best.key[0] > ledger.floor:
            ledger.consider(best.nodes, ledger.floor, budget)
            worst = ledger.adversary.recall(best.nodes, budget)[0].attack
            objective.pool = extend_pool(objective.pool, survival, [*attacks[known:], worst])
        yield


SEARCHES: dict[str, Search] = {
    "auto": automatic,
    "local": local,
    "genetic": genetic,
    "exhaustive": exhaustive,
}


def run(ledger: Ledger, method: str, start: Array, budget: Budget) -> None:
    """Search until the bound is met or the budget ends, keeping time for the last proof."""
    ledger.consider(start, -1.0, budget)
    steps = SEARCHES[method](ledger, budget)
    reserve = 0.0 if budget.repeatable else _RESERVE * min(budget.remaining, 3600)
    for _ in budget.rounds():
        if ledger.hope and ledger.closed:
            _confirm(ledger, budget.share(0.5))
        if ledger.closed or (ledger.hope and budget.remaining < reserve):
            break
        next(steps)
    if ledger.hope and not budget.expired:
        _confirm(ledger, budget)


def _confirm(ledger: Ledger, budget: Budget) -> None:
    ledger.revise(ledger.adversary.confirm(*ledger.leader, budget))


def best_linked(space: Space, start: Array) -> Array:
    """The candidates by falling degree, given the arena's row starts."""
    degree = np.diff(start.astype(int))[space.choices]
    return space.choices[np.argsort(-degree, kind="stable")[: space.size]]
