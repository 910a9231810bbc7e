"""Memetic search for attacks: annealing, exact recombination, and tabu search to finish."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fastplace.arrays import Array, Nodes, Reals, Rng
from fastplace.attacks.interdiction import Interdiction, ScoredAttack
from fastplace.attacks.kernels.anneal import Schedule, anneal_attack
from fastplace.attacks.kernels.attacks import new_scratch, tabu_attack
from fastplace.attacks.kernels.partition import new_parts
from fastplace.attacks.long_cuts import is_wide, long_cuts
from fastplace.kernels.components import label_components, new_components
from fastplace.search.budget import Budget, stream
from fastplace.search.lanes import in_lanes
from fastplace.search.local import Objective, Scored
from fastplace.search.space import Space

_POPULATION = 20
_ALIKE = 0.87  # the share of nodes that makes two attacks rivals for one place
_HOT, _COLD = 0.3, 0.03
_MILD = 0.12  # the heat at which a given attack is improved, and not forgotten
_SWEEPS = 600  # the first anneals cost this many passes over the graph
_CUTTING = {False: 0.1, True: 0.95}  # the odds of long cuts, by whether they lead
_LARGE = 40_000  # steps in one pass


class Member(NamedTuple):
    scored: ScoredAttack
    price: float = 0.0
    is_cut: bool = False  # whether it comes from long cuts


def polish(
    problem: Interdiction, attack: Nodes, steps: int, rng: Rng, budget: Budget
) -> ScoredAttack:
    """Improve an attack by tabu search on the exact objective."""
    arena, attack = problem.failures.arena, problem.failures.padded(attack, problem.size)
    scratch = new_scratch(arena, problem.defence, problem.size)
    value = tabu_attack(arena, problem.defence, attack, steps, scratch, rng, budget.stop)
    is_exact = problem.failures.precision.error == 0
    return ScoredAttack(attack, value) if is_exact else problem.score(attack)


def _guide(problem: Interdiction) -> tuple[Array, bool]:
    """The hosts and measure to anneal on. Free controllers are best beaten by fragmentation."""
    if problem.defence.free:
        return np.ones(len(problem.failures.arena.weight), np.bool_), True
    return np.logical_or.reduce(problem.defence.hosts), problem.failures.pairs


def anneal(
    problem: Interdiction, start: Nodes, schedule: Schedule, rng: Rng, budget: Budget
) -> Member:
    arena, attack = problem.failures.arena, np.empty(problem.size, np.int32)
    parts = new_parts(arena, *_guide(problem))
    size, price = anneal_attack(arena, parts, start, attack, schedule, rng, budget.stop)
    steps = min(schedule.work // (200 * problem.pass_cost), 200) + 1
    return Member(polish(problem, attack[:size], steps, rng, budget), price)


def recombine(problem: Interdiction, first: Nodes, second: Nodes) -> Nodes:
    """Return the best attack that follows one parent in each block between their shared nodes.

    Blocks are independent, so a knapsack over the number of deletions finds the best mixture.
    """
    arena, (hosts, pairs) = problem.failures.arena, _guide(problem)
    shared, found = np.intersect1d(first, second), new_components(arena)
    count = label_components(arena, shared, found)
    block = found.label.copy()
    owns, values, sizes = [np.setdiff1d(each, shared) for each in (first, second)], [], []
    for parent, own in zip((first, second), owns, strict=True):
        pieces = label_components(arena, parent, found)
        worth = (found.products if pairs else found.total)[:pieces]
        live = found.label >= 0
        home = np.zeros(pieces, int)
        home[found.label[live]] = block[live]
        hosted = np.bincount(found.label[live], hosts[live], pieces) > 0
        values.append(np.bincount(home, hosted * worth, count))
        sizes.append(np.bincount(block[own], minlength=count))
    change, growth = values[1] - values[0], sizes[1] - sizes[0]
    switch = (growth == 0) & (change < 0)
    span, steps = min(len(owns[0]), 200), []
    best = np.full(2 * span + 1, np.inf)  # by the change in deletions, offset by span
    best[span] = 0
    for index in np.flatnonzero((growth != 0) & (np.abs(growth) <= span)):
        moved = np.roll(best, growth[index]) + change[index]
        moved[: growth[index] if growth[index] > 0 else 0] = np.inf
        moved[len(best) + min(growth[index], 0) :] = np.inf
        steps.append((index, moved < best))
        best = np.minimum(best, moved)
    at = int(np.argmin(best[: span + 1]))
    for index, taken in reversed(steps):
        switch[index] = taken[at]
        at -= growth[index] * taken[at]
    chosen = [shared, owns[0][~switch[block[owns[0]]]], owns[1][switch[block[owns[1]]]]]
    return problem.failures.padded(np.concatenate(chosen), problem.size)


def quick_schedule(problem: Interdiction, budget: Budget) -> Schedule:
    return Schedule(min(_SWEEPS * problem.pass_cost, budget.steps(0.05)), _HOT, _COLD, 0.0, 0.5)


def _hubs(problem: Interdiction, nodes: Nodes, count: int, generator: np.random.Generator) -> Nodes:
    """Draw some of the nodes, with a random preference for those of high degree."""
    degree = problem.failures.degree[nodes]
    keys = generator.uniform(0, 4) * np.log(degree + 1) + generator.gumbel(size=len(nodes))
    return nodes[np.argsort(-keys)[:count]]


def _shatter(problem: Interdiction, attack: Nodes, generator: np.random.Generator) -> Nodes:
    """Add many deletions in one large component, for the annealer to take the needless ones back.

    A new cut costs many nodes before it pays, so single moves do not find it.
    """
    arena, found = problem.failures.arena, new_components(problem.failures.arena)
    count = label_components(arena, attack, found)
    keys = 2 * np.log(found.total[:count] + 1e-300) + generator.gumbel(size=count)
    largest = np.argmax(keys) if count else 0
    nodes = np.flatnonzero((found.label == largest) & arena.attackable)
    extra = int(min(generator.uniform(0.1, 0.6) * len(nodes), 2 * problem.size)) + 1
    return np.concatenate([attack, _hubs(problem, nodes, extra, generator)], dtype=np.int32)


def _breed(
    problem: Interdiction,
    population: list[Member],
    filling: bool,
    work: int,
    generator: np.random.Generator,
    budget: Budget,
) -> Member:
    """Anneal a fresh attack while the population is filling, and otherwise a child of two."""
    targets = problem.failures.targets
    share, rng = generator.choice([0.2, 0.9]), stream(generator)
    if filling and work > 2 * _SWEEPS * problem.pass_cost and problem.pass_cost > _LARGE:
        # A giant component hardly ever breaks up, so start from fragments and let them grow.
        hot = generator.uniform(0.3, 0.55)
        hubs = targets[np.argsort(-problem.failures.degree[targets])]
        schedule = Schedule(work, hot, 0.4 * hot, 0.0, generator.uniform(0.55, 0.85))
        count = int(problem.size * generator.uniform(1.4, 2))
        return anneal(problem, hubs[:count], schedule, rng, budget)
    if filling or generator.random() < 0.1:
        count = int(problem.size * generator.uniform(1, 2))
        start = _hubs(problem, targets, count, generator)
        return anneal(problem, start, Schedule(work, _HOT, _COLD, 0.0, share), rng, budget)
    first, second = (population[i] for i in generator.integers(len(population), size=2))
    start = recombine(problem, first.scored.attack, second.scored.attack)
    if generator.random() < 0.6:
        start = _shatter(problem, start, generator)
    hot = generator.uniform(0.08, _HOT)
    return anneal(problem, start, Schedule(work, hot, _COLD, first.price, share), rng, budget)


def _admit(population: list[Member], child: Member) -> list[Member]:
    """A child competes with the member most like it, if there is one, and else with the worst."""
    attack = child.scored.attack
    shared = [
        len(np.intersect1d(each.scored.attack, attack, assume_unique=True)) for each in population
    ]
    twin = int(np.argmax(shared))
    if shared[twin] >= _ALIKE * len(attack):
        if child.scored.value > population[twin].scored.value:
            return population
        population = population[:twin] + population[twin + 1 :]
    return sorted([child, *population], key=lambda each: each.scored.value)[:_POPULATION]


def search(problem: Interdiction, known: ScoredAttack, budget: Budget) -> Iterator[ScoredAttack]:
    """Yield the best attack so far after each generation."""
    population, best = [Member(known)], known
    work = _SWEEPS * problem.pass_cost
    longest = max(budget.steps(0.005), min(work, budget.steps(0.1)), 1)
    founders = min(budget.steps(0.1) // longest + 1, _POPULATION)
    if problem.pass_cost > _LARGE:  # such graphs gain from a few long anneals
        longest = max(min(30 * work, budget.steps(0.2)), longest)
        work, founders = max(work, longest // 2), 4 * budget.lanes
    bred = 0
    may_cut = is_wide(problem)

    def breed(lane: int, generator: np.random.Generator) -> Member:
        if bred == lane == 0 and problem.pass_cost > _LARGE and not may_cut:
            schedule = Schedule(min(work, longest), _MILD, _COLD, 0.0, 0.9)
            return anneal(problem, known.attack, schedule, stream(generator), budget)
        odds = _CUTTING[population[0].is_cut]
        if may_cut and (bred == 0 or generator.random() < odds):
            attack = long_cuts(problem, generator, budget)
            steps = min(problem.size - len(attack), 12) + 1
            return Member(polish(problem, attack, steps, stream(generator), budget), is_cut=True)
        return _breed(problem, population, bred < founders, min(work, longest), generator, budget)

    for children in in_lanes(breed, budget):
        bred += len(children)
        for child in children:
            population, best = _admit(population, child), best.merged(child.scored)
            if budget.expired:
                continue
            mixture = problem.score(recombine(problem, best.attack, child.scored.attack))
            if mixture.value < best.value:
                population = _admit(population, Member(mixture, child.price, population[0].is_cut))
                best = best.merged(mixture)
        work = min(2 * work, longest)
        yield best


def iterate(problem: Interdiction, known: ScoredAttack, budget: Budget) -> ScoredAttack:
    """Search until the budget ends or the attack meets its bound."""
    if not problem.proven(known):
        for known in search(problem, known, budget):  # noqa: B020
            budget.report(known.value, known.bound, phase="annealing")
            if problem.proven(known):
                break
    return known


class AttackObjective(Objective):
    """Attacks as individuals of the genetic search."""

    def __init__(self, problem: Interdiction, budget: Budget) -> None:
        self._problem, self._budget = problem, budget

    def keys(self, sets: Nodes) -> Reals:
        problem = self._problem
        if problem.defence.free or problem.defence.hosts[0].sum() > 64:
            return np.array([[problem.deletions(attack)[0]] for attack in sets])
        return problem.values(sets, self._budget)[:, None]

    def improve(
        self, space: Space, chosen: Nodes, generator: np.random.Generator, budget: Budget
    ) -> Scored:
        rng = stream(generator)
        schedule = quick_schedule(self._problem, budget)
        scored = anneal(self._problem, chosen, schedule, rng, budget).scored
        return Scored((scored.value,), scored.attack)
