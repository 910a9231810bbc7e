"""The largest sets of nodes and links that one disk can take, on a plane or on the unit sphere.

The centres that take an element form a region bounded by circles and lines. A centre can be moved
to such an outline without losing anything, so it suffices to sweep along the outlines.
"""

import math
from typing import NamedTuple

import numpy as np

from fastplace.arrays import Bits, Integers, Mask, Nodes, Reals, Stop
from fastplace.compiler.jit import helper, inlined, kernel, stopped
from fastplace.kernels.basics import ONE, ZERO, Heap, copy, pop, push

SHELF = 64  # elements to a bounding ball
Vector = tuple[float, float, float]


class Elements(NamedTuple):
    """Segments or great-circle arcs. A node is one of no length, whose directions are zero."""

    frame: Reals  # [element]: its two ends, the direction inwards at each, and its normal
    balls: Reals  # [element]: the centre and radius of a ball that holds its region
    shelves: Reals  # the same for each SHELF elements
    chord: float  # the radius, as a straight distance from a point
    height: float  # and from an arc's plane


class Curves(NamedTuple):
    """p(t) = base + (tangent t + bend t^2 / 2) / (1 + |bend|^2 t^2 / 4), for |t| <= reach.

    This is a circle or a line, and its crossings stay accurate however small the disk.
    """

    frame: Reals  # [curve]: base, tangent, bend
    reach: Reals


class Sweep(NamedTuple):
    roots: Reals
    times: Reals  # a heap of the events
    events: Integers  # an element that comes into reach, or its complement as it leaves
    inside: Integers
    position: Integers  # by element, in `inside`


class Disks(NamedTuple):
    centres: Reals
    start: Integers
    members: Nodes


@inlined
def _dot(frame: Reals, row: int, other: Vector) -> float:
    return frame[row, 0] * other[0] + frame[row, 1] * other[1] + frame[row, 2] * other[2]


@inlined
def _from(frame: Reals, row: int, point: Vector) -> Vector:
    return point[0] - frame[row, 0], point[1] - frame[row, 1], point[2] - frame[row, 2]


@inlined
def _row(frame: Reals, row: int) -> Vector:
    return frame[row, 0], frame[row, 1], frame[row, 2]


@inlined
def _square(vector: Vector) -> float:
    return vector[0] ** 2 + vector[1] ** 2 + vector[2] ** 2


@inlined
def _point(curve: Reals, t: float) -> Vector:
    along = t / (1 + _square(_row(curve, 2)) * t * t / 4)
    return (
        curve[0, 0] + along * (curve[1, 0] + curve[2, 0] * t / 2),
        curve[0, 1] + along * (curve[1, 1] + curve[2, 1] * t / 2),
        curve[0, 2] + along * (curve[1, 2] + curve[2, 2] * t / 2),
    )


@inlined
def _takes(elements: Elements, frame: Reals, centre: Vector) -> bool:
    first, second = _from(frame, 0, centre), _from(frame, 1, centre)
    beside = _dot(frame, 2, first) > 0 and _dot(frame, 3, second) > 0
    near_an_end = min(_square(first), _square(second)) <= elements.chord**2
    return near_an_end or (beside and abs(_dot(frame, 4, first)) <= elements.height)


@kernel
def flag_taken(elements: Elements, centre: Vector, taken: Mask) -> None:
    for element in range(len(taken)):
        taken[element] = _takes(elements, elements.frame[element], centre)


@helper
def _add_roots(a: float, b: float, c: float, roots: Reals, count: int) -> int:
    """Insert the zeros of a t^2 + b t + c that lie between the ends of the sorted roots."""
    if b * b >= 4 * a * c:
        half = -(b + math.copysign(math.sqrt(b * b - 4 * a * c), b)) / 2
        for root in (half / a if a else np.inf, c / half if half else np.inf):
            if roots[0] < root < roots[count - 1]:
                slot, count = count, count + 1
                while roots[slot - 1] > root:
                    roots[slot] = roots[slot - 1]
                    slot -= 1
                roots[slot] = root
    return count


