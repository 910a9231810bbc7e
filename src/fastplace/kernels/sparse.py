"""Sparse matrices, as a list for each row."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fastplace.arrays import NO_NODES, Array, Integers, Mask, Nodes, Stop
from fastplace.compiler.jit import kernel, stopped
from fastplace.kernels.basics import Heap, arcs, new_heap, pop, push


class Sparse(NamedTuple):
    """Where the entries have no values, `value` is empty."""

    start: Integers
    neighbour: Integers
    value: Array


def starts_of(counts: Integers | Mask) -> Integers:
    return np.concatenate([[0], np.cumsum(counts)], dtype=np.int64)


def stacked(parts: list[Sparse]) -> Sparse:
    return Sparse(
        starts_of(np.concatenate([np.diff(each.start) for each in parts])),
        np.concatenate([each.neighbour for each in parts]),
        np.concatenate([each.value for each in parts]),
    )


def taken(lists: Sparse, rows: Nodes) -> Sparse:
    counts = np.diff(lists.start)[rows]
    start = starts_of(counts)
    entries = np.arange(start[-1]) + np.repeat(lists.start[rows] - start[:-1], counts)
    values = lists.value[entries] if len(lists.value) else lists.value
    return Sparse(start, lists.neighbour[entries], values)


def filtered(lists: Sparse, kept: Mask) -> Sparse:
    values = lists.value[kept] if len(lists.value) else lists.value
    return Sparse(starts_of(kept)[lists.start], lists.neighbour[kept], values)


def as_lists(rows: Sequence[Nodes]) -> Sparse:
    start = starts_of(np.array([len(each) for each in rows], np.int64))
    return Sparse(start, np.concatenate([NO_NODES, *rows], dtype=np.int32), np.zeros(0))


def row_sums(lists: Sparse, values: Array) -> Array:
    """For each row, the sum of values[column] over its entries."""
    entries = np.append(values[lists.neighbour], 0)
    return np.add.reduceat(entries, lists.start[:-1]) * (np.diff(lists.start) > 0)


@kernel
def _scatter(lists: Sparse, target: Sparse, cursor: Integers) -> None:
    for row in range(len(lists.start) - 1):
        for entry in arcs(lists, row):
            column = lists.neighbour[entry]
            target.neighbour[cursor[column]] = row
            if len(lists.value):
                target.value[cursor[column]] = lists.value[entry]
            cursor[column] += 1


def transposed(lists: Sparse, width: int) -> Sparse:
    start = starts_of(np.bincount(lists.neighbour, minlength=width))
    target = Sparse(start, np.empty_like(lists.neighbour), np.empty_like(lists.value))
    _scatter(lists, target, start.copy())
    return target


@kernel
def _sort_rows(lists: Sparse, heap: Heap, stop: Stop) -> bool:
    for row in range(len(lists.start) - 1):
        if stopped(stop):
            return False
        size = 0
        for entry in arcs(lists, row):
            size = push(heap, size, -lists.value[entry], lists.neighbour[entry])
        for entry in arcs(lists, row):
            lists.value[entry] = -heap.key[0]
            lists.neighbour[entry] = heap.item[0]
            size = pop(heap, size)
    return True


def sort_rows(lists: Sparse, stop: Stop) -> bool:
    """Put each row's largest values first. Return whether all were sorted."""
    return _sort_rows(lists, new_heap(int(np.diff(lists.start).max(initial=0))), stop)
