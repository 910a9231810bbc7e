"""Side by side with another checkout, whose `src` folder FASTPLACE_PEER names."""

import json
import os
import subprocess
import sys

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
import json, sys
import fastplace as fp
for command, name, options in json.loads(sys.argv[1]):
    net = fp.read(name, waypoints=True)
    runs = [getattr(fp, command)(net, **options, seed=seed) for seed in (0, 0, 1, 2)][1:]
    print(sum(each.seconds for each in runs) / 3)
"""


def seconds(source):
    words = [sys.executable, "-W", "ignore", "-c", SOLVE, json.dumps(CASES)]
    text = subprocess.check_output(words, env=os.environ | {"PYTHONPATH": source}, text=True)
    return list(map(float, text.split()))


@pytest.mark.skipif("FASTPLACE_PEER" not in os.environ, reason="FASTPLACE_PEER is not set")
def test_no_slower(once, report):
    sources = [str(ROOT / "src"), os.environ["FASTPLACE_PEER"]] * 5
    runs = once(lambda: list(map(seconds, sources)))
    rows = [(min(each[::2]), min(each[1::2])) for each in zip(*runs, strict=True)]
    for (command, name, _), (ours, peer) in zip(CASES, rows, strict=True):
        report(command=command, network=name, ours_s=ours, peer_s=peer, ratio=ours / peer)
    assert all(ours <= 1.2 * peer + 0.002 for ours, peer in rows)  # the noise of one machine
