"""Turn a draft into a network, noting every change."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from fastplace.arrays import Array, Mask, Nodes, Reals
from fastplace.errors import InputError, counted, listed, option, read_option
from fastplace.io import limits
from fastplace.io.draft import Draft
from fastplace.io.lengths import (
    Lengths,
    choose_lengths,
    estimate_positions,
    link_numbers,
    note_odd_scale,
)
from fastplace.io.parallel import merge_links, physical_links, slower_directions
from fastplace.io.risks import groups_in
from fastplace.network import AMOUNTS, FLAGS, WHOLE_NODE, Network, plain
from fastplace.options.values import as_flag, as_number, is_blank, tidy

_WAYPOINT = "Seacable Waypoint"


def settle_names(draft: Draft) -> list[Hashable]:
    """Name each node by its label, adding its id where labels repeat."""
    labels = {
        key: tidy(str(node["name"]))
        for key, node in draft.attributes.items()
        if node.get("name") is not None and str(node["name"]).strip()
    }
    if not labels and set(map(type, draft.nodes)) in ({str}, {int}):
        return list(draft.nodes)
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
    return [names[key] for key in draft.nodes]


def _largest_component(size: int, ends: Nodes) -> Mask:
    """Flag its nodes. Each round hooks every root to a lower one beside it."""
    root = np.arange(size, dtype=np.int32)
    while len(ends := ends[root[ends[:, 0]] != root[ends[:, 1]]]):
        first, second = root[ends].T
        np.minimum.at(root, np.maximum(first, second), np.minimum(first, second))
        while (root != (higher := root[root])).any():
            root = higher
    return root == np.bincount(root).argmax()


def _node_column(draft: Draft, names: list[Hashable], attribute: str) -> Reals:
    """Return one numeric node attribute, with NaN where it is not given."""
    column = np.full(len(names), np.nan)
    for key, node in draft.attributes.items():
        if attribute in node and not is_blank(node[attribute]):
            what = f'{draft.source}, node "{names[draft.nodes[key]]}": {attribute}'
            parse = as_flag if attribute in FLAGS else as_number
            column[draft.nodes[key]] = parse(node[attribute], what)
    top = {"lat": 90, "lon": 360}.get(attribute, limits.MAX_AMOUNT)
    least = 0 if attribute in AMOUNTS else -top
    for index in np.flatnonzero((column < least) | (column > top)).tolist():
        fault = "is negative" if column[index] < 0 == least else f"lies beyond {top:g}"
        raise InputError(
            f'{draft.source}, node "{names[index]}": {attribute} {column[index]:g} {fault}'
        )
    return column


def _node_data(draft: Draft, names: list[Hashable], kept: Mask) -> dict[str, Array]:
    data = {}
    for attribute, default in (FLAGS | AMOUNTS).items():
        column = _node_column(draft, names, attribute)[kept]
        blank = np.isnan(column)
        if blank.all():
            continue
        if attribute == "candidate" and blank.any() and column[~blank].all():
            draft.notes.append(f"only the {counted((~blank).sum(), 'node')} marked are candidates")
            default = False
        column[blank] = default
        data[attribute] = column > 0 if attribute in FLAGS else column
    return data


def _labels(draft: Draft, kept: Mask) -> dict[str, tuple[str | None, ...]]:
    nodes = np.flatnonzero(kept).tolist() if draft.labels else []
    columns = {title: tuple(map(cells.get, nodes)) for title, cells in draft.labels.items()}
    if _WAYPOINT in columns.get("type", ()):  # it has settled the candidates, and must not again
        del columns["type"]
    return {title: cells for title, cells in columns.items() if any(cells)}


def _positions(draft: Draft, names: list[Hashable], as_degrees: bool) -> tuple[Array | None, bool]:
    for node in draft.attributes.values():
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


def _exclude_waypoints(draft: Draft, kept: Mask, data: dict[str, Array]) -> None:
    """TopoHub draws sea cables through nodes at sea. An explicit "candidate" still counts."""
    at_sea = np.zeros(len(kept), np.bool_)
    for key, node in draft.attributes.items():
        waypoint = isinstance(kind := node.get("type"), str) and kind == _WAYPOINT
        at_sea[draft.nodes[key]] = waypoint and "candidate" not in node
    if (at_sea := at_sea[kept]).any():
        data["candidate"] = data.get("candidate", True) & ~at_sea
        count = counted(int(at_sea.sum()), "sea-cable waypoint")
        draft.notes.append(
            f"{count} cannot host a controller ({read_option('waypoints', True)} lets them)"
        )


def _is_measured(draft: Draft, found: Lengths, nodes: int, pairs: int) -> bool:
    """Whether the lengths may be delays between sites: a matrix, or latencies for most pairs."""
    for_most = found.unit == "ms" and nodes > 3 and pairs >= 0.4 * nodes * (nodes - 1)
    return found.is_given and (draft.is_matrix or for_most)


def _parallels(draft: Draft, network: Network, kept: Mask, used: Mask, columns: Reals) -> Reals:
    """Each physical link's length and availability, given those of the draft's used links."""
    rows, link, nth = physical_links(draft, network, kept)
    parallels = np.full((network.multiplicity.sum(), 2), np.nan)
    np.fmin.at(parallels, network.first_copy[link] + nth, columns[(np.cumsum(used) - 1)[rows]])
    return parallels


def _routes(draft: Draft, network: Network, kept: Mask) -> dict[tuple[int, int], Reals]:
    if not draft.routes:
        return {}
    off_the_globe = any((np.abs(each) > (360, 90)).any() for each in draft.routes.values())
    if network.positions is None or network.direct or (network.geographic and off_the_globe):
        title = next(iter(draft.titled("route")), "route")
        draft.notes.append(
            f'"{title}" is not used, since the nodes have no coordinates of its kind'
        )
        return {}
    rows, links, copies = (each.tolist() for each in physical_links(draft, network, kept))
    return {
        (link, nth): draft.routes[row]
        for row, link, nth in zip(rows, links, copies, strict=True)
        if row in draft.routes
    }


def build(draft: Draft, names: list[Hashable], **about: Any) -> Network:
    """`about` holds the fields of the network that are not in the draft."""
    reading, ends, kept = draft.reading, draft.links, np.ones(len(names), np.bool_)
    if reading.direct and (reading.largest_component or reading.opposite in ("merge", "keep")):
        raise InputError(
            f"direct delays have no links; leave out {read_option('largest_component')} "
            f"and {read_option('opposite')}"
        )
    if reading.largest_component and not (kept := _largest_component(len(names), ends)).all():
        dropped = counted(int((~kept).sum()), "node")
        draft.notes.append(f"{dropped} outside the largest component dropped")
    loops = (ends[:, 0] == ends[:, 1]) & kept[ends[:, 0]]
    if loops.any():
        draft.notes.append(f"{counted(int(loops.sum()), 'self-loop')} dropped")
    ends = ends[used := kept[ends[:, 0]] & ~loops]
    positions, geographic = _positions(draft, names, reading.lengths.startswith("geo"))
    if reading.estimate_coordinates and positions is not None:
        placed = estimate_positions(positions, ends, geographic)
        if placed:
            draft.notes.append(f"{counted(placed, 'position')} estimated from neighbours")
    found = choose_lengths(draft, names, used, positions, geographic)
    if geographic and positions is not None:
        note_odd_scale(draft, found, positions, ends)
    availability = link_numbers(draft, "availability", 1)[used]
    if reading.opposite == "longer" and found.values is not None:
        found = found._replace(values=slower_directions(draft, used, found.values))
    links, multiplicity = merge_links(draft, used, found.values)
    data = _node_data(draft, names, kept)
    if "weight" not in data and (titles := list(filter(None, draft.numeric_labels))):
        quoted = " or ".join(f'"{each}"' for each in dict.fromkeys(titles))
        draft.notes.append(
            f"no column is the weight, so each node counts as 1; {quoted} could be, "
            f"with {read_option('columns', f'weight={titles[0]}')}"
        )
    if not reading.waypoints:
        _exclude_waypoints(draft, kept, data)
    network = Network(
        names=tuple(compress(names, kept.tolist())),
        ends=(np.cumsum(kept, dtype=np.int32) - 1)[ends[links]],
        multiplicity=multiplicity,
        lengths=None if found.values is None else found.values[links],
        unit=found.unit,
        why_no_lengths=found.why_not,
        positions=None if positions is None else positions[kept],
        geographic=geographic,
        node_data=data,
        availability=None if np.isnan(availability).all() else availability[links],
        ids=tuple(map(str, compress(draft.nodes, kept.tolist()))),
        direct=reading.direct,
        labels=_labels(draft, kept),
        _node_rows={names[node]: row for node, row in draft.node_rows.items()},
        _measured=not reading.direct and _is_measured(draft, found, len(names), len(links)),
        **about,
    )
    if risks := groups_in(draft, network, kept):
        draft.notes.append(
            f"{counted(len(risks), 'risk group')} read ({option('risks', False)} leaves them out)"
        )
    index, parallels = np.cumsum(kept) - 1, None
    written = (
        (draft.nodes[key], node.get("availability")) for key, node in draft.attributes.items()
    )
    rates = {
        int(index[node]): str(cell) for node, cell in written if kept[node] and not is_blank(cell)
    }
    if len(links) and multiplicity.max() > 1:
        lengths = np.full(len(availability), np.nan) if found.values is None else found.values
        parallels = _parallels(draft, network, kept, used, np.column_stack([lengths, availability]))
    if network.direct and network.availability is not None:
        draft.notes.append("the availability of a pair is not used, since only sites fail")
    missing = network.node_count * (network.node_count - 1) // 2 - len(links)
    if network.direct and len(links) and missing:
        draft.notes.append(f"no entry for {counted(missing, 'pair')}, so that delay is infinite")
    if network.direct and any(m.parallel != WHOLE_NODE for each in risks.values() for m in each):
        raise InputError(f"{draft.source} puts links in risk groups, and here only sites fail")
    routes = _routes(draft, network, kept)
    return replace(
        network,
        risks=risks,
        node_availability=rates,
        parallels=parallels,
        routes=routes,
        notes=tuple(draft.notes),
    )
