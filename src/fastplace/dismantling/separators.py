"""The search for the least count or cost: a race of the starts, and then a population."""

from collections.abc import Iterator

import numpy as np

from fastplace.arrays import Mask, Nodes
from fastplace.dismantling.annealing import annealer_for
from fastplace.dismantling.graphs import CostedGraph, components_without, mask_of, nodes_of
from fastplace.dismantling.groups import repriced, targets_for
from fastplace.dismantling.parameters import DismantlingParameters
from fastplace.dismantling.problem import Dismantling, Incumbent
from fastplace.search.budget import Budget
from fastplace.search.lanes import side_by_side
from fastplace.search.phases import Phase

_FRESH = 0.3  # the odds that a run of a full population starts from nothing


def recombined(graph: CostedGraph, first: Mask, second: Mask) -> Mask:
    """Between the nodes that both remove, the blocks are independent: take the cheaper in each."""
    block, totals = components_without(graph.arena, nodes_of(first & second))
    own = [each & (block >= 0) for each in (first, second)]
    costs = [np.bincount(block[each], graph.cost[each], len(totals) + 1) for each in own]
    return np.where((costs[1] < costs[0])[block], second, first)


class SeparatorSearch:
    """Runs of annealing on the core of the graph, whose best separators are kept and mixed."""

    def __init__(self, problem: Dismantling, size: int, params: DismantlingParameters) -> None:
        """`size` is that of the population."""
        self._problem = problem
        self._size = size
        self._params = params
        nothing = np.zeros(problem.size, np.bool_)
        self._annealer, self._nodes = annealer_for(problem.graph, nothing, problem.cap, params)
        self._graph = self._annealer.graph
        self._population: list[Mask] = []
        self._starts = list(self._annealer.starts)

    def _admit(self, child: Mask) -> None:
        """A newcomer goes before its equals, so the population drifts."""
        others = [each for each in self._population if (each != child).any()]
        self._population = sorted([child, *others], key=self._graph.cost_of)[: self._size]

    def _take(self, children: list[Mask]) -> Mask:
        """Return the best separator of the whole graph."""
        for child in children:
            if self._population:
                self._population[0] = recombined(self._graph, self._population[0], child)
            self._admit(child)
        return mask_of(self._nodes[self._population[0]], self._problem.size)

    def _race(self, work: float, budget: Budget) -> list[Mask]:
        """Run each start, and drop those that are clearly worse than the best."""
        starts, turns = self._starts, -(-len(self._starts) // budget.threads)
        generators = [budget.generator() for _ in starts]

        def run(index: int) -> Mask:
            own = budget.share(1 / (turns - index // budget.threads))
            return self._annealer.starts[starts[index]](work, generators[index], own)

        found = budget.map(run, range(len(starts)))
        costs = np.array(list(map(self._graph.cost_of, found)))
        ranking = np.argsort(costs, kind="stable")
        self._starts = [starts[each] for each in ranking if costs[each] <= 1.02 * costs.min()]
        return found

    def _open(self, work: float, budget: Budget) -> list[Mask]:
        """If a race would be too short to tell, the two most different starts get all the time."""
        params = self._params
        if budget.steps(params.race) >= params.least_race_passes * self._graph.pass_steps:
            return self._race(work, budget.share(params.race))
        self._starts = [each for each in self._starts if each != "growth"]
        return self._race(params.most_passes * self._graph.pass_steps, budget)

    def _breed(self, work: float, is_fresh: bool, budget: Budget) -> list[Mask]:
        def run(lane: int, generator: np.random.Generator) -> Mask:
            if is_fresh or (self._size > 1 and generator.random() < _FRESH):
                start = self._starts[lane % len(self._starts)]
                return self._annealer.starts[start](work, generator, budget)
            parents = (
                self._population[each] for each in generator.integers(len(self._population), size=2)
            )
            return self._annealer.reheat(recombined(self._graph, *parents), work, generator, budget)

        return side_by_side(run, budget)

    def rounds(self, budget: Budget) -> Iterator[Mask]:
        """Yield the best separator after each round. Runs get longer while time allows."""
        params, steps = self._params, self._graph.pass_steps
        work, longest = params.first_passes * steps, params.most_passes * steps
        fresh_runs = 0
        for index in budget.rounds():
            began = budget.elapsed
            if index == 0:
                yield self._take(self._open(work, budget))
            else:
                is_fresh = fresh_runs < self._size or self._starts[0] == "partition"
                yield self._take(self._breed(work, is_fresh, budget))
                fresh_runs += budget.lanes if work >= longest else 0
            is_short = budget.repeatable or 40 * (budget.elapsed - began) < budget.remaining
            work = min(4 * work, longest) if is_short else longest


def _with_groups(best: Incumbent, params: DismantlingParameters, budget: Budget) -> Iterator[Nodes]:
    """Each run sees the groups as prices of their members, and those change from run to run."""
    problem, nothing = best.problem, np.zeros(best.problem.size, np.bool_)

    def run(_lane: int, generator: np.random.Generator) -> Nodes:
        graph = repriced(problem, best.order, generator)
        annealer, nodes = annealer_for(graph, nothing, problem.cap, params)
        start = annealer.starts[generator.choice(list(annealer.starts))]
        work = 4 * params.first_passes * annealer.graph.pass_steps
        found = start(work, generator, budget.share(0.5))
        return targets_for(problem, mask_of(nodes[found], problem.size), budget)

    for _ in budget.rounds():
        yield from side_by_side(run, budget)


def search_sets(best: Incumbent, size: int, params: DismantlingParameters, budget: Budget) -> None:
    """Search with a population of this size until the budget ends or the bound is met."""
    budget = budget.during(Phase("annealing", 1))
    if best.problem.failures.group_count:
        found = _with_groups(best, params, budget)
    else:
        found = map(nodes_of, SeparatorSearch(best.problem, size, params).rounds(budget))
    for targets in found:
        if best.problem.price[targets].sum() < best.value:
            best.offer(targets, budget)
        if best.is_proven:
            return
