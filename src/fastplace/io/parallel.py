"""Repeated and opposite links: which are one physical link, and which are several."""

import numpy as np

from fastplace.arrays import Array, Distances, Integers, Mask
from fastplace.errors import counted, listed, read_option
from fastplace.io.draft import Draft
from fastplace.io.lengths import link_numbers
from fastplace.network import Network


def _one_way(draft: Draft, both: Mask, first: Integers) -> Mask:
    """Flag the draft's links that are one direction only. `both` flags pairs that have the two."""
    choice, directed = draft.reading.opposite, draft.directed
    if draft.reading.direct:
        return np.ones(draft.link_count, np.bool_)
    if choice == "auto" and directed is None and both.any():
        directed = bool(2 * both.sum() > len(both) > 1)
        pairs = counted(int(both.sum()), "pair")
        if not directed:
            draft.notes.append(
                f"{pairs} of opposite rows read as two links "
                f"({read_option('opposite', 'merge')}: one)"
            )
        elif len(lone := first[~both]):
            names = [*map(draft.describe, lone[:5].tolist()), *lone[5:]]
            draft.notes.append(f"most links stand in both directions, but not {listed(names)}")
    flags = np.full(draft.link_count, bool(directed) if choice == "auto" else choice != "keep")
    flags[draft.exceptions if choice == "auto" else []] ^= True
    return flags


def _directions(
    draft: Draft, lengths: Distances, starts: Integers, rising: Mask, two_way: Mask, first: Integers
) -> str:
    """Say where two directions differ. `lengths` and `rising` go by pairs, which have `starts`."""
    there, back = (
        np.minimum.reduceat(np.where(side, lengths, np.inf), starts)[two_way]
        for side in (rising, ~rising)
    )
    gaps = np.abs(there - back)
    if not (differing := int((gaps > 1e-9 * there).sum())):
        return ""
    widest = int(gaps.argmax())
    low, high = sorted((there[widest], back[widest]))
    return (
        f"the two directions differ for {counted(differing, 'pair')}, and the shorter is taken "
        f"({read_option('opposite', 'longer')} takes the other); "
        f"most of all for {draft.describe(first[two_way][widest])}: {low:g} and {high:g}"
    )


def slower_directions(draft: Draft, used: Mask, lengths: Distances) -> Distances:
    """Give both directions of a pair the longer of their lengths. Parallel rows pair up by rank."""
    ends = draft.links[used]
    pair = np.minimum(*ends.T) * np.int64(len(draft.nodes)) + np.maximum(*ends.T)
    way = 2 * pair + (ends[:, 0] < ends[:, 1])
    order = np.lexsort((lengths, way))
    way, ordered = way[order], lengths[order]
    rank = np.arange(len(way)) - np.searchsorted(way, way)
    other = np.minimum(np.searchsorted(way, way ^ 1) + rank, len(way) - 1)
    raised = np.empty_like(lengths)
    raised[order] = np.where(way[other] == way ^ 1, np.maximum(ordered, ordered[other]), ordered)
    if count := int((raised > lengths).sum()):
        differing = counted(count, "pair")
        draft.notes.append(f"the two directions differ for {differing}, and the longer is taken")
    return raised


def merge_links(draft: Draft, used: Mask, lengths: Distances | None) -> tuple[Array, Array]:
    """Return the used link that stands for each pair of nodes, and how many links the pair has."""
    ends, numbers = draft.links[used], np.flatnonzero(used)
    if len(ends) == 0:
        return numbers, np.zeros(0, np.int32)
    keys = np.minimum(*ends.T) * np.int64(len(draft.nodes)) + np.maximum(*ends.T)
    order = np.argsort(keys)
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    first = kept = np.minimum.reduceat(order, starts)
    if lengths is not None and len(starts) < len(ends):
        least = np.minimum.reduceat(lengths[order], starts).repeat(
            np.diff(starts, append=len(ends))
        )
        kept = np.minimum.reduceat(np.where(lengths[order] == least, order, len(ends)), starts)
    copies = link_numbers(draft, "multiplicity", 1000)[used]
    copies = np.ceil(np.nan_to_num(copies, nan=1.0).clip(1)).astype(np.int32)[order]
    rising = (ends[:, 0] < ends[:, 1])[order]

    def count(flags: Array) -> Array:
        return (np.maximum if draft.simple else np.add).reduceat(copies * flags, starts)

    both = (count(rising) > 0) & (count(~rising) > 0)
    one_way = _one_way(draft, both, numbers[first])[used][order]
    multiplicity = count(~one_way) + np.maximum(count(one_way & rising), count(one_way & ~rising))
    directions = ""
    if lengths is not None and (two_way := both & (count(one_way) > 0)).any():
        directions = _directions(draft, lengths[order], starts, rising, two_way, numbers[first])
    if draft.reading.direct:
        if repeats := int((multiplicity > 1).sum()):
            draft.notes.append(
                f"{counted(repeats, 'pair')} given more than once: the least is taken"
            )
        multiplicity[:] = 1
        if directions:
            draft.notes.append(directions)
    elif one_way.any():
        way_out = f" ({read_option('opposite', 'keep')} counts each)" if both.any() else ""
        draft.notes.append(
            f"{counted(int(one_way.sum()), 'directed link')} made undirected{way_out}"
            + (f"; {directions}" if directions else "")
        )
    elif draft.simple and len(starts) < len(ends):
        repeated = counted(len(ends) - len(starts), "repeated link")
        draft.notes.append(f"{repeated} dropped, since the file is no multigraph")
    if extra := int(multiplicity.sum()) - len(first):
        draft.notes.append(
            f"{counted(extra, 'parallel link')} merged: the shortest gives the delay, "
            "and each counts against link attacks"
        )
    as_listed = np.argsort(first)
    return kept[as_listed], multiplicity[as_listed].astype(np.int32)


def physical_links(draft: Draft, network: Network, kept: Mask) -> tuple[Array, Array, Array]:
    """Match the draft's links to the network's: each one's number, its link, and which copy."""
    ends, size = draft.links, np.int64(network.node_count)
    copies = link_numbers(draft, "multiplicity", 1000)
    used = kept[ends[:, 0]] & (ends[:, 0] != ends[:, 1])
    rows = np.arange(len(ends)).repeat(np.ceil(np.nan_to_num(copies).clip(1)).astype(int) * used)
    ends = (np.cumsum(kept, dtype=np.int32) - 1)[ends[rows]]
    keys, wanted = (each.min(axis=1) * size + each.max(axis=1) for each in (network.ends, ends))
    order = np.argsort(keys)
    link = order[np.searchsorted(keys[order], wanted)]
    merged = (np.bincount(link, minlength=len(keys)) > network.multiplicity)[link]
    lane = 2 * link + (merged & (ends[:, 0] < ends[:, 1]))  # opposite rows are then one link
    order = np.argsort(lane, kind="stable")
    rank = np.arange(len(lane)) - np.searchsorted(lane[order], lane[order])
    return rows[order], link[order], rank % network.multiplicity[link[order]]
