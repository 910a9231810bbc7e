"""The frontier sweep: one pass forwards and one backwards give every node's unavailability.

A state has a byte for each slot of the frontier. It is DOWN, or SERVED, or ROOT plus the number of
controllers in the slot's block, or else the lower slot that is the block's root. Served blocks need
not be told apart, since whatever joins one is served too. Only probabilities of failure are summed.
"""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Array, Bits, Integers, Mask, Reals, Stop
from fastplace.compiler.jit import helper, inlined, kernel, stopped
from fastplace.kernels.basics import ZERO, fill, wide

ROOT, SERVED, DOWN = 128, 254, 255
MAX_SLOTS, MAX_QUORUM = ROOT, SERVED - ROOT
ENTER, JOIN, LEAVE = range(3)
_DROPPED, _LOST, _SAFE = -1, -1, -2


class SweepPlan(NamedTuple):
    """A risk group passes through the frontier like a node that is served whenever it is up."""

    steps: Integers  # [step]: its kind, a slot, and the other slot or the node; -1 for a group
    down: Reals  # by step: the probability that what enters or joins has failed
    guard_start: Integers
    guards: Integers  # by step: the slots of the groups that it fails with


class Diagram(NamedTuple):
    states: Array  # [2 * room, slots] bytes, for two layers in turn
    words: Bits  # the same memory
    mass: Reals  # by row of states
    table: Integers  # a hash table of the next layer
    first: Integers  # by step: where its states start in `children`
    children: Integers  # [state]: if up and if down. On leaving: the child, and the heir's slot
    leaving_mass: Reals
    loss: Reals  # [2 * room, slots]: the probability that the slot's block ends unserved


@inlined
def _file(diagram: Diagram, base: int, count: int, mask: int, mass: float, create: bool) -> int:
    """Add mass to the state that is drafted in row base + count. Return its number."""
    words, digest = diagram.words, ZERO
    for word in range(words.shape[1]):
        digest = (digest ^ words[base + count, word]) * np.uint64(0x9E3779B97F4A7C15)
        digest ^= digest >> np.uint64(29)
    spot = wide(digest >> np.uint64(20)) & mask
    while diagram.table[spot] >= 0:
        state, differs = wide(diagram.table[spot]), ZERO
        for word in range(words.shape[1]):
            differs |= words[base + state, word] ^ words[base + count, word]
        if differs == ZERO:
            diagram.mass[base + state] += mass
            return state
        spot = (spot + 1) & mask
    if not create:
        return _DROPPED
    diagram.table[spot], diagram.mass[base + count] = count, mass
    return count


@inlined
def _join(state: Array, first: int, second: int, quorum: int) -> None:
    if state[first] == DOWN or state[second] == DOWN:
        return
    one = wide(state[first]) if state[first] < ROOT else first
    other = wide(state[second]) if state[second] < ROOT else second
    if one == other:
        return
    low, high = min(one, other), max(one, other)
    count = wide(state[low]) + wide(state[high]) - 2 * ROOT
    label = np.uint8(SERVED if count >= quorum else low)
    for slot in range(len(state)):
        state[slot] = label if state[slot] == low or state[slot] == high else state[slot]
    state[low], state[high] = SERVED if count >= quorum else ROOT + count, label


@inlined
def _leave(state: Array, slot: int) -> int:
    """Empty a slot. Return another slot of its block, or the block's fate."""
    label, state[slot] = wide(state[slot]), DOWN
    if label < ROOT or label >= SERVED:
        return label if label < ROOT else _SAFE if label == SERVED else _LOST
    heir = _LOST
    for other in range(slot + 1, len(state)):
        if state[other] == slot:
            state[other] = label if heir < 0 else heir
            heir = other if heir < 0 else heir
    return heir


