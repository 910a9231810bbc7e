"""The capacity search against the ILP and against its own bound."""

import random
from statistics import fmean

import fastplace as fp
from tests.support import checked, network

NETWORKS = [
    "topozoo/Sprint",
    "sndlib/nobel-germany",
    "topozoo/Psinet",
    "topozoo/AttMpls",
    "sndlib/nobel-eu",
]


def both(seed):
    rng, graph = random.Random(seed), network(NETWORKS[seed % 5]).to_networkx()
    for data in graph.nodes.values():
        data |= {"load": rng.randint(200, 1000), "capacity": rng.randint(1800, 8000)}
    ours = checked(fp.capacity(graph, backups=seed % 3, method="local", time_limit=1))
    return ours, checked(fp.capacity(graph, backups=seed % 3, method="ilp", time_limit=120))


def test_unequal_loads(once, report):
    pairs = once(lambda: [both(seed) for seed in range(30)])
    gaps = [100 * (ours.value / exact.bound - 1) for ours, exact in pairs]
    report(
        cases=len(pairs),
        proven_by_ILP=sum(exact.status == "optimal" for _, exact in pairs),
        at_optimum=sum(gap < 1e-6 for gap in gaps),
        mean_gap=f"{fmean(gaps):.3f}%",
        worst_gap=f"{max(gaps):.3f}%",
        our_mean_s=fmean(ours.seconds for ours, _ in pairs),
        ILP_mean_s=fmean(exact.seconds for _, exact in pairs),
    )
    assert fmean(gaps) <= 0.5


def test_capacity_on_europe(once, report):
    plan = once(
        lambda: fp.capacity(
            network("backbone/europe"), backups=1, load=500, capacity=5000, time_limit=30
        )
    )
    gap = checked(plan).value / plan.bound - 1
    report(
        controllers=len(plan.controllers),
        value=plan.value,
        bound=plan.bound,
        gap=f"{gap:.3%}",
        seconds=plan.seconds,
    )
    assert gap <= 0.05
