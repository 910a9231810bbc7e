"""A caller's own method and constraints, and the cache that `fastplace compile` fills."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import fastplace as fp
from bench.timing import process_seconds, timed
from tests import sides

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "fastplace"]
BATCH, ROUNDS, SIZE = 512, 10, 8


@pytest.mark.parametrize("name", ["sndlib/germany50", "backbone/europe"])
def test_an_own_method_evaluates_at_half_the_speed_of_the_evaluator(name, report):
    """Each side finds the worst value of the same placements under the same list of attacks."""
    network, generator = fp.read(name, waypoints=True), np.random.default_rng(0)
    size, evaluator = len(network.names), fp.Evaluator(network)
    placements = np.argsort(generator.random((BATCH, size)))[:, :SIZE]
    attacks = np.argsort(generator.random((256, size)))[:, :4]
    listed = [[network.names[node] for node in attack] for attack in attacks]
    own = []

    def method(task):
        own.append(timed(lambda: task.evaluate(placements), ROUNDS))

    def directly():
        return [evaluator.survivors_batch(each, attacks).min() for each in placements]

    fp.place(network, controllers=SIZE, attacks=listed, method=method, time_limit=120)
    (values, seconds), (expected, peer) = own[0], timed(directly, ROUNDS)
    report(network=name, own=BATCH / seconds, evaluator=BATCH / peer, ratio=peer / seconds)
    assert values.tolist() == expected
    assert peer / seconds >= 0.5


@pytest.mark.parametrize("case", sides.CASES, ids=lambda each: each.__name__)
def test_side_constraints_agree_with_brute_force(case, report):
    seeds = range(100, 120)
    for seed in seeds:
        sides.compare_with_brute_force(case, seed)
    report(command=case.__name__, models=len(seeds))


def _commands_of_the_manual():
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]:
        for block in re.findall(r"```sh\n(.*?)```", page.read_text("utf-8"), re.DOTALL):
            for line in block.replace("\\\n", "").splitlines():
                if line.startswith("python examples/"):  # later commands read what it writes
                    yield [sys.executable, line.split()[1]]
                if line.startswith("fastplace ") and "--scheduler" not in line:
                    yield [*COMMAND, *shlex.split(line, comments=True)[1:]]


def test_no_command_compiles_after_compile(tmp_path, report):
    cache = tmp_path / "cache"
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    options = {"cwd": tmp_path, "env": os.environ | {"NUMBA_CACHE_DIR": str(cache)}}
    seconds = process_seconds([*COMMAND, "compile"], **options)
    compiled, commands = set(cache.rglob("*.nbc")), list(_commands_of_the_manual())
    for words in commands:
        subprocess.run(words, check=True, capture_output=True, **options)
    report(seconds=seconds, kernels=len(compiled), commands=len(commands))
    assert set(cache.rglob("*.nbc")) == compiled