@inlined
def _crossings(elements: Elements, frame: Reals, curve: Reals, reach: float, roots: Reals) -> int:
    """The ends of the curve, and in between every place where it may cross an element's outline."""
    roots[0], roots[1], count = -reach, reach, 2
    curving, normal = _square(_row(curve, 2)) / 4, _row(frame, 4)
    for end in range(2):
        offset = _from(frame, end, _row(curve, 0))
        gap = _square(offset) - elements.chord**2
        square = gap * curving + _dot(curve, 2, offset) + 1
        count = _add_roots(square, 2 * _dot(curve, 1, offset), gap, roots, count)
        gap = _dot(frame, 4, offset) + (2 * end - 1) * elements.height
        square = gap * curving + _dot(curve, 2, normal) / 2
        count = _add_roots(square, _dot(curve, 1, normal), gap, roots, count)
    return count


@helper
def _queue_events(elements: Elements, curve: Reals, reach: float, sweep: Sweep) -> int:
    base, heap, size, roots = _row(curve, 0), Heap(sweep.times, sweep.events), 0, sweep.roots
    for shelf in range(len(elements.shelves)):
        if (
            _square(_from(elements.shelves, shelf, base))
            > (elements.shelves[shelf, 3] + reach) ** 2
        ):
            continue
        for element in range(shelf * SHELF, min((shelf + 1) * SHELF, len(elements.balls))):
            if (
                _square(_from(elements.balls, element, base))
                > (elements.balls[element, 3] + reach) ** 2
            ):
                continue
            frame, inside = elements.frame[element], False
            for piece in range(_crossings(elements, frame, curve, reach, roots) - 1):
                middle = (roots[piece] + roots[piece + 1]) / 2
                if roots[piece] < roots[piece + 1] and inside != _takes(
                    elements, frame, _point(curve, middle)
                ):
                    size, inside = (
                        push(heap, size, roots[piece], ~element if inside else element),
                        not inside,
                    )
            if inside:
                size = push(heap, size, reach, ~element)
    return size


@kernel
def sweep_curves(elements: Elements, curves: Curves, sweep: Sweep, disks: Disks, stop: Stop) -> int:
    """Write a disk for each local maximum along the curves. Return how many, or -1 if no room."""
    heap, count = Heap(sweep.times, sweep.events), 0
    for index in range(len(curves.reach)):
        if stopped(stop):
            break
        size, held = _queue_events(elements, curves.frame[index], curves.reach[index], sweep), 0
        rising, before = False, 0.0
        while size:
            time, event = heap.key[0], heap.item[0]
            size = pop(heap, size)
            if event >= 0:
                sweep.inside[held], sweep.position[event] = event, held
                held, rising, before = held + 1, True, time
                continue
            if rising:
                first = disks.start[count]
                if count == len(disks.centres) or first + held > len(disks.members):
                    return -1
                copy(sweep.inside[:held], disks.members[first:])
                centre = _point(curves.frame[index], (before + time) / 2)
                disks.centres[count, 0], disks.centres[count, 1], disks.centres[count, 2] = centre
                disks.start[count + 1], count, rising = first + held, count + 1, False
            held, slot = held - 1, sweep.position[~event]
            sweep.inside[slot], sweep.position[sweep.inside[held]] = sweep.inside[held], slot
    return count


class Holders(NamedTuple):
    """The disks kept so far that take each element."""

    first: Integers
    number: Integers
    disks: Integers
    signatures: Bits  # by disk: a bit for each member, which tells most sets apart at once
    mark: Integers  # by element


@kernel
def flag_maximal(disks: Disks, by_size: Integers, holders: Holders, kept: Mask, stop: Stop) -> None:
    """Keep each disk, the largest first, unless one that is kept takes all that it does."""
    for disk in by_size:
        if stopped(stop):
            return
        own, signature = disks.members[disks.start[disk] : disks.start[disk + 1]], ZERO
        rarest = own[0]
        for element in own:
            signature |= ONE << np.uint64(element & 63)
            holders.mark[element] = disk
            rarest = element if holders.number[element] < holders.number[rarest] else rarest
        kept[disk], holders.signatures[disk] = True, signature
        for other in holders.disks[holders.first[rarest] :][: holders.number[rarest]]:
            if signature & ~holders.signatures[other] == ZERO:
                shared = 0
                for element in disks.members[disks.start[other] : disks.start[other + 1]]:
                    shared += holders.mark[element] == disk
                if shared == len(own):
                    kept[disk] = False
                    break
        for element in own[: len(own) * kept[disk]]:
            holders.disks[holders.first[element] + holders.number[element]] = disk
            holders.number[element] += 1
