"""`plan`: against brute force, beside `place` and `delay`, on the backbones, and beside NSGA-II."""

import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.indicators.hv import HV
from pymoo.optimize import minimize

import fastplace as fp
from bench.subsets import SUBSET_OPERATORS
from fastplace.criteria.context import MetricContext
from fastplace.criteria.registry import Criteria
from fastplace.failures.model import FailureModel
from fastplace.search.budget import Budget
from tests.metrics import SCHEDULES, World
from tests.support import checked, network, plan_is_right, reference, solve_plan_question

CASES_A_WORLD = 40


def test_the_reference(once, report):
    asked = [(s, q) for s in reference("plan", "studies") for q in s["questions"]]
    found = once(lambda: [solve_plan_question(*each) for each in asked])
    report(questions=len(found), slowest_s=max(each.seconds for each in found))
    assert all(plan_is_right(q, each) for (_, q), each in zip(asked, found, strict=True))


def faults_in(seed):
    warnings.simplefilter("ignore")
    world, faults = World(seed), []
    for case in range(100 * seed, 100 * seed + CASES_A_WORLD):
        try:
            with SCHEDULES[seed % len(SCHEDULES)].applied():
                world.check_question(case, validate=case % 10 == 0)
        except Exception as error:
            faults.append((case, repr(error)[:200]))
    return faults


def test_against_brute_force(once, report):
    seeds = range(1000, 1500)
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        faults = once(lambda: [each for some in pool.map(faults_in, seeds) for each in some])
    report(cases=CASES_A_WORLD * len(seeds), false_claims=len(faults))
    assert not faults, str(faults)


@pytest.mark.parametrize(
    ("name", "count", "goal"),
    [
        ("backbone/europe", 12, "survivors"),
        ("backbone/world", 20, "survivors"),
        ("backbone/europe", 10, "max_delay"),
        ("backbone/europe", 10, "mean_delay"),
    ],
)
def test_beside_place_and_delay(name, count, goal, once, report):
    net, asked = network(name), {"controllers": count, "time_limit": 60}
    asked |= {"attack_size": 4} if goal == "survivors" else {}
    own = {"minimize": "max-sc" if goal == "max_delay" else "avg-sc"}
    solve, own = (fp.place, {}) if goal == "survivors" else (fp.delay, own)

    def both(seed):
        return solve(net, **asked, **own, seed=seed), fp.plan(
            net, **asked, optimize=goal, seed=seed
        )

    both(0)
    pairs = once(lambda: list(map(both, range(8))))
    theirs, ours = (sum(each.seconds for each in side) / 8 for side in zip(*pairs, strict=True))
    report(network=name, goal=goal, plan_s=ours, own_command_s=theirs, ratio=ours / theirs)
    scale = 1 - count / net.node_count * (goal == "mean_delay")
    assert all((b.value, b.status) == (pytest.approx(a.value * scale), a.status) for a, b in pairs)
    assert ours <= 1.5 * theirs


def test_the_best_single_move(once, report):
    net = network("backbone/europe")
    today = fp.delay(net, controllers=8).controllers
    asked = {"today": today, "attack_size": 3, "optimize": "survivors", "require": {"moves": 1}}
    found = checked(once(lambda: fp.plan(net, **asked)))
    report(today=found.today["survivors"], plan=found.value, status=found.status, s=found.seconds)
    assert found.status == "optimal"


@pytest.mark.parametrize(
    ("name", "count", "size", "seconds"), [("europe", 10, 2, 30), ("world", 20, 1, 60)]
)
def test_binding_requirements(name, count, size, seconds, once, report, peak_bytes):
    """Each level is stricter than the placement with the least mean delay meets."""
    net, asked = network(f"backbone/{name}"), {"controllers": count, "attack_size": size}
    free = fp.plan(net, controllers=count, optimize="mean_delay", time_limit=5)
    names = ("survivors", "max_delay_after", "max_load")
    loose = dict(zip(names, (0, 1e9, 1e9), strict=True))
    had = fp.plan(net, today=free.controllers, attack_size=size, require=loose).metrics
    levels = (had["survivors"] + 1, 0.97 * had["max_delay_after"], 0.95 * had["max_load"])
    require = dict(zip(names, levels, strict=True))
    found = once(
        lambda: fp.plan(net, **asked, optimize="mean_delay", require=require, time_limit=seconds)
    )
    figures = {"unbound": free.value, "value": found.value, "bound": found.bound}
    report(network=name, **figures, status=found.status, MB=peak_bytes() / 2**20)
    assert checked(found).status in ("feasible", "optimal")
    assert peak_bytes() < 2 * 2**30


def by_nsga2(net, goals, count, seconds):
    """It gets our compiled metrics, in batches. Of all that it meets, the best count."""
    budget = Budget(time_limit=np.inf)
    made = Criteria(MetricContext(FailureModel(net), 2, budget))
    criteria = [made[each] for each in goals]
    met = []

    def keys(criterion, sets):
        if criterion.learns:
            return [criterion.assess(each, np.inf, budget).key for each in sets]
        return criterion.keys(sets, np.full(len(sets), np.inf))

    class Placements(Problem):
        def _evaluate(self, sets, out):
            out["F"] = np.column_stack([keys(each, sets.astype(np.int32)) for each in criteria])
            met.append(out["F"])

    problem = Placements(n_var=count, n_obj=2, xu=net.node_count - 1)
    minimize(problem, NSGA2(200, **SUBSET_OPERATORS), ("time", seconds), seed=0)
    rows = np.unique(np.concatenate(met), axis=0)
    return rows[rows[:, 1] < np.minimum.accumulate(np.append(np.inf, rows[:-1, 1]))]


@pytest.mark.parametrize(
    "goals",
    [("mean_delay", "survivors"), ("mean_delay", "mean_delay_between"), ("max_delay", "imbalance")],
    ids="-".join,
)
def test_fronts(goals, once, report):
    net, size = network("backbone/north_america"), 2 if "survivors" in goals else None
    found = once(lambda: fp.plan(net, controllers=10, attack_size=size, optimize=goals, front=True))
    signs = [-1 if each == "survivors" else 1 for each in goals]
    ours = np.array([[row["metrics"][each] for each in goals] for row in found.front]) * signs
    theirs = by_nsga2(net, goals, 10, 100)
    both = np.concatenate([ours, theirs])
    low, span = both.min(axis=0), np.ptp(both, axis=0)
    volumes = [HV(np.full(2, 1.1))((each - low) / span) for each in (ours, theirs)]
    report(goals=" and ".join(goals), ours_at_10_s=volumes[0], NSGA_II_at_100_s=volumes[1])
    assert volumes[0] > volumes[1]
