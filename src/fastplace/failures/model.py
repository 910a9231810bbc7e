"""A network as attacks see it: the arena, the measure, and the way back to names."""

import copy
import threading
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from fastplace.arrays import NO_NODES, Integers, Nodes, Weights, number
from fastplace.errors import (
    FAILURE_OPTIONS,
    InputError,
    counted,
    one_of,
    option,
    read_option,
    warn,
    whole,
)
from fastplace.failures.arena import arena_of, without_nodes
from fastplace.failures.disasters import Disasters
from fastplace.failures.hierarchy import Hierarchy, arena_points, hierarchy_of
from fastplace.failures.kernels.disks import Disks
from fastplace.failures.precision import Precision
from fastplace.io.risks import name_groups, read_risks
from fastplace.kernels.components import (
    ATTACKED,
    Arena,
    Components,
    count_survivors,
    label_components,
    new_components,
)
from fastplace.kernels.slices import BLOCK, count_survivors_sliced, new_slices
from fastplace.network import WHOLE_NODE, Name, Network, RiskMember, quorum_of
from fastplace.options.groups import Measure, Quorum, Radius, Risks, Target
from fastplace.routing.assignment import Damage
from fastplace.search.budget import MANY, Budget


def _quorum(given: Quorum) -> Quorum:
    if isinstance(given, str) and not given.strip().isdecimal():
        if given != "majority":
            raise InputError(
                f'{option("quorum")} is a number of controllers or "majority", not "{given}"'
            )
        return given
    return whole("quorum", int(given) if isinstance(given, str) else given, 1)


def unserved(found: Components) -> Nodes:
    return np.flatnonzero((found.label != ATTACKED) & ~found.hosted[found.label])


_FEW_ATTACKS = 8  # for which bit slices do not pay on a large network


def rectangular(attacks: Sequence[Nodes]) -> Nodes:
    """Stack attacks. A shorter one repeats its nodes, which changes nothing."""
    width = max(map(len, attacks))
    return np.array([a if len(a) == width else np.resize(a, width) for a in attacks], np.int32)


