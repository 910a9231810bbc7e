"""A network as attacks see it: the arena, the measure, and the way back to names."""

import copy
import os
import threading
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np

from fastplace.arrays import NO_NODES, Array, Integers, Nodes, Weights
from fastplace.errors import InputError, counted, one_of, warn, whole
from fastplace.failures.precision import Precision
from fastplace.io.sets import find_element, read_sets
from fastplace.kernels.components import (
    ATTACKED,
    Arena,
    count_survivors,
    label_components,
    new_components,
)
from fastplace.kernels.slices import BLOCK, count_survivors_sliced, new_slices
from fastplace.network import Link, Name, Network, arcs_of
from fastplace.search.budget import Budget
from fastplace.search.space import sites

Sets: TypeAlias = Iterable[Iterable[Name]] | str | os.PathLike[str]

Measure = Literal["nodes", "pairs"]
Target = Literal["nodes", "links", "both"]


def _arena(network: Network, target: str, link_of: Integers) -> Arena:
    size, extra = network.node_count, len(link_of)
    start, neighbour, _ = network.arcs
    if extra:
        middle = np.arange(size, size + extra)
        halves = [np.column_stack([ends, middle]) for ends in network.ends[link_of].T]
        start, neighbour, _ = arcs_of(size + extra, np.concatenate(halves))
    attackable = ~network.column("hardened") & (target != "links")
    return Arena(
        start,
        neighbour,
        weight=np.pad(network.column("weight"), (0, extra)),
        attackable=np.pad(attackable, (0, extra), constant_values=True),
        candidate=np.pad(sites(network)[0], (0, extra)),
    )


def rectangular(attacks: Sequence[Nodes]) -> Nodes:
    """Stack attacks. A shorter one repeats its nodes, which changes nothing."""
    width = max(map(len, attacks))
    return np.array([a if len(a) == width else np.resize(a, width) for a in attacks], np.int32)


