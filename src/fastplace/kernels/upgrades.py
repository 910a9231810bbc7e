"""Annealed ruin and recreate over controller sites, upgrade levels and routes.

A step moves a controller or raises a link, lowers some links nearby, serves again only the nodes
whose routes broke, and trims the upgrades that no route needs any more.
"""

from typing import NamedTuple

import numpy as np

from fastplace.kernels.basics import (
    below,
    copy,
    fill,
    shuffle,
    tolerance,
    uniform,
)
from fastplace.kernels.cover import Rules
from fastplace.kernels.jit import helper, inlined, kernel, stopped
from fastplace.kernels.plans import (
    Plan,
    Workshop,
    copy_plan,
    enqueue,
    locate_controllers,
    mark_users,
    plant_forest,
)
from fastplace.kernels.repair import swap
from fastplace.kernels.routes import (
    Grid,
    cheapest_service,
    copy_pair,
    is_routed,
    route_burden,
)
from fastplace.kernels.ruin import move_controller, ruin
from fastplace.network import Array

_TRIES = 4


class Cooling(NamedTuple):
    steps: int
    hot: float
    cold: float
    moving: float  # the share of steps that move a controller


@inlined
def _is_served(grid: Grid, shop: Workshop, node: int) -> bool:
    plan = shop.plan
    for kind in range(2):
        if not is_routed(grid, shop.router, plan.routes, node, kind):
            return False
        if route_burden(grid, plan.level, plan.routes, node, kind) > grid.limit[kind]:
            return False
    return True


@inlined
def _cost(grid: Grid, level: Array) -> float:
    total = 0.0
    for link in range(len(level)):
        total += grid.price[link, level[link]]
    return total


@helper
def _recreate(grid: Grid, shop: Workshop, allowance: float, failures: int, rng: Array) -> bool:
    """Serve the queued nodes. Give up past the allowed spending or number of failures."""
    router, plan, queue = shop.router, shop.plan, shop.queue[: shop.queue_size[0]]
    plant_forest(grid, router)
    shuffle(rng, queue)
    for index in range(1, len(queue) if uniform(rng) < 0.5 else 0):  # farthest first
        while index and router.nearest[queue[index - 1]] < router.nearest[queue[index]]:
            queue[index - 1], queue[index] = queue[index], queue[index - 1]
            index -= 1
    for node in queue:
        if not router.hosts[node] and _is_served(grid, shop, node):
            continue
        cost = np.inf
        if not router.hosts[node]:
            cost = cheapest_service(grid, router, plan.placement, plan.routes, node, _TRIES, rng)
        mark_users(shop, node, 0)
        if cost < np.inf:
            copy_pair(router.trial, 1, plan.routes, node)
            mark_users(shop, node, 1)
            allowance -= cost
        else:
            fill(plan.routes.hops[node], 0)
            failures -= not router.hosts[node]
        if allowance < 0 or failures < 0:
            return False
    return True


@helper
def _trim(grid: Grid, shop: Workshop, rng: Array) -> None:
    """Lower every link as far as the routes on it allow."""
    plan = shop.plan
    for _ in range(3):
        first, second = below(rng, len(shop.order)), below(rng, len(shop.order))
        shop.order[first], shop.order[second] = shop.order[second], shop.order[first]
    for link in shop.order:
        needed = False
        while plan.level[link] and not needed:
            plan.level[link] -= 1
            for node in range(len(shop.queue)):
                kind = shop.users[link, node] - 1
                if (
                    kind >= 0
                    and route_burden(grid, plan.level, plan.routes, node, kind) > grid.limit[kind]
                ):
                    plan.level[link] += 1
                    needed = True
                    break


@inlined
def _unserved(shop: Workshop, node: int) -> bool:
    return shop.plan.routes.hops[node, 0] == 0 and not shop.router.hosts[node]


@inlined
def _count_unserved(shop: Workshop) -> int:
    count = 0
    for node in range(len(shop.queue)):
        count += _unserved(shop, node)
    return count


@helper
def _conclude(grid: Grid, rules: Rules, shop: Workshop, keep: bool) -> None:
    """Accept the step, or return to the accepted plan."""
    plan, accepted = shop.plan, shop.accepted
    for node in shop.queue[: shop.queue_size[0]]:
        shop.queued[node] = False
        if keep:
            copy_pair(plan.routes, node, accepted.routes, node)
        else:
            mark_users(shop, node, 0)
            copy_pair(accepted.routes, node, plan.routes, node)
            mark_users(shop, node, 1)
    shop.queue_size[0] = 0
    if keep:
        copy(plan.level, accepted.level)
        copy(plan.placement, accepted.placement)
        return
    copy(accepted.level, plan.level)
    fixed = len(plan.placement) - rules.size
    for slot in range(rules.size):
        if plan.placement[fixed + slot] != accepted.placement[fixed + slot]:
            swap(plan.placement[fixed:], shop.tally, slot, accepted.placement[fixed + slot])
            locate_controllers(grid, shop)


@kernel
def anneal_plan(
    grid: Grid, rules: Rules, shop: Workshop, best: Plan, cooling: Cooling, rng: Array, stop: Array
) -> tuple[int, float]:
    """Anneal from `best`, which may lack routes, and overwrite it with the best plan met.

    Returns how many nodes that plan leaves unserved, and its cost.
    """
    size = len(shop.queue)
    copy_plan(best, shop.plan)
    locate_controllers(grid, shop)
    shuffle(rng, shop.order)
    for node in range(size):
        mark_users(shop, node, 1)
        enqueue(shop, node)
    current = record = (size + 1, np.inf)
    for step in range(cooling.steps + 1):
        heat = cooling.hot * (cooling.cold / cooling.hot) ** (step / max(cooling.steps, 1))
        ceiling, failures = current[1] + tolerance(rng, heat), 0
        moving = rules.size > 0 and uniform(rng) < cooling.moving
        if step and not (moving and move_controller(grid, rules, shop, rng)):
            ruin(grid, shop, rng)
        for node in range(size if current[0] else 0):
            if _unserved(shop, node) and (step == 0 or below(rng, current[0]) < 3):
                enqueue(shop, node)
                failures += 1
        # Trimming wins some of the spending back, so allow more than the ceiling does.
        allowance = np.inf if current[0] else 1.5 * (ceiling - _cost(grid, shop.plan.level)) + heat
        keep = _recreate(grid, shop, allowance, failures if step else size, rng)
        if keep:
            _trim(grid, shop, rng)
            found = (_count_unserved(shop), _cost(grid, shop.plan.level))
            keep = found <= (current[0], ceiling)
            current = found if keep else current
        _conclude(grid, rules, shop, keep)
        if current < record:
            record = current
            copy_plan(shop.plan, best)
        if stopped(stop) or record == (0, 0.0):
            break
    return record
