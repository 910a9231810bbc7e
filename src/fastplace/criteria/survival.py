"""The weight that is served, or cut off, under the worst attack."""

from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from fastplace import catalogue
from fastplace.arrays import NO_NODES, Nodes, Reals
from fastplace.attacks.adversary import FullAdversary
from fastplace.attacks.cut_off import cut_off_by, most_cut_off
from fastplace.attacks.interdiction import ScoredAttack
from fastplace.attacks.pool import extend_pool, label_pool
from fastplace.criteria.base import Assessment, Criterion, OfWeight, nothing
from fastplace.criteria.context import MetricContext
from fastplace.criteria.kernels.batches import most_lost
from fastplace.defence import search
from fastplace.defence.cuts import CutPool
from fastplace.defence.greedy import greedy_defence
from fastplace.defence.master import Master
from fastplace.defence.rows import LossRows
from fastplace.delays.greedy import Purse
from fastplace.delays.least import BoundedSolution
from fastplace.kernels.pool import new_occupancy
from fastplace.search.budget import Budget, OutOfTime
from fastplace.search.local import rounded
from fastplace.search.set_cover import NO_ROWS, Rows
from fastplace.search.space import Space

if TYPE_CHECKING:
    from fastplace.search.siting import SitingModel

_VERIFYING = 0.3  # of the time left, for the worst attack on one placement
_MAX_CUT_BITS = 100_000_000


class Pooled(Criterion):
    """A worst case whose key is the most, over known attacks, of a stake less what is served."""

    effort = 4
    learns = True
    counts_attacked: ClassVar[bool]  # whether the weight that an attack takes is lost too

    def __init__(self, context: MetricContext) -> None:
        super().__init__(context)
        self.failures = context.counted if self.counts_attacked else context.failures
        self.attack_size = context.attack_size_for(self.name)
        self._known = label_pool(self.failures, [NO_NODES]), np.array([self._at_stake(NO_NODES)])
        self._proven: dict[bytes, Assessment] = {}

    @property
    def is_monotone(self) -> bool:
        return isinstance(self.failures.quorum, int)

    @property
    def has_rows(self) -> bool:
        return self.is_monotone and not (self.failures.pairs or self.context.network.direct)

    @cached_property
    def _losses(self) -> LossRows:
        seed = self.context.budget.seed
        return LossRows(self.failures, self.attack_size, self.counts_attacked, seed)

    def rows(self, limit: float) -> Rows:
        return self._losses.above(limit - self.least_key, self.failures.needed(1))

    def breaches(self, placement: Nodes, limit: float, budget: Budget) -> Rows | None:
        """Try the known sets, then many regions at once, and only then the worst attack."""
        if (rows := super().breaches(placement, limit, budget)) is not None:
            return rows
        if np.sort(placement).tobytes() not in self._proven:
            self._losses.search(placement, limit - self.least_key, budget)
            if (rows := super().breaches(placement, limit, budget)) is not None:
                return rows
        found = self.assess(placement, limit, budget.share(_VERIFYING).silent())
        if found.low <= limit:
            return None
        self._losses.learn(placement, found.attack)
        return super().breaches(placement, limit, budget) or NO_ROWS

    def extend(self, space: Space, opened: Nodes, purse: Purse | None, budget: Budget) -> Nodes:
        if self.attack_size and not (self.failures.compound or self.context.network.direct):
            failures = self.failures.by_weight()
            opened = greedy_defence(space, failures, self.attack_size, opened, budget)
        return super().extend(space, opened, purse, budget)

    def assess(self, placement: Nodes, limit: float, budget: Budget) -> Assessment:
        name = np.sort(placement).tobytes()
        found = self._proven.get(name)
        if found is None or found.low > limit:  # a placement that fails must leave its cuts
            found = self._attack(placement, limit, budget)
        if found.is_proven and found.low <= limit:
            self._proven[name] = found
        return found

    def _attack(self, placement: Nodes, limit: float, budget: Budget) -> Assessment:
        raise NotImplementedError

    def _at_stake(self, attack: Nodes) -> float:
        return 0.0

    def _learn(self, placement: Nodes, attack: Nodes, key: float) -> None:
        if self.keys(placement[None], np.full(1, key))[0] >= key:
            return  # a known attack does as much
        pool = extend_pool(self._known[0], self.failures, [attack])
        self._known = pool, np.append(self._known[1], self._at_stake(attack))[-len(pool.odds) :]

    def keys(self, sets: Nodes, limits: Reals) -> Reals:
        pool, at_stake = self._known
        pool = pool._replace(quorum=self.failures.needed(sets.shape[1]))
        values = np.empty(len(sets))
        most_lost(pool, at_stake, sets, limits, new_occupancy(pool), values)
        return values

    def constrain(self, model: "SitingModel", limit: float) -> Any:
        from fastplace.search.milp import weighted

        pool, at_stake = self._known
        quorum = self.failures.needed(model.space.size)
        unit = self.failures.total / 1000 or 1.0
        if limit == np.inf:
            return
        for labels, stake in zip(pool.label.T, at_stake, strict=True):
            terms = []
            for component in np.setdiff1d(labels, [0]):
                hosted = model.binary("hosted")
                hosts = model.among(np.flatnonzero(labels == component))
                model.require("needs_a_quorum", quorum * hosted <= hosts)
                terms.append((hosted, float(pool.worth[component]) / unit))
            model.roughly_within("survives_attack", -weighted(terms), (limit - stake) / unit)


