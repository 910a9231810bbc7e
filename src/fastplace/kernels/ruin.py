"""The moves that disturb an upgrade plan. Each queues the nodes whose routes it may break."""

from fastplace.kernels.basics import (
    arcs,
    below,
    position_of,
    uniform,
    wide,
)
from fastplace.kernels.cover import Rules
from fastplace.kernels.jit import helper, inlined
from fastplace.kernels.plans import Workshop, enqueue, locate_controllers, lower, plant_forest
from fastplace.kernels.repair import can_swap, swap
from fastplace.kernels.routes import (
    JOINED,
    RAISED,
    STAMP,
    Grid,
    across,
    closes_cycle,
    upgrade_link,
)
from fastplace.network import Array


@inlined
def _open_cycle(grid: Grid, shop: Workshop, link: int, rng: Array) -> None:
    """Clear a random upgraded link of the cycle that this link would close."""
    router = shop.router
    router.counts[STAMP] += 1
    source, here, queue = grid.ends[link, 0], wide(grid.ends[link, 1]), router.joined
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
    lower(shop, chosen, 0)


@helper
def _ruin_around(
    grid: Grid, shop: Workshop, node: int, steps: int, spared: int, rng: Array
) -> None:
    """Lower the links along a random walk, all by one level or all to nothing."""
    gently = uniform(rng) < 0.6
    for _ in range(steps):
        options = arcs(grid, node)
        arc = options.start + below(rng, len(options))
        link = grid.link[arc]
        if shop.plan.level[link] and link != spared:
            lower(shop, link, shop.plan.level[link] - 1 if gently else 0)
        node = wide(grid.neighbour[arc]) if uniform(rng) < 0.7 else node


@inlined
def move_controller(grid: Grid, rules: Rules, shop: Workshop, rng: Array) -> bool:
    placement, routes = shop.plan.placement, shop.plan.routes
    free = placement[len(placement) - rules.size :]
    for _ in range(20):
        slot, site = below(rng, len(free)), below(rng, len(shop.queue))
        vacated = free[slot]
        if uniform(rng) < 0.6:
            options = arcs(grid, vacated)
            site = wide(grid.neighbour[options.start + below(rng, len(options))])
        if can_swap(rules, free, shop.tally, slot, site):
            swap(free, shop.tally, slot, site)
            locate_controllers(grid, shop)
            enqueue(shop, vacated)
            enqueue(shop, site)
            for node in range(len(shop.queue)):
                if position_of(routes.goal[node], vacated) >= 0:
                    enqueue(shop, node)
            for arc in arcs(grid, site):
                lower(shop, grid.link[arc], below(rng, shop.plan.level[grid.link[arc]] + 1))
            _ruin_around(grid, shop, vacated, below(rng, 6), -1, rng)
            _ruin_around(grid, shop, site, below(rng, 8), -1, rng)
            return True
    return False


@inlined
def ruin(grid: Grid, shop: Workshop, rng: Array) -> None:
    router, link = shop.router, below(rng, len(shop.order))
    raising = uniform(rng) < 0.4 and router.level[link] + 1 < grid.price.shape[1]
    for _ in range(0 if raising else 5):
        link = link if router.level[link] else below(rng, len(shop.order))
    if raising:
        plant_forest(grid, router)
        if closes_cycle(grid, router, link):
            _open_cycle(grid, shop, link, rng)
        router.counts[RAISED] = router.counts[JOINED] = 0
        for _ in range(1 + int(uniform(rng) ** 2 * (grid.price.shape[1] - 1 - router.level[link]))):
            upgrade_link(grid, router, link)
    else:
        lower(
            shop, link, router.level[link] - 1 if uniform(rng) < 0.6 and router.level[link] else 0
        )
    for end in grid.ends[link]:
        _ruin_around(grid, shop, end, int(8 * uniform(rng) ** 2) + raising, link, rng)
