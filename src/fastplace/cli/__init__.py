"""The `fastplace` command."""

import gc
import io
import os
import sys
import threading
from collections.abc import Sequence

from fastplace.errors import InputError

BAD_INPUT, INTERRUPTED = 2, 130


def run(arguments: Sequence[str]) -> int:
    """Run one command line, and return its exit code."""
    from fastplace.cli.commands import app
    from fastplace.cli.running import say

    try:
        return app(list(arguments) or ["--help"], prog_name="fastplace", standalone_mode=False) or 0
    except InputError as error:
        say(f"error: {error}")
    except MemoryError:
        say("error: this problem needs more memory than there is")
    except Exception as error:
        # Typer has its own copy of Click in some versions, so its errors are known by shape.
        if type(error).__name__ == "Abort":
            return INTERRUPTED
        if not hasattr(error, "format_message"):
            raise
        say(f"error: {error.format_message()}")
    return BAD_INPUT


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace", line_buffering=True)
    gc.set_threshold(50_000)  # importing Numba makes many objects and little garbage
    try:
        code = run(sys.argv[1:])
    except KeyboardInterrupt:
        code = INTERRUPTED
    if any(thread.name == "highs" for thread in threading.enumerate()):
        os._exit(code)  # all is written, and a solver that was left behind would hold the exit up
    gc.freeze()  # spares the exit a last collection of them all
    sys.exit(code)
