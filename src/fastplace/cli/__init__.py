"""The `fastplace` command."""

import contextlib
import gc
import io
import os
import sys
import threading
from collections.abc import Sequence

from fastplace.cli.commands import app_for, with_bare_options
from fastplace.cli.running import say
from fastplace.errors import InputError, warnings_to

BAD_INPUT, INTERRUPTED, CLOSED_PIPE = 2, 130, 141


def run(arguments: Sequence[str]) -> int:
    """Run one command line, and return its exit code."""
    try:
        with warnings_to(lambda text: say(f"warning: {text}")):
            app = app_for(arguments)
            code = app(
                with_bare_options(arguments) or ["--help"],
                prog_name="fastplace",
                standalone_mode=False,
            )
        print(end="", flush=True)
        return code or 0
    except InputError as error:
        say(f"error: {error}")
    except MemoryError:
        say("error: this problem needs more memory than there is")
    except (BrokenPipeError, SystemExit):  # Click exits when the pipe is closed
        return CLOSED_PIPE
    except OSError as error:
        say(f"error: {error.filename or 'the output'}: {error.strerror or error}")
    except Exception as error:
        # Typer has its own copy of Click in some versions, so its errors are known by shape.
        if type(error).__name__ == "Abort":
            return INTERRUPTED
        if not hasattr(error, "format_message"):
            raise
        say(f"error: {error.format_message()}")
    return BAD_INPUT


def main() -> None:
    streams = [each for each in (sys.stdout, sys.stderr) if isinstance(each, io.TextIOWrapper)]
    for stream in streams:
        stream.reconfigure(errors="backslashreplace", line_buffering=True)
    gc.set_threshold(50_000)  # importing Numba makes many objects and little garbage
    try:
        code = run(sys.argv[1:])
    except KeyboardInterrupt:
        code = INTERRUPTED
    stuck = True
    with contextlib.suppress(OSError):
        for stream in streams:
            stream.flush()
        stuck = any(thread.name == "highs" for thread in threading.enumerate())
    if stuck:  # Python would wait for a solver that was left behind, or complain of the stream
        os._exit(code)
    gc.freeze()  # spares the exit a last collection of them all
    sys.exit(code)
