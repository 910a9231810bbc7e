"""Where to draw each node."""

import numpy as np

from fastplace.arrays import Distances, Reals
from fastplace.io.lengths import estimate_positions
from fastplace.network import Network
from fastplace.routing.distances import hops_from

_PIVOTS = 50
_STRESS_NODES = 800
_STRESS_ROUNDS = 120
_LEAST_HOPS = 0.05


def _relax(points: Reals, hops: Distances) -> Reals:
    """Stress majorisation, which brings distances on the page near to distances in hops."""
    hops = np.maximum(hops, _LEAST_HOPS)  # sites with no delay between them must not coincide
    weight = 1 / hops**2
    np.fill_diagonal(weight, 0)
    place = points[:, 0] + 1j * points[:, 1]
    for _ in range(_STRESS_ROUNDS):
        apart = place[:, None] - place
        wanted = place + hops * apart / np.maximum(np.abs(apart), 1e-9)
        place = (weight * wanted).sum(axis=1) / weight.sum(axis=1)
    return np.column_stack([place.real, place.imag])


def _from_links(network: Network, generator: np.random.Generator) -> Reals:
    """Pivot multidimensional scaling (Brandes and Pich, 2006), refined if the network is small."""
    size = network.node_count
    if size < 3:
        return np.column_stack([np.arange(size), np.zeros(size)])
    hops = hops_from(network, generator.permutation(size)[:_PIVOTS])
    if not hops.any():  # all direct delays are 0, so no two sites are nearer than any others
        turns = 2 * np.pi * np.arange(size) / size
        return np.column_stack([np.cos(turns), np.sin(turns)])
    squares = hops**2 - (hops**2).mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    points = np.linalg.svd(squares.T, full_matrices=False).U
    points = points[:, :2] * hops.max() / (np.ptp(points[:, 0]) or 1)
    points += generator.normal(0, 0.25, points.shape)  # nodes with equal distances would coincide
    return _relax(points, hops_from(network, np.arange(size))) if size <= _STRESS_NODES else points


def is_mapped(network: Network) -> bool:
    """Whether enough nodes have coordinates to draw the network by them."""
    if network.positions is None:
        return False
    known = network.positions[~np.isnan(network.positions[:, 0])]
    return 2 * len(known) >= network.node_count and np.ptp(known, axis=0).max() > 0


def layout(network: Network) -> tuple[Reals, str]:
    """Return points with y upwards, and a remark if they are not the network's own coordinates."""
    generator = np.random.default_rng(0)
    if network.positions is None or not is_mapped(network):
        source = "delays" if network.direct else "links"
        return _from_links(network, generator), f"Drawn from the {source} alone."
    points, remark, known = network.positions.copy(), "", ~np.isnan(network.positions[:, 0])
    if not known.all():
        estimate_positions(points, network.ends, network.geographic)
        points[np.isnan(points[:, 0])] = points[known].min(axis=0)
        spread = 0.02 * np.ptp(points, axis=0).max()
        points[~known] += generator.normal(0, spread, ((~known).sum(), 2))
        remark = "Nodes without coordinates are drawn near their neighbours."
    return points, remark
