"""Reading a network beside a saved result: with its options, and with its attributes by name."""

import os
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

from fastplace.errors import InputError, listed, option, warn
from fastplace.io.draft import Draft
from fastplace.io.node_table import apply_node_table
from fastplace.io.reading import Source, read, read_source, tables_in
from fastplace.io.tables.naming import Naming, naming_of
from fastplace.network import WHOLE_NODE, Network

Locator = Callable[[str], str | None]  # from a file as a result names it to where it is now


class _AnotherNetwork(Exception):
    """Most nodes of the source are not those of the saved result."""


def _attributes_of(network: Network) -> dict[str, dict[str, Any]]:
    """By node name: its attributes that are known, under the names that a node table has."""
    columns = {key: values.tolist() for key, values in network.node_data.items()}
    if network.positions is not None:
        axes = ("lon", "lat") if network.geographic else ("x", "y")
        columns |= dict(zip(axes, network.positions.T.tolist(), strict=True))
    found = {}
    for node, name in enumerate(network.names):
        values = {key: cells[node] for key, cells in columns.items() if cells[node] == cells[node]}
        if node in network.node_availability:
            values["availability"] = network.node_availability[node]
        found[str(name)] = values
    return found


def _copy_attributes(earlier: Network, draft: Draft, names: list[Hashable]) -> None:
    saved, numbers = _attributes_of(earlier), {str(n): i for i, n in enumerate(earlier.names)}
    groups = _groups_by_node(earlier)
    for key, name in zip(draft.nodes, map(str, names), strict=True):
        if name not in saved:
            continue
        values, own = saved[name], draft.attributes.setdefault(key, {})
        if not values.get("hardened", True):  # a reinforced network has more of them
            del values["hardened"]
        if numbers[name] in groups and "risks" not in own:
            values["risks"] = groups[numbers[name]]
        own.update(values)
        for title, cells in earlier.labels.items():
            if cell := cells[numbers[name]]:
                draft.labels.setdefault(title, {})[draft.nodes[key]] = cell
    draft.claimed.update(naming_of(earlier.origin.get("columns")).named)


def _groups_by_node(network: Network) -> dict[int, list[str]]:
    groups: dict[int, list[str]] = {}
    for name, members in network.risks.items():
        for each in members:
            if each.parallel == WHOLE_NODE:
                groups.setdefault(each.number, []).append(name)
    return groups


def _changed_nodes(earlier: Network, network: Network) -> list[str]:
    """The nodes of both networks that no longer have an attribute or a label as it was saved."""
    before, now = _attributes_of(earlier), _attributes_of(network)
    for each, values in ((earlier, before), (network, now)):
        for title in earlier.labels.keys() & each.labels.keys():
            for name, cell in zip(each.names, each.labels[title], strict=True):
                values[str(name)][f"label {title}"] = cell
    return [name for name in now if name in before and now[name] != before[name]]


def _joined(saved: Naming, given: Naming) -> str | list[str]:
    roles = {each.role for each in given.named}
    kept = tuple(each for each in saved.named if each.role not in roles)
    return Naming(given.positional or saved.positional, kept + given.named).written()


class _Rereading:
    """One source, read beside the network of an earlier result."""

    def __init__(self, earlier: Network, locate: Locator, tables: list[Any]) -> None:
        self._earlier = earlier
        self._given = tables
        again = {os.path.realpath(each) for each in tables if isinstance(each, str | os.PathLike)}
        located = {each: locate(each) for each in tables_in(earlier.origin.get("nodes"))}
        self._gone = [each for each, path in located.items() if path is None]
        self._present = [
            path for path in located.values() if path and os.path.realpath(path) not in again
        ]
        was_object = not earlier.origin and bool(earlier.node_data or earlier.labels)
        self._copies = bool(self._gone) or was_object
        self._without: list[Hashable] = []  # the new nodes that no table names

    @property
    def has_attributes(self) -> bool:
        return self._copies or bool(self._present)

    def _prepare(self, draft: Draft, names: list[Hashable]) -> None:
        known = set(map(str, self._earlier.names))
        shared = sum(str(name) in known for name in names)
        if 2 * shared <= min(len(known), len(names)):
            raise _AnotherNetwork
        if self._copies:
            _copy_attributes(self._earlier, draft, names)
        for table in self._present:
            apply_node_table(table, draft, names, skips_unknown=True)
        self._without = [
            name
            for node, name in enumerate(names)
            if str(name) not in known and node not in draft.node_rows
        ]

    def read(self, source: Source, options: dict[str, Any]) -> Network:
        network = read_source(source, options, self._given, self._prepare)
        tables = [*self._gone, *self._present, *tables_in(network.origin.get("nodes"))]
        origin = {**network.origin, "nodes": tables if tables[1:] else tables[0]} if tables else {}
        inputs = (*network.inputs, *map(os.path.abspath, self._present), *self._earlier.inputs)
        return replace(network, origin=origin or network.origin, inputs=inputs)

    def explain(self, network: Network) -> None:
        """Say where the attributes came from, and which nodes have none."""
        if self._gone:
            warn(f"{listed(self._gone)} is gone, so the saved copy of the attributes is used")
        if self._present and not self._given and (nodes := _changed_nodes(self._earlier, network)):
            warn(
                f"{listed(self._present)} was read again, and has changed since the result was "
                f"saved: for {listed(nodes)}"
            )
        elif self._present and self._given:
            warn(f"{listed(self._present)} was read again, before the tables that are given")
        kept = set(network.names) - set(network._node_rows)
        if self.has_attributes and (bare := [each for each in self._without if each in kept]):
            warn(f"these nodes are new and have no saved attributes: {listed(bare, 20)}")


def read_like(source: Source, earlier: Network, locate: Locator, **given: Any) -> Network:
    """Read a source as an earlier result's network was read, unless it is another network.

    Options that are given win. The earlier node tables are read again, before any that are given.
    If one is gone, the attributes come from the result.
    """
    rereading = _Rereading(earlier, locate, tables_in(given.get("nodes")))
    own = {key: value for key, value in given.items() if key != "nodes"}
    saved = {key: value for key, value in earlier.origin.items() if key not in ("source", "nodes")}
    if "columns" in saved and "columns" in own:
        own["columns"] = _joined(naming_of(saved["columns"]), naming_of(own["columns"]))
    if earlier.direct:
        saved["direct"] = True
    saved = {key: value for key, value in saved.items() if key not in own}
    attributes = ["the node attributes"] if rereading.has_attributes else []
    taken = [*attributes, *map(option, saved)]
    if not taken:
        return read(source, **given)
    try:
        try:
            network = rereading.read(source, saved | own)
        except (InputError, TypeError) as error:
            if not saved:
                raise
            network = rereading.read(source, own)
            left = listed(list(map(option, saved)))
            warn(f"not taken over from the saved result: {left} ({error})")
            taken = attributes
    except _AnotherNetwork:
        warn(f"the saved result has another network, so not taken over: {', '.join(taken)}")
        return read(source, **given)
    if taken:
        warn(f"taken over from the saved result: {', '.join(taken)}")
    rereading.explain(network)
    return network
