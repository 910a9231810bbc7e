"""Every command keeps its time limit and answers Ctrl-C, on the largest networks that it takes."""

import os
import signal
import threading
from functools import cache

import pytest

import fastplace as fp
from bench.processes import generated
from bench.timing import timed
from tests.support import network

LIMIT = 4
MILLION, MATRIX = ("road", 1_000_000), ("road", 11_900)
BOUNDS = {"max_sc": "40%", "max_cc": "70%"}
GIVEN = {"at": 10}
CASES = {
    "info": (MILLION, {}),
    "evaluate": (MILLION, GIVEN),
    "attack": (MILLION, GIVEN | {"attack_size": 12}),
    "place": (MILLION, {"controllers": 20, "attack_size": 6}),
    "place, bounded": (MILLION, {"controllers": 20, "attack_size": 3, "max_sc": 6000}),
    "place, mixed": (MILLION, {"controllers": 10, "attack_size": 3, "mixed": True}),
    "critical": (MILLION, {"attack_size": 100}),
    "dismantle": (MILLION, {"compare": "degree"}),
    "dismantle, area": (("hubs", 1_000_000), {"minimize": "area"}),
    "delay": (MILLION, {"controllers": 100}),
    "delay, worst": (MILLION, {"controllers": 100, "minimize": "max-sc"}),
    "plan": (
        MILLION,
        {"controllers": 10, "attack_size": 2, "optimize": ["mean_delay", "max_delay_after"]},
    ),
    "pareto": (MILLION, {"controllers": 8, "attack_size": 2}),
    "backup": (MILLION, {"controllers": 8, "backups": 3, "attack_size": 4}),
    "availability": (MILLION, GIVEN),
    "availability, placing": (MILLION, {"controllers": 10}),
    "reinforce": (MILLION, GIVEN | {"attack_size": 3, "harden": 3}),
    "availability, hubs": (("hubs", 1_000_000), GIVEN),
    "place, hubs": (("hubs", 1_000_000), {"controllers": 20, "attack_size": 4}),
    "enumerate": (MATRIX, {"controllers": 8, **BOUNDS, "count_only": True}),
    "robust": (MATRIX, {"controllers": 8, **BOUNDS}),
    "capacity": (MATRIX, {"backups": 1, "load": 500, "capacity": 50_000}),
    "upgrade": ("gabriel/500/0", {"controllers": 10, "redundancy": "none"}),
    "backup, hubs": (
        ("hubs", 10_000),
        {"controllers": 8, "backups": 3, "attack_size": 4, "max_cc": "70%"},
    ),
    "place, disks": ("backbone/world", {"controllers": 10, "attack_size": 2, "disaster": "600km"}),
}


@cache
def read(source):
    return network(source) if isinstance(source, str) else fp.read(generated(*source))


@pytest.mark.parametrize("case", CASES)
def test_time_limit_and_ctrl_c(case, once, report):
    source, asked = CASES[case]

    def solve(net, limit):
        at = {"at": net.names[:: net.node_count // 10]} if "at" in asked else {}
        return getattr(fp, case.split(",")[0])(net, **asked | at, time_limit=limit)

    solve(read(source if isinstance(source, str) else (source[0], 7000)), 1.5)  # fills the cache
    net = read(source)
    result, seconds = once(lambda: timed(lambda: solve(net, LIMIT)))
    summary = timed(result.summary)[1]
    signal.signal(signal.SIGINT, signal.default_int_handler)
    (timer := threading.Timer(2, os.kill, [os.getpid(), signal.SIGINT])).start()
    until_stopped = timed(lambda: solve(net, 60))[1]
    timer.cancel()
    late = {"past_the_limit_s": seconds - LIMIT, "after_ctrl_c_s": until_stopped - 2}
    report(command=case, nodes=net.node_count, status=result.status, **late, summary_s=summary)
    assert seconds <= 1.1 * LIMIT + 2
    assert until_stopped <= 4
