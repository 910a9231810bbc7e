"""Serving one node at least added cost: choose its routes, then the upgrades that they need.

A link's *burden* is minus the logarithm of its availability, so burdens add up along a route.
"""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Distances, Integers, Mask, Nodes, Reals, Rng
from fastplace.compiler.jit import helper, inlined
from fastplace.kernels.basics import (
    Heap,
    arcs,
    below,
    copy,
    new_heap,
    pop,
    push,
    uniform,
    unsigned,
    wide,
)

NONE, CONTROLLER, PATH = range(3)  # kinds of redundancy
PRIMARY, BACKUP = range(2)
STAMP, RAISED, JOINED = range(3)  # entries of Router.counts


class UpgradeGraph(NamedTuple):
    start: Integers
    neighbour: Nodes
    link: Integers  # by arc
    ends: Nodes
    length: Distances
    burden: Reals  # [link, level]
    price: Reals  # [link, level]
    matrix: Distances
    reach: float  # the longest primary route
    limit: Reals  # the most burden on a primary route, and on a backup route
    redundancy: int


class Routes(NamedTuple):
    """Pairs of routes. Links are listed from the controller back to the node."""

    links: Integers  # [pair, kind, hop]
    hops: Integers  # [pair, kind]; 0 for no route
    goal: Nodes  # [pair, kind]: the controller


class Router(NamedTuple):
    level: Integers  # by link
    hosts: Mask
    nearest: Distances  # by node: the distance to a controller
    tree: Integers  # a union-find forest over the upgraded links
    trial: Routes  # the pair being tried, and the best so far
    raised: Integers  # [2, step]: the upgrades for those two pairs
    joined: Nodes
    cost: Reals
    distance: Distances
    arrival: Integers  # by node: the link that the search came in by
    visited: Integers
    shunned: Integers  # by link: the stamp of the node that it has trapped
    heap: Heap
    counts: Integers


def new_routes(pairs: int, node_count: int) -> Routes:
    hops, goal = np.zeros((2, pairs, 2), np.int32)
    return Routes(np.zeros((pairs, 2, node_count), np.int32), hops, goal)


def new_router(graph: UpgradeGraph) -> Router:
    size, links = len(graph.matrix), len(graph.length)
    return Router(
        level=np.zeros(links, np.int32),
        hosts=np.zeros(size, np.bool_),
        nearest=np.zeros(size),
        tree=np.zeros(size, np.int32),
        trial=new_routes(2, size),
        raised=np.zeros((2, graph.price.size + 1), np.int32),
        joined=np.zeros(size, np.int32),
        cost=np.zeros(size),
        distance=np.zeros(size),
        arrival=np.zeros(size, np.int32),
        visited=np.zeros(size, np.int64),
        shunned=np.zeros(links, np.int64),
        heap=new_heap(2 * links + 1),
        counts=np.zeros(3, np.int64),
    )


@inlined
def copy_pair(source: Routes, pair: int, target: Routes, into: int) -> None:
    for kind in range(2):
        target.hops[into, kind] = source.hops[pair, kind]
        target.goal[into, kind] = source.goal[pair, kind]
        for hop in range(source.hops[pair, kind]):
            target.links[into, kind, hop] = source.links[pair, kind, hop]


@inlined
def route_burden(
    graph: UpgradeGraph, level: Integers, routes: Routes, pair: int, kind: int
) -> float:
    total = 0.0
    for hop in range(routes.hops[pair, kind]):
        link = unsigned(routes.links[pair, kind, hop])
        total += graph.burden[link, unsigned(level[link])]
    return total


@inlined
def across(graph: UpgradeGraph, link: int, node: int) -> int:
    return wide(graph.ends[link, 0] + graph.ends[link, 1] - node)


@inlined
def tree_of(tree: Integers, node: int) -> int:
    while tree[unsigned(node)] != node:
        node = tree[unsigned(node)]
    return node


@inlined
def closes_cycle(graph: UpgradeGraph, router: Router, link: int) -> bool:
    if router.level[link] > 0 or graph.redundancy == NONE:
        return False
    return tree_of(router.tree, graph.ends[link, 0]) == tree_of(router.tree, graph.ends[link, 1])


