"""Whether a result is as it was saved, and its files still hold what it was solved on."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from fastplace.checking.audit import Audit
from fastplace.errors import InputError, warnings_to
from fastplace.io import Source, as_network, read
from fastplace.io.reading import tables_in
from fastplace.io.risks import group_availabilities, name_members, read_risks
from fastplace.io.sets import read_sets
from fastplace.io.topohub import topohub_file
from fastplace.network import LATER_AMOUNTS, Link, Network
from fastplace.network.digests import Part, content_of
from fastplace.problems.registry import PROBLEMS
from fastplace.results.result import Result


def check_provenance(audit: Audit, result: Result, network: "Source | None") -> None:
    """Compare a loaded result with its own files, or any result with another `network`."""
    origin = dict(result.network.origin)
    if result._stated:
        audit.require("the claims are as they were saved", result._stated["seal"] == result._seal())
        about = result._stated["network"]
        audit.require("the saved network is unchanged", about == result._about())
    source = origin.pop("source", None)
    if network is None and result._stated and source:
        files = [source, *tables_in(origin.get("nodes"))]
        if all(os.path.isfile(each) or topohub_file(each) for each in files):
            network = source
        else:
            audit.unchecked.append(f"{source}, which is not here; the saved copy was used")
    with warnings_to(lambda _: None):
        if network is not None:
            _check_network(audit, result, network, origin)
        if network is not None or result._stated:
            _check_tables(audit, result)


def _read_again(source: Source, saved: Network, origin: dict[str, Any]) -> Network:
    """Read a file as it was read for a result, in whichever release."""
    if not isinstance(source, str | os.PathLike):
        return as_network(source)
    now = read(source, **origin)
    if "candidate" in now.node_data.keys() - saved.node_data.keys():
        origin["waypoints"] = True  # format 1 let them host controllers
        now = read(source, **origin)
    if unread := set(LATER_AMOUNTS) - saved.node_data.keys():
        data = {key: each for key, each in now.node_data.items() if key not in unread}
        now = replace(now, node_data=data)
    if saved.lengths is None:  # the answer rests on none
        return replace(now, lengths=None, unit=saved.unit, parallels=saved.parallels)
    return now


def _parts_to_compare(result: Result, source: Source) -> set[Part]:
    """Results without phases are of releases that kept only some parts. So does a graph object."""
    used = PROBLEMS[result.problem].parts_used(result.parameters)
    if not result.phases and result._stated:
        return {part for part in used if content_of(result.network, part)}
    if not isinstance(source, str | os.PathLike | Network):
        return used & {Part.GRAPH, Part.ORDER, Part.LABELS, Part.COORDINATES}
    return used | set(Part) - {Part.ORDER, Part.IDS}


def _check_network(audit: Audit, result: Result, source: Source, origin: dict[str, Any]) -> None:
    claim, saved = "the network is the one that was solved", result.network
    try:
        now = _read_again(source, saved, origin)
    except InputError as error:
        return audit.require(claim, False, str(error))
    now = replace(now, labels={k: cells for k, cells in now.labels.items() if k in saved.labels})
    compared = _parts_to_compare(result, source)
    differing = (
        part
        for part in Part
        if part in compared and content_of(now, part) != content_of(saved, part)
    )
    part = next(differing, None)
    audit.require(claim, part is None, f"{now.name} differs in the {part}")


def _as_texts(members: Any) -> list[str]:
    return sorted(str(list(map(str, each)) if isinstance(each, list) else each) for each in members)


def _same_groups(result: Result, path: str) -> bool:
    network, asked = result.network, result.parameters
    groups = read_risks(network, path)
    now = {name: _as_texts(name_members(network, each)) for name, each in groups.items()}
    if now != {name: _as_texts(each) for name, each in asked["risks"].items()}:
        return False
    if "mttr" not in asked:  # nothing counted downtime
        return True
    stated = asked.get("group_availability") or {}
    filed = group_availabilities(Path(path), network)
    return all(stated.get(name) == value for name, value in filed.items())


def _elements(listed: Any) -> frozenset[Any]:
    return frozenset(
        frozenset(map(str, each)) if isinstance(each, Link) else str(each) for each in listed
    )


def _same_sets(result: Result, option: str, path: str) -> bool | None:
    """A result states what a group or a disaster takes, so sets that name one are not compared."""
    network, asked = result.network, result.parameters
    sets, weights = read_sets(path, network, asked.get("risks") or ())
    is_element = (isinstance(e, Link) or network.find(e) is not None for each in sets for e in each)
    if not all(is_element) or option not in asked:
        return None
    fixed = network.named(network.column("fixed").nonzero()[0]) if option == "placements" else []
    now = [_elements([*each, *fixed]) for each in sets]
    same_weights = not weights or asked.get("attack_weights", weights) == weights
    return now == list(map(_elements, asked[option])) and same_weights


def _same_offers(result: Result, path: str) -> bool:
    given = {"new_links": path}
    load = PROBLEMS[result.problem].command.load
    assert load is not None
    load(given, result.network)
    return _as_texts(given["new_links"]) == _as_texts(result.parameters["new_links"])


def _is_unchanged(result: Result, option: str, path: str) -> bool | None:
    if option == "risks":
        return _same_groups(result, path)
    if option == "new_links":
        return _same_offers(result, path)
    return _same_sets(result, option, path)


def _check_tables(audit: Audit, result: Result) -> None:
    claim = "the tables are the ones that were used"
    for option, written in result._tables.items():
        path = result._locate(written)
        if path is None:
            audit.leave(f"{written}, which is not here; the saved copy was used")
            continue
        try:
            is_same = _is_unchanged(result, option, path)
        except InputError as error:
            if "no header names the columns" in str(error):  # format 3 did not save their titles
                audit.leave(f"that {written} is unchanged")
            else:
                audit.require(claim, False, str(error))
            continue
        if is_same is None:
            audit.leave(f"that {written} is unchanged")
        else:
            audit.require(claim, is_same, f"{written} differs")
