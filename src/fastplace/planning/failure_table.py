"""The worst-case metrics of one placement under every failure, with the worst failures first."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fastplace import catalogue
from fastplace.arrays import Mask, Nodes, Reals
from fastplace.criteria.base import Criterion
from fastplace.criteria.context import MetricContext
from fastplace.failures.listing import all_attacks
from fastplace.search.budget import Budget, OutOfTime

ORDER = catalogue.SURVIVORS, catalogue.MAX_DELAY_AFTER, catalogue.MAX_LOAD_AFTER
_NODES_A_BATCH = 2**22  # attacks times nodes


class Failures(NamedTuple):
    """Some attacks, each with a key for every criterion."""

    attacks: Nodes  # a short one repeats its last target
    keys: Reals

    def at(self, rows: Mask | Nodes) -> "Failures":
        return Failures(self.attacks[rows], self.keys[rows])


class FailureTable:
    """The failures that miss the most requirements come first, and then those worst in `ORDER`.

    The survivors and the requirements are counted for every failure, and the other metrics only for
    those that may still be among the `most` that are kept.
    """

    def __init__(
        self,
        context: MetricContext,
        criteria: Sequence[Criterion],
        limits: Mapping[Criterion, float],
        most: int,
    ) -> None:
        """The first of the criteria is the survivors."""
        self.criteria = criteria
        self._placement = context.today
        self._model = context.failures
        self._size = context.attack_size or 0
        self._most = most
        self._limits = np.array([limits.get(each, np.inf) for each in criteria])
        self._deciding = [i for i, each in enumerate(criteria) if i == 0 or each in limits]
        self._others = [i for i in range(len(criteria)) if i not in self._deciding]
        self._order = [i for info in ORDER for i, each in enumerate(criteria) if each.info is info]
        self.rows = Failures(np.zeros((0, self._size), np.int32), np.zeros((0, len(criteria))))
        self.extremes = self.rows  # for each deciding criterion, the failure that is worst in it
        self.tried = 0
        self.count = sum(math.comb(len(self._model.targets), n + 1) for n in range(self._size))

    def missed(self, keys: Reals) -> Mask:
        return keys > self._limits

    def _ranked(self, failures: Failures) -> Failures:
        """Ties keep their order, in which small failures come first."""
        keys = failures.keys
        ties = [-self.criteria[column].tied(keys[:, column]) for column in reversed(self._order)]
        return failures.at(np.lexsort([*ties, -self.missed(keys).sum(axis=1)])[: self._most])

    def _may_enter(self, keys: Reals) -> Mask:
        if len(self.rows.keys) < self._most:
            return np.ones(len(keys), np.bool_)
        last, tied = self.rows.keys[-1], self.criteria[0].tied
        further = self.missed(keys).sum(axis=1) - self.missed(last).sum()
        return (further > 0) | ((further == 0) & (tied(keys[:, 0]) >= tied(last[:1])))

    def _measure(self, failures: Failures, columns: list[int], budget: Budget) -> None:
        for column in columns if len(failures.attacks) else ():
            if budget.expired:
                raise OutOfTime
            keys = self.criteria[column].keys_under(self._placement, failures.attacks, budget)
            failures.keys[:, column] = keys

    def _measured(self, attacks: Nodes, budget: Budget) -> tuple[Failures, Failures]:
        """Return the failures of a batch that may enter the table, and its extremes."""
        batch = Failures(attacks, np.full((len(attacks), len(self.criteria)), -np.inf))
        self._measure(batch, self._deciding, budget)
        entering = batch.at(self._may_enter(batch.keys))
        self._measure(entering, self._others, budget)
        return entering, batch.at(batch.keys[:, self._deciding].argmax(axis=0))

    def _joined(self, parts: Sequence[Failures]) -> Failures:
        widths = (((0, 0), (0, self._size - each.attacks.shape[1])) for each in parts)
        attacks = [np.pad(e.attacks, w, "edge") for e, w in zip(parts, widths, strict=True)]
        return Failures(np.concatenate(attacks), np.concatenate([each.keys for each in parts]))

    def fill(self, budget: Budget) -> None:
        """Try the failures that take a controller first, and stop when the time is up."""
        targets = self._model.targets
        targets = targets[np.argsort(~np.isin(targets, self._placement), kind="stable")]
        width = int(np.clip(_NODES_A_BATCH // len(self._model.arena.weight), 256, 4096))
        for attacks in all_attacks(targets, self._size, width * budget.threads):
            try:
                parts = budget.map_parts(lambda part: self._measured(part, budget), attacks)
            except OutOfTime:
                return
            entering, extremes = zip(*parts, strict=True)
            self.rows = self._ranked(self._joined([self.rows, *entering]))
            known = self._joined([self.extremes, *extremes])
            self.extremes = known.at(known.keys[:, self._deciding].argmax(axis=0))
            self.tried += len(attacks)
            budget.count(len(attacks))

    def worst_for(self, criterion: Criterion) -> tuple[Nodes, float]:
        """The worst failure for the survivors or for a requirement, and its key."""
        column = self.criteria.index(criterion)
        in_table = self.rows.keys[:, column].argmax()
        source, row = self.extremes, self._deciding.index(column)
        if self.rows.keys[in_table, column] >= source.keys[row, column]:
            source, row = self.rows, int(in_table)
        return np.unique(source.attacks[row]), float(source.keys[row, column])
