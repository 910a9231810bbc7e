"""Commands in a process of their own, on the generated networks."""

import json
import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path

from bench.generated import generate, save

# A child's peak memory starts at its parent's, so a small process stands between them.
PEAK = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:])
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
SOLVE = """
import json, sys
import fastplace as fp
command, path, options = json.loads(sys.argv[1])
found = getattr(fp, command)(path, **options)
print(json.dumps({key: getattr(found, key) for key in ("value", "bound", "status", "seconds")}))
"""


@cache
def _folder():
    return tempfile.TemporaryDirectory()


@cache
def generated(family, size):
    path = Path(_folder().name) / f"{family}{size}.csv"
    save(path, *generate(family, size, 0))
    return str(path)


def measured(command, path, **options):
    """Read a network and solve it. Return the answer with its wall time and peak memory."""
    asked, start = json.dumps([command, path, options]), time.perf_counter()
    words = [sys.executable, "-c", PEAK, sys.executable, "-W", "ignore", "-c", SOLVE, asked]
    answer, peak = subprocess.check_output(words, text=True).splitlines()
    return json.loads(answer) | {"wall_s": time.perf_counter() - start, "MB": int(peak) // 1024}
