"""Shortest-path delays: the matrix, delay bounds, and the placements that meet them."""

import weakref
from collections.abc import Collection
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from fastplace.arrays import Distances, Mask, Nodes, Reals, number
from fastplace.delays.kernels.statistics import measure_delays
from fastplace.errors import InputError, named, read_option, warn
from fastplace.failures.model import FailureModel
from fastplace.kernels.basics import pack
from fastplace.network import Network, quorum_of
from fastplace.options.groups import Bound, Quorum
from fastplace.options.values import UNITS, as_quantity, converted
from fastplace.routing.balls import Balls, is_metric
from fastplace.routing.distances import delay_rows
from fastplace.search.budget import Budget, OutOfTime
from fastplace.search.local import rounded
from fastplace.search.space import Space

MAX_MATRIX_NODES = 12_000
DENSE_NODES = 6_000  # beyond them, whatever can do without a matrix does
SLACK = 1 + 1e-9  # a delay this close to its bound meets it
_BATCH_ENTRIES = 4_000_000
_QUICK_NODES = 1_000  # whose matrix is computed under any time limit
_MATRIX_SHARE = 0.25  # of the time limit
STATISTICS = ("avg_sc", "avg_cc", "max_sc", "max_cc")


def delays_of(
    network: Network, controllers: Nodes, budget: Budget, *, needed: bool = False
) -> dict[str, Any]:
    """The statistics of one placement, with no matrix. Those that do not exist are None.

    So are all if time is too short, but those to controller if they are `needed`.
    """
    if network.lengths is None:
        return dict.fromkeys(STATISTICS)
    size, count = network.node_count, len(controllers)
    nearest, between = np.full(size, np.inf), []
    batch = int(np.clip(_BATCH_ENTRIES // size, budget.threads, 64))
    try:
        for first in range(0, count, batch):
            rows = delay_rows(network, controllers[first : first + batch], budget)
            np.minimum(nearest, rows.min(axis=0), out=nearest)
            between.append(rows[:, controllers])
        apart = np.concatenate(between)
    except OutOfTime:
        if not (needed and is_metric(network)):
            return dict.fromkeys(STATISTICS)
        nearest, apart = Balls(network).cells(controllers).delay, np.full(1, np.nan)
    averages = nearest.sum() / max(size - count, 1), apart.sum() / max(count**2 - count, 1)
    return dict(zip(STATISTICS, map(number, (*averages, nearest.max(), apart.max())), strict=True))


def affords_matrix(network: Network, budget: Budget) -> bool:
    """Whether the matrix is small, or leaves most of the time limit for the search."""
    size = network.node_count
    if network in _matrices and not budget.repeatable:
        return True
    steps = size * (size if network.direct else 2 * network.link_count + 12 * size)
    return size <= _QUICK_NODES or budget.affords(steps, _MATRIX_SHARE)


def require_delays(network: Network, *, matrix: bool = True) -> None:
    """Refuse, before any work, a network whose delays, or their matrix, cannot be had."""
    if (count := FailureModel(network).component_count) > 1:
        raise InputError(
            f"{network.name} is disconnected ({count:,} components), so some delays are infinite; "
            f"{read_option('largest_component', True)} keeps only the largest"
        )
    network.require_lengths()
    if matrix and network.node_count > MAX_MATRIX_NODES:
        raise InputError(
            f"{network.name} has {network.node_count:,} nodes, too large for a distance matrix; "
            f"delays are handled up to {MAX_MATRIX_NODES:,}"
        )


def parse_bound(name: str, bound: Bound, network: Network, diameter: float) -> float:
    """Return a bound in the unit of the network's lengths; infinity for none."""
    if bound is None:
        return np.inf
    length = as_quantity(name, bound, ["%", *UNITS], "a length; write 1500, 1500km, 7.5ms or 30%")
    if length.unit == "%":
        return length.value * diameter / 100
    if not length.unit:
        return length.value
    if network.unit not in {"km", "ms"}:
        raise InputError(
            f"{named(name)} is in {length.unit}, but the lengths of {network.name} are not km or ms"
        )
    return converted(length, network.unit)


class _Matrix(NamedTuple):
    """A missing direct delay stands as one far above the diameter, so that sums stay finite."""

    entries: Distances
    diameter: float  # the largest finite delay
    longest: float  # the largest entry


_matrices: "weakref.WeakKeyDictionary[Network, _Matrix]" = weakref.WeakKeyDictionary()


def matrix_of(network: Network, budget: Budget) -> _Matrix:
    if network not in _matrices:
        entries = delay_rows(network, np.arange(network.node_count), budget)
        diameter = longest = float(entries.max())
        if longest == np.inf:
            diameter = float(entries.max(where=np.isfinite(entries), initial=0.0))
            longest = 2 * diameter + 1
            np.minimum(entries, longest, out=entries)
        _matrices[network] = _Matrix(entries, diameter, longest)
    return _matrices[network]


def unweighted(network: Network) -> Network:
    """The network without its node attributes. It has the same matrix."""
    bare = replace(network, node_data={})
    if network in _matrices:
        _matrices[bare] = _matrices[network]
    return bare


class Delays:
    """A network's distance matrix, which is kept as long as the network is, and two bounds."""

    _latest: tuple[Any, Any] = None, None  # what `restrict` was last asked, and its answer

    def __init__(
        self,
        network: Network,
        budget: Budget,
        max_sc: Bound = None,
        max_cc: Bound = None,
        finite: Collection[str] = (),
    ) -> None:
        """`finite` names the bounds that must rule out missing entries, even if none is given."""
        for name, bound in (("max_sc", max_sc), ("max_cc", max_cc)):
            parse_bound(name, bound, network, 1.0)
        self.network = network
        if network not in _matrices or _matrices[network].longest > _matrices[network].diameter:
            require_delays(network)
        self.matrix, self.diameter, self.longest = matrix_of(network, budget)
        self.max_sc = self._bound("max_sc", max_sc, "max_sc" in finite)
        self.max_cc = self._bound("max_cc", max_cc, "max_cc" in finite)

    def _bound(self, name: str, given: Bound, finite: bool) -> float:
        bound = parse_bound(name, given, self.network, self.diameter)
        if self.longest == self.diameter or (given is None and not finite):
            return bound
        if given is None:
            warn(f"some entries are missing, so {named(name)} is set to the largest one")
        return min(bound, self.diameter)

    def within(self, bound: float) -> Mask:
        return self.matrix <= bound * SLACK

    def restrict(
        self, space: Space, max_sc: float | None = None, max_cc: float | None = None
    ) -> Space:
        """Return the placements of a space that meet the bounds, or other ones given here."""
        max_sc = self.max_sc if max_sc is None else max_sc
        max_cc = self.max_cc if max_cc is None else max_cc
        asked, within = self._latest
        if asked != (space, max_sc, max_cc):
            within = space
            if max_sc < self.longest:
                within = within.covering(pack(self.within(max_sc)))
            if max_cc < self.longest:
                within = replace(within, compatible=pack(self.within(max_cc)))
            self._latest = (space, max_sc, max_cc), within
        return within

    def measure(self, placements: Nodes) -> Distances:
        delays = np.empty((len(placements), 4))
        nearest = np.empty((placements.shape[1], len(self.matrix)))
        measure_delays(self.matrix, placements, nearest, delays)
        return delays

    def keys(self, placements: Nodes) -> Reals:
        return rounded(self.measure(placements))

    def describe(self, placement: Nodes) -> dict[str, Any]:
        delays = self.measure(placement[None])[0]
        delays[np.tile(delays[2:] > self.diameter, 2)] = np.inf  # an entry is missing
        return dict(zip(STATISTICS, map(number, delays), strict=True))

    def show(self, length: float) -> str:
        """Write a length, rounded up so that it works as a bound when typed back in."""
        digits = 0 if self.diameter > 500 else 3
        shown = np.ceil(length / SLACK * 10**digits) / 10**digits
        share = np.ceil(1000 * length / SLACK / (self.diameter or 1)) / 10
        return f"{shown:.12g}{' ' if self.network.unit else ''}{self.network.unit} ({share:g}%)"


def quorum_delay(network: Network, controllers: Nodes, quorum: Quorum, budget: Budget) -> Any:
    """The delay from the worst leader to the last of its quorum, if there are lengths."""
    if network.lengths is None:
        return None
    try:
        apart = np.sort(delay_rows(network, controllers, budget)[:, controllers], axis=1)
    except OutOfTime:
        return None
    return number(apart[:, quorum_of(quorum, len(controllers)) - 1].max())