@inlined
def upgrade_link(graph: UpgradeGraph, router: Router, link: int) -> float:
    """Raise a link by one level, on record so that it can be undone. Return the cost."""
    level = router.level[link]
    if level == 0 and graph.redundancy != NONE:
        root = tree_of(router.tree, graph.ends[link, 0])
        router.tree[root] = tree_of(router.tree, graph.ends[link, 1])
        router.joined[router.counts[JOINED]] = root
        router.counts[JOINED] += 1
    router.level[link] = level + 1
    router.raised[0, router.counts[RAISED]] = link
    router.counts[RAISED] += 1
    return graph.price[link, level + 1] - graph.price[link, level]


@inlined
def _link_weight(graph: UpgradeGraph, router: Router, link: int, rate: float) -> float:
    """The least of upgrade cost plus burden, where a unit of burden costs `rate`."""
    level = router.level[link]
    best = rate * graph.burden[link, level]
    for higher in range(level + 1, graph.price.shape[1]):
        weight = (
            graph.price[link, higher] - graph.price[link, level] + rate * graph.burden[link, higher]
        )
        if weight >= best or (higher == level + 1 and closes_cycle(graph, router, link)):
            break
        best = weight
    return best


class _RouteRequest(NamedTuple):
    node: int
    kind: int
    goal: int  # -1 for any controller
    rate: float
    noise: float
    stamp: int  # of this node's repair


@helper
def _find_route(graph: UpgradeGraph, router: Router, request: _RouteRequest, rng: Rng) -> bool:
    """Dijkstra's search for one route of the trial pair, avoiding the other if there is one."""
    trial, node, kind, heap = router.trial, request.node, request.kind, router.heap
    router.counts[STAMP] += 1
    stamp, here = router.counts[STAMP], wide(trial.goal[0, 1 - kind])
    for link in trial.links[0, 1 - kind, : trial.hops[0, 1 - kind]]:
        if here != request.goal:
            router.visited[here], router.cost[here] = stamp, -1.0
        here = across(graph, link, here)
    taken = trial.links[0, 1 - kind, 0] if trial.hops[0, 1 - kind] else -1
    ahead = router.nearest if request.goal < 0 else graph.matrix[request.goal]
    router.visited[node], router.cost[node], router.distance[node] = stamp, 0.0, 0.0
    size = push(heap, 0, 0.0, node)
    while size:
        cost, here = heap.key[0], wide(heap.item[0])
        size = pop(heap, size)
        if cost > router.cost[here]:
            continue
        if here == request.goal or (request.goal < 0 and router.hosts[here]):
            trial.goal[0, kind], hops = here, 0
            while here != node:
                trial.links[0, kind, hops] = router.arrival[here]
                here, hops = across(graph, router.arrival[here], here), hops + 1
            trial.hops[0, kind] = hops
            return True
        for arc in arcs(graph, here):
            other, link = graph.neighbour[arc], graph.link[arc]
            known = router.visited[other] == stamp
            distance = router.distance[here] + graph.length[link]
            too_long = kind == PRIMARY and distance + ahead[other] > graph.reach
            if (known and router.cost[other] <= cost) or link == taken or too_long:
                continue
            weight = _link_weight(graph, router, link, request.rate) * (
                1 + request.noise * uniform(rng)
            )
            weight *= 1 + 8 * uniform(rng) if router.shunned[link] == request.stamp else 1.0
            if not known or cost + weight < router.cost[other]:
                router.visited[other], router.cost[other] = stamp, cost + weight
                router.distance[other], router.arrival[other] = distance, link
                size = push(heap, size, cost + weight, other)
    return False


