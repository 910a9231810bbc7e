"""`optimize` under budgets, conflicts and constraints; its greedy; slow and noisy objectives."""

import itertools
import random
import time
from collections import Counter

import numba
import numpy as np
import pandas as pd
import pytest

import fastplace as fp

METHODS = ["auto", "exhaustive", "local", "anneal", "genetic", "greedy"]


def value(chosen, data):
    total = 0.0
    for first in chosen:
        for second in chosen:
            total += data[0][first, second]
    return total


def excess(chosen, data):
    return abs(data[1][chosen].sum()) - 4.0


def both(chosen, data):
    return value(chosen, data), float(chosen.sum())


def by_rows(function):
    return lambda sets, data: [function(each, data) for each in sets]


FORMS = [
    {"objective": value, "constraint": excess},
    {"objective": numba.njit(value), "constraint": numba.njit(excess)},
    {"objective": by_rows(value), "constraint": by_rows(excess), "batch": True},
    {"objective": both, "constraint": excess, "front": True},
]


def draw_rules(rng, count):
    return {
        "size": rng.choice([None, None, 3, range(2, 5)]),
        "fixed": rng.sample(range(count), rng.randint(0, 1)),
        "at_least": [(rng.sample(range(count), 4), 1)],
        "at_most": [(rng.sample(range(count), n), n - 1) for n in (2, 4)],
        "cost": [rng.choice([0, 0.1, 0.2, 0.7]) for _ in range(count)],
        "budget": rng.choice([0.3, 0.9, 1.4]),
        "conflicts": [rng.sample(range(count), 2) for _ in range(3)],
    }


def obeys(chosen, rules):
    held, size = set(chosen), rules["size"]
    return (
        (size is None or len(held) in np.ravel(size))
        and held >= set(rules["fixed"])
        and all(len(held & set(items)) >= n for items, n in rules["at_least"])
        and all(len(held & set(items)) <= n for items, n in rules["at_most"])
        and round(sum(rules["cost"][each] for each in held), 9) <= rules["budget"]
        and not any(held >= set(pair) for pair in rules["conflicts"])
    )


