"""The first run: what it says, and what the second process compiles."""

import subprocess
import sys
import time

import pytest

from fastplace.cli import precompile
from fastplace.compiler import jit, tuned
from fastplace.compiler.locking import exclusive

SAME_TYPES = """
import fastplace as fp
from fastplace.cli.precompile import _compile_shared_kernels
from fastplace.attacks.kernels import regions
from fastplace.kernels import cover, repair

used = regions.index_holders, regions.choose_attack, cover.branch, repair.repair
_compile_shared_kernels()
before = [each.signatures for each in used]
fp.place("sndlib/cost266", controllers=6, attack_size=4)
print(all(before), before == [each.signatures for each in used])
"""


def test_the_second_process_compiles_the_types_that_the_main_job_uses():
    done = subprocess.run([sys.executable, "-c", SAME_TYPES], capture_output=True, text=True)
    assert done.stdout == "True True\n", done.stderr


@pytest.mark.parametrize("writable", [True, False])
def test_the_notice_says_whether_kernels_are_kept(writable, monkeypatch):
    def refuse(_function):
        raise RuntimeError

    def twice(number):
        return 2 * number

    if not writable:
        monkeypatch.setattr(tuned, "_KernelCache", refuse)
    compiled, said = jit.kernel(twice), []
    monkeypatch.setattr(compiled._cache, "load_overload", lambda *_: None)
    with precompile.compiling(said.append, threads=1):
        assert (compiled(2), compiled(0.5)) == (4, 1)
    assert len(said) == 1
    assert ("are kept for later runs" in said[0], "cannot be kept" in said[0]) == (
        writable,
        not writable,
    )


ONE_KERNEL = """
import sys
from numba.core import event
from fastplace.failures.model import FailureModel
from fastplace import read

model = FailureModel(read("sndlib/polska"))
print(flush=True)
sys.stdin.read()
with event.install_recorder("numba:compile") as compiled:
    print(model.component_count, bool(compiled.buffer))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="it has no flock")
def test_two_processes_compile_a_kernel_only_once(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    words = [sys.executable, "-c", ONE_KERNEL]
    with subprocess.Popen(words, **pipes) as one, subprocess.Popen(words, **pipes) as other:
        for each in (one, other):
            each.stdout.readline()
        for each in (one, other):
            each.stdin.close()
        assert {one.stdout.read(), other.stdout.read()} == {"1 True\n", "1 False\n"}


def test_a_lock_that_cannot_be_had_stops_nothing(tmp_path):
    lock, start = tmp_path / "lock", time.monotonic()
    with exclusive(lock), exclusive(lock, patience=0.1), exclusive(tmp_path / "no" / "folder"):
        assert time.monotonic() - start >= 0.1 or sys.platform == "win32"
