"""Plans that meet the rows so far: by local search, by breeding, or by ILP."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from fastplace.arrays import NO_NODES, Integers, Mask, Reals, Rng
from fastplace.kernels.sparse import Sparse, transposed
from fastplace.problems.reinforce.catalogue import NONE, Catalogue, Requirement, SideRow
from fastplace.problems.reinforce.kernels import Covering, CoverWalk, drop_dominated, meet_cuts
from fastplace.search.budget import Budget, OutOfTime, stream
from fastplace.search.lanes import side_by_side
from fastplace.search.local import Objective, Scored
from fastplace.search.milp import Model, total, weighted
from fastplace.search.modelling import Decision
from fastplace.search.solvers import ANY_SOLUTION
from fastplace.search.space import Space

_STEPS_WORK = 3 * 10**7
_ROWS_PER_EFFORT = 50
_POPULATION, _GENERATIONS = 12, 4


class Proposal(NamedTuple):
    chosen: Integers | None  # columns
    least_cost: float  # of any plan that meets the rows; infinite if none is within the budget


class Walked(NamedTuple):
    chosen: Integers
    short: int  # how many rows they miss


def offer_decisions(model: Model, catalogue: Catalogue, taken: Mapping[int, Any]) -> None:
    """Give a caller's constraints a variable for each site, node to harden and link to build."""
    if not model.has_caller:
        return
    offers, fixed = catalogue.offers, catalogue.space.fixed
    roles = (
        ("controller", catalogue.site, range(len(offers.hardening))),
        ("hardened", catalogue.hardens, np.flatnonzero(~np.isnan(offers.hardening)).tolist()),
        ("new_link", catalogue.link, range(len(offers.links.cost))),
    )
    for role, item_of, items in roles:
        columns = defaultdict(list)
        for column, each in taken.items():
            columns[item_of[column]].append(each)
        for item in items:
            is_given = role == "controller" and item in fixed
            model.offer(Decision(role, item), total(columns[item]) + int(is_given))


