"""An upgrade plan, and the working memory in which a search changes it."""

from typing import NamedTuple

import numpy as np

from fastplace.kernels.basics import (
    copy,
    fill,
)
from fastplace.kernels.jit import helper, inlined
from fastplace.kernels.repair import Tally
from fastplace.kernels.routes import (
    NONE,
    Grid,
    Router,
    Routes,
    copy_pair,
    new_router,
    new_routes,
    tree_of,
)
from fastplace.network import Array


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
    queue_size: Array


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
        queue_size=np.zeros(1, np.int64),
    )


@helper
def copy_plan(source: Plan, target: Plan) -> None:
    copy(source.placement, target.placement)
    copy(source.level, target.level)
    for node in range(len(source.routes.hops)):
        copy_pair(source.routes, node, target.routes, node)


@inlined
def mark_users(shop: Workshop, node: int, present: int) -> None:
    routes = shop.plan.routes
    for kind in range(2):
        for link in routes.links[node, kind, : routes.hops[node, kind]]:
            shop.users[link, node] = present * (1 + kind)


@inlined
def enqueue(shop: Workshop, node: int) -> None:
    if not shop.queued[node]:
        shop.queued[node], shop.queue[shop.queue_size[0]] = True, node
        shop.queue_size[0] += 1


@inlined
def lower(shop: Workshop, link: int, level: int) -> None:
    shop.plan.level[link] = level
    for node in range(len(shop.queue)):
        if shop.users[link, node]:
            enqueue(shop, node)


@inlined
def locate_controllers(grid: Grid, shop: Workshop) -> None:
    router = shop.router
    fill(router.hosts, False)
    fill(router.nearest, np.inf)
    for site in shop.plan.placement:
        router.hosts[site] = True
        for node in range(len(router.nearest)):
            router.nearest[node] = min(router.nearest[node], grid.matrix[site, node])


@inlined
def plant_forest(grid: Grid, router: Router) -> None:
    for node in range(len(router.tree)):
        router.tree[node] = node
    for link in range(len(router.level) if grid.redundancy != NONE else 0):
        if router.level[link]:
            router.tree[tree_of(router.tree, grid.ends[link, 0])] = tree_of(
                router.tree, grid.ends[link, 1]
            )
    for node in range(len(router.tree)):
        router.tree[node] = tree_of(router.tree, node)
