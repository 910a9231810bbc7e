"""The largest delay and the largest load after the worst attack for each."""

import itertools
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from fastplace import catalogue
from fastplace.arrays import NO_NODES, Nodes, Reals
from fastplace.criteria.base import Assessment, OfWeight, nothing
from fastplace.criteria.context import MetricContext
from fastplace.criteria.delay import OfService
from fastplace.criteria.gauging import Gauging
from fastplace.criteria.kernels.batches import farthest_witness
from fastplace.criteria.kernels.levels import FARTHEST, UTILIZATION
from fastplace.criteria.kernels.worst import CauseSets, find_worst, new_descent
from fastplace.delays.kernels.forest import grow, heaviest_under
from fastplace.delays.kernels.service import MAX_LOAD
from fastplace.delays.service import finite
from fastplace.failures.model import rectangular
from fastplace.kernels.basics import pack
from fastplace.kernels.sparse import row_sums, starts_of
from fastplace.search.budget import UNLIMITED, Budget
from fastplace.search.set_cover import Rows
from fastplace.search.space import Space

if TYPE_CHECKING:
    from fastplace.search.siting import SitingModel

_MAX_ENTRIES, _MAX_WITNESSES = 20_000_000, 4000
_MAX_SCENARIOS = 200
_PARALLEL_NODES = 200


class Aftermath(OfService):
    """A worst case of the delays or loads, found by a search over the shortest paths."""

    learns = True
    by_load: ClassVar[bool]

    def __init__(self, context: MetricContext) -> None:
        self.attack_size = context.attack_size_for(self.name)
        super().__init__(context)
        self.failures = context.failures

    def key_under(self, placement: Nodes, attack: Nodes) -> float:
        if self.failures.needed(len(placement)) > len(placement):
            return 0.0
        nearest = self.service.nearest(placement, attack)
        if self.by_load:
            return float(nearest.loads(self.context.network).max())
        return nearest.max_delay(self.context.network)

    @cached_property
    def _gauging(self) -> Gauging:
        """A load is the utilization of a capacity of 1."""
        ones = np.ones(self.context.network.node_count)
        return Gauging(self.context, UTILIZATION if self.by_load else FARTHEST, 0.0, ones, True)

    def keys_under(self, placement: Nodes, attacks: Nodes, budget: Budget) -> Reals:
        return self._gauging.under_each(placement, attacks, budget)

    def _learn(self, placement: Nodes, attack: Nodes) -> None:
        raise NotImplementedError

    @cached_property
    def _causes(self) -> CauseSets:
        arena, targets = self.failures.arena, self.failures.targets
        size = len(arena.weight)
        groups = size + np.arange(self.failures.group_count).repeat(np.diff(arena.group_start))
        cause = np.append(np.arange(size), groups)
        kept = np.isin(cause, targets)
        node = np.append(np.arange(size), arena.group_members)[kept]
        start = starts_of(np.bincount(node, minlength=size))
        return CauseSets(start, cause[kept][np.argsort(node, kind="stable")].astype(np.int32))

    def _hitting(self, placement: Nodes) -> Nodes:
        """The targets that take a controller."""
        start, cause = self._causes
        own = [cause[start[node] : start[node + 1]] for node in placement]
        return np.unique(np.concatenate(own))

    def _ranked(self, placement: Nodes) -> Nodes:
        """All targets, with those that take a controller last. The last are tried first."""
        hitting = self._hitting(placement)
        return np.append(np.setdiff1d(self.failures.targets, hitting), hitting)

    def _search_directly(
        self, placement: Nodes, limit: float, budget: Budget
    ) -> tuple[list[Nodes], bool]:
        """With direct delays, only the loss of a controller can raise anything."""
        hitting = self._hitting(placement)
        best, most = NO_NODES, self.key_under(placement, NO_NODES)
        for size in range(1, min(self.attack_size, len(hitting)) + 1):
            for attack in map(np.array, itertools.combinations(hitting, size)):
                if most > limit or budget.expired:
                    return [best], False
                if (value := self.key_under(placement, attack)) > most:
                    best, most = attack, value
        return [best], True

    def _lanes(self, budget: Budget) -> int:
        return budget.lanes if len(self.failures.arena.weight) > _PARALLEL_NODES else 1

    def _search(self, placement: Nodes, limit: float, budget: Budget) -> tuple[list[Nodes], bool]:
        """Return each lane's worst attack, and whether no other is worse."""
        failures, size = self.failures, self.attack_size
        arena = failures.arena._replace(quorum=failures.needed(len(placement)))
        causes, stop = self._causes, budget.stop
        targets = self._ranked(placement)
        intact = self.key_under(placement, NO_NODES)
        lanes = self._lanes(budget)
        quota = budget.steps(0.1) if budget.repeatable else UNLIMITED

        def search(lane: int) -> tuple[Nodes, bool]:
            descent = new_descent(arena, targets, size, np.array([intact, limit]), lane, lanes)
            forest = self.service.forest
            grow(arena, forest, placement, NO_NODES)
            done = find_worst(arena, causes, forest, placement, self.by_load, descent, quota, stop)
            return descent.best[descent.best >= 0], done

        attacks, done = zip(*budget.map(search, range(lanes)), strict=True)
        return list(attacks), all(done)

    def assess(self, placement: Nodes, limit: float, budget: Budget) -> Assessment:
        search = self._search_directly if self.context.network.direct else self._search
        attacks, proven = [NO_NODES], not self.attack_size
        size = self.context.network.node_count
        if self.attack_size and not budget.is_late_for(size):
            attacks, proven = search(placement, limit, budget)
        if budget.is_late_for(size):
            attacks, proven = attacks[:1], proven and len(attacks) == 1
        values = [self.key_under(placement, each) for each in attacks]
        value, attack = max(values), attacks[int(np.argmax(values))]
        for each in attacks:
            if not self.context.budget.is_late_for(size):
                self._learn(placement, each)
        return Assessment(value, value, value if proven else np.inf, attack)


