"""The ways to anneal one separator: from nothing, from a forest, by links, or from another."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from fastplace.arrays import Mask, Nodes
from fastplace.dismantling.decycling import decycled
from fastplace.dismantling.graphs import CostedGraph, mask_of
from fastplace.dismantling.kernels.separators import Conditions, anneal_separator, new_separation
from fastplace.dismantling.pace import paced
from fastplace.dismantling.parameters import DismantlingParameters
from fastplace.dismantling.partitions import cut_links
from fastplace.search.budget import Budget, stream

STARTS = ("forest", "growth", "partition")
_STRIDE = 400_000  # steps of one call, which outweigh its overhead
_BEFORE_REPAIR = 0.96  # of a run's time


def _between(ends: tuple[float, float], progress: float) -> float:
    return ends[0] * (ends[1] / ends[0]) ** progress


class Annealer:
    """Each method spends about `work` steps, or else its budget, and returns a separator."""

    def __init__(
        self, graph: CostedGraph, cap: float, usual_weight: float, params: DismantlingParameters
    ) -> None:
        """`usual_weight` is that of a node before any were folded together."""
        self.graph = graph
        self.cap = cap
        self._params = params
        self._usual_weight = usual_weight

    @cached_property
    def _usual_cost(self) -> float:
        return float(np.median(self.graph.cost[self.graph.arena.attackable]))

    def _cap_at(self, progress: float) -> float:
        params, lightest = self._params, min(self._usual_weight, self.cap)
        if progress >= params.growth_share or lightest == 0:
            return self.cap
        power = params.first_cap + (1 - params.first_cap) * progress / params.growth_share
        return lightest * np.floor((self.cap / lightest) ** power)

    def _anneal(
        self,
        start: Mask | None,
        heat: tuple[float, float],
        work: float,
        generator: np.random.Generator,
        budget: Budget,
    ) -> Mask:
        """Without a start, all nodes are removed at first, and the cap grows."""
        graph, params, rng = self.graph, self._params, stream(generator)
        state = new_separation(graph.arena, graph.arena.attackable if start is None else start)
        interval = int(params.passes_a_labelling * graph.pass_steps)
        rounds = int(min(_STRIDE, work / 30) / (interval + graph.pass_steps)) + 1
        repair_price, record = 1.01 * self._usual_cost / self._usual_weight, np.inf
        for progress in paced(
            work, rounds * (interval + graph.pass_steps), budget.share(_BEFORE_REPAIR)
        ):
            cap = self._cap_at(progress) if start is None else self.cap
            temperature = self._usual_cost * _between(heat, progress)
            penalty = self._usual_cost / self._usual_weight * _between(params.penalty, progress)
            now = Conditions(float(cap), temperature, penalty, repair_price, interval)
            energy = anneal_separator(
                graph.arena, graph.cost, state, now, rounds, record, rng, budget.stop
            )
            record = energy if cap == self.cap else np.inf
        return graph.repaired(mask_of(state.best[: state.sizes[1]], graph.size), self.cap, budget)

    def grow(self, work: float, generator: np.random.Generator, budget: Budget) -> Mask:
        """This suits graphs with clusters, which form as the cap grows."""
        return self._anneal(None, (self._params.hot, self._params.cold), work, generator, budget)

    def reheat(
        self, start: Mask, work: float, generator: np.random.Generator, budget: Budget
    ) -> Mask:
        heat = generator.uniform(*self._params.reheated), self._params.cold
        return self._anneal(start, heat, work, generator, budget)

    def from_forest(self, work: float, generator: np.random.Generator, budget: Budget) -> Mask:
        """This suits graphs without clusters, whose light components are nearly trees."""
        graph, params = self.graph, self._params
        own = min(params.forest_share * work, params.forest_passes * graph.pass_steps)
        cost = graph.cost / self._usual_cost
        is_out = decycled(graph, cost, own, generator, budget.share(params.forest_share))
        start = graph.repaired(is_out, self.cap, budget)
        return self._anneal(start, params.polishing, work - own, generator, budget)

    def from_parts(self, work: float, generator: np.random.Generator, budget: Budget) -> Mask:
        """This suits meshes, and it is the one way to choose among links alone."""
        graph, params = self.graph, self._params
        share = params.partition_share if self._takes_nodes else _BEFORE_REPAIR
        start = graph.repaired(
            cut_links(graph, self.cap, share * work, generator, budget.share(share)),
            self.cap,
            budget,
        )
        if not self._takes_nodes:
            return start
        return self._anneal(start, params.smoothing, (1 - share) * work, generator, budget)

    @property
    def _takes_nodes(self) -> bool:
        return bool(self.graph.arena.attackable[: self.graph.site_count].any())

    @property
    def starts(self) -> dict[str, Callable[[float, np.random.Generator, Budget], Mask]]:
        """The methods that need no separator to begin with, and can work on this graph."""
        if self._takes_nodes:
            return dict(zip(STARTS, (self.from_forest, self.grow, self.from_parts), strict=True))
        return {"partition": self.from_parts} if self.graph.arena.attackable.any() else {}


def annealer_for(
    graph: CostedGraph,
    is_out: Mask,
    cap: float,
    params: DismantlingParameters,
    *,
    favour: float = 0,
) -> tuple[Annealer, Nodes]:
    """An annealer of what some removals leave above a cap, and the numbers of its nodes.

    With a `favour`, a node is cheaper by that power of its weight, hanging trees included.
    """
    core, nodes = graph.core(is_out, cap)
    usual_weight = float(graph.arena.weight[graph.arena.weight > 0].mean())
    if favour:
        discount = (core.arena.weight / usual_weight).clip(1) ** favour
        core = CostedGraph(core.arena, core.cost / discount, core.site_count)
    return Annealer(core, cap, usual_weight, params), nodes
