"""The problem that all attack searches solve: k deletions against a defence."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from fastplace.arrays import Nodes, Weights
from fastplace.attacks.kernels.replies import score_replies
from fastplace.errors import InputError, option
from fastplace.failures.given import given_attack
from fastplace.failures.model import FailureModel
from fastplace.kernels.components import ATTACKED, label_components, new_components
from fastplace.kernels.deletions import Defence, new_forest, score_deletions
from fastplace.network import Name
from fastplace.search.budget import Budget
from fastplace.search.local import with_each
from fastplace.search.space import Space

_BATCH_STEPS = 20_000_000


class ScoredAttack(NamedTuple):
    attack: Nodes
    value: float  # exact for this attack
    bound: float = 0.0  # no attack leaves less

    def merged(self, other: "ScoredAttack") -> "ScoredAttack":
        best = other if other.value < self.value else self
        return ScoredAttack(best.attack, best.value, min(max(self.bound, other.bound), best.value))

    def is_proven(self, failures: FailureModel) -> bool:
        return self.value <= failures.up_to(self.bound)


@dataclass(frozen=True)
class Interdiction:
    failures: FailureModel
    defence: Defence
    size: int

    batch_gain: ClassVar[int] = 25  # attacks that bit slices count in the time of one pass
    counts_attacked: ClassVar[bool] = True  # whether the attacked nodes' own weight is a loss

    @classmethod
    def against(
        cls, failures: FailureModel, placements: list[Nodes], size: int, free: int = 0
    ) -> "Interdiction":
        hosts = np.zeros((len(placements), len(failures.arena.weight)), np.bool_)
        for row, placement in zip(hosts, placements, strict=True):
            row[placement] = True
        return cls(failures, Defence(hosts, free, failures.pairs), size)

    @property
    def single(self) -> bool:
        """Whether the defence is one placement."""
        return len(self.defence.hosts) == 1 and self.defence.free == 0

    @cached_property
    def placements(self) -> list[Nodes]:
        return [np.flatnonzero(row).astype(np.int32) for row in self.defence.hosts]

    @cached_property
    def space(self) -> Space:
        return Space.of(self.size, np.bincount(self.failures.targets) > 0)

    @property
    def pass_cost(self) -> int:
        """The steps of one pass that scores all deletions."""
        arena = self.failures.arena
        return len(arena.neighbour) // 2 + len(arena.weight) * (len(self.defence.hosts) + 1) // 2

    @property
    def batch_size(self) -> int:
        """How many attacks `values` scores in a moment."""
        return max(_BATCH_STEPS * self.batch_gain // self.pass_cost, 2)

    def deletions(self, attack: Nodes) -> tuple[float, Weights]:
        """Return an attack's value, and to within `Precision.error` that with each node added."""
        arena = self.failures.arena
        values, forest = np.empty(len(arena.weight)), new_forest(arena, self.defence.free)
        return score_deletions(arena, self.defence, attack, forest, values), values

    def additions(self, attack: Nodes, budget: Budget) -> Weights:
        """The value with each further target added, and infinity at other numbers."""
        if not self.failures.compound:
            return self.deletions(attack)[1]
        others = np.setdiff1d(self.failures.targets, attack)
        values = np.full(len(self.failures.arena.weight) + self.failures.group_count, np.inf)
        values[others] = self.values(with_each(attack, others), budget)
        return values

    def values(self, attacks: Nodes, budget: Budget) -> Weights:
        """What the best defence keeps under each row of attacks."""
        failures, placements, values = self.failures, self.placements, np.empty(len(attacks))
        if not self.defence.free:
            return np.max([failures.values(each, attacks, budget) for each in placements], axis=0)

        def count(part: slice) -> None:
            memory = new_components(failures.arena), np.empty(self.defence.free + 1)
            score_replies(
                failures.arena, placements[0], attacks[part], failures.pairs, *memory, values[part]
            )

        budget.map_slices(count, len(attacks), 64)
        return values

    def score(self, attack: Nodes, bound: float = 0.0) -> ScoredAttack:
        """Fill an attack up to its size, and score it."""
        attack = self.failures.padded(attack, self.size)
        if self.single or self.failures.compound:
            value = self.failures.value(self.reply(attack), attack)
        else:
            value = self.deletions(attack)[0]
        return ScoredAttack(attack, value, min(bound, value))

    def start_from(self, elements: Iterable[Name] | None) -> ScoredAttack | None:
        if elements is None:
            return None
        attack = given_attack(self.failures, elements)
        if self.failures.group_count:  # a result lists all that failed, and not its targets
            attack = attack[np.isin(attack, self.failures.targets)][: self.size]
        if len(attack) > self.size:
            raise InputError(
                f"{option('start')} has {len(attack)} targets, more than k = {self.size}"
            )
        return self.score(attack)

    def proven(self, scored: ScoredAttack) -> bool:
        return scored.is_proven(self.failures)

    def opening(self) -> ScoredAttack:
        """Attack the controllers if that takes them all, and otherwise the best-linked nodes."""
        arena, targets = self.failures.arena, self.failures.targets
        hosts = np.flatnonzero(self.defence.hosts.any(axis=0))
        if self.failures.compound:
            return self.score(hosts[np.isin(hosts, targets)])
        hubs = targets[np.argsort(-self.failures.degree[targets], kind="stable")]
        scored = self.score(hubs[: self.size], self._plain_bound())
        return scored.merged(self.score(hosts[arena.attackable[hosts]]))

    def _plain_bound(self) -> float:
        """A bound from the most components that k deletions can leave, if each can be served."""
        failures, free = self.failures, self.defence.free
        arena, size = failures.arena, failures.network.node_count
        degrees = np.sort(failures.degree[failures.targets])[-self.size :]
        pieces = failures.component_count + int(np.maximum(degrees - 1, 0).sum())
        if self.defence.hosts[0, :size].all():
            served = 1.0
        elif free and arena.candidate[:size].all():
            served = min(free / pieces, 1.0)
        else:
            return 0.0
        left = failures.total - np.sort(arena.weight[failures.targets])[-self.size :].sum()
        value = (left**2 / pieces - (arena.weight**2).sum()) / 2 if failures.pairs else left
        error = 1e-14 * failures.total ** (1 + failures.pairs) + failures.precision.error
        return failures.precision.round_up(max(served * value - error, 0.0))

    def reply(self, attack: Nodes) -> Nodes:
        """The defender's best placement against an attack."""
        failures, placements = self.failures, self.placements
        if self.single:
            return placements[0]
        if not self.defence.free:
            return max(placements, key=lambda each: failures.value(each, attack))
        if failures.arena.quorum > 1:
            return self._reply_with_quorum(attack)
        found = new_components(failures.arena)
        count = label_components(failures.arena, attack, found)
        worth = np.append((found.products if failures.pairs else found.total)[:count], -1.0)
        worth[found.label[placements[0]]] = -1.0
        open_sites = np.flatnonzero(failures.arena.candidate & ~self.defence.hosts[0])
        gain = np.full(len(open_sites), -1.0)
        components, first = np.unique(found.label[open_sites], return_index=True)
        gain[first] = worth[components]
        chosen = open_sites[np.argsort(-gain, kind="stable")[: self.defence.free]]
        return np.concatenate([placements[0], chosen], dtype=np.int32)

    def _reply_with_quorum(self, attack: Nodes) -> Nodes:
        arena, fixed, free = self.failures.arena, self.placements[0], self.defence.free
        found = self.failures.labelled(fixed, attack)
        sites = np.flatnonzero(arena.candidate & ~self.defence.hosts[0])
        best: list[tuple[float, list[int]]] = [(0.0, [])] * (free + 1)  # by controllers spent
        for component in np.setdiff1d(found.label[sites], [ATTACKED]):
            cost = int(arena.quorum - found.controllers[component])
            own = sites[found.label[sites] == component][:cost].tolist()
            gain = (found.products if self.failures.pairs else found.total)[component]
            for spent in range(free, cost - 1, -1) if 0 < cost == len(own) else ():
                value, chosen = best[spent - cost]
                best[spent] = max(best[spent], (value + gain, chosen + own))
        chosen = list(dict.fromkeys(best[-1][1] + sites[: 2 * free].tolist()))[:free]
        return np.array([*fixed, *chosen], np.int32)
