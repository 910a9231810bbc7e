"""Choosing and combining the searches for a plan."""

import contextlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fastplace.arrays import NO_NODES, Nodes
from fastplace.delays.feasibility import settle
from fastplace.delays.matrix import DENSE_NODES
from fastplace.errors import NoIlp
from fastplace.planning.incumbents import Incumbents
from fastplace.planning.objectives import Penalised, Strict
from fastplace.planning.proof import better_at, by_ilp, by_listing
from fastplace.search.budget import Budget, OutOfTime, Phase, Phases
from fastplace.search.front import Front, explore
from fastplace.search.local import Scored, by_key
from fastplace.search.optimise import rounds_of
from fastplace.search.space import Space

_PHASES = Phases(
    engine=0.3, opening=0.15, exhaustive=0.75, short_listing=0.15, ilp=0.5, local=0.9, ends=0.25
)
_ILP_NODES = 150
_TINY = 5_000  # placements, which are listed at once
_FRONT_FACTOR = 100  # times as many for a front, whose ends dismiss few others
_WORK = 4_000_000  # nodes times neighbours, in one batch of a local search
_VISIT = 12  # rounds at one size


class PlanSearch:
    """`spaces` has one for each size. `proven` counts the columns of keys that are proven best."""

    def __init__(
        self, incumbents: Incumbents, spaces: Sequence[Space], start: Nodes, budget: Budget
    ) -> None:
        self.incumbents = incumbents
        self.proven = 0
        self._spaces = list(spaces)
        self._start = start
        self._generator = budget.generator()
        nodes = len(spaces[0].candidate)
        self._neighbours = int(np.clip(_WORK // nodes, 2, 1024))
        self.nearest_miss: Scored | None = None
        self._threads = (
            budget.threads if all(each.is_threadsafe for each in incumbents.criteria) else 1
        )

    @property
    def is_finished(self) -> bool:
        return self.proven >= max(len(self.incumbents.columns), 1)

    def _count(self) -> float:
        frees = ((len(each.choices), len(each.free_slots)) for each in self._spaces)
        return sum(math.comb(n, min(k, n - k, 50)) for n, k in frees if k <= n)

    def _by_engine(self, method: str, budget: Budget) -> None:
        """The first goal's own engine gives a bound, and a placement that may meet all else."""
        incumbents, goal = self.incumbents, self.incumbents.goals[0]
        alone = all(each.is_covered for each in incumbents.limits)
        if len(self._spaces[0].candidate) > DENSE_NODES:  # no engine then knows a requirement
            alone = not incumbents.limits
        goal.context.is_symmetric = len(incumbents.criteria) == 1
        phase = budget if alone and len(incumbents.columns) == 1 else budget.during(_PHASES.engine)
        bounds = []
        for index, space in enumerate(reversed(self._spaces)):
            part = phase.share(1 / (len(self._spaces) - index))
            part = part if alone and len(self._spaces) == 1 else part.silent()
            space = incumbents.restrict(space)
            hint = goal.hint(space, self._start)
            first, settled = settle(space, part, hint, effort=4 if part.repeatable else 9)
            found = None if first is None else goal.solve_alone(space, first, method, part)
            if found is None:
                bounds.append(np.inf if first is None and settled else -np.inf)
                continue
            key = found.bound
            if key == np.inf:
                key = goal.assess(found.placement, np.inf, budget).low
            bounds.append(key)
            if space.holds(found.placement):  # an engine without a matrix knows no rules
                incumbents.consider(found.placement, budget, last=budget.expired or phase is budget)
        incumbents.bound = min(bounds)
        if incumbents.best is None:
            self.proven = incumbents.width if incumbents.bound == np.inf else 0
            return
        key = incumbents.best.key[0]
        if key - 2e-9 * abs(key) <= incumbents.bound or goal.below(key) < incumbents.bound:
            incumbents.bound = key
            self.proven = 1

    def _visit(self, space: Space, method: str, budget: Budget) -> Iterator[None]:
        """Search one size, until a placement that looked good is refuted."""
        incumbents, known = self.incumbents, self.incumbents.best or self.nearest_miss
        wanted = self._generator.permutation(known.nodes) if known else self._start
        column = self.proven if self._generator.random() < 0.5 else incumbents.width
        within = incumbents.restrict(space, better_at(incumbents, column))
        first = within.near(wanted, self._generator, budget, 3000)
        if first is None:
            yield
            return
        incumbents.prepare(first)
        objective = Penalised(incumbents, self._neighbours)
        for found in rounds_of(method, within, objective, first, budget.with_rounds(_VISIT)):
            self.nearest_miss = min(found, self.nearest_miss or found, key=by_key)
            hoped = np.array(found.key[1:])
            if found.key[0] == 0 and incumbents.archive.wants(hoped[None])[0]:
                incumbents.consider(found.nodes, budget, hoped)
                if incumbents.best is None or incumbents.best.key != found.key[1:]:
                    self.nearest_miss = objective.score(found.nodes)
                    yield
                    return
            yield

    def _search(self, method: str, budget: Budget) -> Iterator[None]:
        while True:
            space = self._spaces[self._generator.integers(len(self._spaces))]
            if self.incumbents.best and self._generator.random() < 0.6:
                size = len(self.incumbents.best.nodes) + self._generator.integers(-1, 2)
                space = min(self._spaces, key=lambda each: abs(each.size - size))
            yield from self._visit(space, method, budget)

    def _locally(self, method: str, budget: Budget, *, until_found: bool = False) -> None:
        incumbents = self.incumbents
        for _ in zip(budget.rounds(), self._search(method, budget), strict=False):
            if incumbents.best and (until_found or not incumbents.columns):
                return
            if (
                incumbents.best
                and len(incumbents.columns) == 1
                and incumbents.best.key[0] <= incumbents.bound
            ):
                self.proven = 1
                return

    def _along_front(self, front: Front, method: str, budget: Budget) -> None:
        from fastplace.search.genetic import evolve

        incumbents, sizes = self.incumbents, [each.size for each in self._spaces]
        smallest = self._spaces[0]
        space = replace(smallest, other_sizes=sizes) if sizes[1:] else incumbents.restrict(smallest)
        for each in self._spaces:
            incumbents.prepare(each.complete(NO_NODES, self._generator))
        if method == "genetic":
            starts = [each.nodes for each in front.members]
            objective = Strict(incumbents, self._neighbours, len(incumbents.goals))
            for generation in evolve(space, objective, starts, budget, size=64, front=True):
                self._offer([each.nodes[None] for each in generation], budget)
        else:
            objective = Strict(incumbents, self._neighbours, incumbents.width)
            for batches in explore(space, objective, front, budget):
                self._offer([sets for sets, _ in batches], budget)

    def _offer(self, batches: list[Nodes], budget: Budget) -> None:
        for size in sorted({each.shape[1] for each in batches}):
            alike = [each for each in batches if each.shape[1] == size]
            self.incumbents.offer(np.concatenate(alike), budget)

    def _find_ends(self, budget: Budget) -> None:
        """The best for each goal alone is an end of the front."""
        incumbents = self.incumbents
        for index, goal in enumerate(incumbents.goals):
            if budget.expired:
                return
            part = budget.share(1 / (len(incumbents.goals) - index)).silent(budget.iterations)
            alone = PlanSearch(
                Incumbents([goal], incumbents.limits, part), self._spaces, self._start, part
            )
            if goal.has_engine:
                alone._by_engine("auto", part.share(0.7))
            if not alone.is_finished:
                alone._locally("local", part.with_rounds(part.iterations or 40))
            for each in alone.incumbents.answers():
                incumbents.consider(each.placement, budget)

    def _front_by_ilp(self, budget: Budget) -> None:
        """Take the best plan, and then ask for a better second goal, until there is none."""
        incumbents = self.incumbents
        if len(incumbents.goals) > 2:
            raise NoIlp("the ILP finds a front of two goals only; use another method")
        second, limits = incumbents.goals[1], dict(incumbents.limits)
        while True:
            step = Incumbents(
                incumbents.goals, limits, budget.silent(), tie_break=incumbents.columns[-1]
            )
            if by_ilp(step, self._spaces, budget.silent()) < step.width:
                return
            if step.best is None:
                self.proven = incumbents.width
                return
            incumbents.consider(step.best.nodes, budget)
            limits[second] = second.below(step.best.key[1])

    def _prove(self, method: str, budget: Budget) -> None:
        if method == "ilp" and self.incumbents.is_front:
            self._front_by_ilp(budget)
        elif method == "ilp":
            self.proven = max(self.proven, by_ilp(self.incumbents, self._spaces, budget))
        else:
            most = budget.steps(1) / 2**21 if budget.repeatable and method == "auto" else np.inf
            self.proven = max(self.proven, by_listing(self.incumbents, self._spaces, budget, most))

    def _open(self, budget: Budget) -> None:
        """Begin with the start, as far as it fits."""
        for space in self._spaces if len(self._start) else ():
            if space.size == len(self._start) or len(self._spaces) == 1:
                placement = space.complete(self._start, self._generator)
                if space.holds(placement):
                    self.incumbents.consider(placement, budget)

    def _automatically(self, budget: Budget) -> None:
        incumbents, count = self.incumbents, self._count()
        nodes = len(self._spaces[0].candidate)
        if incumbents.is_front and count > _FRONT_FACTOR * _TINY:
            self._find_ends(budget.during(_PHASES.ends))
        elif not incumbents.is_front and count > _TINY:
            self._locally("local", budget.during(_PHASES.opening).with_rounds(6))
        if self.is_finished or (incumbents.best and not incumbents.columns):
            return
        affordable = budget.affords(count * nodes / 8)
        if affordable or (
            nodes <= 5000 and not incumbents.is_front and (incumbents.limits or self.proven)
        ):
            phase = _PHASES.exhaustive if affordable else _PHASES.short_listing
            self._prove("auto", budget.during(phase))
        if (
            not (self.is_finished or budget.repeatable or incumbents.is_front)
            and nodes <= _ILP_NODES
        ):
            with contextlib.suppress(NoIlp):
                self._prove("ilp", budget.during(_PHASES.ilp))

    def run(self, method: str, budget: Budget) -> None:
        incumbents = self.incumbents
        budget = budget.share(1)
        budget.threads = self._threads
        try:
            self._run(method, budget)
        except OutOfTime:
            if incumbents.best is None:
                raise
        if not incumbents.columns and incumbents.best:
            self.proven = incumbents.width
        if not incumbents.confirm(
            budget.at_least(seconds=0)
        ):  # what was dismissed may now be better
            self.proven = 0

    def _run(self, method: str, budget: Budget) -> None:
        incumbents = self.incumbents
        has_engine = incumbents.goals and not incumbents.is_front and incumbents.goals[0].has_engine
        worth_it = self._count() > _TINY or len(incumbents.criteria) == 1
        if has_engine and worth_it and method not in ("exhaustive", "ilp"):
            self._by_engine(method, budget)
        if not self.is_finished and not (budget.expired and incumbents.best):
            self._open(budget)
            if method == "auto":
                self._automatically(budget)
            elif method in ("exhaustive", "ilp"):
                self._prove(method, budget.during(Phase(method, 1)))
        if not self.is_finished and method not in ("exhaustive", "ilp"):
            self._improve("genetic" if method == "genetic" else "local", method != "auto", budget)

    def _improve(self, method: str, afresh: bool, budget: Budget) -> None:
        incumbents = self.incumbents
        learns = any(each.learns for each in incumbents.criteria)
        phase = budget.during(Phase(method, _PHASES.local.share if learns else 1))
        if not isinstance(incumbents.archive, Front):
            return self._locally(method, phase)
        if afresh:
            self._find_ends(phase.during(_PHASES.ends))
        if not incumbents.best:
            self._locally("local", phase, until_found=True)
        if incumbents.best:
            self._along_front(incumbents.archive, method, phase)
