"""An upgrade plan, and the working memory in which a search changes it."""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Integers, Mask, Nodes
from fastplace.compiler.jit import helper, inlined
from fastplace.kernels.basics import copy, fill
from fastplace.kernels.repair import Coverage
from fastplace.problems.upgrade.kernels.routes import (
    NONE,
    Router,
    Routes,
    UpgradeGraph,
    copy_pair,
    new_router,
    new_routes,
    tree_of,
)


class Plan(NamedTuple):
    placement: Nodes
    level: Integers
    routes: Routes  # by node


class PlanState(NamedTuple):
    router: Router
    coverage: Coverage
    plan: Plan  # being changed; its levels are the router's
    accepted: Plan
    users: Integers  # [link, node]: 1 + the kind of the node's route on it, or 0
    queue: Nodes  # the nodes that this step may have changed
    queued: Mask
    order: Integers  # the links, shuffled
    queue_size: Integers


def new_plan(placement: Nodes, level: Integers, node_count: int) -> Plan:
    return Plan(placement.copy(), level, new_routes(node_count, node_count))


def new_state(graph: UpgradeGraph, placement: Nodes, coverage: Coverage) -> PlanState:
    size, links, router = len(graph.matrix), len(graph.length), new_router(graph)
    return PlanState(
        router=router,
        coverage=coverage,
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
def mark_users(state: PlanState, node: int, present: int) -> None:
    routes = state.plan.routes
    for kind in range(2):
        for link in routes.links[node, kind, : routes.hops[node, kind]]:
            state.users[link, node] = present * (1 + kind)


@inlined
def enqueue(state: PlanState, node: int) -> None:
    if not state.queued[node]:
        state.queued[node], state.queue[state.queue_size[0]] = True, node
        state.queue_size[0] += 1


@inlined
def lower(state: PlanState, link: int, level: int) -> None:
    state.plan.level[link] = level
    for node in range(len(state.queue)):
        if state.users[link, node]:
            enqueue(state, node)


@inlined
def locate_controllers(graph: UpgradeGraph, state: PlanState) -> None:
    router = state.router
    fill(router.hosts, False)
    fill(router.nearest, np.inf)
    for site in state.plan.placement:
        router.hosts[site] = True
        for node in range(len(router.nearest)):
            router.nearest[node] = min(router.nearest[node], graph.matrix[site, node])


@inlined
def plant_forest(graph: UpgradeGraph, router: Router) -> None:
    for node in range(len(router.tree)):
        router.tree[node] = node
    for link in range(len(router.level) if graph.redundancy != NONE else 0):
        if router.level[link]:
            router.tree[tree_of(router.tree, graph.ends[link, 0])] = tree_of(
                router.tree, graph.ends[link, 1]
            )
    for node in range(len(router.tree)):
        router.tree[node] = tree_of(router.tree, node)
