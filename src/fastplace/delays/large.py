"""Delay bounds and the least delays on networks that are too large for a matrix."""

from dataclasses import replace
from typing import Any

import numpy as np

from fastplace.arrays import Distances, Mask, Nodes, Reals, weighted_sum
from fastplace.delays.centres import CentreSearch
from fastplace.delays.feasibility import first_placement, settle
from fastplace.delays.greedy import GreedySiting, after_fixed
from fastplace.delays.least import BoundedSolution
from fastplace.delays.matrix import (
    DENSE_NODES,
    MAX_MATRIX_NODES,
    SLACK,
    Delays,
    affords_matrix,
    delays_of,
    parse_bound,
    require_delays,
)
from fastplace.delays.medians import MedianSearch
from fastplace.errors import Infeasible, counted, named
from fastplace.kernels.basics import pack
from fastplace.network import Network
from fastplace.options.groups import Bound
from fastplace.report.wording import longest
from fastplace.routing.balls import Balls, is_metric
from fastplace.routing.distances import delay_rows, diameter_of
from fastplace.search.budget import Budget, OutOfTime
from fastplace.search.phases import Phases
from fastplace.search.space import Space

_PHASES = Phases(covering=0.3)
MANY_NODES, _MANY_CONTROLLERS = 1000, 32  # with both, lists beat a matrix that would fit
_FEW_SITES = 1000  # among which those that are near each other are sought exactly
_ROW_ENTRIES = 4_000_000
_ROOMY = 0.7  # of the bound: a radius that leaves the controllers room to move


def needs_no_matrix(network: Network, method: str, budget: Budget | None = None) -> bool:
    """Whether to do without a matrix, since it would take too much memory or too much time."""
    if not is_metric(network):
        return False
    if method in ("ilp", "exhaustive"):
        return network.node_count > MAX_MATRIX_NODES
    return network.node_count > DENSE_NODES or not (
        budget is None or affords_matrix(network, budget)
    )


def suits_lists(network: Network, space: Space, method: str) -> bool:
    """Whether the least delay to controller is best found without a matrix, if nothing binds."""
    many = network.node_count >= MANY_NODES and space.size >= _MANY_CONTROLLERS
    return many and method in ("auto", "greedy") and is_metric(network)


