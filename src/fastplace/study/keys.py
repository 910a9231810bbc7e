"""The keys under which a journal keeps a run's row."""

import hashlib
import inspect
import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from fastplace.io.topohub import topohub_file
from fastplace.network import LATER_AMOUNTS
from fastplace.network.digests import Part, content_of, digest_of
from fastplace.options.methods import as_method
from fastplace.study.runs import Run

_LENGTH = 24


def key_of(*identity: Any) -> str:
    return digest_of(list(identity))[:_LENGTH]


def file_digests(arguments: Mapping[str, Any]) -> dict[str, str]:
    """By option: a digest of the file that it names."""
    digests = {}
    for name, value in arguments.items():
        if isinstance(value, os.PathLike):
            with open(value, "rb") as file:
                digests[name] = hashlib.file_digest(file, "sha256").hexdigest()
    return digests


def code_digests(method: Any) -> dict[str, str]:
    """A digest of the source of each function that a method holds, where that can be had."""
    chosen, digests = as_method(method), {}
    for role, each in (
        {"method": chosen.function} | (vars(chosen.tuning) if chosen.tuning else {})
    ).items():
        if callable(each):
            function = getattr(each, "func", each)
            try:
                source = inspect.getsource(function)
            except (OSError, TypeError):
                source = repr(getattr(getattr(function, "__code__", None), "co_code", ""))
            digests[role] = key_of(source, getattr(each, "args", ()), getattr(each, "keywords", {}))
    return digests


def _earlier_fingerprints(run: Run) -> Iterator[str]:
    """Each release before knew one node attribute less."""
    network = run.network
    yield network.fingerprint
    for unread in reversed(LATER_AMOUNTS):
        if unread in network.node_data and unread not in run.problem.parameters:
            data = {key: each for key, each in network.node_data.items() if key != unread}
            network = replace(network, node_data=data)
            yield network.fingerprint


def earlier_keys(name: str, setting: Mapping[str, Any], run: Run) -> list[str]:
    """The keys that the releases of formats 1 to 3 gave to a run.

    They hashed the arguments as a worker gets them. That of format 2 always had the groups'
    availability among those of a run that counts downtime.
    """
    forms = [run.arguments]
    if "group_availability" in run.problem.parameters:
        forms.append({"group_availability": {}, **run.arguments})
    return [
        key_of(run.problem.name, name, setting, [fingerprint, arguments])
        for fingerprint in _earlier_fingerprints(run)
        for arguments in forms
    ]


def parts_beyond_earlier_keys(source: str, run: Run) -> list[Part]:
    """What a run uses that an earlier release's key left out. Built-in networks never change."""
    if not os.path.exists(source) and topohub_file(source):
        return []
    used = run.problem.parts_used(run.arguments) - {Part.GRAPH}
    return [part for part in Part if part in used and content_of(run.network, part)]
