"""The moves that disturb an upgrade plan. Each queues the nodes whose routes it may break."""

from fastplace.arrays import Rng
from fastplace.compiler.jit import helper, inlined
from fastplace.kernels.basics import arcs, below, position_of, uniform, wide
from fastplace.kernels.cover import Rules
from fastplace.kernels.repair import can_swap, swap
from fastplace.problems.upgrade.kernels.plans import (
    PlanState,
    enqueue,
    locate_controllers,
    lower,
    plant_forest,
)
from fastplace.problems.upgrade.kernels.routes import (
    JOINED,
    RAISED,
    STAMP,
    UpgradeGraph,
    across,
    closes_cycle,
    upgrade_link,
)


@inlined
def _open_cycle(graph: UpgradeGraph, state: PlanState, link: int, rng: Rng) -> None:
    """Clear a random upgraded link of the cycle that this link would close."""
    router = state.router
    router.counts[STAMP] += 1
    source, here, queue = graph.ends[link, 0], wide(graph.ends[link, 1]), router.joined
    queue[0], router.visited[source], head, tail = source, router.counts[STAMP], 0, 1
    while router.visited[here] != router.counts[STAMP]:
        for arc in arcs(graph, queue[head]):
            other = graph.neighbour[arc]
            if router.level[graph.link[arc]] and router.visited[other] != router.counts[STAMP]:
                router.visited[other], router.arrival[other] = router.counts[STAMP], graph.link[arc]
                queue[tail] = other
                tail += 1
        head += 1
    chosen, seen = link, 0
    while here != source:
        seen += 1
        chosen = router.arrival[here] if below(rng, seen) == 0 else chosen
        here = across(graph, router.arrival[here], here)
    lower(state, chosen, 0)


@helper
def _ruin_around(
    graph: UpgradeGraph, state: PlanState, node: int, steps: int, spared: int, rng: Rng
) -> None:
    """Lower the links along a random walk, all by one level or all to nothing."""
    gently = uniform(rng) < 0.6
    for _ in range(steps):
        options = arcs(graph, node)
        arc = options.start + below(rng, len(options))
        link = graph.link[arc]
        if state.plan.level[link] and link != spared:
            lower(state, link, state.plan.level[link] - 1 if gently else 0)
        node = wide(graph.neighbour[arc]) if uniform(rng) < 0.7 else node


@inlined
def move_controller(graph: UpgradeGraph, rules: Rules, state: PlanState, rng: Rng) -> bool:
    placement, routes = state.plan.placement, state.plan.routes
    free = placement[len(placement) - rules.size :]
    for _ in range(20):
        slot, site = below(rng, len(free)), below(rng, len(state.queue))
        vacated = free[slot]
        if uniform(rng) < 0.6:
            options = arcs(graph, vacated)
            site = wide(graph.neighbour[options.start + below(rng, len(options))])
        if can_swap(rules, free, state.coverage, slot, site):
            swap(free, state.coverage, slot, site)
            locate_controllers(graph, state)
            enqueue(state, vacated)
            enqueue(state, site)
            for node in range(len(state.queue)):
                if position_of(routes.goal[node], vacated) >= 0:
                    enqueue(state, node)
            for arc in arcs(graph, site):
                lower(state, graph.link[arc], below(rng, state.plan.level[graph.link[arc]] + 1))
            _ruin_around(graph, state, vacated, below(rng, 6), -1, rng)
            _ruin_around(graph, state, site, below(rng, 8), -1, rng)
            return True
    return False


@inlined
def ruin(graph: UpgradeGraph, state: PlanState, rng: Rng) -> None:
    router, link = state.router, below(rng, len(state.order))
    raising = uniform(rng) < 0.4 and router.level[link] + 1 < graph.price.shape[1]
    for _ in range(0 if raising else 5):
        link = link if router.level[link] else below(rng, len(state.order))
    if raising:
        plant_forest(graph, router)
        if closes_cycle(graph, router, link):
            _open_cycle(graph, state, link, rng)
        router.counts[RAISED] = router.counts[JOINED] = 0
        for _ in range(
            1 + int(uniform(rng) ** 2 * (graph.price.shape[1] - 1 - router.level[link]))
        ):
            upgrade_link(graph, router, link)
    else:
        lower(
            state, link, router.level[link] - 1 if uniform(rng) < 0.6 and router.level[link] else 0
        )
    for end in graph.ends[link]:
        _ruin_around(graph, state, end, int(8 * uniform(rng) ** 2) + raising, link, rng)
