"""Annealed ruin and recreate over controller sites, upgrade levels and routes.

A step moves a controller or raises a link, lowers some links nearby, serves again only the nodes
whose routes broke, and trims the upgrades that no route needs any more.
"""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Integers, Rng, Stop
from fastplace.compiler.jit import helper, inlined, kernel, stopped
from fastplace.kernels.basics import below, copy, fill, shuffle, tolerance, uniform
from fastplace.kernels.cover import Rules
from fastplace.kernels.repair import swap
from fastplace.problems.upgrade.kernels.plans import (
    Plan,
    PlanState,
    copy_plan,
    enqueue,
    locate_controllers,
    mark_users,
    plant_forest,
)
from fastplace.problems.upgrade.kernels.routes import (
    UpgradeGraph,
    cheapest_service,
    copy_pair,
    is_routed,
    route_burden,
)
from fastplace.problems.upgrade.kernels.ruin import move_controller, ruin

_TRIES = 4


class Cooling(NamedTuple):
    steps: int
    hot: float
    cold: float
    moving: float  # the share of steps that move a controller


@inlined
def _is_served(graph: UpgradeGraph, state: PlanState, node: int) -> bool:
    plan = state.plan
    for kind in range(2):
        if not is_routed(graph, state.router, plan.routes, node, kind):
            return False
        if route_burden(graph, plan.level, plan.routes, node, kind) > graph.limit[kind]:
            return False
    return True


@inlined
def _cost(graph: UpgradeGraph, level: Integers) -> float:
    total = 0.0
    for link in range(len(level)):
        total += graph.price[link, level[link]]
    return total


@helper
def _recreate(
    graph: UpgradeGraph, state: PlanState, allowance: float, failures: int, rng: Rng
) -> bool:
    """Serve the queued nodes. Give up past the allowed spending or number of failures."""
    router, plan, queue = state.router, state.plan, state.queue[: state.queue_size[0]]
    plant_forest(graph, router)
    shuffle(rng, queue)
    for index in range(1, len(queue) if uniform(rng) < 0.5 else 0):  # farthest first
        while index and router.nearest[queue[index - 1]] < router.nearest[queue[index]]:
            queue[index - 1], queue[index] = queue[index], queue[index - 1]
            index -= 1
    for node in queue:
        if not router.hosts[node] and _is_served(graph, state, node):
            continue
        cost = np.inf
        if not router.hosts[node]:
            cost = cheapest_service(graph, router, plan.placement, plan.routes, node, _TRIES, rng)
        mark_users(state, node, 0)
        if cost < np.inf:
            copy_pair(router.trial, 1, plan.routes, node)
            mark_users(state, node, 1)
            allowance -= cost
        else:
            fill(plan.routes.hops[node], 0)
            failures -= not router.hosts[node]
        if allowance < 0 or failures < 0:
            return False
    return True


@helper
def _trim(graph: UpgradeGraph, state: PlanState, rng: Rng) -> None:
    """Lower every link as far as the routes on it allow."""
    plan = state.plan
    for _ in range(3):
        first, second = below(rng, len(state.order)), below(rng, len(state.order))
        state.order[first], state.order[second] = state.order[second], state.order[first]
    for link in state.order:
        needed = False
        while plan.level[link] and not needed:
            plan.level[link] -= 1
            for node in range(len(state.queue)):
                kind = state.users[link, node] - 1
                if (
                    kind >= 0
                    and route_burden(graph, plan.level, plan.routes, node, kind) > graph.limit[kind]
                ):
                    plan.level[link] += 1
                    needed = True
                    break


@inlined
def _unserved(state: PlanState, node: int) -> bool:
    return state.plan.routes.hops[node, 0] == 0 and not state.router.hosts[node]


@inlined
def _count_unserved(state: PlanState) -> int:
    count = 0
    for node in range(len(state.queue)):
        count += _unserved(state, node)
    return count


@helper
def _conclude(graph: UpgradeGraph, rules: Rules, state: PlanState, keep: bool) -> None:
    """Accept the step, or return to the accepted plan."""
    plan, accepted = state.plan, state.accepted
    for node in state.queue[: state.queue_size[0]]:
        state.queued[node] = False
        if keep:
            copy_pair(plan.routes, node, accepted.routes, node)
        else:
            mark_users(state, node, 0)
            copy_pair(accepted.routes, node, plan.routes, node)
            mark_users(state, node, 1)
    state.queue_size[0] = 0
    if keep:
        copy(plan.level, accepted.level)
        copy(plan.placement, accepted.placement)
        return
    copy(accepted.level, plan.level)
    fixed = len(plan.placement) - rules.size
    for slot in range(rules.size):
        if plan.placement[fixed + slot] != accepted.placement[fixed + slot]:
            swap(plan.placement[fixed:], state.coverage, slot, accepted.placement[fixed + slot])
            locate_controllers(graph, state)


@kernel
def anneal_plan(
    graph: UpgradeGraph,
    rules: Rules,
    state: PlanState,
    best: Plan,
    cooling: Cooling,
    rng: Rng,
    stop: Stop,
) -> tuple[int, float]:
    """Anneal from `best`, which may lack routes, and overwrite it with the best plan met.

    Returns how many nodes that plan leaves unserved, and its cost.
    """
    size = len(state.queue)
    copy_plan(best, state.plan)
    locate_controllers(graph, state)
    shuffle(rng, state.order)
    for node in range(size):
        mark_users(state, node, 1)
        enqueue(state, node)
    current = record = (size + 1, np.inf)
    for step in range(cooling.steps + 1):
        heat = cooling.hot * (cooling.cold / cooling.hot) ** (step / max(cooling.steps, 1))
        ceiling, failures = current[1] + tolerance(rng, heat), 0
        moving = rules.size > 0 and uniform(rng) < cooling.moving
        if step and not (moving and move_controller(graph, rules, state, rng)):
            ruin(graph, state, rng)
        for node in range(size if current[0] else 0):
            if _unserved(state, node) and (step == 0 or below(rng, current[0]) < 3):
                enqueue(state, node)
                failures += 1
        # Trimming wins some of the spending back, so allow more than the ceiling does.
        allowance = (
            np.inf if current[0] else 1.5 * (ceiling - _cost(graph, state.plan.level)) + heat
        )
        keep = _recreate(graph, state, allowance, failures if step else size, rng)
        if keep:
            _trim(graph, state, rng)
            found = (_count_unserved(state), _cost(graph, state.plan.level))
            keep = found <= (current[0], ceiling)
            current = found if keep else current
        _conclude(graph, rules, state, keep)
        if current < record:
            record = current
            copy_plan(state.plan, best)
        if stopped(stop) or record == (0, 0.0):
            break
    return record
