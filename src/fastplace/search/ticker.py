"""The line on stderr that shows how a search or a study is going."""

import sys
import time
from typing import Any, Self

from fastplace.errors import InputError

CLEAR = "\r\x1b[K"


class Ticker:
    """One line of progress that rewrites itself, and is wiped at the end."""

    def __init__(self, *, is_shown: bool = True, delay: float = 0.2) -> None:
        self._is_shown = is_shown
        self._next = time.monotonic() + delay

    def _show(self, text: str) -> None:
        if self._is_shown and time.monotonic() >= self._next:
            print(CLEAR + text, end="", file=sys.stderr, flush=True)
            self._next = time.monotonic() + 0.1

    def progress(self, state: Any) -> None:
        """Show the `Progress` of a search. Of several goals, the first is shown."""
        value = state.value[0] if isinstance(state.value, tuple) else state.value
        figures = {"best": value, "bound": state.bound}
        known = [f"  {name} {each:,.8g}" for name, each in figures.items() if each is not None]
        self._show(f"{state.seconds:.1f} s{''.join(known)}  (Ctrl-C keeps the best so far)")

    def count_runs(self, done: int, count: int) -> None:
        self._show(f"{done:,} of {count:,} runs")

    def wipe(self) -> None:
        if self._is_shown:
            print(CLEAR, end="", file=sys.stderr, flush=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self.wipe()


def ticker_for(progress: object) -> Ticker:
    """The line that a `progress` argument asks for. It shows only if that is True."""
    if not (progress is None or isinstance(progress, bool) or callable(progress)):
        raise InputError(f"progress is True, for a line on stderr, or a function, not {progress!r}")
    return Ticker(is_shown=progress is True, delay=0)
