"""The first run: what it says, and what the second process compiles."""

import subprocess
import sys

import pytest

from fastplace.cli import precompile
from fastplace.kernels import jit

SAME_TYPES = """
import fastplace as fp
from fastplace.cli.precompile import _compile_shared_kernels
from fastplace.kernels import components, cover, repair
from fastplace.problems.place import kernels

used = cover.branch, repair.repair, components.count_survivors, kernels.derive_cut, kernels.file_cut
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
        monkeypatch.setattr(jit, "_KernelCache", refuse)
    compiled, said = jit.kernel(twice), []
    monkeypatch.setattr(compiled._cache, "load_overload", lambda *_: None)
    with precompile.compiling(said.append, threads=1):
        assert (compiled(2), compiled(0.5)) == (4, 1)
    assert len(said) == 1
    assert ("are kept for later runs" in said[0], "cannot be kept" in said[0]) == (
        writable,
        not writable,
    )