@helper
def _fit_levels(graph: UpgradeGraph, router: Router, ceiling: float, rng: Rng) -> float:
    """Return the cost of greedy upgrades that bring the trial pair within its limits.

    The upgrades are undone, but stay listed in router.raised[0].
    """
    trial, level, cost = router.trial, router.level, 0.0
    router.counts[RAISED] = router.counts[JOINED] = 0
    noise = 2 * uniform(rng) ** 2
    for kind in range(2):
        excess = route_burden(graph, level, trial, 0, kind) - graph.limit[kind]
        while excess > 0 and cost < ceiling:
            best, most, relief = -1, 0.0, 0.0
            for link in trial.links[0, kind, : trial.hops[0, kind]]:
                at = level[link]
                if at + 1 == graph.price.shape[1] or closes_cycle(graph, router, link):
                    continue
                gain = graph.burden[link, at] - graph.burden[link, at + 1]
                merit = min(gain, excess) / (
                    graph.price[link, at + 1] - graph.price[link, at] + 1e-12
                )
                merit *= 1 + noise * uniform(rng)
                if merit > most:
                    best, most, relief = link, merit, gain
            cost += upgrade_link(graph, router, best) if best >= 0 else np.inf
            excess -= relief
    for link in router.raised[0, : router.counts[RAISED]]:
        level[link] -= 1
    for root in router.joined[: router.counts[JOINED]]:
        router.tree[root] = root
    return cost


@inlined
def _draw_rate(graph: UpgradeGraph, rng: Rng) -> float:
    """A price for burden, near the one at which some level starts to pay."""
    link, level = below(rng, len(graph.price)), below(rng, graph.price.shape[1] - 1)
    cost = graph.price[link, level + 1] - graph.price[link, level]
    rate = cost / (graph.burden[link, level] - graph.burden[link, level + 1])
    return rate * (0.7 + 3 * uniform(rng) ** 2) if 0 < rate < np.inf else 1.0


@inlined
def _draw_goal(graph: UpgradeGraph, placement: Nodes, node: int, rng: Rng) -> int:
    """A controller within reach. A farther one may split a ring more evenly than the nearest."""
    best, least, blindly = -1, np.inf, uniform(rng) < 0.6
    for site in placement:
        distance = uniform(rng) if blindly else graph.matrix[node, site] * (1 + uniform(rng))
        if graph.matrix[node, site] <= graph.reach and distance < least:
            best, least = site, distance
    return best


@inlined
def is_routed(graph: UpgradeGraph, router: Router, routes: Routes, pair: int, kind: int) -> bool:
    if kind == BACKUP and graph.redundancy == NONE:
        return True
    return routes.hops[pair, kind] > 0 and router.hosts[routes.goal[pair, kind]]


@helper
def cheapest_service(
    graph: UpgradeGraph,
    router: Router,
    placement: Nodes,
    routes: Routes,
    node: int,
    tries: int,
    rng: Rng,
) -> float:
    """Find routes for a node, and make their upgrades. Return the cost, or infinity for none.

    The pair is left in router.trial[1]. The first try keeps the node's routes, if it can.
    """
    trial, least, steps = router.trial, np.inf, 0
    router.counts[STAMP] += 1
    stamp = router.counts[STAMP]
    for attempt in range(3 * tries):
        if least == 0 or (attempt >= tries and least < np.inf):
            break
        copy_pair(routes, node, trial, 0)
        first = below(rng, 2) if graph.redundancy != NONE else PRIMARY
        keeps = is_routed(graph, router, trial, 0, first)
        if attempt or not (keeps and is_routed(graph, router, trial, 0, 1 - first)):
            keeps &= graph.redundancy != NONE and uniform(rng) < 0.3
            trial.hops[0, 1 - first] = 0
            goal = -1
            if graph.redundancy == PATH:
                goal = trial.goal[0, first] if keeps else _draw_goal(graph, placement, node, rng)
            rate, noise = _draw_rate(graph, rng), 2 * uniform(rng) ** 2
            if attempt == 1:  # look for routes that are good enough as they are
                rate, noise = 1e-3 * rate, 0.0
            if not keeps and not _find_route(
                graph, router, _RouteRequest(node, first, goal, rate, noise, stamp), rng
            ):
                continue
            second = _RouteRequest(node, 1 - first, goal, rate, noise, stamp)
            if graph.redundancy != NONE and not _find_route(graph, router, second, rng):
                for link in trial.links[0, first, : trial.hops[0, first]]:
                    router.shunned[link] = stamp
                continue
        cost = _fit_levels(graph, router, least, rng)
        if cost < least:
            least, steps = cost, router.counts[RAISED]
            copy(router.raised[0, :steps], router.raised[1])
            copy_pair(trial, 0, trial, 1)
    router.counts[RAISED] = router.counts[JOINED] = 0
    for link in router.raised[1, :steps]:
        upgrade_link(graph, router, link)
    return least
