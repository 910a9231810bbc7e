"""`fp.optimize` under budgets, conflicts and constraints, beside the greedy, HiGHS and apricot."""

import heapq

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array, csr_array, csr_matrix, eye_array, hstack, vstack

import fastplace as fp
from bench.objectives import PROBLEMS, dispersion
from bench.timing import timed
from tests.support import reference

SECONDS = 5
ROWS = {row["problem"]: row for row in reference("greedy", "subsets")}


def by_greedy(asked):
    """Lazy greedy by gain for cost. For a cover, the gain is the fall of the violation."""
    size, data = asked["among"], asked["data"]
    rivals = [set() for _ in range(size)]
    for first, second in asked.get("conflicts", ()):
        rivals[first].add(second)
        rivals[second].add(first)
    cost = asked.get("cost", 1.0 + np.array(list(map(len, rivals))))
    measure, sign = asked["objective"], 1
    if "constraint" in asked:
        cost, measure, sign = data[1], asked["constraint"], -1

    def worth(items):
        return sign * measure(np.array(items, np.int64), data)

    chosen, current = [], worth([])
    heap = sorted(((current - worth([item])) / cost[item], item) for item in range(size))
    while heap and len(chosen) < asked.get("size", size):
        item = heapq.heappop(heap)[1]
        if rivals[item] & set(chosen) or cost[[*chosen, item]].sum() > asked.get("budget", np.inf):
            continue
        gain = worth([*chosen, item]) - current
        if heap and -gain / cost[item] > heap[0][0]:
            heapq.heappush(heap, (-gain / cost[item], item))
        elif gain > 0:
            chosen, current = [*chosen, item], current + gain
    return asked["objective"](np.array(chosen), data)


def model_of(name, asked):
    """The costs, rows and upper limits of a minimisation. The first columns are the items."""
    size, data = asked["among"], asked["data"]
    if name == "knapsack":
        return -data, asked["cost"][None], asked["budget"]
    if name == "independent_set":
        pairs = np.array(asked["conflicts"])
        rows = np.arange(len(pairs)).repeat(2)
        return -data, coo_array((np.ones(pairs.size), (rows, pairs.ravel())), (len(pairs), size)), 1
    if name == "set_cover":
        (starts, points, _), cost = data
        return cost, -csr_array((np.ones(len(points)), points, starts)).T, -1
    saved, cost = data
    site, customer = saved.nonzero()
    ones, served = np.ones(len(site)), np.arange(len(site))
    needs_site = hstack(
        [coo_array((-ones, (served, site)), (len(site), size)), eye_array(len(site))]
    )
    once = coo_array((ones, (customer, size + served)))
    limits = np.r_[0 * ones, np.ones(once.shape[0])]
    return np.r_[cost, -saved[site, customer]], vstack([needs_site, once]), limits


def by_highs(name, asked, seconds):
    """Return its value, and whether that is proven."""
    costs, rows, limits = model_of(name, asked)
    found = milp(
        costs,
        constraints=LinearConstraint(rows, ub=limits),
        integrality=np.arange(len(costs)) < asked["among"],
        bounds=Bounds(0, 1),
        options={"time_limit": seconds, "mip_rel_gap": 1e-6},
    )
    return None if found.x is None else abs(found.fun), found.status == 0


def by_apricot(asked):
    from apricot import MaxCoverageSelection

    starts, near, _ = asked["data"]
    reach = csr_matrix((np.ones(len(near)), near.astype(np.int32), starts.astype(np.int32)))
    chosen = MaxCoverageSelection(asked["size"], optimizer="lazy").fit(reach).ranking
    return asked["objective"](chosen, asked["data"])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", ROWS)
def test_beside_the_greedy_and_a_peer(name, seed, once, report):
    asked = PROBLEMS[name](seed)
    ours = once(lambda: fp.optimize(**asked, time_limit=SECONDS, threads=2, seed=seed)).value
    greedy, sense = by_greedy(asked), 1 if asked.get("maximize") else -1
    if name == "sensors":
        (peer, seconds), is_proven = timed(lambda: by_apricot(asked), 2), False
    else:
        (peer, is_proven), seconds = timed(lambda: by_highs(name, asked, SECONDS))
    figures = {"greedy": greedy, "ours": ours, "peer": peer, "peer_s": seconds}
    report(problem=name, seed=seed, **figures, proven=is_proven)
    assert sense * ours >= sense * greedy - 1e-9
    assert not is_proven or ours == pytest.approx(peer, rel=0.01)
    if seed == 0:
        assert greedy == pytest.approx(ROWS[name]["greedy"])
        assert not ROWS[name]["proven"] or ours == pytest.approx(ROWS[name]["ilp"], rel=0.01)


@pytest.mark.parametrize(("among", "size"), [(500, 20), (1000, None)])
def test_evaluations_a_second_with_conflicts(among, size, once, report):
    numbers = np.random.default_rng(0)
    pairs = numbers.permutation(np.transpose(np.triu_indices(among, 1)))[:10_000]
    asked = {"objective": dispersion, "among": among, "data": numbers.random((among, among))}
    asked |= {"size": size or "1..150", "maximize": True, "threads": 1, "time_limit": 2}

    def rate(**rules):
        runs = (fp.optimize(**asked, **rules) for _ in range(2))
        return max(each.evaluations / each.seconds for each in runs)

    free, ruled = once(lambda: (rate(), rate(conflicts=pairs)))
    report(among=among, without=free, with_conflicts=ruled, ratio=ruled / free)
    assert ruled >= free / 2
