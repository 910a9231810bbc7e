"""Textbook greedy siting on SciPy's shortest paths, with weights, costs and fixed sites."""

import heapq

import numpy as np
from scipy.sparse.csgraph import dijkstra

OFFERED = 1500  # sites at a time: a third of them the best linked, and the rest at random


def offered_among(adjacency, nodes, cost):
    """Links count for the cost, and the cheaper a site is, the likelier it is drawn."""
    by_degree = nodes[np.argsort(-np.diff(adjacency.indptr)[nodes] / cost[nodes], kind="stable")]
    others = by_degree[OFFERED // 3 :]
    draws = np.random.default_rng(0).exponential(cost[others] ** 3.0)
    return np.r_[by_degree[: OFFERED // 3], others[draws.argsort()]][:OFFERED].tolist()


def lazily(sites, gain):
    """Yield the site of most gain, again and again. Gains may only fall in between."""
    heap = sorted((-gain(site), site) for site in sites)
    while heap:
        _, site = heapq.heappop(heap)
        fresh = gain(site)
        if heap and fresh < -heap[0][0]:
            heapq.heappush(heap, (-fresh, site))
        elif fresh > 0:
            yield site


def cover(adjacency, radius, cost, fixed):
    """Add the site that brings the most new nodes within the radius for its cost."""
    sites = list(fixed)
    far = dijkstra(adjacency, indices=sites, min_only=True, limit=radius) > radius
    while far.any():
        ends = np.flatnonzero(far)
        is_near = dijkstra(adjacency, indices=ends, min_only=True, limit=radius) <= radius
        balls = {
            site: np.flatnonzero(far & (dijkstra(adjacency, indices=site, limit=radius) <= radius))
            for site in offered_among(adjacency, np.flatnonzero(is_near), cost)
        }
        for site in lazily(balls, lambda each, balls=balls: far[balls[each]].sum() / cost[each]):
            sites.append(site)
            far[balls[site]] = False
    return sites


def medians(adjacency, weight, count, fixed):
    """Return the mean delay after adding the site that saves the most, up to a count."""
    nearest = dijkstra(adjacency, indices=fixed, min_only=True)
    rows = {
        site: dijkstra(adjacency, indices=site).astype(np.float32)
        for site in offered_among(adjacency, np.arange(len(weight)), np.ones(len(weight)))
    }
    best = lazily(rows, lambda site: np.maximum(nearest - rows[site], 0) @ weight)
    for _, site in zip(range(count - len(fixed)), best, strict=False):
        np.minimum(nearest, rows[site], out=nearest)
    return nearest @ weight / weight.sum()
