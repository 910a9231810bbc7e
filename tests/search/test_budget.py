"""Seeds, threads, limits and Ctrl-C."""

import gc
import json
import random
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import fastplace as fp
from fastplace.search.budget import Budget
from tests.support import checked, network

BOUNDS = {"max_sc": "40%", "max_cc": "70%"}
CASES = [
    (
        fp.place,
        "backbone/europe",
        {"controllers": 10, "attack_size": 4},
        ["auto", "local", "genetic"],
    ),
    (
        fp.place,
        "topozoo/TataNld",
        {"controllers": 6, "attack_size": 5, "measure": "pairs"},
        ["local"],
    ),
    (fp.critical, "topozoo/TataNld", {"attack_size": 12, "top": 3}, ["auto", "genetic"]),
    (fp.delay, "backbone/north_america", {"controllers": 9}, ["auto", "genetic"]),
    (fp.enumerate, "sndlib/germany50", {"controllers": 6, **BOUNDS}, ["walk", "exhaustive"]),
    (fp.robust, "topozoo/TataNld", {"controllers": 4, **BOUNDS}, ["local"]),
    (fp.pareto, "sndlib/cost266", {"controllers": 5, "attack_size": 3}, ["local", "genetic"]),
    (fp.upgrade, "sndlib/janos-us", {"controllers": 5, **BOUNDS}, ["auto", "genetic"]),
    (fp.capacity, "topozoo/Uunet", {"backups": 1, "load": 3, "capacity": 20}, ["auto", "genetic"]),
]


@pytest.mark.parametrize(
    ("solve", "name", "arguments", "method"),
    [
        pytest.param(*case[:3], each, id=f"{case[0].__name__}-{each}")
        for case in CASES
        for each in case[3]
    ],
)
def test_a_seed_and_iterations_fix_the_answer_on_any_thread_count(solve, name, arguments, method):
    options = {"method": method, "iterations": 3, "seed": 7, "time_limit": 60}
    one, three = (solve(network(name), **arguments, **options, threads=count) for count in (1, 3))
    assert (one.value, one.bound, one.solution) == (three.value, three.bound, three.solution)
    checked(one)


def test_the_genetic_search_leaves_global_state_alone():
    from deap import creator

    before = random.getstate(), np.random.get_state()[1].tolist(), dir(creator)
    fp.place("sndlib/polska", controllers=3, attack_size=2, method="genetic", iterations=3)
    assert before == (random.getstate(), np.random.get_state()[1].tolist(), dir(creator))


def test_a_derived_budget_is_watched_after_its_share_is_dropped():
    whole = Budget(time_limit=20)

    def wait():
        side = whole.share(0.002).silent().scaled(2)
        gc.collect()
        while not (side.stop[0] or whole.expired):
            time.sleep(0.001)
        return side.stop[0], whole.stop[0]

    assert whole.run(wait) == (1, 0)


def test_the_deadline_raises_the_flag_that_kernels_poll():
    budget = Budget(time_limit=0.05)

    def wait():
        while not budget.stop[0]:
            time.sleep(0.001)
        return budget.elapsed

    assert budget.run(wait) >= 0.05


@pytest.mark.parametrize("method", ["auto", "local", "genetic", "ilp"])
def test_a_search_with_no_time_claims_no_proof(method):
    plan = fp.place(
        network("backbone/europe"), controllers=12, attack_size=6, time_limit=1e-4, method=method
    )
    assert checked(plan).status == "estimate"


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_writes_the_best_answer_and_exits_with_130(tmp_path):
    script = """
import os, signal, sys
from fastplace.cli import main, running
sent = []
def interrupt(self, state):
    if state.value is not None and not sent:
        sent.append(True)
        os.kill(os.getpid(), signal.SIGINT)
signal.signal(signal.SIGINT, signal.default_int_handler)
running.Ticker.progress = interrupt
main()
"""
    words = "place backbone/europe -m 12 -k 6 --method local --time-limit 1000 --json"
    words += f" --out {tmp_path}/a.json"
    done = subprocess.run(
        [sys.executable, "-c", script, *words.split()], capture_output=True, timeout=300
    )
    assert done.returncode == 128 + signal.SIGINT
    assert json.loads(done.stdout)["interrupted"]
    assert checked(fp.load(tmp_path / "a.json")).value > 0
