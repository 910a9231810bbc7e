"""Batch evaluation against igraph, and the time to a first answer."""

import compileall
import os
import sys
from statistics import fmean, median

import igraph
import numpy as np
import pytest

import fastplace as fp
from bench.timing import process_seconds, timed
from tests.support import network


def by_components(graph, controllers, attack):
    left = graph.copy()
    left.delete_edges([link for node in attack for link in graph.incident(node)])
    label = igraph.GraphBase.connected_components(left)
    return sum(map(label.count, {label[node] for node in controllers if node not in attack}))


def by_one_search(rooted, controllers, attack):
    """One search from an extra node that is linked to every controller."""
    left = rooted.copy()
    left.delete_edges([link for node in attack for link in rooted.incident(node)])
    return len(left.subcomponent(left.vcount() - 1)) - 1


@pytest.mark.parametrize("name", ["sndlib/cost266", "backbone/europe", "backbone/world"])
def test_batch_evaluation(name, benchmark, report):
    net, rng = network(name), np.random.default_rng(0)
    size = net.node_count
    controllers = rng.choice(size, 10, replace=False).tolist()
    attacks = np.array([rng.choice(size, 4, replace=False) for _ in range(51_200)], np.int32)
    graph = igraph.Graph(size, net.ends.tolist())
    rooted = igraph.Graph(size + 1, net.ends.tolist() + [(size, node) for node in controllers])
    sample, ways = attacks[:500].tolist(), ((by_components, graph), (by_one_search, rooted))
    runs = [
        timed(lambda way=way, g=g: [way(g, controllers, a) for a in sample], 3) for way, g in ways
    ]
    peer = min(seconds for _, seconds in runs) / len(sample)
    one, every = fp.Evaluator(net, threads=1), fp.Evaluator(net)
    assert (
        benchmark(every.survivors_batch, controllers, attacks)[:500].tolist()
        == runs[0][0]
        == runs[1][0]
    )
    ours = [
        timed(lambda e=e: e.survivors_batch(controllers, attacks), 10)[1] / len(attacks)
        for e in (one, every)
    ]
    report(
        network=name,
        igraph_µs=peer * 1e6,
        one_thread_µs=ours[0] * 1e6,
        ratio=peer / ours[0],
        all_threads_µs=ours[1] * 1e6,
        threaded_ratio=peer / ours[1],
    )
    assert peer / min(ours) >= 200


def test_start_up(tmp_path, once, report):
    """Cold runs alternate with a process that compiles one trivial function."""
    compileall.compile_dir(fp.__path__[0], quiet=1)  # as the README's pip install does
    command = [sys.executable, "-m", "fastplace", "place", "sndlib/cost266", "-m", "6", "-k", "4"]
    trivial = [sys.executable, "-c", "import numba; numba.njit(lambda x: x + 1)(1)"]
    environments = [os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / str(n))} for n in range(5)]
    runs = once(
        lambda: [
            (process_seconds(command, env=each), fmean(process_seconds(trivial) for _ in range(3)))
            for each in environments
        ]
    )
    cold, least = map(median, zip(*runs, strict=True))
    warm = process_seconds(command, 7, env=environments[0])
    numba = process_seconds([sys.executable, "-c", "import numba"], 7)
    report(cache="cold", seconds=cold, peer="compile x + 1", its_s=least, ratio=cold / least)
    report(cache="warm", seconds=warm, peer="import numba", its_s=numba, ratio=warm / numba)
    assert cold <= 12 * least
    assert warm <= 4 * numba
