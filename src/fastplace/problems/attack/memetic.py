"""Memetic search for attacks: annealing, exact recombination, and tabu search to finish."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fastplace.kernels.anneal import Schedule, anneal_attack, new_parts
from fastplace.kernels.attacks import new_probe, tabu_attack
from fastplace.kernels.components import label_components, new_components
from fastplace.network import Array
from fastplace.problems.attack.duel import Duel, Verdict
from fastplace.search.budget import Budget, stream
from fastplace.search.local import Objective, Scored
from fastplace.search.space import Space

_POPULATION = 20
_ALIKE = 0.87  # the share of nodes that makes two attacks rivals for one place
_HOT, _COLD = 0.3, 0.03
_SWEEPS = 600  # the first anneals cost this many passes over the graph


class Member(NamedTuple):
    verdict: Verdict
    price: float = 0.0


def polish(duel: Duel, attack: Array, steps: int, rng: Array, budget: Budget) -> Verdict:
    """Improve an attack by tabu search on the exact objective."""
    arena, attack = duel.survival.arena, duel.survival.padded(attack, duel.size)
    probe = new_probe(arena, duel.defence, duel.size)
    value = tabu_attack(arena, duel.defence, attack, steps, probe, rng, budget.stop)
    return duel.verdict(attack) if duel.survival.precision.error else Verdict(attack, value)


def _guide(duel: Duel) -> tuple[Array, bool]:
    """The hosts and measure to anneal on. Free controllers are best beaten by fragmentation."""
    if duel.defence.free:
        return np.ones(len(duel.survival.arena.weight), np.bool_), True
    return np.logical_or.reduce(duel.defence.hosts), duel.survival.pairs


def anneal(duel: Duel, start: Array, schedule: Schedule, rng: Array, budget: Budget) -> Member:
    arena, attack = duel.survival.arena, np.empty(duel.size, np.int32)
    parts = new_parts(arena, *_guide(duel))
    size, price = anneal_attack(arena, parts, start, attack, schedule, rng, budget.stop)
    steps = min(schedule.work // (200 * duel.pass_cost), 200) + 1
    return Member(polish(duel, attack[:size], steps, rng, budget), price)


def recombine(duel: Duel, first: Array, second: Array) -> Array:
    """Return the best attack that follows one parent in each block between their shared nodes.

    Blocks are independent, so a knapsack over the number of deletions finds the best mixture.
    """
    arena, (hosts, pairs) = duel.survival.arena, _guide(duel)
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
    return duel.survival.padded(np.concatenate(chosen), duel.size)


def quick_schedule(duel: Duel, budget: Budget) -> Schedule:
    return Schedule(min(_SWEEPS * duel.pass_cost, budget.steps(0.05)), _HOT, _COLD, 0.0, 0.5)


def _hubs(duel: Duel, nodes: Array, count: int, generator: np.random.Generator) -> Array:
    """Draw some of the nodes, with a random preference for those of high degree."""
    degree = np.diff(duel.survival.arena.start.astype(int))[nodes]
    keys = generator.uniform(0, 4) * np.log(degree + 1) + generator.gumbel(size=len(nodes))
    return nodes[np.argsort(-keys)[:count]]


def _shatter(duel: Duel, attack: Array, generator: np.random.Generator) -> Array:
    """Add many deletions in one large component, for the annealer to take the needless ones back.

    A new cut costs many nodes before it pays, so single moves do not find it.
    """
    arena, found = duel.survival.arena, new_components(duel.survival.arena)
    count = label_components(arena, attack, found)
    keys = 2 * np.log(found.total[:count] + 1e-300) + generator.gumbel(size=count)
    nodes = (
        np.flatnonzero((found.label == np.argmax(keys)) & arena.attackable) if count else attack[:0]
    )
    extra = min(generator.uniform(0.1, 0.6) * len(nodes), 2 * duel.size)
    return np.concatenate([attack, _hubs(duel, nodes, int(extra) + 1, generator)], dtype=np.int32)


def _breed(
    duel: Duel,
    population: list[Member],
    filling: bool,
    work: int,
    generator: np.random.Generator,
    budget: Budget,
) -> Member:
    """Anneal a fresh attack while the population is filling, and otherwise a child of two."""
    share, rng = generator.choice([0.2, 0.9]), stream(generator)
    if filling or generator.random() < 0.1:
        count = int(duel.size * generator.uniform(1, 2))
        start = _hubs(duel, duel.survival.targets, count, generator)
        return anneal(duel, start, Schedule(work, _HOT, _COLD, 0.0, share), rng, budget)
    first, second = (population[i] for i in generator.integers(len(population), size=2))
    start = recombine(duel, first.verdict.attack, second.verdict.attack)
    if generator.random() < 0.6:
        start = _shatter(duel, start, generator)
    hot = generator.uniform(0.08, _HOT)
    return anneal(duel, start, Schedule(work, hot, _COLD, first.price, share), rng, budget)


def _admit(population: list[Member], child: Member) -> list[Member]:
    """A child competes with the member most like it, if there is one, and else with the worst."""
    attack = child.verdict.attack
    shared = [
        len(np.intersect1d(each.verdict.attack, attack, assume_unique=True)) for each in population
    ]
    twin = int(np.argmax(shared))
    if shared[twin] >= _ALIKE * len(attack):
        if child.verdict.value > population[twin].verdict.value:
            return population
        population = population[:twin] + population[twin + 1 :]
    return sorted([child, *population], key=lambda each: each.verdict.value)[:_POPULATION]


def search(duel: Duel, known: Verdict, budget: Budget) -> Iterator[Verdict]:
    """Yield the best attack so far after each generation."""
    population, best = [Member(known)], known
    work = _SWEEPS * duel.pass_cost
    longest = max(budget.steps(0.005), min(work, budget.steps(0.1)), 1)
    founders = min(budget.steps(0.1) // longest + 1, _POPULATION)
    for generation in budget.rounds():
        filling = generation * budget.lanes < founders
        tasks = [
            (population, filling, min(work, longest), budget.generator())
            for _ in range(budget.lanes)
        ]
        for child in budget.map(lambda task: _breed(duel, *task, budget), tasks):
            population, best = _admit(population, child), best.merged(child.verdict)
            if budget.expired:
                continue
            mixture = duel.verdict(recombine(duel, best.attack, child.verdict.attack))
            if mixture.value < best.value:
                population, best = (
                    _admit(population, Member(mixture, child.price)),
                    best.merged(mixture),
                )
        work = min(2 * work, longest)
        yield best


def iterate(duel: Duel, known: Verdict, budget: Budget) -> Verdict:
    """Search until the budget ends or the attack meets its bound."""
    if not duel.proven(known):
        for known in search(duel, known, budget):  # noqa: B020
            budget.report(known.value, known.bound)
            if duel.proven(known):
                break
    return known


class AttackObjective(Objective):
    """Attacks as individuals of the genetic search."""

    def __init__(self, duel: Duel, budget: Budget) -> None:
        self._duel, self._budget = duel, budget

    def keys(self, sets: Array) -> Array:
        duel = self._duel
        if duel.defence.free or duel.defence.hosts[0].sum() > 64:
            return np.array([[duel.deletions(attack)[0]] for attack in sets])
        values = [duel.survival.values(each, sets, self._budget) for each in duel.placements]
        return np.max(values, axis=0)[:, None]

    def improve(
        self, space: Space, chosen: Array, generator: np.random.Generator, budget: Budget
    ) -> Scored:
        rng = stream(generator)
        schedule = quick_schedule(self._duel, budget)
        verdict = anneal(self._duel, chosen, schedule, rng, budget).verdict
        return Scored((verdict.value,), verdict.attack)