class Survivors(Pooled):
    """The weight that is served. Each attack that is found also gives cuts on the placements."""

    info = catalogue.SURVIVORS
    counts_attacked = True

    def __init__(self, context: MetricContext) -> None:
        super().__init__(context)
        self._by_quorum: dict[int, tuple[FullAdversary, CutPool]] = {}
        self._settled: dict[bytes, ScoredAttack] = {}  # the worst attacks that `solve_alone` found
        self._restricts = False  # cuts are collected only once `restrict` has been called

    @property
    def has_engine(self) -> bool:
        return True

    @property
    def least_key(self) -> float:
        return -self.failures.intact

    def _opponent(self, size: int) -> tuple[FullAdversary, CutPool]:
        quorum, budget = self.failures.needed(size), self.context.budget
        if quorum not in self._by_quorum:
            failures = self.failures.sized(max(size, quorum))
            adversary = FullAdversary(failures, self.attack_size, [], budget)
            self._by_quorum[quorum] = adversary, CutPool(failures, self.attack_size, budget.rng())
        return self._by_quorum[quorum]

    def tied(self, keys: Reals) -> Reals:
        return keys if self.failures.precision.error == 0 else rounded(keys, 13)

    def limit(self, level: float) -> float:
        return np.nextafter(-self.failures.just_below(level), -np.inf)

    def below(self, key: Any) -> Any:
        return key - self.failures.margin(key) - 1e-300

    def key_under(self, placement: Nodes, attack: Nodes) -> float:
        return -self.failures.value(placement, attack)

    def keys_under(self, placement: Nodes, attacks: Nodes, budget: Budget) -> Reals:
        return -self.failures.values(placement, attacks, budget)

    def _attack(self, placement: Nodes, limit: float, budget: Budget) -> Assessment:
        if not self.attack_size:  # all is hardened
            key = -self.failures.value(placement, NO_NODES)
            return Assessment(key, key, key)
        adversary, cuts = self._opponent(len(placement))
        floor = max(np.nextafter(-limit, -np.inf), -1.0)
        worst, breaches = self._settled.get(np.sort(placement).tobytes()), list[Nodes]()
        if worst is None:
            threshold = floor if self._restricts else -1.0
            worst, breaches, _ = adversary.challenge(placement, threshold, floor, budget)
        if not (worst.value <= floor or worst.is_proven(self.failures) or budget.expired):
            worst = adversary.confirm(placement, worst, budget)
        value = self.failures.value(placement, worst.attack)
        self._learn(placement, worst.attack, -value)
        if self._restricts:
            for attack in [worst.attack, *breaches]:
                cuts.add(placement, attack, max(floor, self.failures.up_to(worst.value)))
        proven = value <= self.failures.up_to(worst.bound)
        return Assessment(-value, -value, -value if proven else -worst.bound, worst.attack)

    def restrict(self, space: Space, limit: float) -> Space:
        if -limit > self.failures.intact * (1 + 1e-12):
            return nothing(space)
        self._restricts = True
        return self._opponent(space.size)[1].above(space, np.nextafter(-limit, -np.inf))

    def hint(self, space: Space, wanted: Nodes) -> Nodes:
        return search.best_linked(space, self.failures, wanted)

    def solve_alone(
        self, space: Space, start: Nodes, method: str, budget: Budget
    ) -> BoundedSolution:
        adversary, cuts = self._opponent(space.size)
        master = Master(space, adversary, budget, twins=self.context.is_symmetric)
        search.run(master, method, start, budget)
        placement, worst = master.proven or master.leader
        self._settled[np.sort(placement).tobytes()] = worst
        if not self.context.is_symmetric:
            cuts.inherit(master.cuts)
        closed = master.proven and master.bound <= self.failures.up_to(worst.value)
        return BoundedSolution(placement, np.inf if closed else -master.bound)