class FailureModel:
    """Attacks are arrays of arena nodes: the network's nodes first, then one for each link."""

    def __init__(self, network: Network, measure: str = "nodes", target: str = "nodes") -> None:
        self.network, self.pairs = network, one_of("measure", measure, Measure) == "pairs"
        self.target = one_of("target", target, Target)
        copies = network.multiplicity * (target != "nodes")
        self.link_of = np.repeat(np.arange(network.link_count), copies)
        self._adopt(_arena(network, target, self.link_of))

    @classmethod
    def of(cls, network: Network, parameters: Mapping[str, Any]) -> "FailureModel":
        """The model that a result's parameters state."""
        return cls(network, parameters["measure"], parameters["target"])

    def _adopt(self, arena: Arena) -> None:
        self.arena, self.targets = arena, np.flatnonzero(arena.attackable).astype(np.int32)
        self._memory, self.total = threading.local(), float(arena.weight.sum())
        self.precision = Precision.of(arena.weight, self.pairs)
        self.margin = self.precision.margin

    def by_nodes(self, taken: Nodes = NO_NODES, spared: Nodes = NO_NODES) -> "FailureModel":
        """This model under the nodes measure, with some targets gone and others out of reach."""
        model, arena = copy.copy(self), self.arena
        gone = np.bincount(taken, minlength=len(arena.weight)) > 0
        kept = ~gone[arena.neighbour] & ~gone.repeat(np.diff(arena.start))
        start = np.concatenate([[0], np.cumsum(kept)])[arena.start].astype(np.uint32)
        attackable, model.pairs = arena.attackable & ~gone, False
        attackable[spared] = False
        model._adopt(
            arena._replace(
                start=start,
                neighbour=arena.neighbour[kept],
                weight=arena.weight * ~gone,
                attackable=attackable,
            )
        )
        vars(model).pop("component_count", None)
        return model

    @cached_property
    def component_count(self) -> int:
        return label_components(self.arena, NO_NODES, new_components(self.arena))

    def warn_if_disconnected(self) -> None:
        if self.component_count > 1:
            warn(
                f"{self.network.name} is disconnected ({self.component_count:,} components) and is "
                "solved as it is; --largest-component keeps only the largest"
            )

    def attack_size(self, size: object) -> int:
        nodes_only = self.target == "nodes"
        most = (
            min(len(self.targets), self.network.node_count - 1) if nodes_only else len(self.targets)
        )
        kind = {"nodes": "node", "links": "link", "both": "target"}[self.target]
        why = f" ({self.network.name} has {counted(len(self.targets), f'attackable {kind}')})"
        return whole("the attack size (k)", size, 1, most, why)

    def value(self, controllers: Nodes, attack: Nodes) -> float:
        if not hasattr(self._memory, "found"):
            self._memory.found = new_components(self.arena)
        return count_survivors(self.arena, controllers, attack, self.pairs, self._memory.found)

    def values(self, controllers: Nodes, attacks: Nodes, budget: Budget) -> Weights:
        """The value of one placement under each row of attacks, in bit slices on all threads."""
        values = np.empty(len(attacks))

        def count(part: slice) -> None:
            slices, trusted = new_slices(self.arena), self.precision.trusted
            count_survivors_sliced(
                self.arena, controllers, attacks[part], self.pairs, trusted, slices, values[part]
            )

        budget.map_slices(count, len(attacks), BLOCK * max(2000 // len(self.arena.weight), 1))
        return values

    def cut_off(self, controllers: Nodes, attack: Nodes) -> Nodes:
        """The arena nodes that are not attacked, yet reach no controller."""
        found = new_components(self.arena)
        count_survivors(self.arena, controllers, attack, self.pairs, found)
        return np.flatnonzero((found.label != ATTACKED) & ~found.hosted[found.label])

    def outcome(self, controllers: Nodes, attack: Nodes) -> dict[str, Any]:
        """The fields of a result that say what an attack does to a placement."""
        network, lost = self.network, self.cut_off(controllers, attack)
        return {
            "controllers": network.named(np.sort(controllers)),
            "attack": self.describe(attack),
            "lost": network.named(lost[lost < network.node_count]),
        }

    def remark(self, controllers: Nodes, attack: Nodes) -> str:
        """What a planner should know about a worst attack."""
        advice = "the attacker can take every controller; place more than k, or harden one"
        return advice if np.isin(controllers, attack).all() else ""

    def padded(self, attack: Nodes, size: int) -> Nodes:
        """Fill an attack up to its size. Another deletion never helps the defender."""
        if len(attack) >= size:
            return attack[:size].astype(np.int32)
        spare = np.setdiff1d(self.targets[: size + len(attack)], attack)
        return np.concatenate([attack, spare[: size - len(attack)]], dtype=np.int32)

    def describe(self, attack: Nodes) -> list[Name]:
        network, size = self.network, self.network.node_count
        return [
            network.names[node] if node < size else network.link(self.link_of[node - size])
            for node in np.unique(attack)
        ]

    @cached_property
    def _link_nodes(self) -> dict[frozenset[int], list[int]]:
        nodes: dict[frozenset[int], list[int]] = {}
        for offset, ends in enumerate(self.network.ends[self.link_of].tolist()):
            nodes.setdefault(frozenset(ends), []).append(self.network.node_count + offset)
        return nodes

    def _element(self, element: Any, taken: Sequence[int]) -> int:
        network = self.network
        if isinstance(element, str):
            element = element if (found := find_element(network, element)) is None else found
        pair = isinstance(element, tuple | list) and len(element) == 2
        if isinstance(element, Link) or (pair and network.find(element) is None):
            if self.target == "nodes":
                raise InputError(f'"{Link(*element)}" is a link; set the target to links or both')
            copies = self._link_nodes.get(frozenset(map(network.index, element)), [])
            if not (unused := [node for node in copies if node not in taken]):
                raise InputError(
                    f'{network.name} has no{" further" * bool(copies)} link "{Link(*element)}"'
                )
            return unused[0]
        node = network.index(element)
        if node in taken:
            raise InputError(f'node "{element}" is listed twice in one attack')
        if not self.arena.attackable[node]:
            why = "a node, and the target is links" if self.target == "links" else "hardened"
            raise InputError(f'"{element}" cannot be attacked: it is {why}')
        return node

    def attack(self, elements: Iterable[Any]) -> Nodes:
        """Return the arena nodes of a user's attack."""
        if isinstance(elements, str) or not isinstance(elements, Iterable):
            raise InputError(f"an attack is a list of nodes or links, not {elements!r}")
        nodes: list[int] = []
        for element in elements:
            nodes.append(self._element(element, nodes))
        return np.array(nodes, np.int32)

    def attacks(self, given: Sets) -> list[Nodes]:
        """Return the attacks of a list or a file. Any weights in the file are not used."""
        attacks, weights = self.weighted_attacks(given)
        if weights is not None:
            warn("the attacks' weights are not used here: only the worst attack counts")
        return attacks

    def weighted_attacks(self, given: Sets) -> tuple[list[Array], list[float] | None]:
        sets, weights = sets_of(self.network, given)
        attacks = [self.attack(each) for each in sets]
        if not attacks or not all(map(len, attacks)):
            raise InputError("the list of attacks, or an attack in it, is empty")
        return attacks, weights


def sets_of(network: Network, given: Sets) -> tuple[list[Any], list[float] | None]:
    if isinstance(given, str | os.PathLike):
        return read_sets(given, network)
    return [each["nodes"] if isinstance(each, dict) else each for each in given], None
