"""`availability` beside Graphillion, on the Topology Zoo and SNDlib, and on the backbones."""

import math
import multiprocessing
import resource
import warnings

import networkx as nx
import pytest
from graphillion import GraphSet

import fastplace as fp
from bench.timing import timed
from fastplace.downtime.schedule import Ordering
from fastplace.io.topohub import topohub_names
from fastplace.search.budget import Budget
from tests.support import network

PER_KM = 24 / 450 / 8760


def spread(net, count):
    """Controllers on the best-linked nodes."""
    graph = net.to_networkx()
    return sorted(graph, key=graph.degree, reverse=True)[:count]


def by_graphillion(net, at, seed):
    """With the controllers merged into one node, each other node is a two-terminal problem.

    With a seed, the links are in the order of our widest beam search; else in its own greedy one.
    """
    merged, graph = {net.index(name): -1 for name in at}, nx.Graph()
    links = list(zip(net.ends.tolist(), net.lengths * PER_KM, strict=True))
    traversal = "greedy" if seed is None else "as-is"
    if seed is not None:
        budget = Budget(seed=seed)
        ordering = Ordering(net, set(merged), budget)
        _, core = ordering.attempt(200, budget.generator(), budget)
        order = [*merged, *ordering.whole(core, budget)]
        links.sort(key=lambda link: max(map(order.index, link[0])))
    up = {}
    for ends, down in links:
        u, v = sorted(merged.get(end, end) for end in ends)
        if u != v:
            up[u, v] = 1 - (1 - up.get((u, v), 0)) * down
    graph.add_edges_from(up)

    def solve():
        GraphSet.set_universe(list(up), traversal=traversal)
        return [1 - GraphSet.reliability(up, [-1, node]) for node in graph if node != -1]

    return timed(solve, 1 if seed is None else 3)


def confined(*arguments):
    """A poor order takes all memory, so each gets a process of its own, with 4 GB and 40 s."""
    limit = (resource.RLIMIT_AS, (4 * 2**30,) * 2)
    with multiprocessing.get_context("spawn").Pool(1, resource.setrlimit, limit) as pool:
        try:
            return pool.apply_async(by_graphillion, arguments).get(40)
        except (multiprocessing.TimeoutError, MemoryError, RuntimeError):
            return [], math.inf


def test_against_graphillion(once, report):
    net = network("sndlib/germany50", "geo")
    at = net.named(net.ids.index(each) for each in ("5", "30", "32", "10"))
    ours, seconds, runs = once(lambda: fp.availability(net, at=at)), math.inf, {}
    for seed in (None, *range(5)):  # in turns, so that both sides meet the machine's quiet spells
        seconds = min(seconds, timed(lambda: fp.availability(net, at=at), 100)[1])
        runs[seed] = confined(net, at, seed)
    seed, (values, theirs) = min(runs.items(), key=lambda each: each[1][1])
    order = "greedy" if seed is None else "our beam search"
    report(seconds=seconds, graphillion_s=theirs, its_best_order=order, ratio=theirs / seconds)
    assert ours.value == pytest.approx(max(values), rel=1e-6)
    assert theirs >= 100 * seconds


@pytest.mark.parametrize("group", ["topozoo", "sndlib"])
def test_exact_on_whole_collections(group, once, report):
    nets = [network(name) for name in topohub_names() if name.startswith(group)]
    nets = [net for net in nets if net.geographic and net.lengths is not None]
    with warnings.catch_warnings(action="ignore"):
        found = once(lambda: [fp.availability(n, at=spread(n, 3), quorum="majority") for n in nets])
    missed = [each.network.name for each in found if each.status != "optimal"]
    slowest = max(found, key=lambda each: each.seconds)
    report(
        group=group,
        networks=len(nets),
        missed=missed or "none",
        slowest=slowest.network.name,
        seconds=slowest.seconds,
    )
    assert missed == []


@pytest.mark.parametrize(("name", "seconds", "within"), [("europe", 10, 0.01), ("world", 60, 0.1)])
def test_intervals_on_backbones(name, seconds, within, once, report, peak_bytes):
    net = network(f"backbone/{name}")
    found = once(
        lambda: fp.availability(net, at=spread(net, 3), quorum="majority", time_limit=seconds)
    )
    widths = [high / low - 1 for low, high in (found.worst, found.mean)]
    report(
        network=name,
        worst=found.worst[0],
        its_width=f"{widths[0]:.2%}",
        mean=found.mean[0],
        the_mean_s_width=f"{widths[1]:.2%}",
        seconds=found.seconds,
    )
    assert max(widths) <= within
    assert peak_bytes() < 2 * 2**30


@pytest.mark.parametrize(
    ("name", "m", "seconds"), [("sndlib/cost266", 3, 10), ("backbone/europe", 8, 60)]
)
def test_placing_for_availability(name, m, seconds, once, report):
    net = network(name)
    best = once(lambda: fp.availability(net, controllers=m, time_limit=seconds))
    central = fp.availability(net, at=fp.delay(net, controllers=m))
    minutes = {"minutes_a_year": 525_600 * best.value, "with_least_delay": 525_600 * central.value}
    report(network=name, m=m, status=best.status, **minutes, seconds=best.seconds)
    assert best.value <= central.value
    assert m > 3 or best.status == "optimal"
