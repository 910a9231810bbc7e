"""Finding a placement within the delay bounds, or saying what would work instead."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fastplace.arrays import NO_NODES, Nodes
from fastplace.delays.kernels.statistics import MAX_CC, MAX_SC, least_above
from fastplace.delays.matrix import SLACK, Delays
from fastplace.errors import Infeasible, counted, option
from fastplace.search.budget import Budget, OutOfTime
from fastplace.search.space import Decision, Space

_FIRST_QUOTA = 2_000_000


def decide_by_ilp(space: Space, budget: Budget) -> Decision:
    from fastplace.search.siting import SitingModel

    try:
        model = SitingModel("cover", space, budget)
    except OutOfTime:
        return Decision(None, False)
    model.minimise(0)
    outcome = model.solve(node_limit=200 if budget.repeatable else None)
    return Decision(model.placement(), True) if outcome.solved else Decision(None, outcome.proven)


def decide_lazily(space: Space, budget: Budget, node_limit: int) -> Decision:
    from fastplace.search.covering import decide_by_rows

    return decide_by_rows(space, budget, node_limit)


def settle(space: Space, budget: Budget, hint: Nodes = NO_NODES, effort: int = 5) -> Decision:
    """Try local search, branch and bound and the ILP in turn, with ever more effort."""
    generator = budget.generator()
    for level in range(effort):
        if (found := space.near(hint, generator, budget, 300 * 6**level)) is not None:
            return Decision(found, True)
        decision = space.decide(budget, _FIRST_QUOTA * 8**level)
        if not decision.settled and level >= 1:
            decision = decide_lazily(space, budget.share(0.5), 30 ** (level - 1))
        if decision.settled or budget.expired:
            return decision
    return Decision(None, False)


class Tightest(NamedTuple):
    placement: Nodes
    value: float
    bound: float  # no placement has a lower value


def tighten(
    delays: Delays,
    space_at: Callable[[float], Space],
    column: int,
    start: Nodes,
    decide: Callable[[Space, Nodes], Decision],
    report: Callable[[float, float], None] = lambda _value, _bound: None,
) -> Tightest:
    """Bisect for the least worst delay to or between controllers. It is an entry of the matrix."""
    matrix, best = delays.matrix, start
    value = float(delays.measure(start[None])[0, column])
    bound = untried = 0.0
    while untried * SLACK < value:
        middle = min((untried + value) / 2, value / SLACK**2)
        decision = decide(space_at(middle), best)
        if decision.found is not None:
            best = decision.found
            value = float(delays.measure(best[None])[0, column])
        else:
            untried = least_above(matrix, middle * SLACK, value)
            bound = untried if decision.settled else bound
        report(value, bound)
        if decision.found is None and not decision.settled and value - untried < 1e-3 * value:
            break
    return Tightest(best, value, bound)


def _remedies(delays: Delays, space: Space, budget: Budget) -> list[str]:
    def decide(trial: Space, hint: Nodes = NO_NODES) -> Decision:
        return Decision(None, False) if budget.expired else settle(trial, budget, hint, effort=2)

    remedies = []
    relaxations: dict[str, tuple[int, Callable[[float], Space]]] = {
        "max_sc": (MAX_SC, lambda bound: delays.restrict(space, max_sc=bound)),
        "max_cc": (MAX_CC, lambda bound: delays.restrict(space, max_cc=bound)),
    }
    for name, (column, space_at) in relaxations.items():
        if (start := decide(space_at(np.inf)).found) is not None:
            least = tighten(delays, space_at, column, start, decide).value
            if least <= delays.diameter:
                remedies.append(f"{delays.show(least)} for {option(name)}")
    counts = range(max(len(space.fixed), 1), int(space.candidate.sum()) + 1)
    bounded = delays.restrict(space)
    for count in sorted(counts, key=lambda each: abs(each - space.size))[:200]:
        if decide(replace(bounded, size=count)).found is not None:
            return [*remedies, counted(count, "controller")]
    return remedies


def no_placement(delays: Delays, space: Space, budget: Budget) -> Infeasible:
    """Explain why no placement of the space meets the bounds."""
    bounds = {"to controller": delays.max_sc, "between controllers": delays.max_cc}
    failing = [
        f"the delay {name} within {delays.show(at)}" for name, at in bounds.items() if at < np.inf
    ]
    remedies = _remedies(delays, space, budget.share(0.5))
    message = f"no placement of {counted(space.size, 'controller')} keeps {' and '.join(failing)}"
    return Infeasible(f"{message}; {', or '.join(remedies)} would work" if remedies else message)


def first_placement(delays: Delays, space: Space, budget: Budget, hint: Nodes = NO_NODES) -> Nodes:
    """Return a placement of the space within the bounds, or raise Infeasible or OutOfTime."""
    decision = settle(delays.restrict(space), budget, hint, effort=4 if budget.repeatable else 9)
    if decision.found is not None:
        return decision.found
    raise no_placement(delays, space, budget) if decision.settled else OutOfTime
