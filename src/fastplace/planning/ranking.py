"""The plans that follow the best one: each is the best among those that are not listed yet."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fastplace.arrays import Nodes, Reals
from fastplace.catalogue import MetricInfo, Unit
from fastplace.criteria.base import Criterion
from fastplace.criteria.context import MetricContext
from fastplace.planning.incumbents import AssessedPlacement, Incumbents
from fastplace.planning.search import PlanSearch
from fastplace.search.budget import Budget, OutOfTime
from fastplace.search.space import Space

if TYPE_CHECKING:
    from fastplace.search.siting import SitingModel

_NEIGHBOUR_WORK = 2_000_000  # placements times nodes


class Ranking(NamedTuple):
    """Distinct plans, the best first."""

    plans: list[AssessedPlacement]
    is_proven: bool  # that no plan outside it beats one after the first


class _Repeats(Criterion):
    """1 for a placement that is already listed, and else 0."""

    def __init__(self, context: MetricContext, listed: Sequence[Nodes]) -> None:
        super().__init__(context)
        self.info = MetricInfo(name="repeats", label="repeats", definition="", unit=Unit.COUNT)
        self._listed = [np.sort(each) for each in listed]

    def values(self, sets: Nodes) -> Reals:
        ordered, repeats = np.sort(sets), np.zeros(len(sets))
        for placement in self._listed:
            if len(placement) == sets.shape[1]:
                repeats += (ordered == placement).all(axis=1)
        return repeats

    def constrain(self, model: "SitingModel", limit: float) -> None:
        for placement in self._listed:
            if len(placement) == model.space.size:
                model.exclude(placement)


def _neighbours(space: Space, placement: Nodes, generator: np.random.Generator) -> Nodes:
    """Some placements that differ from this one in one site."""
    sized = space.only(len(placement))
    most = max(_NEIGHBOUR_WORK // len(space.candidate), 8)
    slots = generator.permutation(np.flatnonzero(~np.isin(placement, space.fixed)))[:most]
    free = np.setdiff1d(sized.choices, placement)
    rows = [np.zeros((0, len(placement)), np.int32)]
    for slot in slots:
        entering = generator.permutation(free)[: max(most // len(slots), 1)]
        rows.append(np.tile(placement, (len(entering), 1)))
        rows[-1][:, slot] = entering
    swapped = np.concatenate(rows)
    return swapped[[sized.holds(each) for each in swapped]] if len(sized.rows) else swapped


def _keys(first: Incumbents, plan: AssessedPlacement) -> Iterator[float]:
    return (each.tied(np.array([plan.figures[each].key]))[0] for each in first.columns)


def ranked(first: Incumbents, space: Space, count: int, method: str, budget: Budget) -> Ranking:
    """`first` holds the best plan. Each further search starts beside the plans before it."""
    plans, is_proven, bound = first.answers()[:1], True, first.bound
    context, generator = first.goals[0].context, budget.generator()
    while len(plans) < count:
        part = budget.share(min(2 / (count - len(plans) + 1), 1)).silent(budget.iterations)
        repeats = _Repeats(context, [each.placement for each in plans])
        limits = {**first.limits, repeats: 0.0}
        rest = Incumbents(first.goals, limits, part, tie_break=first.columns[-1])
        rest.bound = bound
        search = PlanSearch(rest, space, plans[-1].placement, part)
        try:
            for plan in () if budget.has_side_constraints else plans[-3:]:
                rest.offer(_neighbours(space, plan.placement, generator), part.share(0.3))
            search.run(method, part)
        except OutOfTime:
            is_proven = False
        is_proven &= rest.is_proven and search.proven >= len(first.goals)
        if not (answers := rest.answers()):
            break
        del answers[0].figures[repeats]
        plans.append(answers[0])
        bound = rest.bound
    plans.sort(key=lambda each: (not each.is_proven, *_keys(first, each)))
    return Ranking(plans, is_proven)