class LargeDelays:
    """Two delay bounds. The placements that it offers meet them, but others may too."""

    def __init__(
        self, network: Network, budget: Budget, max_sc: Bound = None, max_cc: Bound = None
    ) -> None:
        bounds = {"max_sc": max_sc, "max_cc": max_cc}
        shares = [
            parse_bound(key, each, network, 1.0) != parse_bound(key, each, network, 2.0)
            for key, each in bounds.items()
        ]
        require_delays(network, matrix=False)
        diameter = diameter_of(network, budget) if any(shares) else 1.0
        self.network = network
        self.max_sc = parse_bound("max_sc", max_sc, network, diameter)
        self.max_cc = parse_bound("max_cc", max_cc, network, diameter)
        self._balls = Balls(network)
        self._budget = budget
        self._last_steps: Budget | None = None

    def show(self, length: float) -> str:
        return longest(self.network, length)

    def describe(self, placement: Nodes) -> dict[str, Any]:
        self._last_steps = self._last_steps or self._budget.at_least(seconds=0.5)
        return delays_of(self.network, placement, self._last_steps, needed=True)

    def _row(self, node: int, budget: Budget) -> Distances:
        cells = self._balls.no_cells()
        self._balls.add(np.array([node]), cells, budget)
        return cells.delay

    def _near_each_other(self, space: Space, budget: Budget) -> Mask:
        """The sites within half the bound of a central node, and within it of each fixed one."""
        size, bound = self.network.node_count, self.max_cc * SLACK
        remotest = np.zeros(size)
        for node in space.fixed:
            np.maximum(remotest, self._row(node, budget), out=remotest)
        if (remotest[space.fixed] > bound).any():
            raise Infeasible(f"the fixed nodes are farther apart than {named('max_cc')}")
        near = space.candidate & (remotest <= bound)
        row = remotest if len(space.fixed) else self._row(0, budget)
        for _ in range(5):  # the far ends show where the middle is
            row = self._row(int(row.argmax()), budget)
            np.maximum(remotest, row, out=remotest)
            row = self._row(int(np.where(near, remotest, np.inf).argmin()), budget)
        near &= row <= bound / 2
        near[space.fixed] = True
        return near

    def _compatible_sites(self, space: Space, budget: Budget) -> Mask:
        """Find enough sites within the bound of each other, from the delays between all sites."""
        sites = np.concatenate([space.fixed, space.choices])
        parts = np.array_split(sites, len(sites) * self.network.node_count // _ROW_ENTRIES + 1)
        apart = np.concatenate([delay_rows(self.network, each, budget)[:, sites] for each in parts])
        near = apart <= self.max_cc * SLACK
        near &= near.T
        among = Space.of(space.size, np.ones(len(sites), np.bool_), np.arange(len(space.fixed)))
        found, settled = settle(replace(among, compatible=pack(near)), budget, effort=9)
        if found is None:
            fault = f"{counted(space.size, 'site')} lie within {named('max_cc')} of each other"
            raise Infeasible(f"no {fault}") if settled else OutOfTime()
        clique: list[int] = found.tolist()
        allowed: Mask = np.logical_and.reduce(near[found])
        allowed[found] = False
        while allowed.any():  # the more sites there are, the more the search has to choose from
            clique.append(site := int(np.argmax(np.where(allowed, near @ allowed.astype(int), -1))))
            allowed &= near[site]
            allowed[site] = False
        return np.bincount(sites[clique], minlength=self.network.node_count) > 0

    def together(self, space: Space, budget: Budget) -> Space:
        """Narrow a space to some sites of which any two are within `max_cc` of each other."""
        if self.max_cc == np.inf or space.size == 1:
            return space
        near = self._near_each_other(space, budget)
        steps = space.candidate.sum() * self.network.node_count * self._balls.steps_a_node
        are_few = space.candidate.sum() <= _FEW_SITES and budget.affords(steps, 0.3)
        if near.sum() < space.size or (are_few and (near < space.candidate).any()):
            if space.candidate.sum() > MAX_MATRIX_NODES:
                raise OutOfTime(f"too few sites lie in the middle, within {named('max_cc')}")
            near = max(near, self._compatible_sites(space, budget), key=np.count_nonzero)
        return replace(space, candidate=near, is_whole=bool((near >= space.candidate).all()))

    def _covered(self, space: Space, start: Nodes, enough: float, budget: Budget) -> CentreSearch:
        """Try for a while to bring the radius down to `enough`, and at length to the bound."""
        phase = budget.during(_PHASES.covering) if enough else budget
        search = CentreSearch(self._balls, space, start, phase)
        search.run(enough)
        if enough and search.radius > self.max_sc * SLACK:
            search = CentreSearch(self._balls, space, search.best, budget)
            search.run(self.max_sc)
        if search.radius <= self.max_sc * SLACK:
            return search
        works = f"{self.show(search.radius)} for {named('max_sc')} would work"
        if space.is_whole and search.bound > self.max_sc * SLACK:
            placed = counted(space.size, "controller")
            raise Infeasible(f"no placement of {placed} meets the bound; {works}")
        raise OutOfTime(works)

    def opening(self, space: Space, hint: Nodes, budget: Budget) -> tuple[Space, Nodes]:
        """Each controller of a first placement may move by as much as its cell has to spare."""
        space = self.together(space, budget)
        first = space.complete(hint, budget.generator())
        if self.max_sc == np.inf or 2 * self._row(first[0], budget).max() <= self.max_sc:
            return space, first
        search = self._covered(space, first, _ROOMY * self.max_sc, budget.silent())
        radius = np.zeros(self.network.node_count)
        np.maximum.at(radius, search.cells.owner, search.cells.delay)
        rows = []
        for site in np.unique(search.cells.owner):
            cells = self._balls.no_cells()
            cells.delay[:] = self.max_sc - radius[site]
            self._balls.add(site[None], cells, budget.at_least(seconds=0.1))
            cells.owner[site] = site
            rows.append(pack(cells.owner >= 0))
        return replace(space.covering(np.array(rows)), is_whole=False), search.best

    def least_radius(
        self, space: Space, hint: Nodes, budget: Budget, *, is_greedy: bool = False
    ) -> BoundedSolution:
        """If it `is_greedy`, the search ends as soon as the farthest-first placement fits."""
        space = self.together(space, budget)
        budget = budget if space.is_whole else budget.unbounded()
        first = space.complete(hint, budget.generator())
        if is_greedy:
            search = CentreSearch(self._balls, space, first, budget)
            search.construct()
            first = search.best
        if not is_greedy or search.radius > self.max_sc * SLACK:
            search = self._covered(space, first, self.max_sc if is_greedy else 0.0, budget)
        return BoundedSolution(search.best, search.bound if space.is_whole else 0.0)

    def least_total(
        self, space: Space, hint: Nodes, weight: Reals, budget: Budget, *, is_greedy: bool = False
    ) -> BoundedSolution:
        """Open with the better of the greedy placement and the hint, and anneal from there."""
        space = self.together(space, budget)
        budget = budget if space.is_whole else budget.unbounded()
        siting = GreedySiting(self._balls, space.candidate, weight, budget)
        first = siting.medians(space.fixed, space.size)
        if len(hint):
            firsts = first, siting.medians(after_fixed(space, hint), space.size)
            first = min(
                firsts, key=lambda each: weighted_sum(weight, self._balls.cells(each).delay)
            )
        if self.max_sc < np.inf:
            first = self._covered(space, first, self.max_sc, budget.silent()).best
        search = MedianSearch(self._balls, space, weight, first, budget, within=self.max_sc)
        if not is_greedy:
            search.run()
        return BoundedSolution(search.best, search.bound if space.is_whole else 0.0)

    def leaving_time(self, count: int, budget: Budget) -> Budget:
        """A budget that ends in time for `describe`, which searches from each controller."""
        before = budget.elapsed
        self._balls.cells(np.zeros(1, np.int32))
        needed = (budget.elapsed - before) * (1.3 * count / budget.threads + 2)
        share = needed / (budget.remaining or 1)
        return budget.share(1 - share if share <= 0.2 else 1)


def within_bounds(
    delays: Delays | LargeDelays, space: Space, hint: Nodes, budget: Budget
) -> tuple[Space, Nodes]:
    """The placements that meet the bounds, and one of them."""
    if isinstance(delays, LargeDelays):
        return delays.opening(space, hint, budget)
    return delays.restrict(space), first_placement(delays, space, budget, hint)