class MaxDelayAfter(Aftermath):
    """The worst delay. It learns witnesses: the delays of a node that some attack left too far."""

    info = catalogue.MAX_DELAY_AFTER
    effort = 3
    by_load = False

    def __init__(self, context: MetricContext) -> None:
        super().__init__(context)
        self._witnesses = np.zeros((0, context.network.node_count))

    def _learn(self, placement: Nodes, attack: Nodes) -> None:
        if (row := self.service.farthest_row(placement, attack)) is not None:
            most = min(max(_MAX_ENTRIES // len(row), 16), _MAX_WITNESSES)
            self._witnesses = np.vstack([self._witnesses[1 - most :], row])

    def keys(self, sets: Nodes, limits: Reals) -> Reals:
        values = np.empty(len(sets))
        farthest_witness(self._witnesses, self.failures.needed(sets.shape[1]), sets, limits, values)
        return finite(values)

    @property
    def has_rows(self) -> bool:
        return True

    def breaches(self, placement: Nodes, limit: float, budget: Budget) -> Rows | None:
        """A node that is cut off has no delay, so these rows ask for more than is necessary."""
        if (rows := self.service.too_far(placement, limit, budget)) is not None:
            takes_sites = self.failures.target != "links" and not self.failures.group_count
            wanted = 1 + self.attack_size * takes_sites
            sites = row_sums(rows.nodes, self.failures.arena.candidate)
            return Rows(rows.nodes, np.minimum(sites, wanted), are_necessary=False)
        if self.assess(placement, limit, budget).low <= limit:
            return None
        rows = Rows.of([np.flatnonzero(row <= limit) for row in self._witnesses[-budget.lanes :]])
        return rows.broken_by(placement, self.context.network.node_count)._replace(
            are_necessary=False
        )

    def restrict(self, space: Space, limit: float) -> Space:
        """A witness that no placement leaves without a quorum needs a controller near it."""
        if limit < 0:
            return nothing(space)
        unreached = (np.isinf(self._witnesses) & space.candidate).sum(axis=1)
        served = space.size - unreached >= self.failures.needed(space.size)
        return space.covering(pack(self._witnesses[served] <= limit))

    def constrain(self, model: "SitingModel", limit: float) -> Any:
        size = model.space.size
        if limit == np.inf:
            return
        for row in self._witnesses:
            reached = model.among(np.flatnonzero(row < np.inf))
            near = model.among(np.flatnonzero(row <= limit))
            model.require("near_if_served", reached <= self.failures.needed(size) - 1 + size * near)


class ByScenarios(Aftermath):
    """A worst case that learns the attacks which gave it, and tries them on other placements."""

    effort = 5

    def __init__(self, context: MetricContext) -> None:
        super().__init__(context)
        self._scenarios: list[Nodes] = []

    def _learn(self, placement: Nodes, attack: Nodes) -> None:
        if len(attack):
            others = [each for each in self._scenarios if set(each) != set(attack)]
            self._scenarios = [attack, *others][:_MAX_SCENARIOS]


class MaxLoadAfter(OfWeight, ByScenarios):
    """The largest load."""

    info = catalogue.MAX_LOAD_AFTER
    by_load = True

    def _directly(self, sets: Nodes, attack: Nodes) -> Reals:
        """A controller that is down is replaced by a copy of one that is up."""
        failed = self.failures.failed(attack)
        weight = self.service.weight.copy()
        weight[failed] = 0
        up = ~np.isin(sets, failed)
        spare = np.take_along_axis(sets, up.argmax(axis=1)[:, None], axis=1)
        loads = self.service.measure(np.where(up, sets, spare), MAX_LOAD, weight)
        return np.where(up.sum(axis=1) >= self.failures.needed(sets.shape[1]), loads, 0)

    def keys(self, sets: Nodes, limits: Reals) -> Reals:
        values = self.service.measure(sets, MAX_LOAD)
        if self.context.network.direct:
            if not self.service.is_dense:
                return values
            for attack in self._scenarios:
                rows = values <= limits
                values[rows] = np.maximum(values[rows], self._directly(sets[rows], attack))
        elif self._scenarios and (rows := values <= limits).any():
            arena = self.failures.arena._replace(quorum=self.failures.needed(sets.shape[1]))
            raised, stop = values[rows], self.context.budget.stop
            forest, attacks = self.service.forest, rectangular(self._scenarios)
            heaviest_under(arena, forest, attacks, sets[rows], limits[rows], raised, stop)
            values[rows] = raised
        return values
