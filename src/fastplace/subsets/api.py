"""`optimize`."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypedDict, Unpack

import numpy as np

from fastplace.arrays import NO_NODES, Nodes
from fastplace.errors import InputError, one_of, warn
from fastplace.jobs.keywords import searching
from fastplace.options.groups import Counts
from fastplace.results.result import Status
from fastplace.search.budget import Budget, Options
from fastplace.search.front import Front
from fastplace.search.local import Scored
from fastplace.search.portfolio import Portfolio
from fastplace.search.space import Space
from fastplace.search.stopping import Progress
from fastplace.subsets.function import Function, is_threadsafe
from fastplace.subsets.items import Groups, Items

Method = Literal["auto", "local", "anneal", "genetic", "exhaustive"]


class Choice(TypedDict):
    chosen: list[Any]
    positions: list[int]
    value: Any


@dataclass(frozen=True, kw_only=True)
class OptimizeResult:
    """The best set that was found. It is `optimal` only if every set was tried."""

    chosen: list[Any]
    positions: list[int]  # of the chosen items, rising
    value: Any  # a float, or a tuple of them; None if no set is allowed
    status: Status
    front: list[Choice] = field(repr=False)  # with front=True, the best first goal first
    evaluations: int
    history: list[Progress] = field(repr=False)  # each improvement, with its `phase`
    method: str
    seed: int
    seconds: float  # without compilation
    interrupted: bool
    message: str

    @property
    def bound(self) -> Any:
        return self.value if self.status == Status.OPTIMAL else None

    @property
    def phases(self) -> list[str]:
        return [each.phase for each in self.history]


def _first_set(space: Space, wanted: Nodes, budget: Budget) -> Nodes | None:
    if len(wanted) == 0:  # a size in the middle, since every search can go both ways
        wanted = space.sized(space.sizes[len(space.sizes) // 2]).complete(
            wanted, budget.generator()
        )
    found, settled = space.settle(np.union1d(wanted, space.fixed), budget.at_least(seconds=1))
    if found is None and settled:
        raise InputError("no set of this size meets fixed, at_least and at_most together")
    return found


def _search(
    space: Space, function: Function, first: Nodes, front: bool, method: str, budget: Budget
) -> Portfolio:
    def report(scored: Scored, phase: str) -> None:
        if np.inf not in scored.key:
            budget.report(function.value_of(scored.key), phase=phase)
            budget.note_progress()

    scored = Scored(tuple(function.first_key.tolist()), first)
    report(scored, "start")
    last = len(first) - 1
    if last >= len(space.fixed) and len(nodes := space.sized(len(first)).swaps(first, last)):
        function.check_swap(first, last, int(nodes[0]))
    archive = Front(len(scored.key), len(scored.key)) if front else None
    search = Portfolio(space, function, scored, budget, archive=archive, stepper=function.stepper())
    for phase in search.run(method):
        report(search.best, phase)
    return search


def _status(search: Portfolio | None) -> Status:
    complete = search is not None and search.complete
    if search and search.archive.members:
        return Status.OPTIMAL if complete else Status.FEASIBLE
    return Status.INFEASIBLE if complete else Status.UNKNOWN


@searching({})
def optimize(
    objective: Callable[..., Any],
    *,
    among: Any,
    size: Counts,
    data: Any = None,
    maximize: bool | Sequence[bool] = False,
    front: bool = False,
    batch: bool = False,
    swap: Callable[..., Any] | None = None,
    fixed: Iterable[Any] = (),
    at_least: Groups = (),
    at_most: Groups = (),
    method: Method = "auto",
    start: Iterable[Any] | OptimizeResult | None = None,
    **options: Unpack[Options],
) -> OptimizeResult:
    """Choose the subset of `size` items that is best for your function.

    Args:
        objective: f(chosen), or f(chosen, data) if `data` is given. `chosen` is an array of
            positions, in no order. It returns a number, or a tuple that is compared in order. The
            worst infinity forbids a set. A Numba function runs in a compiled loop on all cores.
        among: A count, a sequence of items, or a network, whose candidate and fixed nodes apply.
            The items of a DataFrame are its rows, which go by the labels of its index.
            Example: among=500.
        size: A number, or a range like range(3, 8) or "3..7".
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
        data: A second argument for the objective.
            Example: data=distances.
        start: Items, or an earlier result, to begin from.
            Example: start=[1, 5, 8].

    >>> optimize(lambda chosen: abs(chosen.sum() - 21), among=10, size=3, fixed=[4]).chosen
    [4, 8, 9]
    """
    one_of("method", method, Method)
    if options.get("stop_gap") is not None:
        warn("a search of your own objective has no bound, so stop_gap cannot end it")
    if options.get("threads") is None and not is_threadsafe(objective):
        options["threads"] = 1
    items = Items(among)
    space = items.space(size, fixed, at_least, at_most)
    given: Any = getattr(start, "chosen", None) or getattr(start, "controllers", start)
    wanted = NO_NODES if given is None else items.positions("start", given)
    budget = Budget(sense=1 if np.ravel(maximize)[0] else -1, **options)
    function = Function(objective, data, maximize, budget, batch=batch, swap=swap)

    def solve() -> Portfolio | None:
        if (first := _first_set(space, wanted, budget)) is None:
            return None
        if len(wanted) and set(first.tolist()) != {*wanted.tolist(), *space.fixed.tolist()}:
            warn("the start does not meet the size or the rules, so a set near it is taken")
        function.prepare(first)
        if front and len(function.signs) < 2:
            raise InputError("a front needs an objective that returns a tuple of two or more goals")
        return _search(space, function, first, front, method, budget)

    def choice(scored: Scored) -> Choice:
        positions = np.sort(scored.nodes)
        value = function.value_of(scored.key)
        return Choice(chosen=items.at(positions), positions=positions.tolist(), value=value)

    search = budget.run(solve)
    found = list(map(choice, search.archive.members)) if search else []
    message = f"stopped, as {budget.halted}" if budget.halted else ""
    if not found:
        forbids = "the objective forbids every set that was tried"
        message = forbids if search else "no set was found in time"
    return OptimizeResult(
        **found[0] if found else Choice(chosen=[], positions=[], value=None),
        status=_status(search),
        front=found if front else [],
        evaluations=function.evaluations,
        history=budget.history,
        method=method,
        seed=budget.seed,
        seconds=budget.elapsed,
        interrupted=budget.interrupted,
        message=message,
    )