@helper
def _forwards(
    schedule: SweepPlan, hosts: Mask, quorum: int, least: float, diagram: Diagram, stop: Stop
) -> float:
    states, words, room = diagram.states, diagram.words, len(diagram.mass) // 2
    fill(states[0], DOWN)
    diagram.mass[0], diagram.first[0], size, left, dropped = 1.0, 0, 1, 0, 0.0
    for step in range(len(schedule.steps)):
        kind, slot, other = (
            schedule.steps[step, 0],
            wide(schedule.steps[step, 1]),
            wide(schedule.steps[step, 2]),
        )
        here, base, first, count, mask = (
            step % 2 * room,
            (1 - step % 2) * room,
            diagram.first[step],
            0,
            7,
        )
        full = 2 * size >= room or max(first + size, 2 * (left + size)) > len(diagram.children)
        if full or stopped(stop):
            return -1.0
        while mask < 4 * size:
            mask = 2 * mask + 1
        fill(diagram.table[: mask + 1], -1)
        for branch in range(1 if kind == LEAVE else 2):
            chance = schedule.down[step] if branch else 1 - schedule.down[step]
            for index in range(size):
                mass, draft = diagram.mass[here + index], states[base + count]
                for word in range(words.shape[1]):
                    words[base + count, word] = words[here + index, word]
                works = branch == 0
                for guard in range(schedule.guard_start[step], schedule.guard_start[step + 1]):
                    works &= draft[schedule.guards[guard]] != DOWN
                if kind == LEAVE:
                    diagram.children[first + index, 1] = _leave(draft, slot)
                    diagram.leaving_mass[left], left = mass, left + 1
                elif works and kind == JOIN:
                    _join(draft, slot, other, quorum)
                elif works:
                    held = quorum if other < 0 else wide(hosts[other])
                    draft[slot] = SERVED if held >= quorum else ROOT + held
                child = _DROPPED
                if chance > 0:
                    child = _file(
                        diagram,
                        base,
                        count,
                        mask,
                        mass * chance,
                        branch == 0 or mass * chance >= least,
                    )
                diagram.children[first + index, branch] = child
                count += child == count
                dropped += mass * chance * (child == _DROPPED)
        diagram.first[step + 1], size = first + size, count
    return dropped


@helper
def _backwards(schedule: SweepPlan, diagram: Diagram, low: Reals, stop: Stop) -> bool:
    loss, room, steps, left = diagram.loss, len(diagram.mass) // 2, len(schedule.steps), 0
    for step in range(steps):
        left += (diagram.first[step + 1] - diagram.first[step]) * (schedule.steps[step, 0] == LEAVE)
    fill(loss[steps % 2 * room], 0.0)
    for step in range(steps - 1, -1, -1):
        if stopped(stop):
            return False
        here, base, first = step % 2 * room, (1 - step % 2) * room, diagram.first[step]
        size, leaving, total = (
            diagram.first[step + 1] - first,
            schedule.steps[step, 0] == LEAVE,
            0.0,
        )
        left -= size * leaving
        for index in range(size):
            up, down = diagram.children[first + index, 0], diagram.children[first + index, 1]
            if_up = (1 - schedule.down[step]) * (up >= 0)
            if_down = schedule.down[step] * (down >= 0)
            row, one, two = (
                loss[here + index],
                loss[base + max(up, 0)],
                loss[base + max(down, 0) * (not leaving)],
            )
            for slot in range(len(row)):
                row[slot] = if_up * one[slot] + if_down * two[slot]
            if leaving:
                fate = row[schedule.steps[step, 1]] = (
                    one[down] if down >= 0 else 1.0 * (down == _LOST)
                )
                total += diagram.leaving_mass[left + index] * fate
        if leaving and schedule.steps[step, 2] >= 0:
            low[schedule.steps[step, 2]] = total
    return True


@kernel
def sweep_frontier(
    schedule: SweepPlan,
    hosts: Mask,
    quorum: int,
    least: float,
    diagram: Diagram,
    low: Reals,
    stop: Stop,
) -> float:
    """Bound each node's unavailability from below, leaving out new states of less than `least`.

    Returns the probability left out, which is the most that any bound is short, or -1 if the
    memory or the time ran out.
    """
    dropped = _forwards(schedule, hosts, quorum, least, diagram, stop)
    return dropped if dropped >= 0 and _backwards(schedule, diagram, low, stop) else -1.0
