"""The caller's program is left as it was, and any Numba will do."""

import inspect
import os
import pickle
import random
import subprocess
import sys
import threading
import time

import numba
import numpy as np
import pytest

import fastplace as fp
from fastplace.compiler.clock import now
from fastplace.problems.registry import PROBLEMS
from tests.support import network

FORKING = """
import multiprocessing
import numpy as np
import fastplace as fp

evaluator = fp.Evaluator("sndlib/germany50")
attacks = np.random.default_rng(0).integers(50, size=(200_000, 1))
def total():
    return evaluator.survivors_batch([0, 7], attacks).sum()
before = total()
with multiprocessing.get_context("fork").Pool(1) as pool:
    assert pool.apply_async(total).get(60) == before
"""
ANSWERS = """
import fastplace as fp
from fastplace.compiler.jit import IS_TUNED

found = fp.evaluate("sndlib/polska", at=["Gdansk", "Krakow"], attack=["Gdansk", "Warsaw"])
print(IS_TUNED, found.value, found.max_sc, found.worst_delay_after)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
def test_a_used_evaluator_works_after_a_fork():
    subprocess.run([sys.executable, "-c", FORKING], check=True, timeout=300)


def test_a_used_evaluator_can_be_pickled():
    evaluator = fp.Evaluator("sndlib/polska", quorum=2, target="both")
    attacks = np.tile(evaluator.targets, 500)[:, None]
    values = evaluator.survivors_batch([0, 4, 7], attacks)
    assert (
        pickle.loads(pickle.dumps(evaluator)).survivors_batch([0, 4, 7], attacks) == values
    ).all()


def test_breeding_leaves_random_alone_in_other_threads():
    drawn, done = [], threading.Event()

    def draw():
        while not done.wait(0.0005):
            drawn.append(random.random())

    random.seed(5)
    (other := threading.Thread(target=draw)).start()
    fp.delay(network("sndlib/cost266"), controllers=5, method="genetic", iterations=30)
    done.set()
    other.join()
    same = random.Random(5)
    assert drawn == [same.random() for _ in drawn] != []


def test_the_callers_compilation_does_not_stop_our_clock():
    ticks = []

    def slow(number):
        pass

    @numba.extending.overload(slow)
    def while_compiling(number):
        before = now()
        time.sleep(0.02)
        ticks.append(now() - before)
        return lambda number: number

    numba.njit(lambda number: slow(number))(1)
    assert min(ticks) >= 0.02


@pytest.mark.parametrize("problem", PROBLEMS)
def test_each_result_class_can_be_imported(problem):
    kind = inspect.signature(getattr(fp, problem)).return_annotation
    assert (getattr(fp, kind.__name__), kind.__name__ in fp.__all__) == (kind, True)


def test_plain_numba_gives_the_same_answers(tmp_path):
    def answers(**variables):
        words = [sys.executable, "-c", ANSWERS]
        return subprocess.check_output(words, env=os.environ | variables, text=True).split()

    plain = answers(FASTPLACE_PLAIN_NUMBA="1", NUMBA_CACHE_DIR=str(tmp_path))
    assert plain == ["False", *answers()[1:]]
    assert plain[1] == "10"
