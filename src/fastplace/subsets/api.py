"""`optimize`."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal, Unpack

import numpy as np

from fastplace.arrays import NO_NODES, Nodes
from fastplace.errors import InputError, warn
from fastplace.jobs.keywords import searching
from fastplace.options.groups import Counts
from fastplace.options.methods import Custom, chosen_among
from fastplace.options.version import __version__
from fastplace.results.result import Status
from fastplace.search.budget import Budget, Options
from fastplace.search.local import FEW_SIZES, Scored
from fastplace.search.space import Space
from fastplace.subsets.function import Function, is_threadsafe
from fastplace.subsets.items import Costs, Groups, Items, Pairs, SubsetRules
from fastplace.subsets.result import Choice, OptimizeResult
from fastplace.subsets.search import SubsetSearch

Method = Literal["auto", "local", "anneal", "genetic", "exhaustive", "greedy"]


def _first_set(space: Space, wanted: Nodes, budget: Budget) -> Nodes | None:
    if len(wanted) == 0 and len(space.sizes) <= FEW_SIZES:  # a search can go both ways from there
        middle = space.sized(space.sizes[len(space.sizes) // 2])
        wanted = middle.complete(wanted, budget.generator())
    found, settled = space.settle(np.union1d(wanted, space.fixed), budget.at_least(seconds=1))
    if found is None and settled:
        rules = "fixed, at_least, at_most, the conflicts and the budget"
        if len(space.compatible) == len(space.price) == 0:
            rules = "fixed, at_least and at_most"
        raise InputError(f"no set of this size meets {rules} together")
    return found


def _status(search: SubsetSearch) -> Status:
    if not search.found:
        return Status.INFEASIBLE if search.complete else Status.UNKNOWN
    if search.is_noisy:
        return Status.ESTIMATE
    return Status.OPTIMAL if search.complete else Status.FEASIBLE


def _message(search: SubsetSearch) -> str:
    if search.found:
        return f"stopped, as {search.budget.halted}" if search.budget.halted else ""
    if search.function.evaluations == 0:
        return "no set was found in time"
    forbidder = "the constraint or the objective" if search.constraint else "the objective"
    return f"{forbidder} forbids every set that was tried"


@searching({})
def optimize(
    objective: Callable[..., Any],
    *,
    among: Any,
    size: Counts | None = None,
    data: Any = None,
    maximize: bool | Sequence[bool] = False,
    front: bool = False,
    batch: bool = False,
    swap: Callable[..., Any] | None = None,
    fixed: Iterable[Any] = (),
    at_least: Groups = (),
    at_most: Groups = (),
    cost: Costs | None = None,
    budget: float | None = None,
    conflicts: Pairs = (),
    constraint: Callable[..., Any] | None = None,
    method: Method | Custom = "auto",
    start: Iterable[Any] | OptimizeResult | None = None,
    **options: Unpack[Options],
) -> OptimizeResult:
    """Choose the subset that is best for your function.

    Args:
        objective: f(chosen), or f(chosen, data) if `data` is given. `chosen` is an array of
            positions, in no order. It returns a number, or a tuple that is compared in order. The
            worst infinity forbids a set. A Numba function runs in a compiled loop on all cores.
            The greedy opening also tries it on sets below `size`, unless it fails on them.
        among: A count, a sequence of items, or a network, whose candidate and fixed nodes apply.
            The items of a DataFrame are its rows, which go by the labels of its index.
            Example: among=500.
        size: A number, or a range like range(3, 8) or "3..7". By default, any from 1.
            Example: size="3..7".
        maximize: The direction, for all goals or for each.
            Example: maximize=[True, False].
        front: Trade the parts of a tuple against each other.
            Example: front=True.
        batch: The objective takes a row for each set, and returns a value or a row for each.
            Example: batch=True.
        swap: swap(chosen, value, slot, item[, data]) gives the value with item in chosen[slot].
            Example: swap=value_after_swap.
        fixed: Items that must be chosen.
            Example: fixed=[4].
        at_least: Groups of items, each with the fewest to choose from it.
            Example: at_least=[([0, 1, 2], 1)].
        at_most: Groups of items, each with the most to choose from it.
            Example: at_most=[([0, 1, 2], 2)].
        cost: A number for each item, as a sequence or a mapping. It needs a `budget`.
            Example: cost=[3, 1, 4].
        budget: The most that the chosen items may cost.
            Example: budget=5.
        conflicts: Pairs of items that cannot both be chosen.
            Example: conflicts=[(0, 1), (1, 2)].
        constraint: A function like the objective. It is at most 0 for an allowed set, and grows
            with the violation. Example: constraint=uncovered_points.
        data: A second argument for the objective and the constraint.
            Example: data=distances.
        start: Items, or an earlier result, to begin from.
            Example: start=[1, 5, 8].

    >>> optimize(lambda chosen: abs(chosen.sum() - 21), among=10, size=3, fixed=[4]).chosen
    [4, 8, 9]
    """
    chosen = chosen_among(method, Method, takes_custom=True)
    if options.get("stop_gap") is not None:
        warn("a search of your own objective has no bound, so stop_gap cannot end it")
    functions = [objective] if constraint is None else [objective, constraint]
    if options.get("threads") is None and not all(map(is_threadsafe, functions)):
        options["threads"] = 1
    items = Items(among)
    rules = SubsetRules(
        size=size,
        fixed=fixed,
        at_least=at_least,
        at_most=at_most,
        cost=cost,
        budget=budget,
        conflicts=conflicts,
    )
    space = items.space(rules)
    given: Any = getattr(start, "chosen", None) or getattr(start, "controllers", start)
    wanted = NO_NODES if given is None else items.positions("start", given)
    limits = Budget(sense=1 if np.ravel(maximize)[0] else -1, **options)
    limits.method = chosen
    function = Function(objective, data, maximize, limits, batch=batch, swap=swap)
    violation = None
    if constraint is not None:
        violation = Function(
            constraint, data, False, limits.uncounted(), name="the constraint", batch=batch
        )
    search = SubsetSearch(space, function, violation, limits)

    def solve() -> None:
        if (first := _first_set(space, wanted, limits)) is None:
            return
        if len(wanted) and set(first.tolist()) != {*wanted.tolist(), *space.fixed.tolist()}:
            warn("the start does not meet the size or the rules, so a set near it is taken")
        search.run(first, chosen.search, front=front)

    def choice(scored: Scored) -> Choice:
        positions = np.sort(scored.nodes)
        value = function.value_of(scored.key)
        return Choice(chosen=items.at(positions), positions=positions.tolist(), value=value)

    limits.run(solve)
    found = list(map(choice, search.found))
    return OptimizeResult(
        **found[0] if found else Choice(chosen=[], positions=[], value=None),
        status=_status(search),
        front=found if front else [],
        evaluations=limits.evaluations,
        history=limits.history,
        method=chosen.name,
        threads=limits.threads,
        version=__version__,
        seed=limits.seed,
        seconds=limits.elapsed,
        interrupted=limits.interrupted,
        message=_message(search),
    )
