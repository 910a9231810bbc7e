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

_POPULATION = 10
_SWEEPS = 60  # the first anneals visit the graph about this often


class Member(NamedTuple):
    verdict: Verdict
    price: float = 0.0


def polish(duel: Duel, attack: Array, steps: int, rng: Array, budget: Budget) -> Verdict:
    """Improve an attack by tabu search on the exact objective."""
    arena, attack = duel.survival.arena, duel.survival.padded(attack, duel.size)
    probe = new_probe(arena, duel.defence, duel.size)
    return Verdict(attack, tabu_attack(arena, duel.defence, attack, steps, probe, rng, budget.stop))


def _guide(duel: Duel) -> tuple[Array, bool]:
    """The hosts and measure to anneal on. Free controllers are best beaten by fragmentation."""
    if duel.defence.free:
        return np.ones(len(duel.survival.arena.weight), np.bool_), True
    return duel.defence.hosts.any(axis=0), duel.survival.pairs


def anneal(duel: Duel, attack: Array, schedule: Schedule, rng: Array, budget: Budget) -> Member:
    arena, attack = duel.survival.arena, attack.copy()
    parts = new_parts(arena, *_guide(duel))
    size, price = anneal_attack(arena, parts, attack, schedule, rng, budget.stop)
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
        total, squares = found.total[:pieces], found.squares[:pieces]
        live = found.label >= 0
        home = np.zeros(pieces, int)
        home[found.label[live]] = block[live]
        hosted = np.bincount(found.label[live], hosts[live], pieces) > 0
        values.append(np.bincount(home, hosted * (total**2 - squares if pairs else total), count))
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


import os  # TUNE
T = lambda name, default: float(os.environ.get(name, default))  # TUNE


def search(duel: Duel, known: Verdict, budget: Budget) -> Iterator[Verdict]:
    """Yield the best attack so far after each generation."""
    population, best = [Member(known)], known
    work = _SWEEPS * 10 * duel.pass_cost
    longest = max(budget.steps(T("LONG", 0.05)), 1)

    def breed(task: tuple[np.random.Generator, Array, bool]) -> Member:
        generator, rng, fresh = task
        share = generator.choice([T("S1", 0.3), T("S2", 0.9)])
        if fresh:
            start = generator.choice(duel.survival.targets, duel.size, replace=False)
            schedule = Schedule(min(work, longest), T("HOT", 0.3), T("COLD", 0.03), 0.0, share)
            child = anneal(duel, start, schedule, rng, budget)
        else:
            first, second = (population[i] for i in generator.integers(len(population), size=2))
            start = recombine(duel, first.verdict.attack, second.verdict.attack)
            hot = generator.uniform(T("W1", 0.08), T("W2", 0.25))
            schedule = Schedule(min(work, longest), hot, T("COLD", 0.03), first.price, share)
            child = anneal(duel, start, schedule, rng, budget)
        return child

    for generation in budget.rounds():
        fresh = len(population) < T("POP", _POPULATION)
        tasks = [
            (budget.generator(), budget.rng(), fresh and (generation > 0 or lane > 0))
            for lane in range(budget.lanes)
        ]
        for child in budget.map(breed, tasks):
            best = best.merged(child.verdict)
            if not budget.expired:
                best = best.merged(duel.verdict(recombine(duel, best.attack, child.verdict.attack)))
            if all(child.verdict.value != each.verdict.value for each in population):
                population.append(child)
        if all(each.verdict.value > best.value for each in population):
            population.append(Member(best, child.price))
        population = sorted(population, key=lambda each: each.verdict.value)[: int(T("POP", _POPULATION))]
        work = min(work * 2, longest)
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
        schedule = Schedule(10 * _SWEEPS * self._duel.pass_cost, 0.25, 0.03, 0.0, 0.5)
        verdict = anneal(self._duel, chosen, schedule, rng, budget).verdict
        return Scored((verdict.value,), verdict.attack)
