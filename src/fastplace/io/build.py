"""Turn a draft into a network, noting every change."""

from collections import Counter
from collections.abc import Hashable
from typing import Any

import numpy as np

from fastplace.errors import InputError, counted, listed
from fastplace.io import limits
from fastplace.io.draft import Draft
from fastplace.io.lengths import choose_lengths, estimate_positions, link_numbers
from fastplace.io.values import as_flag, as_number, is_blank, meaning, tidy
from fastplace.network import AMOUNTS, FLAGS, Array, Network, plain


def settle_names(draft: Draft) -> dict[Hashable, Hashable]:
    """Name each node by its label, adding its id where labels repeat."""
    labels = {
        key: tidy(str(node["name"]))
        for key, node in draft.nodes.items()
        if node.get("name") is not None and str(node["name"]).strip()
    }
    uses = Counter(labels.values())
    names: dict[Hashable, Hashable] = {key: text for key, text in labels.items() if uses[text] == 1}
    taken, renamed = {str(name) for name in names.values()}, []
    for key in draft.nodes:
        if key in names:
            continue
        name = f"{labels[key]}#{key}" if key in labels else str(key) if labels else key
        while str(plain(name)) in taken:
            name = f"{name}#"
        taken.add(str(plain(name)))
        names[key] = name
        if name != key or labels:
            renamed.append(name)
    if renamed:
        draft.notes.append(
            f"{counted(len(renamed), 'node')} with a repeated or missing name named by id: "
            + listed(renamed, 3)
        )
    return {key: names[key] for key in draft.nodes}


def keep_largest_component(draft: Draft) -> None:
    import networkx as nx

    graph: Any = nx.Graph()
    graph.add_nodes_from(draft.nodes)
    graph.add_edges_from(link[:2] for link in draft.links)
    kept = max(nx.connected_components(graph), key=len)
    if dropped := len(draft.nodes) - len(kept):
        draft.nodes = {key: node for key, node in draft.nodes.items() if key in kept}
        draft.links = [link for link in draft.links if link.source in kept]
        draft.notes.append(f"{counted(dropped, 'node')} outside the largest component dropped")


def _node_column(draft: Draft, names: list[Hashable], attribute: str) -> Array:
    """Return one numeric node attribute, with NaN where it is not given."""
    column = np.full(len(names), np.nan)
    for index, node in enumerate(draft.nodes.values()):
        if attribute in node and not is_blank(node[attribute]):
            what = f'{draft.source}, node "{names[index]}": {attribute}'
            column[index] = (as_flag if attribute in FLAGS else as_number)(node[attribute], what)
    top = {"lat": 90, "lon": 360}.get(attribute, limits.MAX_AMOUNT)
    least = 0 if attribute in AMOUNTS else -top
    for index in np.flatnonzero((column < least) | (column > top)).tolist():
        fault = "is negative" if column[index] < 0 == least else f"lies beyond {top:g}"
        raise InputError(
            f'{draft.source}, node "{names[index]}": {attribute} {column[index]:g} {fault}'
        )
    return column


def _node_data(draft: Draft, names: list[Hashable]) -> dict[str, Array]:
    data = {}
    for attribute, default in (FLAGS | AMOUNTS).items():
        column = _node_column(draft, names, attribute)
        blank = np.isnan(column)
        if blank.all():
            continue
        if attribute == "candidate" and blank.any() and column[~blank].all():
            draft.notes.append(f"only the {counted((~blank).sum(), 'node')} marked are candidates")
            default = False
        column[blank] = default
        data[attribute] = column > 0 if attribute in FLAGS else column
    return data


def _positions(draft: Draft, names: list[Hashable], as_degrees: bool) -> tuple[Array | None, bool]:
    for node in draft.nodes.values():
        pos = node.get("pos")
        if isinstance(pos, list | tuple | np.ndarray) and len(pos) == 2:
            node["x"], node["y"] = pos
    for axes in (("lon", "lat"), ("x", "y")):
        points = np.column_stack([_node_column(draft, names, axis) for axis in axes])
        points[np.isnan(points).any(axis=1)] = np.nan
        if not np.isnan(points).all():
            on_globe = not (np.abs(points) > (180, 90)).any() and not draft.pixels
            return points, axes[0] == "lon" or (as_degrees and on_globe)
    return None, False


def _merge_links(draft: Draft, ends: Array, lengths: Array | None) -> tuple[Array, Array]:
    """Return the link that stands for each pair of nodes, and how many links the pair has."""
    copies = link_numbers(draft, lambda header: meaning(header) == "multiplicity", 1000)
    copies = np.ceil(np.nan_to_num(copies, nan=1.0).clip(1))
    keys = ends.min(axis=1) * np.int64(len(draft.nodes)) + ends.max(axis=1)
    order = np.argsort(keys if lengths is None else lengths, kind="stable")
    _, first, pair = np.unique(keys, return_index=True, return_inverse=True)
    shortest = order[np.unique(keys[order], return_index=True)[1]]
    forward = np.bincount(pair, copies * (ends[:, 0] < ends[:, 1]), len(first))
    backward = np.bincount(pair, copies, len(first)) - forward
    directed = draft.directed and len(ends) > 0
    if directed:
        draft.notes.append(f"{counted(len(ends), 'directed link')} made undirected")
    multiplicity = np.maximum(forward, backward) if directed else forward + backward
    if extra := int(multiplicity.sum()) - len(first):
        draft.notes.append(
            f"{counted(extra, 'parallel link')} merged: the shortest gives the delay, "
            "and each counts against link attacks"
        )
    as_listed = np.argsort(first)
    return shortest[as_listed], multiplicity[as_listed].astype(np.int32)


def build(
    draft: Draft,
    names: dict[Hashable, Hashable],
    *,
    name: str,
    lengths: str,
    estimate: bool,
    origin: dict[str, Any],
) -> Network:
    if loops := sum(link.source == link.target for link in draft.links):
        draft.links = [link for link in draft.links if link.source != link.target]
        draft.notes.append(f"{counted(loops, 'self-loop')} dropped")
    number = {key: index for index, key in enumerate(draft.nodes)}
    labels = [names[key] for key in draft.nodes]
    pairs = [(number[link.source], number[link.target]) for link in draft.links]
    ends = np.array(pairs, np.int32).reshape(-1, 2)
    positions, geographic = _positions(draft, labels, lengths.startswith("geo"))
    if estimate and positions is not None:
        estimate_positions(draft, positions, ends, geographic)
    found = choose_lengths(draft, lengths, labels, ends, positions, geographic)
    availability = link_numbers(draft, lambda header: meaning(header) == "availability", 1)
    kept, multiplicity = _merge_links(draft, ends, found.values)
    return Network(
        name=name,
        names=tuple(labels),
        ends=ends[kept],
        multiplicity=multiplicity,
        lengths=None if found.values is None else found.values[kept],
        unit=found.unit,
        why_no_lengths=found.why_not,
        positions=positions,
        geographic=geographic,
        node_data=_node_data(draft, labels),
        availability=None if np.isnan(availability).all() else availability[kept],
        ids=tuple(map(str, draft.nodes)),
        notes=tuple(draft.notes),
        origin=origin,
    )
