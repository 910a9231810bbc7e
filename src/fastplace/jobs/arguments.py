"""Arguments that may be files or earlier results."""

import os
from collections.abc import Iterable
from typing import Any, TypeAlias

from fastplace.errors import InputError, listed, warn
from fastplace.io import Source, as_network
from fastplace.io.rereading import read_like
from fastplace.network import Name, Network
from fastplace.results.result import Result

Start: TypeAlias = Result | Iterable[Name] | None


def files_in(given: Iterable[Any]) -> tuple[str, ...]:
    """The files behind some arguments."""
    files: list[str] = []
    for each in given:
        if isinstance(each, Result):
            files += [*each.inputs, *filter(None, [each._path])]
        elif isinstance(each, str | os.PathLike):
            files.append(os.path.abspath(each))
    return tuple(files)


def network_for(source: Source, given: Iterable[Any]) -> Network:
    """Read a network. Beside an earlier result, a file is read as it was for that result."""
    earlier = next((each for each in given if isinstance(each, Result)), None)
    if earlier is not None and isinstance(source, str | os.PathLike):
        return read_like(source, earlier.network, earlier._locate)
    network = as_network(source)
    if earlier is not None and (
        lost := earlier.network.node_data.keys() - network.node_data.keys()
    ):
        warn(f"the earlier result's network has {listed(sorted(lost))}, and this one does not")
    return network


def attack_of(given: Start) -> Iterable[Name] | None:
    if isinstance(given, Result) and not given.solution.get("attack"):
        raise InputError(f"this {given.problem} result has no attack to start from")
    return given.solution["attack"] if isinstance(given, Result) else given


def controllers_of(given: Start) -> Iterable[Name]:
    if not isinstance(given, Result):
        return () if given is None else given
    if not given.solution.get("controllers"):
        raise InputError(f"this {given.problem} result has no controllers")
    return [*given.solution["controllers"], *given.solution.get("backups", ())]
