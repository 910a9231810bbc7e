"""Attacks as users write them, checked and turned into targets."""

import copy
import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from fastplace.arrays import Array, Nodes
from fastplace.errors import InputError, option, warn
from fastplace.failures.model import FailureModel
from fastplace.io.sets import find_element, read_sets
from fastplace.kernels.sparse import as_lists
from fastplace.network import Link, Network
from fastplace.options.groups import Sets


def _cause(failures: FailureModel, element: Any) -> int | None:
    """The number of a risk group or of a disk, if the element is one."""
    groups = list(failures.parameters.get("risks") or ())
    is_text = isinstance(element, str) and failures.network.find(element) is None
    if is_text and element in groups:
        return len(failures.arena.weight) + groups.index(element)
    is_centre = is_text and element[:1] == "@"
    if failures.disasters and (is_centre or isinstance(element, Mapping)):
        disk = failures.disasters.at(element[1:] if is_centre else element)
        return int(failures.add_disks(disk)[0])
    return None


def _parallel_link(failures: FailureModel, link: Link, taken: Sequence[int]) -> int:
    """Of the links between two nodes, the shortest that the attack has left."""
    network = failures.network
    if failures.target == "nodes" and not (failures.group_count or failures.disasters):
        raise InputError(
            f'"{link}" is a link; use {option("target", "links")} or {option("target", "both")}'
        )
    copies = failures.link_nodes.get(frozenset(map(network.index, link)), [])
    if copies[1:]:
        lengths = network.copy_lengths(failures.link_of[copies[0] - network.node_count])
        gone = np.isin(copies, failures.failed(np.array(taken, int)))
        copies = [copies[i] for i in np.lexsort((lengths, gone))]
    if not (unused := [node for node in copies if node not in taken]):
        raise InputError(f'{network.name} has no{" further" if copies else ""} link "{link}"')
    return unused[0]


def _element(failures: FailureModel, element: Any, taken: Sequence[int]) -> int:
    network = failures.network
    if isinstance(element, str):
        element = element if (found := find_element(network, element)) is None else found
    pair = isinstance(element, tuple | list) and len(element) == 2
    if isinstance(element, Link) or (pair and network.find(element) is None):
        return _parallel_link(failures, Link(*element), taken)
    node = network.index(element)
    if node in taken:
        raise InputError(f'node "{element}" is listed twice in one attack')
    if not failures.arena.attackable[node]:
        why = "a node, and the target is links" if failures.target == "links" else "hardened"
        raise InputError(f'"{element}" cannot be attacked: it is {why}')
    return node


def given_attack(failures: FailureModel, elements: Iterable[Any]) -> Nodes:
    """Return the arena nodes of a user's attack."""
    if isinstance(elements, str) or not isinstance(elements, Iterable):
        raise InputError(f"an attack is a list of nodes or links, not {elements!r}")
    causes = [(element, _cause(failures, element)) for element in elements]
    nodes = [cause for _, cause in causes if cause is not None]  # first, so order does not matter
    for element in (element for element, cause in causes if cause is None):
        nodes.append(_element(failures, element, nodes))
    return np.array(nodes, np.int32)


def given_attacks(failures: FailureModel, given: Sets) -> list[Nodes]:
    """Return the attacks of a list or a file. Any weights in the file are not used."""
    attacks, weights = weighted_attacks(failures, given)
    if weights is not None:
        warn("the attacks' weights are not used here: only the worst attack counts")
    return attacks


def weighted_attacks(failures: FailureModel, given: Sets) -> tuple[list[Array], list[float] | None]:
    sets, weights = sets_of(failures.network, given, failures.parameters.get("risks") or ())
    attacks = [given_attack(failures, each) for each in sets]
    if not attacks or not all(map(len, attacks)):
        raise InputError("the list of attacks, or an attack in it, is empty")
    return attacks, weights


def sets_of(
    network: Network, given: Sets, groups: Collection[str] = ()
) -> tuple[list[Any], list[float] | None]:
    if isinstance(given, str | os.PathLike):
        return read_sets(given, network, groups)
    return [each["nodes"] if isinstance(each, dict) else each for each in given], None


def limited_to(failures: FailureModel, attacks: Sequence[Nodes]) -> FailureModel:
    """A model whose only targets are some attacks, each of which is one group."""
    model, taken = copy.copy(failures), as_lists(list(map(failures.failed, attacks)))
    model.arena = failures.arena._replace(attackable=np.zeros_like(failures.arena.attackable))
    model.targets = model.add_groups(range(len(attacks)), taken.start, taken.neighbour)
    model.listed = attacks
    return model
