"""A lock between processes that only spares them double work, so it never fails."""

import contextlib
import time
from collections.abc import Iterator
from pathlib import Path


@contextlib.contextmanager
def exclusive(path: Path, patience: float = 30.0) -> Iterator[None]:
    """Go on without the lock if there can be none, or if its holder seems to be suspended."""
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(ImportError, OSError):
            import fcntl

            file, deadline = stack.enter_context(path.open("ab")), time.monotonic() + patience
            while time.monotonic() < deadline:
                with contextlib.suppress(BlockingIOError):
                    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    break
                time.sleep(0.02)
        yield
