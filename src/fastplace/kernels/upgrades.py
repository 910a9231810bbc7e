"""Annealed ruin and recreate over controller sites, upgrade levels and routes.

A step moves a controller or raises a link, lowers some links nearby, serves again only the nodes
whose routes broke, and trims the upgrades that no route needs any more.
"""

from typing import NamedTuple

import numpy as np

from fastplace.kernels.basics import arcs, below, copy, fill, position_of, shuffle, tolerance, uniform
from fastplace.kernels.cover import Rules
from fastplace.kernels.jit import helper, inlined, kernel, stopped
from fastplace.kernels.repair import Tally, can_swap, swap
from fastplace.kernels.routes import (
    JOINED,
    NONE,
    RAISED,
    STAMP,
    Grid,
    Router,
    Routes,
    across,
    cheapest_service,
    closes_cycle,
    copy_pair,
    is_routed,
    new_router,
    new_routes,
    route_burden,
    tree_of,
    upgrade_link,
)
from fastplace.network import Array

_TRIES = 4


class Plan(NamedTuple):
    placement: Array
    level: Array
    routes: Routes  # by node


class Workshop(NamedTuple):
    router: Router
    tally: Tally
    plan: Plan  # being changed; its levels are the router's
    accepted: Plan
    users: Array  # [link, node]: 1 + the kind of the node's route on it, or 0
    queue: Array  # the nodes that this step may have changed
    queued: Array
    order: Array  # the links, shuffled
    count: Array  # of the queue


class Cooling(NamedTuple):
    steps: int
    hot: float
    cold: float
    moving: float  # the share of steps that move a controller


def new_plan(placement: Array, level: Array, node_count: int) -> Plan:
    return Plan(placement.copy(), level, new_routes(node_count, node_count))


def new_workshop(grid: Grid, placement: Array, tally: Tally) -> Workshop:
    size, links, router = len(grid.matrix), len(grid.length), new_router(grid)
    return Workshop(
        router=router,
        tally=tally,
        plan=new_plan(placement, router.level, size),
        accepted=new_plan(placement, router.level.copy(), size),
        users=np.zeros((links, size), np.int8),
        queue=np.zeros(size, np.int32),
        queued=np.zeros(size, np.bool_),
        order=np.arange(links, dtype=np.int32),
        count=np.zeros(1, np.int64),
    )


@helper
def _copy_plan(source: Plan, target: Plan) -> None:
    copy(source.placement, target.placement)
    copy(source.level, target.level)
    for node in range(len(source.routes.hops)):
        copy_pair(source.routes, node, target.routes, node)


@inlined
def _mark_users(shop: Workshop, node: int, present: int) -> None:
    routes = shop.plan.routes
    for kind in range(2):
        for link in routes.links[node, kind, : routes.hops[node, kind]]:
            shop.users[link, node] = present * (1 + kind)


@inlined
def _enqueue(shop: Workshop, node: int) -> None:
    if not shop.queued[node]:
        shop.queued[node], shop.queue[shop.count[0]] = True, node
        shop.count[0] += 1


@inlined
def _lower(shop: Workshop, link: int, level: int) -> None:
    shop.plan.level[link] = level
    for node in range(len(shop.queue)):
        if shop.users[link, node]:
            _enqueue(shop, node)


@inlined
def _locate_controllers(grid: Grid, shop: Workshop) -> None:
    router = shop.router
    fill(router.hosts, False)
    fill(router.nearest, np.inf)
    for site in shop.plan.placement:
        router.hosts[site] = True
        for node in range(len(router.nearest)):
            router.nearest[node] = min(router.nearest[node], grid.matrix[site, node])


@inlined
def _plant_forest(grid: Grid, router: Router) -> None:
    for node in range(len(router.tree)):
        router.tree[node] = node
    for link in range(len(router.level) if grid.redundancy != NONE else 0):
        if router.level[link]:
            router.tree[tree_of(router.tree, grid.ends[link, 0])] = tree_of(router.tree, grid.ends[link, 1])
    for node in range(len(router.tree)):
        router.tree[node] = tree_of(router.tree, node)


@inlined
def _open_cycle(grid: Grid, shop: Workshop, link: int, rng: Array) -> None:
    """Clear a random upgraded link of the cycle that this link would close."""
    router = shop.router
    router.counts[STAMP] += 1
    source, here, queue = grid.ends[link, 0], np.int64(grid.ends[link, 1]), router.joined
    queue[0], router.visited[source], head, tail = source, router.counts[STAMP], 0, 1
    while router.visited[here] != router.counts[STAMP]:
        for arc in arcs(grid, queue[head]):
            other = grid.neighbour[arc]
            if router.level[grid.link[arc]] and router.visited[other] != router.counts[STAMP]:
                router.visited[other], router.arrival[other] = router.counts[STAMP], grid.link[arc]
                queue[tail] = other
                tail += 1
        head += 1
    chosen, seen = link, 0
    while here != source:
        seen += 1
        chosen = router.arrival[here] if below(rng, seen) == 0 else chosen
        here = across(grid, router.arrival[here], here)
    _lower(shop, chosen, 0)


