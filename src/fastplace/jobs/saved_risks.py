"""The risk groups of a saved result, brought up to date for another network."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from fastplace.errors import InputError, listed, warn, warnings_to
from fastplace.io.risks import group_availabilities, is_member_of, name_groups, read_risks
from fastplace.network import Link, Network
from fastplace.results.result import Result


def _groups_left(groups: Mapping[str, list[Any]], network: Network) -> dict[str, list[Any]]:
    """Carry groups over by the names of their members, and name those that are gone."""
    kept, gone = {}, list[Any]()
    for name, members in groups.items():
        kept[name] = [each for each in members if is_member_of(network, each)]
        gone += (each for each in members if each not in kept[name])
    if gone:
        shown = [Link(*each[:2]) if isinstance(each, list) else each for each in gone]
        warn(f"these members of the saved risk groups are not in the network: {listed(shown)}")
    return {name: members for name, members in kept.items() if members}


def _own_groups(network: Network) -> dict[str, list[Any]]:
    return name_groups(network, network.risks)


def _all_members(*mappings: Mapping[str, list[Any]]) -> set[tuple[str, str]]:
    pairs = (each for groups in mappings for each in groups.items())
    return {(name, str(each)) for name, members in pairs for each in members}


def _beyond_its_network(earlier: Result, network: Network) -> dict[str, list[Any]]:
    """The saved groups, less those from the network's own file if that file speaks for itself."""
    before, groups = earlier.network, earlier.parameters["risks"]
    is_same_file = "source" in before.origin and before.name == network.name
    if not (network.risks or is_same_file):
        return dict(groups)
    own = _own_groups(before)
    given = {
        name: [each for each in members if each not in own.get(name, ())]
        for name, members in groups.items()
    }
    return {name: members for name, members in given.items() if members}


def _read_by_name(
    path: str, columns: Mapping[Any, bool], network: Network, before: Network
) -> tuple[dict[str, list[Any]], dict[str, float]]:
    """Read a table of groups. If the network lacks a member, the earlier network may have it."""
    try:
        bare = replace(network, risks={}, _columns=columns)
        groups = read_risks(bare, path)
    except InputError:
        bare = replace(before, risks={}, _columns=columns)
        groups = read_risks(bare, path)
    return _own_groups(replace(bare, risks=groups)), group_availabilities(Path(path), bare)


def _table_again(earlier: Result, network: Network) -> tuple[Any, dict[str, float]] | None:
    """The risks of an earlier result's table as it is now, and the availabilities in it."""
    written = earlier._tables["risks"]
    if (path := earlier._locate(written)) is None:
        warn(f"{written} is gone, so the saved copy of the risk groups is used")
        return None
    columns = {**earlier.network._columns, **network._columns}
    try:
        with warnings_to(lambda _: None):
            groups, rates = _read_by_name(path, columns, network, earlier.network)
    except InputError as error:
        warn(f"the saved copy of the risk groups is used, as their table cannot be read: {error}")
        return None
    asked = earlier.parameters
    stated = asked.get("group_availability") or {}
    are_rates_new = "mttr" in asked and any(stated.get(name) != rates[name] for name in rates)
    if are_rates_new or _all_members(groups, _own_groups(earlier.network)) != _all_members(
        asked["risks"]
    ):
        warn(f"{path} was read again, and has changed since the result was saved")
    is_whole = all(is_member_of(network, each) for members in groups.values() for each in members)
    if is_whole and columns == network._columns:
        return path, {}
    return _groups_left(groups, network) or None, rates


def current_risks(earlier: Result, network: Network, given: Mapping[str, Any]) -> dict[str, Any]:
    """Bring saved groups up to date: from their table if it is still there, and else by name."""
    found = _table_again(earlier, network) if "risks" in earlier._tables else None
    if found is None:
        groups = _groups_left(_beyond_its_network(earlier, network), network)
        found = groups or None, earlier.parameters.get("group_availability") or {}
    risks, rates = found
    names = {*network.risks, *(risks if isinstance(risks, dict) else ())}
    current = {"risks": risks, "group_availability": {k: rates[k] for k in rates if k in names}}
    return {key: value or None for key, value in current.items() if key in given}
