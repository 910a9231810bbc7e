"""`fp.optimize` on compiled black boxes, beside a hand-written annealer, pymoo, DEAP and ALNS."""

import random
import time
from concurrent.futures import ThreadPoolExecutor
from statistics import fmean

import alns
import numba
import numpy as np
from deap import algorithms, base, tools
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import ElementwiseProblem
from pymoo.optimize import minimize

import fastplace as fp
from bench.objectives import instance
from bench.subsets import SUBSET_OPERATORS, cross, mutate
from bench.timing import timed
from tests.support import reference

SECONDS = 5
ROWS = reference("subsets", "instances")


@numba.njit(nogil=True)
def anneal(objective, data, among, size, steps, heat, seed):
    np.random.seed(seed)
    items = np.random.permutation(among)
    chosen = items[:size]
    value = best = objective(chosen, data)
    temperature, cooling = heat, 0.05 ** (1 / steps)
    for _ in range(steps):
        slot, other = np.random.randint(size), np.random.randint(size, among)
        items[slot], items[other] = items[other], items[slot]
        trial = objective(chosen, data)
        if trial >= value + temperature * np.log(np.random.random()):
            value, best = trial, max(best, trial)
        else:
            items[slot], items[other] = items[other], items[slot]
        temperature *= cooling
    return best


def by_hand(row, share, seconds, seed):
    """One anneal on each of two cores. It starts at a share of the best value for each item."""
    asked, heat = (*instance(row), row["n"], row["size"]), share * row["best"] / row["size"]

    def both(steps):
        with ThreadPoolExecutor(2) as pool:
            return max(pool.map(lambda lane: anneal(*asked, steps, heat, 2 * seed + lane), (0, 1)))

    return both(int(50_000 * seconds / timed(lambda: both(50_000), 2)[1]))


def by_pymoo(row):
    objective, data = instance(row)

    class Subsets(ElementwiseProblem):
        def _evaluate(self, chosen, out):
            out["F"] = -objective(chosen, data)

    problem = Subsets(n_var=row["size"], xu=row["n"] - 1)
    return max(
        -minimize(problem, GA(size, **SUBSET_OPERATORS), ("time", SECONDS), seed=0).F[0]
        for size in (20, 100)
    )


def by_deap(row):
    objective, data = instance(row)
    generator = np.random.default_rng(0)
    random.seed(0)

    class Fitness(base.Fitness):
        weights = (1.0,)

    class Individual:
        def __init__(self, chosen):
            self.chosen, self.fitness = chosen, Fitness()

    box = base.Toolbox()
    box.clone = lambda each: Individual(each.chosen)
    box.mate = lambda a, b: (Individual(cross(a.chosen, b.chosen, generator)), b)
    box.mutate = lambda each: (Individual(mutate(each.chosen, row["n"], generator)),)
    people = [Individual(generator.permutation(row["n"])[: row["size"]]) for _ in range(50)]
    deadline = time.perf_counter() + SECONDS
    while time.perf_counter() < deadline:
        people += algorithms.varOr(people, box, 100, 0.2, 0.8)
        for each in people:
            if not each.fitness.valid:
                each.fitness.values = (objective(each.chosen, data),)
        people = tools.selBest({each.fitness.values: each for each in people}.values(), 50)
    return people[0].fitness.values[0]


@numba.njit
def refilled(objective, data, chosen, size, order):
    while len(chosen) < size:
        trial = np.concatenate((chosen, order[:1]))
        best, winner = -np.inf, -1
        for item in order:
            trial[-1] = item
            value = -np.inf if item in chosen else objective(trial, data)
            if value > best:
                best, winner = value, item
        trial[-1] = winner
        chosen = trial
    return chosen


def by_alns(row):
    """Random removals, and a greedy repair that is compiled."""
    objective, data = instance(row)

    class State:
        def __init__(self, chosen):
            self.chosen = chosen

        def objective(self):
            return -objective(self.chosen, data)

    def repair(state, rng):
        return State(
            refilled(objective, data, state.chosen, row["size"], rng.permutation(row["n"]))
        )

    search = alns.ALNS(rng := np.random.default_rng(0))
    for count in (2, 4, 6):
        search.add_destroy_operator(
            lambda state, rng, count=count: State(rng.permutation(state.chosen)[count:]), str(count)
        )
    search.add_repair_operator(repair)
    start = repair(State(np.zeros(1, int)), rng)
    heat = 0.05 * row["best"] / row["size"]
    accept = alns.accept.SimulatedAnnealing(heat, heat / 20, 0.999)
    select = alns.select.RouletteWheel([5, 2, 1, 0.5], 0.8, 3, 1)
    found = search.iterate(start, select, accept, alns.stop.MaxRuntime(SECONDS))
    return -found.best_state.objective()


def ours(row, seed):
    objective, data = instance(row)
    asked = {"among": row["n"], "size": row["size"], "data": data, "maximize": True}
    return fp.optimize(objective, **asked, time_limit=SECONDS, seed=seed, threads=2).value


def test_subsets(once, report):
    def gaps(row):
        share = max((0.02, 0.05, 0.12), key=lambda each: by_hand(row, each, 1, 9))
        values = {
            "ours": fmean(ours(row, seed) for seed in range(3)),
            "by_hand": fmean(by_hand(row, share, SECONDS, seed) for seed in range(3)),
            "pymoo": by_pymoo(row),
            "DEAP": by_deap(row),
            "ALNS": by_alns(row),
        }
        return {name: 1 - value / row["best"] for name, value in values.items()}

    table = once(lambda: list(map(gaps, ROWS)))
    for row, found in zip(ROWS, table, strict=True):
        case = f"{row['objective']}, {row['size']} of {row['n']}"
        report(case=case, **{name: f"{gap:.3%}" for name, gap in found.items()})
    assert fmean(each["ours"] for each in table) <= 0.001
    assert all(each["ours"] < min(each["pymoo"], each["DEAP"], each["ALNS"]) for each in table)


@numba.njit(nogil=True)
def bare_loop(objective, data, among, size, steps):
    items, total = np.arange(among), 0.0
    for _ in range(steps):
        slot, other = np.random.randint(size), np.random.randint(size, among)
        items[slot], items[other] = items[other], items[slot]
        total += objective(items[:size], data)
    return total


def test_evaluations_a_second(once, report):
    row, steps = ROWS[0], 10_000_000
    objective, data = instance(row)

    def bare(threads):
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(lambda _: bare_loop(objective, data, 500, 20, steps), range(threads)))

    def rates(threads):
        asked = {"among": 500, "size": 20, "data": data, "maximize": True, "threads": threads}
        own, peer = [], []
        for _ in range(4):
            run = fp.optimize(objective, **asked, time_limit=2)
            own.append(run.evaluations / run.seconds / threads)
            peer.append(steps / timed(lambda: bare(threads))[1])
        return max(own), max(peer)

    found = once(lambda: {threads: rates(threads) for threads in (1, 2)})
    for threads, (rate, peer) in found.items():
        report(threads=threads, ours_a_core=rate, bare_loop=peer, ratio=rate / peer)
    assert all(rate >= 0.7 * peer for rate, peer in found.values())