@helper
def _ruin_around(grid: Grid, shop: Workshop, node: int, steps: int, spared: int, rng: Array) -> None:
    """Lower the links along a random walk, all by one level or all to nothing."""
    gently = uniform(rng) < 0.6
    for _ in range(steps):
        options = arcs(grid, node)
        arc = options.start + below(rng, len(options))
        link = grid.link[arc]
        if shop.plan.level[link] and link != spared:
            _lower(shop, link, shop.plan.level[link] - 1 if gently else 0)
        node = np.int64(grid.neighbour[arc]) if uniform(rng) < 0.7 else node  # type: ignore[assignment]


@inlined
def _move_controller(grid: Grid, rules: Rules, shop: Workshop, rng: Array) -> bool:
    placement, routes = shop.plan.placement, shop.plan.routes
    free = placement[len(placement) - rules.size :]
    for _ in range(20):
        slot, site = below(rng, len(free)), below(rng, len(shop.queue))
        vacated = free[slot]
        if uniform(rng) < 0.6:
            options = arcs(grid, vacated)
            site = np.int64(grid.neighbour[options.start + below(rng, len(options))])  # type: ignore[assignment]
        if can_swap(rules, free, shop.tally, slot, site):
            swap(free, shop.tally, slot, site)
            _locate_controllers(grid, shop)
            _enqueue(shop, vacated)
            _enqueue(shop, site)
            for node in range(len(shop.queue)):
                if position_of(routes.goal[node], vacated) >= 0:
                    _enqueue(shop, node)
            for arc in arcs(grid, site):
                _lower(shop, grid.link[arc], below(rng, shop.plan.level[grid.link[arc]] + 1))
            _ruin_around(grid, shop, vacated, below(rng, 6), -1, rng)
            _ruin_around(grid, shop, site, below(rng, 8), -1, rng)
            return True
    return False


@inlined
def _ruin(grid: Grid, shop: Workshop, rng: Array) -> None:
    router, link = shop.router, below(rng, len(shop.order))
    raising = uniform(rng) < 0.4 and router.level[link] + 1 < grid.price.shape[1]
    for _ in range(0 if raising else 5):
        link = link if router.level[link] else below(rng, len(shop.order))
    if raising:
        _plant_forest(grid, router)
        if closes_cycle(grid, router, link):
            _open_cycle(grid, shop, link, rng)
        router.counts[RAISED] = router.counts[JOINED] = 0
        for _ in range(1 + int(uniform(rng) ** 2 * (grid.price.shape[1] - 1 - router.level[link]))):
            upgrade_link(grid, router, link)
    else:
        _lower(shop, link, router.level[link] - 1 if uniform(rng) < 0.6 and router.level[link] else 0)
    for end in grid.ends[link]:
        _ruin_around(grid, shop, end, int(8 * uniform(rng) ** 2) + raising, link, rng)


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
    router, plan, queue = shop.router, shop.plan, shop.queue[: shop.count[0]]
    _plant_forest(grid, router)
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
        _mark_users(shop, node, 0)
        if cost < np.inf:
            copy_pair(router.trial, 1, plan.routes, node)
            _mark_users(shop, node, 1)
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
                if kind >= 0 and route_burden(grid, plan.level, plan.routes, node, kind) > grid.limit[kind]:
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
    for node in shop.queue[: shop.count[0]]:
        shop.queued[node] = False
        if keep:
            copy_pair(plan.routes, node, accepted.routes, node)
        else:
            _mark_users(shop, node, 0)
            copy_pair(accepted.routes, node, plan.routes, node)
            _mark_users(shop, node, 1)
    shop.count[0] = 0
    if keep:
        copy(plan.level, accepted.level)
        copy(plan.placement, accepted.placement)
        return
    copy(accepted.level, plan.level)
    fixed = len(plan.placement) - rules.size
    for slot in range(rules.size):
        if plan.placement[fixed + slot] != accepted.placement[fixed + slot]:
            swap(plan.placement[fixed:], shop.tally, slot, accepted.placement[fixed + slot])
            _locate_controllers(grid, shop)


@kernel
def anneal_plan(
    grid: Grid, rules: Rules, shop: Workshop, best: Plan, cooling: Cooling, rng: Array, stop: Array
) -> tuple[int, float]:
    """Anneal from `best`, which may lack routes, and overwrite it with the best plan met.

    Returns how many nodes that plan leaves unserved, and its cost.
    """
    size = len(shop.queue)
    _copy_plan(best, shop.plan)
    _locate_controllers(grid, shop)
    shuffle(rng, shop.order)
    for node in range(size):
        _mark_users(shop, node, 1)
        _enqueue(shop, node)
    current = record = (size + 1, np.inf)
    for step in range(cooling.steps + 1):
        heat = cooling.hot * (cooling.cold / cooling.hot) ** (step / max(cooling.steps, 1))
        ceiling, failures = current[1] + tolerance(rng, heat), 0
        moving = rules.size > 0 and uniform(rng) < cooling.moving
        if step and not (moving and _move_controller(grid, rules, shop, rng)):
            _ruin(grid, shop, rng)
        for node in range(size if current[0] else 0):
            if _unserved(shop, node) and (step == 0 or below(rng, current[0]) < 3):
                _enqueue(shop, node)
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
            _copy_plan(shop.plan, best)
        if stopped(stop) or record == (0, 0.0):
            break
    return record
