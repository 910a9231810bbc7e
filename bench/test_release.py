"""Side by side with another checkout, whose `src` folder FASTPLACE_PEER names."""

import itertools
import json
import os
import subprocess
import sys
import time

import numpy as np
import pytest

from tests.support import ROOT

AT = ["London", "Berlin", "Bordeaux", "Budapest", "Rome"]
BOUNDS = {"max_sc": "30%", "max_cc": "60%"}
# Each ends with a proof, or after some rounds, so that its time says how fast it is.
CASES = [
    ("place", "sndlib/cost266", {"controllers": 6, "attack_size": 4}),
    ("place", "backbone/europe", {"controllers": 12, "attack_size": 6}),
    ("place", "backbone/europe", {"controllers": 7, "attack_size": 3, "quorum": "majority"}),
    ("place", "backbone/europe", {"controllers": 10, "attack_size": 2, "disaster": 150}),
    ("attack", "backbone/world", {"at": ["Bude", "Mumbai", "Fortaleza"], "attack_size": 2}),
    ("critical", "backbone/europe", {"attack_size": 40, "iterations": 5}),
    ("delay", "backbone/europe", {"controllers": 20}),
    ("delay", "backbone/europe", {"controllers": 8, "minimize": "max-sc"}),
    ("enumerate", "sndlib/germany50", {"controllers": 7, **BOUNDS}),
    ("robust", "sndlib/germany50", {"controllers": 6, **BOUNDS}),
    ("backup", "sndlib/cost266", {"backups": "0..3", "attack_size": 4, "max_cc": 1500}),
    ("pareto", "sndlib/cost266", {"controllers": 4, "attack_size": 2}),
    ("upgrade", "sndlib/polska", {"controllers": 4, "method": "local", "iterations": 5}),
    ("capacity", "topozoo/Uunet", {"load": 3, "capacity": 20, "method": "local", "iterations": 5}),
    ("availability", "sndlib/germany50", {"at": ["Berlin", "Essen", "Ulm"]}),
    (
        "reinforce",
        "sndlib/cost266",
        {"at": AT, "attack_size": 3, "new_links": 1000, "budget": "0..5000"},
    ),
]
SOLVE = """
import json, sys, time
import fastplace as fp
networks = {}
for line in sys.stdin:
    command, name, options = json.loads(line)
    if name not in networks:
        networks[name] = fp.read(name, waypoints=True)
    started = time.perf_counter()
    getattr(fp, command)(networks[name], **options)
    print(time.perf_counter() - started, flush=True)
"""
SEEDS, SECONDS_A_ROW = 6, 12
NOISE = 1.1  # two copies of one checkout differ by up to 8% here


def checkout(source):
    words = [sys.executable, "-W", "ignore", "-c", SOLVE]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    return subprocess.Popen(words, env=os.environ | {"PYTHONPATH": source}, **pipes)


def seconds(side, command, name, options):
    print(json.dumps([command, name, options]), file=side.stdin, flush=True)
    return float(side.stdout.readline())


def by_turns(sides, command, name, options):
    """Each side's mean over the seeds of its best time. Turns are short, so both meet one load."""
    for side in sides:
        seconds(side, command, name, options)  # loads the kernels
    best, end = np.full((SEEDS, 2), np.inf), time.monotonic() + SECONDS_A_ROW
    for turn in itertools.count():
        if turn >= 3 * SEEDS and time.monotonic() > end:
            return best.mean(axis=0)
        seed = turn % SEEDS
        times = [seconds(side, command, name, options | {"seed": seed}) for side in sides]
        best[seed] = np.minimum(best[seed], times)


@pytest.mark.skipif("FASTPLACE_PEER" not in os.environ, reason="FASTPLACE_PEER is not set")
def test_no_slower(once, report):
    with checkout(str(ROOT / "src")) as ours, checkout(os.environ["FASTPLACE_PEER"]) as peer:
        rows = once(lambda: [by_turns((ours, peer), *case) for case in CASES])
    for (command, name, _), (ours, peer) in zip(CASES, rows, strict=True):
        report(command=command, network=name, ours_s=ours, peer_s=peer, ratio=ours / peer)
    assert all(ours <= NOISE * peer for ours, peer in rows)