class Proposer(Objective):
    def __init__(
        self,
        catalogue: Catalogue,
        rows: Sequence[Requirement],
        sides: Sequence[SideRow],
        money: float,
        budget: Budget,
    ) -> None:
        self._catalogue = catalogue
        self._sides = sides
        self._guides = not len(catalogue.offers.links.cost)
        self._money = money
        self._budget = budget
        row = np.arange(len(rows), dtype=np.int32).repeat([len(each.columns) for each in rows])
        column = np.concatenate([NO_NODES, *(each.columns for each in rows)])
        value = np.concatenate([NO_NODES, *(each.values for each in rows)])
        demand = np.array([each.demand for each in rows], np.int32)
        kept = self._worth_offering(row, column, value, int(demand.max(initial=1)))
        entries = np.array([row, column, value])
        if not sides:  # two paid columns of one site could pass for two stand-ins
            most = 1 if catalogue.paid.any() else len(kept)
            drop_dominated(self._covering(entries, demand, kept), kept, most, budget.stop)
        self._problem = self._covering(entries, demand, kept)

    def _covering(self, entries: Integers, demand: Integers, kept: Mask) -> Covering:
        catalogue = self._catalogue
        row, column, value = entries.compress(kept[entries[1]], axis=1)
        by_row = Sparse(np.searchsorted(row, np.arange(len(demand) + 1)), column, value)
        return Covering(
            by_row,
            transposed(by_row, len(kept)),
            demand,
            catalogue.cost,
            catalogue.free.astype(np.int64),
            catalogue.owner,
            float(self._money),
            len(catalogue.space.free_slots),
        )

    def _worth_offering(self, row: Integers, column: Integers, value: Integers, most: int) -> Mask:
        """Of links that stand alike in every row, the cheapest few will do."""
        catalogue = self._catalogue
        useful = catalogue.cost <= self._money
        if len(catalogue.offers.links.cost) and len(row) and not self._sides:
            keys = np.random.default_rng(0).integers(1 << 62, size=(row[-1] + 1, most + 1))
            digest = np.zeros(len(useful), np.int64)
            np.add.at(digest, column, keys[row, value])
            links = np.flatnonzero((digest != 0) & (catalogue.link != NONE))
            links = links[np.lexsort((catalogue.cost[links], digest[links]))]
            rank = np.arange(len(links)) - np.searchsorted(digest[links], digest[links])
            useful[links[rank >= most]] = False
        return useful

    def _walk(self, start: Integers, effort: float, rng: Rng, budget: Budget) -> Walked:
        problem, size = self._problem, len(self._problem.cost)
        start = start[np.unique(problem.owner[start], return_index=True)[1]]
        entries, rows = len(problem.rows.value) + 1, len(problem.demand)
        used = np.count_nonzero(np.diff(problem.columns.start)) + 1
        affordable = effort * _STEPS_WORK / (entries**2 / (rows + 1) / used + rows)
        steps = int(min(max(affordable, 50), 3000 * effort))
        chosen = np.concatenate([start, np.zeros(min(steps, size) + 1, np.int64)])
        walk = CoverWalk(
            np.empty(rows, np.int64), np.empty(rows), np.empty(2 * size, np.bool_), chosen
        )
        count, short = meet_cuts(problem, walk, len(start), steps, rng, budget.stop)
        return Walked(chosen[:count], short)

    def by_walking(self, start: Integers, effort: float, budget: Budget) -> Proposal:
        """Walk a little, and then longer: the more rows, the dearer is the ILP that comes next."""
        chosen, short = self._walk(start, 0.1, budget.rng(), budget)
        longest = effort * len(self._problem.demand) / _ROWS_PER_EFFORT
        for each in (effort, longest)[: 1 + (longest > 2 * effort)]:
            if not short:
                break

            def walk(lane: int, generator: np.random.Generator, each: float = each) -> Walked:
                return self._walk(start if lane % 2 else start[:0], each, stream(generator), budget)

            chosen, short = min(side_by_side(walk, budget), key=lambda walked: walked.short)
        return Proposal(None if short else chosen, 0.0)

    def keys(self, sets: Integers) -> Reals:
        """How many rows are short, once what cannot be afforded is dropped."""
        rng = np.zeros(1, np.uint64)
        return np.array([[self._walk(each, 0.0, rng, self._budget).short] for each in sets])

    def improve(
        self, space: Space, chosen: Integers, generator: np.random.Generator, budget: Budget
    ) -> Scored:
        chosen, short = self._walk(chosen, self._effort, stream(generator), budget)
        return Scored((short,), chosen.astype(np.int32))

    def by_breeding(self, start: Integers, effort: float, budget: Budget) -> Proposal:
        from fastplace.search.genetic import evolve

        count = len(self._problem.cost)
        sizes = range(min(2 * len(start) + 4, count) + 1)
        space = replace(Space.of(0, np.ones(count, np.bool_)), other_sizes=sizes)
        self._effort = effort / 4
        starts = [start.astype(np.int32)]
        for best, *_ in evolve(space, self, starts, budget.silent(_GENERATIONS), size=_POPULATION):
            if best.key == (0,):
                chosen, short = self._walk(best.nodes, 0.0, np.zeros(1, np.uint64), budget)
                return Proposal(None if short else chosen, 0.0)
        return Proposal(None, 0.0)

    def model_of(self, used: Integers, unit: float, budget: Budget) -> tuple[Model, dict[int, Any]]:
        problem, catalogue, rows = self._problem, self._catalogue, self._problem.rows
        model = Model("reinforcement", budget)
        taken = {column: model.binary("taken") for column in used.tolist()}
        for row, demand in enumerate(problem.demand.tolist()):
            span = slice(rows.start[row], rows.start[row + 1])
            terms = zip(rows.neighbour[span].tolist(), rows.value[span].tolist(), strict=True)
            model.require("answers_attack", weighted((taken[c], v) for c, v in terms) >= demand)
        for side in self._sides:
            counted = used[side.values[used] != 0].tolist()
            amount = weighted((taken[c], side.values[c]) for c in counted)
            model.require("meets_requirement", amount <= side.most)
        rivals = defaultdict(list)
        for column, each in taken.items():
            rivals["site", catalogue.site[column]].append(each)
            rivals["hardened", catalogue.hardens[column] if self._sides else NONE].append(each)
        for (_, node), group in rivals.items():
            if node != NONE and group[1:]:
                model.require("one_role", total(group) <= 1)
        sites = total(each for column, each in taken.items() if problem.sites[column])
        count = problem.site_count
        model.require("site_count", sites == count if self._sides else sites <= count)
        cost = weighted((each, problem.cost[c] / unit) for c, each in taken.items())
        offer_decisions(model, catalogue, taken)
        model.require("within_budget", cost <= min(self._money, problem.cost[used].sum()) / unit)
        return model, taken

    def by_ilp(self, budget: Budget, *, cheapest: bool) -> Proposal:
        problem = self._problem
        affordable = np.flatnonzero(problem.cost <= self._money)
        used = affordable if self._sides else np.unique(problem.rows.neighbour)
        dearest = float(problem.cost[used].max(initial=0))
        unit = 1.0 if dearest <= 1000 and (problem.cost % 1 == 0).all() else dearest / 1000 or 1.0
        prices = problem.cost / unit
        if not cheapest:  # any plan would do, but with a price on nodes HiGHS refutes far sooner
            prices = (prices + problem.sites) * self._guides
        try:
            model, taken = self.model_of(used, unit, budget)
            model.minimise(weighted((each, prices[c]) for c, each in taken.items()))
            outcome = model.solve(tuning=None if cheapest else ANY_SOLUTION)
        except OutOfTime:
            return Proposal(None, 0.0)
        if outcome.infeasible:
            return Proposal(None, math.inf)
        least = max(outcome.bound * unit, 0.0) if cheapest else 0.0
        chosen = used[model.chosen(taken.values())].astype(np.int64)
        fits = problem.cost[chosen].sum() <= self._money * (1 + 1e-12)
        return Proposal(chosen if outcome.solved and fits else None, least)
