"""A caller's own method for a max-min placement, which is given true guarantees."""

import itertools
import math

import numpy as np

from fastplace.arrays import Nodes, Reals
from fastplace.attacks.adversary import Adversary, ScoredPlacement
from fastplace.attacks.interdiction import ScoredAttack
from fastplace.attacks.pool import PoolObjective, label_pool
from fastplace.defence.master import Master
from fastplace.search.budget import Budget, OutOfTime
from fastplace.search.local import Objective
from fastplace.search.task import run_own_method

_MAX_POOL_ENTRIES = 500_000  # attacks times nodes
_MAX_REMEMBERED = 200_000
_ONE_ATTACK = 0.1  # of the time that is left, for the worst attack on one placement
_SEARCHING = 0.9


class Guarantees(Objective):
    """Minus what the worst attack leaves. If the attacks are few, all are tried at once."""

    def __init__(self, adversary: Adversary, budget: Budget) -> None:
        self._adversary = adversary
        self._budget = budget.at_least(seconds=0).uncounted().silent()
        self._worst: dict[bytes, ScoredAttack] = {}
        self._all: PoolObjective | None = None
        failures, size = adversary.failures, adversary.size
        count = len(adversary.attacks) if size is None else math.comb(len(failures.targets), size)
        if count * failures.network.node_count <= _MAX_POOL_ENTRIES:
            attacks = adversary.attacks
            if size is not None:
                attacks = list(
                    np.array([*itertools.combinations(failures.targets, size)], np.int32)
                )
            self._all = PoolObjective(label_pool(failures, attacks))

    def worst(self, placement: Nodes) -> ScoredAttack:
        if len(self._worst) > _MAX_REMEMBERED:
            self._worst.clear()
        if (name := np.sort(placement).tobytes()) not in self._worst:
            budget = self._budget.at_least(seconds=0.05).share(_ONE_ATTACK)
            self._worst[name] = self._adversary.worst(placement, budget)
        return self._worst[name]

    def keys(self, sets: Nodes) -> Reals:
        if self._all:
            return self._all.keys(sets)[:, :1]
        keys = np.full((len(sets), 1), np.inf)
        for row, placement in enumerate(sets):
            if row == 0 or not self._budget.expired:
                keys[row] = -self.worst(placement).value
        return keys


def by_own_method(master: Master, budget: Budget) -> None:
    guarantees = Guarantees(master.adversary, budget)
    master.phase = budget.method.name

    def keep(sets: Nodes, keys: Reals) -> None:
        if -keys.min() > master.floor:
            placement = sets[keys.argmin()].copy()
            master.enter(ScoredPlacement(placement, guarantees.worst(placement)))

    run_own_method(master.space, guarantees, [-1], keep, budget.share(_SEARCHING))
    if not (master.proven or master.tentative):
        raise OutOfTime