class FailureModel:
    """Attacks are arrays of targets: nodes, then one for each link, the groups, and the disks."""

    targets: Nodes
    listed: Sequence[Nodes] = ()  # if any: the attacks that its last groups stand for
    is_complete = True  # whether every disk that matters is a target

    def __init__(
        self,
        network: Network,
        measure: str = "nodes",
        target: str = "nodes",
        *,
        quorum: Quorum = 1,
        risks: Risks = False,
        disaster: Radius = None,
        for_downtime: bool = False,
        listing: Budget | None = None,
    ) -> None:
        """In a model `for_downtime`, the hub of direct delays is a node like any other.

        The disks of a disaster become targets only as far as the budget for `listing` allows.
        """
        self.network, self.pairs = network, one_of("measure", measure, Measure) == "pairs"
        self.target, self.quorum = one_of("target", target, Target), _quorum(quorum)
        if disaster is not None and target != "nodes":
            raise InputError(
                f"a disaster takes nodes and links alike; leave out {option('target')}"
            )
        groups = read_risks(network, risks, uses_availability=for_downtime)
        if for_downtime:
            self.network = network = network.wiring
        elif target != "nodes":
            network.require_links(option("target", target))
        fails = np.full(network.link_count, target != "nodes" or disaster is not None)
        fails &= not network.direct
        members = (member for each in groups.values() for member in each)
        fails[[each.number for each in members if each.parallel != WHOLE_NODE]] = True
        self.link_of = np.repeat(np.arange(network.link_count), network.multiplicity * fails)
        self._adopt(arena_of(network.wiring, target, self.link_of))
        self._causes: list[Any] = []  # by group: its name, or a disk's centre
        self.parameters: dict[str, Any] = {"quorum": self.quorum} if self.quorum != 1 else {}
        if groups or network.risks:
            self._add_risks(groups)
        self.disasters = None if disaster is None else Disasters(network, disaster, self.link_of)
        if self.disasters:
            self.parameters["disaster"] = number(self.disasters.radius)
            self.targets = self.targets[self.targets >= len(self.arena.weight)]
        if self.disasters and listing:
            disks, self.is_complete = self.disasters.maximal(listing)
            self.targets = np.append(self.targets, self.add_disks(disks))

    @classmethod
    def of(cls, network: Network, parameters: Mapping[str, Any], budget: Budget) -> "FailureModel":
        """The model that a result's parameters state."""
        further = {key: parameters[key] for key in FAILURE_OPTIONS if key in parameters}
        return cls(network, parameters["measure"], parameters["target"], **further, listing=budget)

    def _adopt(self, arena: Arena) -> None:
        self.arena, self.targets = arena, np.flatnonzero(arena.attackable).astype(np.int32)
        self._memory, self.total = threading.local(), float(arena.weight.sum())
        self.precision = Precision.of(arena.weight, self.pairs)
        self.margin = self.precision.margin
        self._hierarchies: dict[tuple[int, int], Hierarchy] = {}  # shared with copies

    def add_groups(self, causes: Iterable[Any], start: Integers, taken: Nodes) -> Nodes:
        """Return the numbers by which attacks take these new groups."""
        arena, first = self.arena, len(self.arena.weight) + self.group_count
        self._causes = [*self._causes, *causes]
        self.arena = arena._replace(
            attackable=arena.attackable | (np.bincount(taken, minlength=len(arena.weight)) > 0),
            group_start=np.append(arena.group_start, arena.group_start[-1] + start[1:]),
            group_members=np.concatenate([arena.group_members, taken], dtype=np.int32),
        )
        return np.arange(first, first + len(start) - 1, dtype=np.int32)

    def add_disks(self, disks: Disks) -> Nodes:
        return self.add_groups(disks.centres, disks.start, disks.members)

    def _add_risks(self, groups: Mapping[str, Sequence[RiskMember]]) -> None:
        network, hardened = self.network, self.network.column("hardened")
        first = network.node_count + np.searchsorted(self.link_of, np.arange(network.link_count))
        sets = []
        for group in groups.values():
            failing = ((i, nth) for i, nth in group if nth != WHOLE_NODE or not hardened[i])
            sets.append([i if nth == WHOLE_NODE else first[i] + nth for i, nth in failing])
        taken = np.array([node for each in sets for node in each], np.int32)
        added = self.add_groups(groups, np.cumsum([0, *map(len, sets)]), taken)
        self.targets = np.append(self.targets, added)
        self.parameters["risks"] = name_groups(network, groups) or False

    @property
    def intact(self) -> float:
        """The value if every node were served, in one component."""
        weight = self.arena.weight
        return float(weight[1:] @ np.cumsum(weight)[:-1]) if self.pairs else self.total

    def up_to(self, value: float) -> float:
        """The most that another value can be, and equal this one."""
        return value + self.margin(value)

    @property
    def degree(self) -> Integers:
        return np.diff(self.arena.start.astype(int))

    def just_below(self, target: float) -> float:
        """A value reaches the target if it is above this."""
        return self.precision.just_below(target)

    @property
    def group_count(self) -> int:
        return len(self.arena.group_start) - 1

    @property
    def compound(self) -> bool:
        """Whether there is a quorum, a group or a disk, which the specialised searches lack."""
        return self.quorum != 1 or self.group_count > 0

    def hierarchy(self, budget: Budget) -> Hierarchy:
        """On a large network this may run out of time."""
        key = len(self.targets), self.group_count
        if key not in self._hierarchies:
            points = arena_points(self.network, self.link_of, budget)
            self._hierarchies[key] = hierarchy_of(self.arena, self.targets, points, budget)
        return self._hierarchies[key]

    def with_groups(self, start: Integers, taken: Nodes) -> "FailureModel":
        """This model for counting under other groups."""
        model = copy.copy(self)
        model.arena = self.arena._replace(group_start=start, group_members=taken)
        return model

    def needed(self, count: int) -> int:
        """The quorum among this many controllers."""
        return quorum_of(self.quorum, count)

    def sized(self, count: int) -> "FailureModel":
        """This model for a number of controllers, which settles what a majority is."""
        if self.needed(count) > max(count, 1):
            raise InputError(
                f"the quorum ({self.quorum}) is above the number of controllers ({count}); "
                f"lower {option('quorum')}, or add controllers"
            )
        model = copy.copy(self)
        model.quorum = self.needed(count)
        model.arena = self.arena._replace(quorum=model.quorum)
        return model

    def _arena_for(self, controllers: Nodes) -> Arena:
        needed = self.needed(len(controllers))
        return self.arena if needed == self.arena.quorum else self.arena._replace(quorum=needed)

    def failed(self, attack: Nodes) -> Nodes:
        """The arena nodes that an attack takes."""
        size = len(self.arena.weight)
        start, taken = self.arena.group_start, self.arena.group_members
        groups = [taken[start[each] : start[each + 1]] for each in attack[attack >= size] - size]
        return np.unique(np.concatenate([attack[attack < size], *groups]))

    def without_quorum(self, *, pairs: bool = False) -> "FailureModel":
        model = copy.copy(self)
        model.pairs, model.quorum = pairs, 1
        model._adopt(self.arena._replace(quorum=1))
        model.targets = self.targets
        return model

    def by_weight(self) -> "FailureModel":
        """This model under the nodes measure."""
        if not self.pairs:
            return self
        model = self.without_quorum()
        model.quorum = self.quorum
        return model

    def counting_only(self, node: int) -> "FailureModel":
        """This model with a weight of 1 on one node, and none on any other."""
        model, weight = copy.copy(self), np.zeros_like(self.arena.weight)
        weight[node] = 1
        model._adopt(self.arena._replace(weight=weight))
        model.targets, model._hierarchies = self.targets, self._hierarchies
        return model

    def by_nodes(self, taken: Nodes = NO_NODES, spared: Nodes = NO_NODES) -> "FailureModel":
        """This model under the nodes measure, with some targets gone and others out of reach."""
        model = copy.copy(self)
        model.pairs = False
        model._adopt(without_nodes(self.arena, taken, spared))
        vars(model).pop("component_count", None)
        return model

    @cached_property
    def component_count(self) -> int:
        return label_components(self.arena, NO_NODES, new_components(self.arena))

    def components(self) -> list[Nodes]:
        """The nodes of each component of the intact network."""
        found = new_components(self.arena)
        label_components(self.arena, NO_NODES, found)
        label = found.label[: self.network.node_count]
        order = np.argsort(label, kind="stable").astype(np.int32)
        return np.split(order, np.flatnonzero(np.diff(label[order])) + 1)

    def warn_if_disconnected(self) -> None:
        if self.component_count > 1:
            warn(
                f"{self.network.name} is disconnected ({self.component_count:,} components) and is "
                f"solved as it is; {read_option('largest_component', True)} keeps only the largest"
            )

    def attack_size(self, size: object) -> int:
        if self.disasters:
            count = whole("attack_size", size, 1, self.network.node_count)
            while len(self.targets) < count:  # a few disks cover all, so the rest repeat
                disk = self.disasters.at(str(self.network.names[0]))
                self.targets = np.append(self.targets, self.add_disks(disk))
            return count
        kind = "target" if self.group_count or self.target == "both" else self.target[:-1]
        most = len(self.targets)
        if kind == "node":  # one must be left
            most = min(most, self.network.node_count - 1)
        why = f" ({self.network.name} has {counted(len(self.targets), f'attackable {kind}')})"
        return whole("attack_size", size, 1, most, why)

    def value(self, controllers: Nodes, attack: Nodes) -> float:
        if not hasattr(self._memory, "found"):
            self._memory.found = new_components(self.arena)
        arena = self._arena_for(controllers)
        return count_survivors(arena, controllers, attack, self.pairs, self._memory.found)

    def values(self, controllers: Nodes, attacks: Nodes, budget: Budget) -> Weights:
        """The value of one placement under each row of attacks, in bit slices on all threads."""
        if len(attacks) <= _FEW_ATTACKS and len(self.arena.weight) > MANY:
            return np.array([self.value(controllers, np.unique(each)) for each in attacks])
        values, arena = np.empty(len(attacks)), self._arena_for(controllers)

        def count(part: slice) -> None:
            slices, trusted = new_slices(self.arena), self.precision.trusted
            count_survivors_sliced(
                arena, controllers, attacks[part], self.pairs, trusted, slices, values[part]
            )

        budget.map_slices(count, len(attacks), BLOCK * max(2000 // len(self.arena.weight), 1))
        return values

    def labelled(self, controllers: Nodes, attack: Nodes) -> Components:
        found = new_components(self.arena)
        count_survivors(self._arena_for(controllers), controllers, attack, self.pairs, found)
        return found

    def cut_off(self, controllers: Nodes, attack: Nodes) -> Nodes:
        """The arena nodes that are not attacked, yet are not served."""
        return unserved(self.labelled(controllers, attack))

    def padded(self, attack: Nodes, size: int) -> Nodes:
        """Fill an attack up to its size. Another deletion never helps the defender."""
        if len(attack) >= size:
            return attack[:size].astype(np.int32)
        taken = set(attack.tolist())
        spare = [each for each in self.targets[: size + len(attack)].tolist() if each not in taken]
        return np.array([*attack.tolist(), *spare][:size], np.int32)

    def name(self, target: int) -> Name:
        if target < self.network.node_count:
            return self.network.names[target]
        if target < len(self.arena.weight):
            return self.network.link(self.link_of[target - self.network.node_count])
        return self._causes[target - len(self.arena.weight)]

    def distinct_name(self, target: int) -> Name:
        """A further parallel link also has its number, from 2. A disk has that of its centre."""
        name = self.name(target)
        if self.network.node_count <= target < len(self.arena.weight):
            ((_, copy_number),) = self.damage(np.array([target])).copies
            return (*name, copy_number + 1) if copy_number else name
        return tuple(name.tolist()) if isinstance(name, np.ndarray) else name

    def names(self, targets: Iterable[int]) -> list[Name]:
        return list(map(self.name, targets))

    def damage(self, attack: Nodes) -> Damage:
        failed, size = self.failed(attack), self.network.node_count
        offsets = failed[failed >= size] - size
        links = self.link_of[offsets]
        copies = offsets - np.searchsorted(self.link_of, links)
        cut = list(zip(links.tolist(), copies.tolist(), strict=True))
        return Damage(failed[failed < size], cut)

    def describe(self, attack: Nodes) -> list[Name]:
        """Every node and link that an attack takes."""
        return self.names(self.failed(attack).tolist())

    @cached_property
    def link_nodes(self) -> dict[frozenset[int], list[int]]:
        nodes: dict[frozenset[int], list[int]] = {}
        for offset, ends in enumerate(self.network.ends[self.link_of].tolist()):
            nodes.setdefault(frozenset(ends), []).append(self.network.node_count + offset)
        return nodes
