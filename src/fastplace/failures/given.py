"""Attacks as users write them, checked and turned into targets."""

import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from fastplace.arrays import Array, Nodes
from fastplace.errors import InputError, option, warn
from fastplace.failures.model import FailureModel
from fastplace.io.sets import find_element, read_sets
from fastplace.network import Link, Name, Network

Sets: TypeAlias = Iterable[Iterable[Name]] | str | os.PathLike[str]


def _element(failures: FailureModel, element: Any, taken: Sequence[int]) -> int:
    network = failures.network
    if (
        isinstance(element, str)
        and element in (failures.parameters.get("risks") or ())
        and network.find(element) is None
    ):
        return len(failures.arena.weight) + list(failures.parameters["risks"]).index(element)
    is_centre = isinstance(element, str) and element[:1] == "@" and network.find(element) is None
    if failures.disasters and (is_centre or isinstance(element, Mapping)):
        return int(
            failures.add_disks(failures.disasters.at(element[1:] if is_centre else element))[0]
        )
    if isinstance(element, str):
        element = element if (found := find_element(network, element)) is None else found
    pair = isinstance(element, tuple | list) and len(element) == 2
    if isinstance(element, Link) or (pair and network.find(element) is None):
        if failures.target == "nodes" and not failures.group_count:
            raise InputError(
                f'"{Link(*element)}" is a link; '
                f"use {option('target', 'links')} or {option('target', 'both')}"
            )
        copies = failures.link_nodes.get(frozenset(map(network.index, element)), [])
        copies = (
            sorted(copies, key=set(failures.failed(np.array(taken, int)).tolist()).__contains__)
            if copies[1:]
            else copies
        )
        if not (unused := [node for node in copies if node not in taken]):
            raise InputError(
                f'{network.name} has no{" further" * bool(copies)} link "{Link(*element)}"'
            )
        return unused[0]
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
    nodes: list[int] = []
    for element in elements:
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
