"""`optimize` against brute force, and the stopping rules of every search."""

import itertools
import random

import numba
import numpy as np
import pytest

import fastplace as fp
from tests.support import network

METHODS = ["auto", "exhaustive", "local", "anneal", "genetic"]


def two_goals(chosen, matrix):
    total = 0.0
    for first in chosen:
        for second in chosen:
            total += matrix[first, second]
    spread = 0
    for item in chosen:
        spread += item % 3
    return (np.inf if total % 11 == 0 and total else total // 8), spread


def two_goals_after(chosen, _value, slot, item, matrix):
    changed = chosen.copy()
    changed[slot] = item
    return COMPILED(changed, matrix)


COMPILED = numba.njit(two_goals)
FORMS = {
    "plain": {"objective": two_goals},
    "compiled": {"objective": COMPILED},
    "swap": {"objective": COMPILED, "swap": numba.njit(two_goals_after)},
    "plain swap": {"objective": two_goals, "swap": two_goals_after},
    "batch": {"objective": lambda sets, m: [two_goals(each, m) for each in sets], "batch": True},
}


@pytest.mark.parametrize("seed", range(100))
def test_every_method_under_all_rules_together(seed):
    rng, method, form = random.Random(seed), METHODS[seed % 5], list(FORMS)[seed // 5 % 5]
    count, front = rng.randint(6, 9), seed >= 60
    matrix = np.random.default_rng(seed).integers(-9, 10, (count, count)).astype(float)
    sizes = range(least := rng.randint(1, 3), least + rng.randint(1, 3))
    fixed = rng.sample(range(count), rng.randint(0, 1))
    at_least, at_most = (
        [(rng.sample(range(count), 4), rng.randint(1, 2)) for _ in range(n)] for n in (1, 2)
    )
    sets = [
        each
        for size in sizes
        for each in itertools.combinations(range(count), size)
        if set(fixed) <= set(each)
        and all(len(set(each) & set(items)) >= n for items, n in at_least)
        and all(len(set(each) & set(items)) <= n for items, n in at_most)
    ]
    asked = {"among": count, "size": sizes, "data": matrix, "front": front, "method": method}
    asked |= {"fixed": fixed, "at_least": at_least, "at_most": at_most, **FORMS[form]}
    if not sets:
        with pytest.raises(fp.InputError, match="no set"):
            fp.optimize(**asked)
        return
    rounds = {"anneal": 3, "genetic": 8}.get(method, 40)
    found = fp.optimize(**asked, iterations=rounds, time_limit=100, seed=seed)
    values = sorted({v for each in sets if (v := two_goals(np.array(each), matrix))[0] < np.inf})
    best = [a for i, a in enumerate(values) if all(b[1] > a[1] for b in values[:i])]
    rows = found.front if front else [vars(found)] * bool(values)
    assert all(tuple(row["positions"]) in sets for row in rows)
    assert [two_goals(np.array(row["positions"]), matrix) for row in rows] == [
        row["value"] for row in rows
    ]
    assert [row["value"] for row in rows] == best[: None if front else 1]
    assert (found.status in ("optimal", "infeasible")) == (method in METHODS[:2])


@numba.njit
def spread(chosen, apart):
    total = 0.0
    for first in chosen:
        for second in chosen:
            total += apart[first, second]
    return total


APART = np.random.default_rng(0).random((60, 60))
LARGE = {"among": 60, "size": 12, "maximize": True}


def test_the_scale_of_the_values_and_the_threads_do_not_matter():
    found = [
        fp.optimize(
            spread, **LARGE, data=APART * 2.0**power, iterations=6, threads=threads, time_limit=100
        )
        for power, threads in ((0, 1), (-60, 2), (60, 3))
    ]
    assert found[0].chosen == found[1].chosen == found[2].chosen
    assert {each.phase for each in found[0].history} >= {"start", "anneal"}


def test_items_and_networks_come_back_by_name():
    words = ["pear", "fig", "banana", "plum"]
    best = fp.optimize(
        lambda c: sum(len(words[i]) for i in c), among=words, size=2, fixed=["banana"]
    )
    assert (best.chosen, best.positions, best.value) == (["fig", "banana"], [1, 2], 9)
    net = network("sndlib/polska")
    evaluator = fp.Evaluator(net, target="links")
    cuts = list(itertools.combinations(evaluator.targets, 2))
    safest = fp.optimize(
        lambda c: evaluator.survivors_batch(c, cuts).min(), among=net, size=2, maximize=True
    )
    assert safest.value == fp.place(net, controllers=2, attack_size=2, target="links").value
    assert set(safest.chosen) <= set(net.names)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("error", [StopIteration("mine"), KeyError("mine")])
def test_the_callers_exception_is_unchanged(method, error):
    calls = itertools.count()

    def objective(chosen):
        if next(calls) == 400:
            raise error
        return float(chosen.sum())

    with pytest.raises(type(error)) as raised:
        fp.optimize(objective, among=60, size=6, method=method)
    assert raised.value is error


@numba.njit
def faulty(chosen, kind):
    if chosen.sum() < 40:
        if kind:
            raise ValueError("mine")
        return np.nan
    return float(chosen.sum())


@pytest.mark.parametrize(
    ("asked", "error", "why"),
    [
        ({"objective": faulty, "data": 1}, ValueError, "^mine$"),
        ({"objective": faulty, "data": 0}, fp.InputError, "nan for the positions"),
        ({"objective": lambda _: float("nan")}, fp.InputError, "nan"),
        ({"objective": lambda _: None}, fp.InputError, "must return a number"),
        ({"objective": lambda c: tuple(c[c > 30]) or 1}, fp.InputError, "shape"),
        ({"objective": lambda _: 1.0, "batch": True}, fp.InputError, "each of its rows"),
        ({"objective": sum, "front": True}, fp.InputError, "tuple"),
        ({"objective": sum, "size": 99}, fp.InputError, "no set can have size 99"),
        ({"objective": sum, "fixed": [77]}, fp.InputError, "not among the items"),
        ({"objective": sum, "at_least": [([1], 2)]}, fp.InputError, "no set"),
        ({"objective": sum, "swap": lambda *_: -1}, fp.InputError, "swap gives -1"),
        ({"objective": sum, "stop_gap": 5}, fp.InputError, "write 5%"),
    ],
)
def test_faults_are_named(asked, error, why):
    with pytest.raises(error, match=why):
        fp.optimize(**{"among": 60, "size": 6} | asked)


def test_ctrl_c_returns_the_best_so_far():
    sent = []

    def interrupt(progress):
        if progress.value is not None and not sent:
            sent.append(True)
            raise KeyboardInterrupt

    found = fp.optimize(spread, **LARGE, data=APART, time_limit=1000, progress=interrupt)
    assert (found.interrupted, found.status, len(found.chosen)) == (True, "feasible", 12)


SEARCHES = {
    "optimize": lambda **more: fp.optimize(spread, **LARGE, data=APART, **more),
    "place": lambda **more: fp.place(
        network("topozoo/TataNld"), controllers=8, attack_size=4, **more
    ),
    "critical": lambda **more: fp.critical(network("topozoo/TataNld"), attack_size=12, **more),
    "dismantle": lambda **more: fp.dismantle(network("topozoo/TataNld"), largest=9, **more),
    "delay": lambda **more: fp.delay(network("topozoo/TataNld"), controllers=8, **more),
    "pareto": lambda **more: fp.pareto(
        network("sndlib/polska"), controllers=3, attack_size=2, **more
    ),
    "capacity": lambda **more: fp.capacity("topozoo/Uunet", backups=1, load=3, capacity=20, **more),
    "availability": lambda **more: fp.availability("sndlib/polska", controllers=3, **more),
    "plan": lambda **more: fp.plan("sndlib/cost266", controllers=6, optimize="imbalance", **more),
}


@pytest.mark.parametrize("method", ["local", "genetic"])
@pytest.mark.parametrize("name", SEARCHES)
def test_each_rule_ends_each_search_with_an_answer(name, method):
    own = SEARCHES[name](
        method=method, time_limit=1000, stop=lambda progress: progress.value is not None
    )
    rules = [
        {"stop_at": own.value * 1.5 if name == "availability" else own.value},
        {"stop_idle": 0.05},
    ]
    for found in [own, *(SEARCHES[name](method=method, time_limit=1000, **each) for each in rules)]:
        assert found.status == "optimal" or "stopped, as" in found.message
        assert (found.value is not None, found.interrupted) == (True, False)
        assert len(found.phases) == len(found.history)
        assert all(len(row) == 3 for row in found.history)
        assert name == "optimize" or fp.validate(found).ok


def test_a_gap_ends_a_search_and_is_saved(cli, tmp_path):
    words = "place topozoo/TataNld -m 8 -k 4 --method local --stop-gap 20% --time-limit 1000 --json"
    data = cli(*words.split(), "--out", tmp_path / "a.json")[1]
    assert data["bound"] <= 1.2 * data["value"]
    assert (data["format"], data["parameters"]["stop_gap"], "local" in data["phases"]) == (
        3,
        0.2,
        True,
    )
    assert fp.load(tmp_path / "a.json").phases == data["phases"]


def test_the_greedy_opening_does_not_compile_the_objective_again():
    """That would be on the clock, and use up a short time limit."""
    total = numba.njit(lambda chosen: float(np.sin(chosen).sum()))
    fp.optimize(total, among=300, size=20, method="local", iterations=1)
    assert len(total.signatures) == 1
