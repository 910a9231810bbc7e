"""The search and the Lagrangian bound for capacitated placement."""

import math
from typing import NamedTuple

import numpy as np

from fastplace.kernels.assignment import (
    Layout,
    Market,
    anneal_layout,
    new_desk,
    new_layout,
)
from fastplace.kernels.pricing import price_sites
from fastplace.network import Array
from fastplace.search.budget import Budget, stream
from fastplace.search.subgradient import ascend


class Solution(NamedTuple):
    cost: float  # infinite if a site is overloaded
    layout: Layout


def cost_of(market: Market, layout: Layout) -> float:
    sites = layout.site.reshape(-1, len(market.rate))
    distances = np.take_along_axis(market.matrix, sites, axis=1)
    delay = (market.load[:, None] * market.rate * distances).sum()
    return float(market.cost[layout.opened].sum() + delay)


def overloaded(market: Market, sites: Array) -> list[int]:
    """The sites that carry too much, given each node's sites. Running sums could hide that."""
    loads: dict[int, list[float]] = {}
    for load, own in zip(market.load.tolist(), sites.tolist(), strict=True):
        for site in own:
            loads.setdefault(site, []).append(load)
    return [site for site, each in loads.items() if math.fsum(each) > market.capacity[site]]


def opening(market: Market, sites: Array) -> Layout:
    layout = new_layout(market)
    layout.opened[sites] = True
    return layout


def cheap_sites(market: Market, generator: np.random.Generator) -> Array:
    """Sites by cost per capacity, with some noise, until they could hold the load."""
    sites = market.sites
    noise = 1 + generator.random() ** 2 * generator.random(len(sites))
    order = sites[np.argsort(noise * market.cost[sites] / (market.capacity[sites] + 1e-12))]
    demand = len(market.rate) * market.load.sum()
    return order[: np.searchsorted(np.cumsum(market.capacity[order]), demand) + 1]


def anneal(
    market: Market, start: Layout, steps: int, heat: float, rng: Array, budget: Budget
) -> Solution:
    layout, desk = Layout(start.site.copy(), start.opened.copy()), new_desk(market)
    site_cost = float(market.cost[market.sites].mean())
    scale = site_cost + float((market.load * market.matrix[0]).mean() * market.rate[0]) or 1.0
    desk.penalty[0] = 0.3 * scale / (market.load.mean() or 1.0)
    if anneal_layout(
        market, desk, layout, steps, heat * scale, rng, budget.stop
    ) == np.inf or overloaded(market, layout.site.reshape(len(market.load), -1)):
        return Solution(np.inf, desk.accepted)
    layout.opened[:] = market.fixed
    layout.opened[layout.site] = True
    return Solution(cost_of(market, layout), layout)


def improve(market: Market, best: Solution, bound: float, budget: Budget) -> Solution:
    """Each lane anneals from cheap sites, or from the best layout at a random temperature."""
    size, steps = len(market.load), 200
    longest = max(budget.steps(0.05) // (30 * size * len(market.rate) ** 2), 1)

    def advance(generator: np.random.Generator) -> Solution:
        fresh = generator.random() < (0.4 if size < 200 else 0.1)
        start = opening(market, cheap_sites(market, generator)) if fresh else best.layout
        heat = 0.3 * 10 ** -generator.uniform(0, np.log10(size))
        return anneal(market, start, min(steps, longest), heat, stream(generator), budget)

    for _ in budget.rounds():
        budget.report(best.cost, bound)
        if best.cost <= bound * (1 + 1e-9):
            break
        found = budget.map(advance, [budget.generator() for _ in range(budget.lanes)])
        best, steps = min(*found, best, key=lambda each: each.cost), min(2 * steps, longest)
    return best


def _cheapest_cover(values: Array, sizes: Array, need: float, fixed: Array) -> Array:
    """Open sites fractionally, at least cost, so that their sizes add up to the need."""
    amounts = (fixed | (values <= 0)).astype(float)
    rest = np.flatnonzero((amounts == 0) & (sizes > 0))
    rest = rest[np.argsort(values[rest] / sizes[rest])]
    missing = need - (amounts * sizes).sum() - np.cumsum(sizes[rest]) + sizes[rest]
    amounts[rest] = np.clip(missing / sizes[rest], 0, 1)
    return amounts


def lower_bound(market: Market, target: float, budget: Budget) -> tuple[float, Array]:
    """Relax the assignment constraints. Return the bound, and the sites that it opens."""
    sites, (size, levels) = market.sites, (len(market.load), len(market.rate))
    demand, capacity = (
        levels * market.load.sum(),
        market.capacity[sites].clip(max=market.load.sum()),
    )
    fewest = max(
        np.searchsorted(np.cumsum(np.sort(capacity)[::-1]), demand * (1 - 1e-12)) + 1, levels
    )
    values, gains, opened = np.empty(len(sites)), np.empty((size, 4)), [sites]

    def relax(prices: Array) -> tuple[float, Array]:
        served = np.zeros((size, levels))
        price_sites(market, prices, np.zeros(len(sites)), gains, values, served)
        covers = [(capacity, demand * (1 - 1e-12)), (np.ones(len(sites)), fewest)]
        options = [_cheapest_cover(values, *cover, market.fixed[sites]) for cover in covers]
        amounts = max(options, key=lambda each: (each * values).sum())
        opened[0], bound = sites[amounts > 0], prices.sum() + (amounts * values).sum()
        price_sites(
            market._replace(sites=opened[0]), prices, amounts[amounts > 0], gains, values, served
        )
        return bound, 1 - served

    *_, bound = 0.0, *ascend(relax, np.zeros((size, levels)), target, budget)
    return max(bound, 0.0), opened[0]
