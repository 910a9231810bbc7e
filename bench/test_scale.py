"""Large generated networks, time limits and Ctrl-C."""

import json
import os
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

import fastplace as fp
from bench.timing import timed
from tests.support import network

FASTPLACE = [sys.executable, "-m", "fastplace"]
# A child's peak memory starts at its parent's, so a small process stands between them.
PEAK = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:])
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


@pytest.fixture(scope="module")
def generated(tmp_path_factory):
    """Link lists of mean degree 3: a random tree of nearby nodes, and further nearby links."""
    paths, rng = {}, np.random.default_rng(0)
    for size in (10_000, 100_000):
        tails = np.concatenate([np.arange(1, size), rng.integers(1, size, size // 2)])
        heads = np.maximum(tails - rng.geometric(size**-0.5, len(tails)), 0)
        paths[size] = tmp_path_factory.mktemp("generated") / f"sparse{size}.csv"
        np.savetxt(
            paths[size],
            np.column_stack([tails, heads]),
            "%d",
            ",",
            header="source,target",
            comments="",
        )
    return paths


def measured(words):
    """Return a command's JSON, its wall time and its peak memory in MB."""
    command, start = [sys.executable, "-c", PEAK, *FASTPLACE, *words], time.perf_counter()
    *answer, peak = subprocess.check_output([*command, "--json", "-q"], text=True).splitlines()
    return json.loads("".join(answer)), time.perf_counter() - start, int(peak) / 1024


@pytest.mark.parametrize(
    "words",
    [
        "attack -k 4 " + " ".join(f"--at {9 * n}" for n in range(1, 11)),
        "place -m 10 -k 4",
        "critical -k 50",
    ],
    ids=lambda words: words.split()[0],
)
def test_large_networks(words, generated, once, report):
    command, *options = words.split()
    measured([command, generated[10_000], *options, "--time-limit", "1"])  # fills the cache
    runs = once(
        lambda: {size: measured([command, generated[size], *options]) for size in (10_000, 100_000)}
    )
    for size, (data, wall, peak) in runs.items():
        report(
            command=command,
            nodes=size,
            status=data["status"],
            solving_s=data["seconds"],
            with_loading_s=wall,
            peak_MB=peak,
        )
        assert data["seconds"] <= 11
        assert peak < 1500


def test_one_evaluation(generated, once, report):
    def seconds(size):
        evaluator = fp.Evaluator(generated[size])
        return timed(lambda: evaluator.survivors(range(10), [20, 30, 40, 50]), 50)[1]

    small, large = once(lambda: (seconds(10_000), seconds(100_000)))
    report(ms_at_10000=1000 * small, ms_at_100000=1000 * large, ratio=large / small)
    assert large < 25 * small


BOUNDS = {"max_sc": "40%", "max_cc": "70%"}
HARD = {
    "place": ("backbone/world", {"controllers": 30, "attack_size": 8}),
    "attack": ("backbone/world", {"at": None, "attack_size": 20}),
    "critical": ("backbone/world", {"attack_size": 100, "top": 5}),
    "delay": ("backbone/world", {"controllers": 50}),
    "enumerate": ("backbone/europe", {"controllers": 8, **BOUNDS, "count_only": True}),
    "robust": ("backbone/europe", {"controllers": 8, **BOUNDS}),
    "backup": ("backbone/europe", {"backups": "0..3", "attack_size": 8, "max_cc": "50%"}),
    "pareto": ("backbone/europe", {"controllers": 8, "attack_size": 4}),
    "upgrade": ("sndlib/germany50", {"controllers": 4, **BOUNDS}),
    "capacity": ("backbone/europe", {"backups": 1, "load": 500, "capacity": 5000}),
}


@pytest.mark.parametrize("command", HARD)
def test_time_limit_and_ctrl_c(command, once, report):
    net, asked = network(HARD[command][0]), HARD[command][1]
    asked = asked | {"at": net.names[::120]} if "at" in asked else asked

    def solve(limit):
        return getattr(fp, command)(net, **asked, time_limit=limit)

    solve(3)
    _, seconds = once(lambda: timed(lambda: solve(3)))
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(2, os.kill, [os.getpid(), signal.SIGINT]).start()
    result, until_stopped = timed(lambda: solve(20))
    report(
        command=command,
        past_a_3_s_limit=seconds - 3,
        after_ctrl_c_s=until_stopped - 2,
        then=result.status,
    )
    assert result.interrupted
    assert seconds <= 3.5
    assert until_stopped <= 3
