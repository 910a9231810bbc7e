"""How delays spread over a network with too many nodes to read one by one."""

import numpy as np

from fastplace.arrays import Distances
from fastplace.network import Network
from fastplace.report.layout import is_mapped
from fastplace.report.phrases import is_weighted
from fastplace.report.view import Chart, Series, Shading, View
from fastplace.routing.assignment import Damage, assign

_COLOURED, _CHARTED, _BLOT = 200, 1000, 5000  # nodes
_BARS = 30


def _histogram(network: Network, delay: Distances, title: str) -> Chart:
    """Whole delays that are few, such as hops, get a bar each."""
    known = np.isfinite(delay)
    delay, weight = delay[known], network.column("weight")[known]
    is_few = bool((delay % 1 == 0).all() and delay.max() <= 2 * _BARS)
    bins = np.arange(delay.max() + 2) - 0.5 if is_few else _BARS
    heights, edges = np.histogram(delay, bins, weights=weight)
    middles = (edges[:-1] + edges[1:]) / 2
    across = (middles.astype(int) if is_few else middles).tolist()
    up = "weight" if is_weighted(network) else "sites"
    return Chart(title, up, [Series(across, heights.tolist(), style="bars")])


def describe_spread(view: View) -> None:
    """Colour the nodes by their delay, and chart it. Without coordinates, charts replace a blot."""
    network, controllers = view.network, view.roles.get("controller")
    has_delays = controllers and network.lengths is not None and view.shading is None
    if controllers and has_delays and network.node_count > _COLOURED:
        delay = assign(network, network.indices(controllers), Damage(), 1).delay
        unit = f" ({network.unit})" if network.unit else ""
        title = f"one-way delay to controller{unit}"
        delay = np.where(np.isfinite(delay), delay, np.nan)
        figures = list(zip(network.names, delay.tolist(), strict=True))
        view.shading = Shading(title, figures, is_more_better=False)
        if network.node_count > _CHARTED:
            view.charts = [*view.charts, _histogram(network, delay, title)]
    view.has_map = network.node_count <= _BLOT or is_mapped(network) or not view.charts
