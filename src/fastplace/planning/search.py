"""The schedule of the search for a plan: which phases run, in which order, and why."""

import contextlib
import logging
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from fastplace.arrays import Nodes
from fastplace.errors import NoIlp
from fastplace.options.methods import OWN
from fastplace.planning.building import affordable
from fastplace.planning.descent import Descent, is_built_for
from fastplace.planning.engines import by_engine
from fastplace.planning.fronts import FrontSearch
from fastplace.planning.general import GeneralSearch
from fastplace.planning.incumbents import Incumbents
from fastplace.planning.own import by_own_method
from fastplace.planning.parameters import PlanParameters
from fastplace.planning.proof import by_ilp, by_listing, front_by_ilp
from fastplace.search.budget import Budget, OutOfTime
from fastplace.search.front import Front
from fastplace.search.phases import Phase
from fastplace.search.space import Space

_log = logging.getLogger("fastplace")
_EXACT = "exhaustive", "ilp"


class Step(NamedTuple):
    """A phase that is to run, with its share of the time that is left."""

    name: str
    share: float
    reason: str
    run: Callable[[Budget], object]


class PlanSearch:
    """The space holds every size. `proven` counts the columns of keys that are proven best."""

    def __init__(self, incumbents: Incumbents, space: Space, start: Nodes, budget: Budget) -> None:
        self.incumbents = incumbents
        self.proven = 0
        self._parameters = parameters = PlanParameters.current()
        self._space = affordable(space, incumbents.limits)
        self._start = start
        self._method = "auto"
        self._nodes = len(space.candidate)
        self._is_large = self._nodes >= parameters.small_nodes
        self._count = self._space.count()
        tiny = parameters.tiny_front if incumbents.is_front else parameters.tiny
        self._is_tiny = self._count <= tiny
        self._learns = any(each.learns for each in incumbents.criteria)
        self._general = GeneralSearch(incumbents, self._space, parameters, budget)
        self._fronts = FrontSearch(incumbents, self._space, parameters)

    @property
    def is_finished(self) -> bool:
        return self.proven >= max(len(self.incumbents.columns), 1)

    @property
    def nearest_miss(self) -> Nodes | None:
        found = self._general.nearest_miss
        return found.nodes if found else self.incumbents.first_miss

    def _schedule(self, budget: Budget) -> Iterator[Step]:
        """Each phase decides whether to run only when those before it are over."""
        if self._method == OWN:
            share = self._parameters.searching if self._learns else 1
            yield Step(budget.method.name, share, "it is the caller's method", self._by_own_method)
            return
        if not budget.has_side_constraints:
            yield from self._start_phase()
        yield from self._construction_phase()
        if self._method != "greedy":
            yield from () if budget.method.tuning else self._engine_phase()
            yield from self._descent_phase()
            yield from self._opening_phase()
            yield from self._listing_phase(budget)
            yield from self._ilp_phase(budget)
            yield from self._portfolio_phase()

    def _start_phase(self) -> Iterator[Step]:
        if len(self._start):
            yield Step("start", 1, "a start or today's controllers are given", self._open)

    def _construction_phase(self) -> Iterator[Step]:
        if self._method == "greedy":
            yield Step("construction", 1, "the method asks for it", self._construct)
        elif self._method not in _EXACT and not (self._is_tiny and self._method == "auto"):
            reason = "there are too many placements to list at once"
            yield Step("construction", self._parameters.construction, reason, self._construct)

    @property
    def _knows_all(self) -> bool:
        """Whether the first goal's engine knows every requirement."""
        incumbents = self.incumbents
        if self._is_large:
            return all(
                each.prices is not None and not np.ptp(each.prices) for each in incumbents.limits
            )
        return all(each.is_covered for each in incumbents.limits)

    def _engine_phase(self) -> Iterator[Step]:
        incumbents = self.incumbents
        goal = None if incumbents.is_front else next(iter(incumbents.goals), None)
        if goal is None or not goal.has_engine or self._method in _EXACT:
            return
        if self._is_tiny and not (len(incumbents.criteria) == 1 and goal.is_solved_alone):
            return
        if self._knows_all and goal.is_solved_alone and len(incumbents.columns) == 1:
            yield Step("engine", 1, f"the engine of {goal.name} answers the question", self._engine)
        elif self._knows_all or not self._is_large:
            reason = f"the engine of {goal.name} gives a bound and a start"
            share = self._parameters.first_goal if self._is_large else self._parameters.engine
            yield Step("engine", share, reason, self._engine)

    def _descent_phase(self) -> Iterator[Step]:
        incumbents, parameters = self.incumbents, self._parameters
        if self._method != "auto" or self._is_tiny or self._general.sole_metric:
            return
        name, run = (
            ("front", self._build_front) if incumbents.is_front else ("descent", self._descend)
        )
        knows_limits = all(is_built_for(each) or each.is_covered for each in incumbents.limits)
        if not self._is_large:
            share = parameters.ends if incumbents.is_front else parameters.small_goals
            yield Step(name, share, "a good placement shortens the proof", run)
        elif knows_limits and all(map(is_built_for, incumbents.goals)):
            share = parameters.searching + 0.05 if self._learns else 1
            yield Step(name, share, "every metric has rows, prices or an engine", run)
        else:
            yield Step(name, parameters.some_goals, "some metric needs the portfolio too", run)

    def _opening_phase(self) -> Iterator[Step]:
        is_open = not (self._is_tiny or self.incumbents.is_front or self._general.sole_metric)
        if self._method == "auto" and is_open:
            reason = "a local optimum shortens the proof"
            yield Step("opening", self._parameters.opening, reason, self._search_briefly)

    def _listing_phase(self, budget: Budget) -> Iterator[Step]:
        incumbents, parameters = self.incumbents, self._parameters
        has_cuts = not incumbents.is_front and bool(incumbents.limits or self.proven)
        if self._method == "exhaustive":
            yield Step("exhaustive", 1, "the method asks for it", self._list)
        elif self._method != "auto" or self._general.sole_metric:
            return
        elif budget.affords(self._count * self._nodes / 8):
            reason = f"{self._count:,.0f} placements can be listed"
            yield Step("exhaustive", parameters.exhaustive, reason, self._list)
        elif has_cuts and self._nodes <= parameters.listing_nodes:
            reason = "the cuts may leave few placements"
            yield Step("short listing", parameters.short_listing, reason, self._list)

    def _ilp_phase(self, budget: Budget) -> Iterator[Step]:
        is_small = self._nodes <= self._parameters.ilp_nodes and not self.incumbents.is_front
        if self._method == "ilp":
            yield Step("ilp", 1, "the method asks for it", self._solve_ilp)
        elif self._method == "auto" and is_small and not budget.repeatable:
            yield Step("ilp", self._parameters.ilp, "the network is small", self._try_ilp)

    def _portfolio_phase(self) -> Iterator[Step]:
        if self._method not in _EXACT:
            name = "local" if self._method == "auto" else self._method
            share = self._parameters.searching if self._learns else 1
            yield Step(name, share, "time is left, and no proof is at hand", self._improve)

    def _by_own_method(self, budget: Budget) -> None:
        by_own_method(self.incumbents, self._space, budget)

    def _open(self, budget: Budget) -> None:
        """Begin with the start, as far as it fits."""
        space = self._space.around(len(self._start))
        if space.size == len(self._start) or not space.other_sizes:
            placement = space.complete(self._start, budget.generator())
            if space.holds(placement):
                self.incumbents.consider(placement, budget)

    def _alone(self, budget: Budget) -> Iterator[tuple["PlanSearch", Budget]]:
        """A search for each goal alone, whose answer is an end of the front."""
        incumbents = self.incumbents
        for index, goal in enumerate(incumbents.goals):
            if budget.expired and incumbents.best:
                return
            part = (
                budget.share(1 / (len(incumbents.goals) - index)).silent(budget.iterations).plain()
            )
            alone = Incumbents([goal], incumbents.limits, part)
            for answer in incumbents.answers():
                alone.adopt(answer)
            yield PlanSearch(alone, self._space, self._start, part), part
            for answer in alone.answers():
                incumbents.consider(answer.placement, budget, last=not incumbents.best)

    def _construct(self, budget: Budget) -> None:
        if not self.incumbents.is_front:
            Descent(self.incumbents, self._space, self._parameters).construct(self._start, budget)
        elif self._fronts.mean_by_size:
            self._fronts.by_prefixes(budget)
        else:
            for search, part in self._alone(budget):
                search._construct(part)
        if self._method == "greedy" and (metric := self._general.sole_metric):
            self._general.by_function(metric, "greedy", budget)

    def _engine(self, budget: Budget) -> None:
        incumbents = self.incumbents
        by_engine(
            incumbents,
            self._space,
            incumbents.best.nodes if incumbents.best else self._start,
            self._method,
            budget,
            most_sizes=self._parameters.engine_sizes,
            is_alone=self._knows_all and len(incumbents.columns) == 1,
        )

    def _descend(self, budget: Budget) -> None:
        goals, parameters = self.incumbents.goals, self._parameters
        budget = budget if self._is_large else budget.with_rounds(2 * parameters.few_rounds)
        for column in range(min(self.proven, len(goals)), max(len(goals), 1)):
            part = budget.share(parameters.first_goal if goals[column + 1 :] else 1)
            Descent(self.incumbents, self._space, parameters, column).run(part)

    def _find_ends(self, budget: Budget) -> None:
        for search, part in self._alone(budget):
            has_engine = search.incumbents.goals[0].has_engine
            if has_engine and (search._knows_all or not self._is_large):
                search._engine(part.share(1 if self._is_large else 0.7))
            else:
                search._descend(part.share(0.7))
            search._take_bound()
            if not (search.is_finished or (self._is_large and search.incumbents.best)):
                search._locally("local", part.with_rounds(part.iterations or 40))

    def _build_front(self, budget: Budget) -> None:
        if self._is_large and (mean := self._fronts.mean_by_size):
            return self._fronts.polish_sizes(mean, budget)
        self._find_ends(budget.share(self._parameters.large_ends if self._is_large else 1))
        return self._fronts.by_levels(budget) if self._is_large else None

    def _locally(self, method: str, budget: Budget, *, until_found: bool = False) -> None:
        incumbents = self.incumbents
        start = self._start if incumbents.first_miss is None else incumbents.first_miss
        for _ in self._general.rounds(method, start, self.proven, budget):
            self._take_bound()
            if self.is_finished or (incumbents.best and until_found):
                return

    def _search_briefly(self, budget: Budget) -> None:
        self._locally("local", budget.with_rounds(self._parameters.few_rounds))

    def _list(self, budget: Budget) -> None:
        is_limited = budget.repeatable and self._method == "auto"
        most = budget.steps(1) / 2**21 if is_limited else np.inf
        self.proven = max(self.proven, by_listing(self.incumbents, self._space, budget, most))

    def _solve_ilp(self, budget: Budget) -> None:
        incumbents = self.incumbents
        if not incumbents.is_front:
            self.proven = max(self.proven, by_ilp(incumbents, self._space, budget))
        elif front_by_ilp(incumbents, self._space, budget):
            self.proven = incumbents.width

    def _try_ilp(self, budget: Budget) -> None:
        with contextlib.suppress(NoIlp):
            self._solve_ilp(budget)

    def _improve(self, budget: Budget) -> None:
        incumbents, general = self.incumbents, self._general
        if metric := general.sole_metric:
            if general.by_function(metric, self._method, budget):
                self.proven = incumbents.width
            return
        if not isinstance(incumbents.archive, Front):
            return self._locally(self._method, budget)
        if self._method != "auto":
            self._find_ends(budget.during(Phase("ends", self._parameters.ends)))
        if not incumbents.best:
            self._locally("local", budget, until_found=True)
        if incumbents.best:
            general.along_front(incumbents.archive, self._method, budget)

    def _take_bound(self) -> None:
        """Count as proven what the bound on the first goal settles."""
        incumbents = self.incumbents
        if incumbents.best is None:
            self.proven = incumbents.width if incumbents.bound == np.inf else self.proven
        elif not incumbents.columns:
            self.proven = incumbents.width
        elif not incumbents.is_front:
            key, bound = incumbents.best.key[0], incumbents.bound
            if key - 2e-9 * abs(key) <= bound or incumbents.goals[0].below(key) < bound:
                incumbents.bound = key
                self.proven = max(self.proven, 1)

    def _run(self, step: Step, budget: Budget) -> None:
        _log.debug("plan at %.2f s: %s, as %s", budget.elapsed, step.name, step.reason)
        try:
            step.run(budget.during(Phase(step.name, step.share)))
        except OutOfTime:
            if budget.expired and self.incumbents.best is None:
                raise
        self._take_bound()

    def run(self, method: str, budget: Budget) -> None:
        incumbents, self._method = self.incumbents, method
        budget = budget.share(1)
        budget.threads = budget.threads if incumbents.is_threadsafe else 1
        for step in self._schedule(budget):
            self._run(step, budget)
            if self.is_finished or (budget.expired and (incumbents.best or step.name != "start")):
                break
        if not incumbents.confirm(budget.for_proof()):
            self.proven = 0  # what was dismissed may now be better