class CutOffWeight(Pooled, OfWeight):
    """The weight that is up but not served. An attack's stake is all that it leaves up."""

    info = catalogue.CUT_OFF
    counts_attacked = False

    def _at_stake(self, attack: Nodes) -> float:
        return float(np.delete(self.failures.arena.weight, self.failures.failed(attack)).sum())

    def restrict(self, space: Space, limit: float) -> Space:
        if limit < 0:
            return nothing(space)
        if self.context.network.direct:
            return space
        rows, size = (
            self._losses.above(limit, self.failures.needed(space.size)),
            len(space.candidate),
        )
        smallest = np.argsort(np.diff(rows.nodes.start), kind="stable")[: _MAX_CUT_BITS // size]
        rows = rows.at(smallest)
        return space.covering(rows.bits(size), rows.demand)

    def key_under(self, placement: Nodes, attack: Nodes) -> float:
        return cut_off_by(self.failures, placement, attack).weight

    def keys_under(self, placement: Nodes, attacks: Nodes, budget: Budget) -> Reals:
        """Groups may overlap, and a difference of fractions is noisy, so those are recounted."""
        failures = self.failures
        weight = failures.arena.weight
        is_single = attacks < len(weight)
        taken = (weight[attacks * is_single] * is_single).sum(axis=1)
        lost = failures.total - taken - failures.values(placement, attacks, budget)
        lost[np.abs(lost) < min(self._grid, weight[weight > 0].min(initial=np.inf) / 2)] = 0
        doubtful = ~is_single.all(axis=1) | ((lost != 0) & (self._grid > 0))
        for row in np.flatnonzero(doubtful):
            if budget.expired:
                raise OutOfTime
            lost[row] = self.key_under(placement, attacks[row])
        return lost

    def _attack(self, placement: Nodes, limit: float, budget: Budget) -> Assessment:
        attack, weight, proven = most_cut_off(
            self.failures, placement, self.attack_size, limit, budget
        )
        self._learn(placement, attack, weight)
        if not self.context.network.direct:
            self._losses.learn(placement, attack)
        return Assessment(weight, weight, weight if proven else np.inf, attack)

    @cached_property
    def _survivors(self) -> Survivors:
        return Survivors(self.context)

    @property
    def has_engine(self) -> bool:
        return bool(self.attack_size) and not self.failures.group_count

    @property
    def is_solved_alone(self) -> bool:
        """Where only links fail, all that is lost is cut off."""
        return self.has_engine and self.failures.target == "links"

    def hint(self, space: Space, wanted: Nodes) -> Nodes:
        return self._survivors.hint(space, wanted)

    def solve_alone(
        self, space: Space, start: Nodes, method: str, budget: Budget
    ) -> BoundedSolution:
        """Keep the most survivors. What does not survive is cut off, unless the attack takes it."""
        placement, bound = self._survivors.solve_alone(space, start, method, budget.silent())
        if bound == np.inf:
            bound = self._survivors.assess(placement, np.inf, budget).low
        taken = np.sort(self.failures.arena.weight[self.failures.targets])[-self.attack_size :]
        least = self.failures.total - taken.sum() + bound - 4 * self._grid
        return BoundedSolution(placement, max(float(least), 0.0))
