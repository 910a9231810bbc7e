"""The problem that all attack searches solve: k deletions against a defence."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fastplace.kernels.components import label_components, new_components
from fastplace.kernels.deletions import Defence, new_forest, score_deletions
from fastplace.network import Array
from fastplace.problems.survival import Survival


class Verdict(NamedTuple):
    attack: Array
    value: float  # exact for this attack
    bound: float = 0.0  # no attack leaves less

    def merged(self, other: "Verdict") -> "Verdict":
        best = other if other.value < self.value else self
        return Verdict(best.attack, best.value, min(max(self.bound, other.bound), best.value))


@dataclass(frozen=True)
class Duel:
    survival: Survival
    defence: Defence
    size: int

    @classmethod
    def against(
        cls, survival: Survival, placements: list[Array], size: int, free: int = 0
    ) -> "Duel":
        hosts = np.zeros((len(placements), len(survival.arena.weight)), np.bool_)
        for row, placement in zip(hosts, placements, strict=True):
            row[placement] = True
        return cls(survival, Defence(hosts, free, survival.pairs), size)

    @property
    def single(self) -> bool:
        """Whether the defence is one placement."""
        return len(self.defence.hosts) == 1 and self.defence.free == 0

    @property
    def placements(self) -> list[Array]:
        return [np.flatnonzero(row).astype(np.int32) for row in self.defence.hosts]

    @property
    def pass_cost(self) -> int:
        """The steps of one pass that scores all deletions."""
        arena = self.survival.arena
        return len(arena.neighbour) // 2 + len(arena.weight) * (len(self.defence.hosts) + 1) // 2

    def deletions(self, attack: Array) -> tuple[float, Array]:
        """Return an attack's value, and to within `Precision.error` that with each node added."""
        arena = self.survival.arena
        values, forest = np.empty(len(arena.weight)), new_forest(arena, self.defence.free)
        return score_deletions(arena, self.defence, attack, forest, values), values

    def verdict(self, attack: Array, bound: float = 0.0) -> Verdict:
        """Fill an attack up to its size, and score it."""
        attack = self.survival.padded(attack, self.size)
        if self.single:
            value = self.survival.value(self.placements[0], attack)
        else:
            value = self.deletions(attack)[0]
        return Verdict(attack, value, min(bound, value))

    def proven(self, verdict: Verdict) -> bool:
        return verdict.value <= verdict.bound + self.survival.margin(verdict.bound)

    def opening(self) -> Verdict:
        """Attack the controllers if that takes them all, and otherwise the best-linked nodes."""
        arena, targets = self.survival.arena, self.survival.targets
        hosts = np.flatnonzero(self.defence.hosts.any(axis=0))
        hubs = targets[np.argsort(-np.diff(arena.start.astype(int))[targets], kind="stable")]
        verdict = self.verdict(hubs[: self.size], self._plain_bound())
        return verdict.merged(self.verdict(hosts[arena.attackable[hosts]]))

    def _plain_bound(self) -> float:
        """A bound from the most components that k deletions can leave, if each can be served."""
        survival, free = self.survival, self.defence.free
        arena, size = survival.arena, survival.network.node_count
        degrees = np.sort(np.diff(arena.start.astype(int))[survival.targets])[-self.size :]
        pieces = survival.component_count + int(np.maximum(degrees - 1, 0).sum())
        if self.defence.hosts[0, :size].all():
            served = 1.0
        elif free and arena.candidate[:size].all():
            served = min(free / pieces, 1.0)
        else:
            return 0.0
        left = survival.total - np.sort(arena.weight[survival.targets])[-self.size :].sum()
        value = (left**2 / pieces - (arena.weight**2).sum()) / 2 if survival.pairs else left
        error = 1e-14 * survival.total ** (1 + survival.pairs) + survival.precision.error
        return survival.precision.round_up(max(served * value - error, 0.0))

    def reply(self, attack: Array) -> Array:
        """The defender's best placement against an attack."""
        survival, placements = self.survival, self.placements
        if not self.defence.free:
            return max(placements, key=lambda each: survival.value(each, attack))
        found = new_components(survival.arena)
        count = label_components(survival.arena, attack, found)
        worth = np.append((found.products if survival.pairs else found.total)[:count], -1.0)
        worth[found.label[placements[0]]] = -1.0
        open_sites = np.flatnonzero(survival.arena.candidate & ~self.defence.hosts[0])
        gain = np.full(len(open_sites), -1.0)
        components, first = np.unique(found.label[open_sites], return_index=True)
        gain[first] = worth[components]
        chosen = open_sites[np.argsort(-gain, kind="stable")[: self.defence.free]]
        return np.concatenate([placements[0], chosen], dtype=np.int32)
