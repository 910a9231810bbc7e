"""Goals and requirements as one objective, and the best placements under it so far."""

import copy
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fastplace.arrays import Integers, Nodes, Reals
from fastplace.criteria.base import Assessment, Criterion
from fastplace.search.budget import Budget
from fastplace.search.front import Archive, Front
from fastplace.search.local import Scored
from fastplace.search.space import Space

Limits = Mapping[Criterion, float]  # on the keys
_SHORTLIST = 256
_FEW = 2000  # placements, which one thread sifts


class AssessedPlacement(NamedTuple):
    """A placement with the value of each metric that the question names."""

    placement: Nodes
    figures: dict[Criterion, Assessment]
    is_proven: bool  # that it meets each requirement, and has these values


class Incumbents:
    """A row of keys has the goals and then the tie-break, which is 0 if there is none."""

    def __init__(
        self,
        goals: Sequence[Criterion],
        limits: Limits,
        budget: Budget,
        *,
        tie_break: Criterion | None = None,
        front: bool = False,
    ) -> None:
        self.goals = list(goals)
        self.limits = dict(limits)
        self.columns = [*goals, tie_break] if tie_break and tie_break not in goals else self.goals
        self.criteria = sorted(
            dict.fromkeys([*self.columns, *limits]), key=lambda each: each.effort
        )
        self.width = len(goals) + 1
        self.is_front = front
        self.archive = Front(self.width, len(goals)) if front else Archive(self.width)
        self._sure = self.archive  # of the proven ones; it parts from that at the first other
        self._assessed: dict[bytes, AssessedPlacement] = {}  # of those that ever entered an archive
        self._unproven = 0
        self._prepared: set[int] = set()
        self._budget = budget
        self.bound = -np.inf  # on the first key
        self.first_miss: Nodes | None = None  # a constructed placement, while none meets the limits

    @property
    def best(self) -> Scored | None:
        return self.archive.members[0] if self.archive.members else None

    def assessed(self, scored: Scored) -> AssessedPlacement:
        return self._assessed[np.sort(scored.nodes).tobytes()]

    @property
    def is_proven(self) -> bool:
        return all(self.assessed(each).is_proven for each in self.archive.members)

    @property
    def _shown(self) -> list[Scored]:
        """A guarantee goes before a better-looking estimate."""
        return (self._sure if self._sure.members and not self.is_front else self.archive).members

    def answers(self) -> list[AssessedPlacement]:
        return list(map(self.assessed, self._shown))

    @property
    def is_threadsafe(self) -> bool:
        return all(each.is_threadsafe for each in self.criteria)

    def prepare(self, placement: Nodes) -> None:
        if len(placement) not in self._prepared:
            self._prepared.add(len(placement))
            for criterion in self.criteria:
                criterion.prepare(placement)

    def restrict(self, space: Space, further: Limits | None = None) -> Space:
        for criterion in self.criteria:
            limit = min(self.limits.get(criterion, np.inf), (further or {}).get(criterion, np.inf))
            if limit < np.inf:
                space = criterion.restrict(space, limit)
        return space

    def _blank(self, count: int) -> Reals:
        keys = np.zeros((count, self.width))
        keys[:, : len(self.columns)] = -np.inf
        return keys

    def _limits(self, criterion: Criterion, keys: Reals, archive: Archive) -> Reals:
        limits = np.full(len(keys), self.limits.get(criterion, np.inf))
        if criterion in self.columns:
            key, may_tie = archive.limits(keys, self.columns.index(criterion))
            known = np.isfinite(key)
            tying, winning = criterion.level_with(key[known]), criterion.below(key[known])
            key[known] = np.where(may_tie[known], tying, winning)
            limits = np.minimum(limits, key)
        return limits

    def sift(self, sets: Nodes, archive: Archive) -> tuple[Integers, Reals]:
        """The rows that may meet the requirements and enter the archive, with their keys."""
        rows, keys = np.arange(len(sets)), self._blank(len(sets))
        for criterion in self.criteria:
            if len(rows) == 0:
                break
            limits = self._limits(criterion, keys, archive)
            values = criterion.keys(sets[rows], limits)
            kept = values <= limits
            if criterion in self.columns:
                keys[:, self.columns.index(criterion)] = criterion.tied(values)
            rows, keys = rows[kept], keys[kept]
        wanted = archive.wants(keys)
        return rows[wanted], keys[wanted]

    def _assess(
        self, placement: Nodes, hoped: Reals, budget: Budget
    ) -> tuple[AssessedPlacement, Reals] | None:
        """Assess each metric, until one shows that the placement is of no interest."""
        figures: dict[Criterion, Assessment] = {}
        keys = hoped[None].copy()
        proven = True
        for criterion in self.criteria:
            limit = required = self.limits.get(criterion, np.inf)
            if criterion.learns:  # its search is dear, and ends at the limit
                if not self.archive.wants(keys)[0]:
                    return None
                limit = float(self._limits(criterion, keys, self.archive)[0])
            found = figures[criterion] = criterion.assess(placement, limit, budget)
            proven &= found.high <= required
            if criterion in self.columns:
                keys[0, self.columns.index(criterion)] = criterion.tied(np.array([found.low]))[0]
                proven &= found.is_proven
            if found.low > limit:
                return None
        return AssessedPlacement(placement, figures, proven), keys[0]

    def consider(
        self, placement: Nodes, budget: Budget, hoped: Reals | None = None, *, last: bool = False
    ) -> bool:
        """Keep a placement if it belongs among the best. Proofs that fail get ever less time."""
        part = (
            (
                budget.at_least(seconds=0.2)
                if last
                else self._budget.share(0.3 / (1 + self._unproven) ** 2)
            )
            .plain()
            .uncounted()
        )
        hoped = self._blank(1)[0] if hoped is None else hoped
        budget.count(1)
        if (found := self._assess(placement, hoped, part.silent())) is None:
            return False
        if is_kept := self._enter(*found):
            self.report(budget)
        return is_kept

    def adopt(self, assessed: AssessedPlacement) -> None:
        """Take over a placement that meets the limits, and whose metrics are all known."""
        keys = np.zeros(self.width)
        for column, criterion in enumerate(self.columns):
            keys[column] = criterion.tied(np.array([assessed.figures[criterion].low]))[0]
        self._enter(assessed, keys)

    def _enter(self, assessed: AssessedPlacement, keys: Reals) -> bool:
        placement = assessed.placement
        if not assessed.is_proven and self._sure is self.archive:
            self._sure = copy.copy(self.archive)
        if not self.archive.add(scored := Scored(tuple(keys.tolist()), placement)):
            return False
        self._assessed[np.sort(placement).tobytes()] = assessed
        self._unproven += not assessed.is_proven
        if assessed.is_proven and self._sure is not self.archive:
            self._sure.add(scored)
        return True

    def report(self, budget: Budget) -> None:
        if self.goals and self.archive.members:
            first = self.assessed(self._shown[0])
            sign = self.goals[0].sign
            bound = sign * self.bound if self.bound > -np.inf else None
            budget.report(sign * first.figures[self.goals[0]].key, bound, certain=first.is_proven)
            budget.note_progress()

    def offer(self, sets: Nodes, budget: Budget) -> bool:
        """Consider each of some placements that may belong here. Return whether time sufficed."""
        if len(sets):
            self.prepare(sets[0])
        while len(sets):
            if budget.expired:
                return False
            threaded = len(sets) > _FEW and self.is_threadsafe
            parts = np.array_split(sets, budget.threads if threaded else 1)
            budget.count(len(sets))
            sifted = budget.map(lambda part: self.sift(part, self.archive), parts)
            kept = [part[rows] for part, (rows, _) in zip(parts, sifted, strict=True)]
            sets = np.concatenate(kept)
            keys = np.concatenate([keys for _, keys in sifted])
            order = np.lexsort(keys.T[::-1])
            if len(sets) > _SHORTLIST:
                self.offer(sets[order[:_SHORTLIST]], budget)
                sets = sets[np.sort(order[_SHORTLIST:])]
            else:
                sets = self._until_refuted(sets[order], keys[order], budget)
        return not budget.expired

    def _until_refuted(self, sets: Nodes, keys: Reals, budget: Budget) -> Nodes:
        """Consider placements in turn. Return those left when a new failure has been learnt."""
        while len(sets):
            hoped = keys[0]
            kept = self.consider(sets[0].copy(), budget, hoped)
            wanted = np.flatnonzero(self.archive.wants(keys[1:])) + 1
            sets, keys = sets[wanted], keys[wanted]
            if not kept or self.archive.wants(hoped[None])[0] or budget.expired:
                break
        return sets

    def confirm(self, budget: Budget) -> bool:
        """Spend the rest of the time on unproven worst cases. Return whether no key changed."""
        before = self.archive.keys
        doubtful = [each for each in self.archive.members if not self.assessed(each).is_proven]
        if not doubtful or budget.expired:
            return True
        earlier = [each.placement for each in self._assessed.values() if not each.is_proven]
        self.archive.keep(self._sure.members)
        for index, each in enumerate(doubtful):
            self.consider(each.nodes, budget.share(0.9 / (len(doubtful) - index)), last=True)
        for placement in reversed(earlier):
            if not self.archive.members:
                self.consider(placement, budget, last=True)
        return np.array_equal(before, self.archive.keys)