@pytest.mark.parametrize("seed", range(96))
def test_every_method_under_all_rules_against_brute_force(seed):
    rng, method, form = random.Random(seed), METHODS[seed % 6], FORMS[seed // 6 % 4]
    count, numbers = rng.randint(7, 9), np.random.default_rng(seed)
    data = numbers.integers(-9, 10, (count, count)) * 1.0, numbers.integers(-5, 6, count) * 1.0
    rules = draw_rules(rng, count)
    every = (each for m in range(count) for each in itertools.combinations(range(count), m + 1))
    ruled = [each for each in every if obeys(each, rules)]
    asked = {"among": count, "data": data, "method": method, "seed": seed, **rules, **form}
    if not ruled:
        with pytest.raises(fp.InputError, match=r"no set|fixed items"):
            fp.optimize(**asked)
        return
    rounds = {"anneal": 4, "genetic": 8}.get(method, 60)
    found = fp.optimize(**asked, iterations=rounds, time_limit=100)
    allowed = {each: both(np.array(each), data) for each in ruled if excess(list(each), data) <= 0}
    rows = found.front or [vars(found)] * (found.value is not None)
    stated = [tuple(np.ravel(row["value"])) for row in rows]
    width = 2 if form.get("front") else 1
    assert stated == [allowed[tuple(row["positions"])][:width] for row in rows]
    values = sorted(set(allowed.values()))
    best = [a[:width] for i, a in enumerate(values) if all(b[1] > a[1] for b in values[:i])]
    assert method == "greedy" or stated == best[: None if width == 2 else 1]
    assert (found.status in ("optimal", "infeasible")) == (method in METHODS[:2])


@pytest.mark.parametrize(
    ("asked", "why"),
    [
        ({"cost": [1, -2, 3], "budget": 4}, "the cost of 'b' must be"),
        ({"cost": [1, float("nan"), 3], "budget": 4}, "the cost of 'b' must be"),
        ({"cost": [1, 2], "budget": 4}, "2 numbers, but there are 3 items"),
        ({"cost": {"a": 1, "b": 2}, "budget": 4}, "no number for 'c'"),
        ({"cost": {"a": 1, "z": 2}, "budget": 4}, "'z', which is not among the items"),
        ({"cost": [1, 2, 3]}, "cost and budget go together"),
        ({"budget": 3}, "cost and budget go together"),
        (
            {"cost": [1, 2, 3], "budget": 4, "fixed": ["b", "c"]},
            "fixed items cost 5, which is above",
        ),
        ({"cost": [1, 2, 3], "budget": 2, "size": 2}, "the cheapest costs 3"),
        ({"conflicts": [("a", "z")]}, "'z', which is not among the items"),
        ({"conflicts": [("a", "b", "c")]}, "a pair of two items"),
        ({"conflicts": ("a", "b")}, "needs a list of items"),
        ({"conflicts": [("a", "b")], "fixed": ["a", "b"]}, "cannot both be chosen"),
        ({"constraint": 0}, "the constraint must be a function"),
        ({"constraint": lambda _: (0, 0)}, "the constraint must return one number"),
        ({"constraint": lambda _: float("nan")}, "the constraint is nan"),
    ],
)
def test_bad_rules(asked, why):
    with pytest.raises(fp.InputError, match=why):
        fp.optimize(len, among=["a", "b", "c"], **asked)


def test_costs_go_by_item_in_a_mapping_or_a_series():
    for cost in ({"c": 1, "a": 5, "b": 1}, pd.Series({"c": 1, "a": 5, "b": 1})):
        found = fp.optimize(len, among=["a", "b", "c"], cost=cost, budget=2, maximize=True)
        assert found.chosen == ["b", "c"]


def test_a_constraint_that_nothing_meets_is_unknown_unless_all_sets_were_tried():
    asked = {"constraint": lambda _: 1, "iterations": 1}
    assert fp.optimize(len, among=200, method="local", **asked).status == "unknown"
    assert fp.optimize(len, among=5, **asked).status == "infeasible"


def test_the_greedy_fills_a_knapsack_by_ratio():
    cost, worth = np.random.default_rng(0).uniform(1, 9, (2, 300))
    left, taken = 200, []
    for item in np.argsort(-worth / cost):
        if cost[item] <= left:
            left, taken = left - cost[item], [*taken, item]
    asked = {"among": 300, "cost": cost, "budget": 200, "maximize": True, "method": "greedy"}
    assert fp.optimize(lambda chosen: worth[chosen].sum(), **asked).chosen == sorted(taken)


def test_many_pairs_given_as_limits_are_searched():
    pairs = np.argwhere(np.triu(np.random.default_rng(0).random((200, 200)) < 0.1, 1)).tolist()
    limits = [(pair, 1) for pair in pairs]
    found = fp.optimize(len, among=200, size="1..200", at_most=limits, maximize=True, iterations=2)
    assert found.value >= 35
    assert not any(set(pair) <= set(found.chosen) for pair in pairs)


@numba.njit
def third_after_first(chosen):
    return abs(chosen[2] * chosen[0] * chosen[1] - 60.0)


def unpacked(chosen):
    first, second, third = chosen
    return abs(first * second * third - 60.0)


@pytest.mark.parametrize("objective", [third_after_first, unpacked])
def test_an_objective_that_counts_on_its_size_still_works(objective):
    found = fp.optimize(objective, among=40, size=3, method="local", iterations=30)
    assert found.value == np.prod(found.chosen) - 60 == 0


def features(seed):
    """The fit of a regression on some of 30 correlated columns."""
    numbers = np.random.default_rng(seed)
    columns = numbers.normal(size=(80, 8)) @ numbers.normal(size=(8, 30)) + numbers.normal(
        size=(80, 30)
    )
    target = columns[:, :6] @ numbers.normal(size=6) + numbers.normal(size=80)
    return lambda chosen: float(np.linalg.lstsq(columns[:, np.sort(chosen)], target)[1][0])


@pytest.mark.parametrize("method", ["auto", "local", "anneal", "genetic", "greedy"])
def test_a_slow_objective_gets_forward_selection_and_no_set_twice(method):
    error, calls, forward = features(0), Counter(), []
    for _ in range(5):
        forward.append(min(set(range(30)) - set(forward), key=lambda each: error([*forward, each])))

    def slowly(chosen):
        calls[frozenset(chosen.tolist())] += 1
        time.sleep(0.001)
        return error(chosen)

    asked = {"method": method, "time_limit": 100, "stop": lambda _: calls.total() > 290}
    found = fp.optimize(slowly, among=30, size=5, threads=2, **asked)
    assert found.value <= error(forward)
    assert [each for each in calls if calls[each] > 1] == [frozenset(found.chosen)]
    assert found.evaluations == calls.total()


def test_a_noisy_objective_is_an_estimate_from_fresh_draws():
    noise = np.random.default_rng(0)
    with pytest.warns(UserWarning, match="noisy"):
        found = fp.optimize(
            lambda chosen: chosen.sum() + noise.normal(0, 5),
            among=20,
            size=3,
            maximize=True,
            iterations=1,
        )
    assert (found.status, found.bound) == ("estimate", None)
    assert found.value == pytest.approx(sum(found.chosen), abs=1)
