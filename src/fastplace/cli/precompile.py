"""While a command compiles its first kernels, a second process compiles those that come later.

Numba compiles one function at a time in a process. The two meet in the cache on disk, where a
lock keeps them from compiling the same kernel.
"""

import contextlib
import gc
import subprocess
import sys
from collections.abc import Callable, Iterator

import numpy as np

from fastplace.compiler.clock import on_first_compilation
from fastplace.search.budget import Budget
from fastplace.search.threads import core_count

_KEPT = "They are kept for later runs; another command or option may need a few more."
_NOT_KEPT = "They cannot be kept, as no cache folder is writable; set NUMBA_CACHE_DIR to one."


def _compile_shared_kernels() -> None:
    """Use, on a ring of nodes, the kernels that most commands need after their first ones."""
    from fastplace.attacks.separators import no_regions
    from fastplace.defence.placements import placements_of
    from fastplace.failures.model import FailureModel
    from fastplace.kernels.basics import pack
    from fastplace.network import Network

    nodes, budget = np.arange(4, dtype=np.int32), Budget(threads=1)
    ring = Network(
        "ring", tuple(range(4)), np.column_stack([nodes, np.roll(nodes, 1)]), 0 * nodes + 1
    )
    list(no_regions(FailureModel(ring)).varied_attacks(1, 0.0, budget.generator(), budget))
    covering = placements_of(ring, 2).covering(pack(nodes[None] < 2))
    covering.decide(budget)
    covering.near(nodes, budget.generator(), budget)


@contextlib.contextmanager
def compiling(say: Callable[[str], None], threads: int | None) -> Iterator[None]:
    """At the first kernel that is not in the cache, say so and put a second core to work."""
    with contextlib.ExitStack() as stack:

        def begin(kept: bool) -> None:
            first = "Compiling this command's kernels for this machine, outside the time limit."
            say(f"{first} {_KEPT if kept else _NOT_KEPT}")
            if kept and min(threads or 2, core_count()) > 1:
                with contextlib.suppress(OSError):  # then the command compiles them itself
                    words, silent = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
                    helper = subprocess.Popen(words, stdin=silent, stdout=silent, stderr=silent)
                    stack.enter_context(helper)
                    stack.callback(helper.kill)

        stack.enter_context(on_first_compilation(begin))
        yield


if __name__ == "__main__":
    gc.disable()  # the process is short, and compiling makes little garbage
    _compile_shared_kernels()
