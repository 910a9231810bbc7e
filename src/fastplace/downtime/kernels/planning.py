"""Turn an order of the nodes into the steps of a sweep, giving out the frontier's slots."""

from typing import NamedTuple

from fastplace.arrays import Integers, Mask, Nodes, Reals
from fastplace.compiler.jit import helper, kernel
from fastplace.downtime.kernels.frontier import ENTER, JOIN, LEAVE, MAX_SLOTS, SweepPlan
from fastplace.kernels.basics import arcs, wide
from fastplace.kernels.components import Arena

STEPS, WIDTH = range(2)


class Planner(NamedTuple):
    """Its arrays go by target: the nodes, the links and then the risk groups."""

    down: Reals
    group_start: Integers
    groups: Integers  # those that a node or link fails with
    left: Integers  # a node's links, or a group's members, that are yet to be met
    slot: Integers  # -1 outside the frontier
    taken: Mask  # by slot, with one to spare for a frontier that is too wide
    counts: Integers  # STEPS and WIDTH


@helper
def _add(plan: SweepPlan, planner: Planner, kind: int, slot: int, other: int, down: float) -> None:
    step = planner.counts[STEPS]
    plan.steps[step, 0], plan.steps[step, 1], plan.steps[step, 2] = kind, slot, other
    plan.down[step], plan.guard_start[step + 1] = down, plan.guard_start[step]
    planner.counts[STEPS] += 1


@helper
def _enter(plan: SweepPlan, planner: Planner, target: int, node: int) -> None:
    slot = 0
    while slot < MAX_SLOTS and planner.taken[slot]:
        slot += 1
    planner.slot[target], planner.taken[slot] = slot, True
    planner.counts[WIDTH] = max(planner.counts[WIDTH], slot + 1)
    _add(plan, planner, ENTER, slot, node, planner.down[target])


@helper
def _leave(plan: SweepPlan, planner: Planner, target: int, node: int) -> None:
    _add(plan, planner, LEAVE, planner.slot[target], node, 0.0)
    planner.taken[planner.slot[target]] = False
    planner.slot[target] = -1


@helper
def _meet(plan: SweepPlan, planner: Planner, element: int, one: int, other: int) -> None:
    """Let a link join two ends, or else a node enter, after the groups that it is in."""
    groups = planner.groups[planner.group_start[element] : planner.group_start[element + 1]]
    for group in groups:
        if planner.slot[group] < 0:
            _enter(plan, planner, group, -1)
    if one < 0:
        _enter(plan, planner, element, element)
    else:
        _add(plan, planner, JOIN, planner.slot[one], planner.slot[other], planner.down[element])
    following = planner.counts[STEPS]
    for group in groups:
        plan.guards[plan.guard_start[following]] = planner.slot[group]
        plan.guard_start[following] += 1
    for group in groups:
        planner.left[group] -= 1
        if planner.left[group] == 0:
            _leave(plan, planner, group, -1)


@kernel
def plan_sweep(
    arena: Arena, order: Nodes, served: Nodes, planner: Planner, plan: SweepPlan
) -> None:
    """The served nodes are not in the order. They share one slot, and never leave."""
    left, slot = planner.left, planner.slot
    if len(served):
        _meet(plan, planner, wide(served[0]), -1, -1)
    for each in served:
        slot[each], left[each] = slot[served[0]], left[each] + 1
    for place in range(len(order)):
        node = wide(order[place])
        _meet(plan, planner, node, -1, -1)
        # A neighbour that can then leave goes first, so that the rest meet fewer states.
        for turn in range(2):
            for arc in arcs(arena, node):
                link = wide(arena.neighbour[arc])
                ends = arena.start[link]
                other = wide(arena.neighbour[ends]) + wide(arena.neighbour[ends + 1]) - node
                if slot[other] >= 0 and (turn or left[other] == 1):
                    _meet(plan, planner, link, node, other)
                    left[node], left[other] = left[node] - 1, left[other] - 1
                    if left[other] == 0:
                        _leave(plan, planner, other, other)
        if left[node] == 0:
            _leave(plan, planner, node, node)
