"""Enumeration against the ILP, least delay against FasterPAM, and the delay commands at scale."""

import kmedoids
import networkx as nx
import pytest

import fastplace as fp
from bench.timing import timed
from fastplace.delays.matrix import Delays
from fastplace.search.budget import Budget
from tests.support import checked, data_file, network, reference, robust_arguments

ROWS = {row["count"]: row for row in reference("robust", "instances")}
BOUNDS = {"controllers": 8, "max_sc": "35%", "max_cc": "70%"}


def listed(count, **options):
    row = ROWS[count]
    return fp.enumerate(network(row["network"], row["lengths"]), **robust_arguments(row), **options)


def test_exhaustive_against_ilp(once, report):
    ours, seconds = timed(lambda: listed(227, method="exhaustive"), 10)
    peer, peer_seconds = once(lambda: timed(lambda: listed(227, method="ilp", time_limit=3000)))
    report(
        placements=ours.count,
        exhaustive_s=seconds,
        ILP_s=peer_seconds,
        ratio=peer_seconds / seconds,
    )
    assert sorted(ours.placements) == sorted(peer.placements)
    assert peer_seconds >= 1000 * seconds


def test_walk(once, report):
    found = once(lambda: listed(27_603, method="walk", time_limit=60, limit=27_603))
    report(placements=27_603, found=found.count, seconds=found.seconds)
    assert checked(found).count >= 0.99 * 27_603


@pytest.mark.parametrize("name", ["backbone/europe", "backbone/world"])
def test_against_fasterpam(name, once, report):
    """Both sides get the distance matrix for free. The peer gets its faster thread count."""
    net = network(name)
    matrix = Delays(net, Budget(time_limit=600)).matrix

    def starts(threads):
        return min(
            kmedoids.fasterpam(matrix, 20, random_state=s, n_cpu=threads).loss for s in range(10)
        )

    runs = [timed(lambda count=count: starts(count), 2) for count in (1, 2)]
    peer, peer_seconds = (
        min(run[0] for run in runs) / (net.node_count - 20),
        min(run[1] for run in runs),
    )
    fp.delay(net, controllers=20, time_limit=0.5)

    def solve(seed):
        return timed(
            lambda: fp.delay(net, controllers=20, time_limit=1.5 * peer_seconds, seed=seed)
        )

    ours = once(lambda: [solve(seed) for seed in range(5)])
    worst, seconds = max(checked(each).value for each, _ in ours), max(each for _, each in ours)
    report(
        network=name,
        FasterPAM_km=f"{peer:.3f}",
        its_s=peer_seconds,
        our_worst_of_5_km=f"{worst:.3f}",
        our_s=seconds,
        time_ratio=seconds / peer_seconds,
    )
    assert worst <= peer * (1 + 1e-9)
    assert seconds <= 2 * peer_seconds


@pytest.mark.parametrize(
    ("command", "asked"),
    [
        ("robust", BOUNDS),
        ("backup", {"max_cc": "70%", "backups": 3, "attack_size": 6}),
        ("pareto", {**BOUNDS, "attack_size": 4}),
        ("enumerate", {**BOUNDS, "method": "walk", "limit": 100_000}),
    ],
    ids=["robust", "backup", "pareto", "enumerate"],
)
def test_europe(command, asked, once, report):
    found = checked(
        once(lambda: getattr(fp, command)(network("backbone/europe"), **asked, time_limit=30))
    )
    front = len(found.front) if command == "pareto" else ""
    report(
        command=command,
        value=found.value,
        bound=found.bound or "",
        status=found.status,
        front=front,
        seconds=found.seconds,
    )
    assert found.status in {"optimal", "feasible"}
    assert found.seconds <= 33
    assert command != "enumerate" or found.count == 100_000


def orlib(name):
    """Where OR-Library lists a link twice, the last length counts."""
    graph = nx.Graph()
    for line in data_file(name).read_text().strip().splitlines()[1:]:
        u, v, length = map(int, line.split())
        graph.add_edge(u, v, length=length)
    return fp.read(graph)


def test_or_library(once, report):
    rows = reference("delay", "instances")

    def both(row):
        net, asked = orlib(row["network"]), {"controllers": row["m"], "threads": 2}
        return [checked(fp.delay(net, **asked, minimize=goal)) for goal in ("avg-sc", "max-sc")]

    found = once(lambda: [both(row) for row in rows])
    reached = []
    for row, (median, center) in zip(rows, found, strict=True):
        total = round(median.value * (row["nodes"] - row["m"]))
        reached += [total == row["median"], center.value == row["center"]]
        known = {"instance": row["network"][6:-4], "nodes": row["nodes"], "m": row["m"]}
        own = {"median": f"{total:,} {median.status}", "median_s": median.seconds}
        report(**known, **own, center=f"{center.value} {center.status}", center_s=center.seconds)
    assert all(reached)
    assert sum(each.status == "optimal" for pair in found for each in pair) >= 38
