"""The search of `optimize`: the portfolio on a caller's functions, and the check for noise."""

from dataclasses import dataclass

import numpy as np

from fastplace.arrays import Nodes, Reals
from fastplace.errors import InputError, warn
from fastplace.search.budget import Budget
from fastplace.search.front import Archive, Front
from fastplace.search.local import Scored, by_key
from fastplace.search.portfolio import Portfolio
from fastplace.search.space import Space
from fastplace.search.task import run_own_method
from fastplace.subsets.constrained import Allowed, Constrained
from fastplace.subsets.function import Function

_NOISE = 1e-6  # relative; a sum in single precision differs by less when its order changes
_DRAWS, _LEAST_DRAWS = 400, 5  # fresh evaluations of a noisy objective
_DRAWING = 0.05  # of the time limit, which they may take beyond it


@dataclass
class SubsetSearch:
    """`found` has the allowed sets, the best first. `complete` means that all were scored."""

    space: Space
    function: Function
    constraint: Function | None
    budget: Budget

    def __post_init__(self) -> None:
        self.found: list[Scored] = []
        self.complete = self.is_noisy = False

    def _take(self, portfolio: Portfolio, phase: str) -> None:
        goals = len(self.function.signs)
        allowed = (each for each in portfolio.archive.members if not any(each.key[:-goals]))
        self.found = [Scored(key[-goals:], nodes) for key, nodes in allowed]
        if self.found:
            self.budget.report(self.function.value_of(self.found[0].key), phase=phase)
            self.budget.note_progress()

    def _run(self, portfolio: Portfolio, method: str, *, until_found: bool = False) -> None:
        self._take(portfolio, "start")
        for phase in portfolio.run(method):
            self._take(portfolio, phase)
            if until_found and self.found:
                return
        self.complete = portfolio.complete

    def _by_own_method(self, *, front: bool) -> None:
        function, goals = self.function, len(self.function.signs)
        archive = Front(goals, goals) if front else Archive(goals)
        objective = Allowed(Constrained(function, self.constraint)) if self.constraint else function

        def keep(sets: Nodes, keys: Reals) -> None:
            if archive.offer(sets, keys):
                self.found = list(archive.members)
                self.budget.report(
                    function.value_of(self.found[0].key), phase=self.budget.method.name
                )

        for each in filter(None, [function, self.constraint]):
            each.watch(self.budget.at_least(seconds=0).uncounted())
        run_own_method(self.space, objective, function.signs.tolist(), keep, self.budget)

    def _prepare(self, first: Nodes, *, front: bool) -> None:
        function, last = self.function, len(first) - 1
        function.prepare(first)
        if front and len(function.signs) < 2:
            raise InputError("a front needs an objective that returns a tuple of two or more goals")
        if last >= len(self.space.fixed):
            for item in self.space.sized(len(first)).swaps(first, last)[:1].tolist():
                function.check_swap(first, last, item)
        if self.constraint:
            self.constraint.prepare(first)
            if self.constraint.is_tuple:
                raise InputError("the constraint must return one number; add up the violations")

    def run(self, first: Nodes, method: str, *, front: bool) -> None:
        space, function, budget = self.space, self.function, self.budget.uncounted()
        self._prepare(first, front=front)
        archive = Front(len(function.signs), len(function.signs)) if front else None
        if budget.method.function:
            self._by_own_method(front=front)
        elif self.constraint is None:
            start, stepper = Scored(tuple(function.first_key.tolist()), first), function.stepper()
            self._run(
                Portfolio(space, function, start, budget, archive=archive, stepper=stepper), method
            )
        else:
            whole = Constrained(function, self.constraint)
            start = Scored(tuple(whole.first_key.tolist()), first)
            stepper = function.stepper(self.constraint, whole)
            self._run(
                Portfolio(space, whole, start, budget, stepper=stepper), method, until_found=front
            )
            if front and self.found:
                self._run(
                    Portfolio(space, Allowed(whole), self.found[0], budget, archive=archive), method
                )
        if self.found and not budget.interrupted:
            self._check_for_noise()

    def _mean(self, chosen: Nodes, budget: Budget) -> Reals:
        draws = [self.function.again(chosen) for _ in range(_LEAST_DRAWS)]
        while len(draws) < _DRAWS and (budget.repeatable or not budget.expired):
            draws.append(self.function.again(chosen))
        return np.mean(draws, axis=0)

    def _check_for_noise(self) -> None:
        """The value of a set that a noisy search has picked is its luckiest draw."""
        key, chosen = self.found[0]
        if np.allclose(self.function.again(chosen), key, rtol=_NOISE, atol=self._tolerance):
            return
        self.is_noisy = True
        budget = self.budget.at_least(seconds=_DRAWING * min(self.budget.time_limit, 600))
        for index, (_, nodes) in enumerate(self.found):
            mean = self._mean(nodes, budget.share(1 / (len(self.found) - index)))
            self.found[index] = Scored(tuple(mean.tolist()), nodes)
        self.found.sort(key=by_key)
        warn(
            "the objective gave two values for one set, so it is noisy; the value is the mean of "
            "fresh evaluations, and a fixed seed inside the objective would help the search"
        )

    @property
    def _tolerance(self) -> Reals:
        """A value near 0 may be a difference of large ones, such as the first."""
        return 1e-12 * np.nan_to_num(np.abs(self.function.first_key), posinf=0)
