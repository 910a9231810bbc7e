"""What fastplace raises and warns with, and the checks on plain arguments."""

import difflib
import json
import math
import re
import shlex
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral, Real
from typing import Any, get_args

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


class InputError(ValueError):
    """The network, a file or an option is wrong. The message names the cause in one line."""


class NoIlp(InputError):
    """The question has a part that is not linear."""


class InputWarning(UserWarning):
    """The input was accepted, but part of it may not act as the caller expects."""


class Infeasible(Exception):
    """It is proven that no solution exists. The message says why, and what would work."""


class Raised(Exception):
    """Carries the caller's exception past the generators and handlers of a search."""


_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


def warn(message: str) -> None:
    if listener := _listener.get():
        listener(message)
    else:
        warnings.warn(message, InputWarning, stacklevel=3)


@contextmanager
def warnings_to(listener: Callable[[str], None]) -> Iterator[None]:
    """Send this thread's input warnings to a function. warnings.catch_warnings is global."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


_as_flags: ContextVar[bool] = ContextVar("as_flags", default=False)
_MEANINGS = {
    "controllers": "the number of controllers",
    "attack_size": "the attack size",
    "max_sc": "the bound on the delay to controller",
    "max_cc": "the bound on the delay between controllers",
    "time_limit": "the time limit",
    "disaster": "the disaster radius",
    "primary": "the primary availability",
    "backup": "the backup availability",
    "failure_probability": "the failure probability",
}
_FLAGS = {"controllers": "-m", "attack_size": "-k", "start": "--from"}


@contextmanager
def naming_flags() -> Iterator[None]:
    """Make this thread's messages name options as the command line does."""
    token = _as_flags.set(True)
    try:
        yield
    finally:
        _as_flags.reset(token)


def flag(keyword: str) -> str:
    return _FLAGS.get(keyword, f"--{keyword.replace('_', '-')}")


def option(keyword: str, value: object = None) -> str:
    """An option, perhaps with a value, as the user would type it.

    >>> option("lengths", "hops")
    'lengths="hops"'
    """
    if _as_flags.get():
        bare, shown = value is None or value is True, "none" if value is False else str(value)
        return flag(keyword) if bare else f"{flag(keyword)} {shlex.quote(shown)}"
    written = json.dumps(value, ensure_ascii=False) if isinstance(value, str) else value
    return keyword if value is None else f"{keyword}={written}"


def read_option(keyword: str, value: object = None) -> str:
    """The same for an option of `read`, which in Python the solvers do not take."""
    if _as_flags.get():
        return option(keyword, value)
    return f"read({option(keyword, value)}{'=...' if value is None else ''})"


def named(name: str) -> str:
    """What a check calls its subject: a keyword as an option, and other words as they are."""
    if name in _MEANINGS:
        return f"{_MEANINGS[name]} ({option(name)})"
    return option(name) if name.isidentifier() else name


def suggest(word: object, known: Iterable[str]) -> str:
    """Return "; did you mean ...?" for the nearest known words, or nothing."""
    folded = {name.casefold(): name for name in known}
    near = difflib.get_close_matches(str(word)[:200].casefold(), folded, n=3)
    return f"; did you mean {' or '.join(folded[name] for name in near)}?" if near else ""


def printable(value: object) -> str:
    """Spell out control characters, which could drive a terminal or break XML."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), str(value))


def listed(names: Sequence[object], most: int = 5) -> str:
    shown = ", ".join(str(name) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def one_of(name: str, value: str, choices: Any) -> str:
    """`choices` is a sequence or a Literal."""
    choices = get_args(choices) or choices
    if value not in choices:
        raise InputError(f"{named(name)} must be one of {', '.join(choices)}, not {value!r}")
    return value


def whole(name: str, value: object, least: int, most: int | None = None, why: str = "") -> int:
    """Return value as an int, if it is a whole number in the range."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        number = int(value)
        if number >= least and (most is None or number <= most):
            return number
    span = f"of at least {least}" if most is None else f"from {least} to {most}"
    raise InputError(f"{named(name)} must be a whole number {span}{why}, not {value!r}")


def amount(name: str, value: object) -> float:
    """Return value as a float, if it is finite and not negative."""
    if isinstance(value, Real) and math.isfinite(value) and float(value) >= 0:
        return float(value)
    raise InputError(f"{named(name)} must be a finite number that is not negative, not {value!r}")


def probability(name: str, value: object) -> float:
    if isinstance(value, Real) and 0 < float(value) < 1:
        return float(value)
    raise InputError(f"{named(name)} must lie strictly between 0 and 1, not {value!r}")


def exactly_one(**given: object) -> None:
    """Refuse unless one of these alternative arguments is set."""
    if sum(value is not None for value in given.values()) != 1:
        raise InputError(f"give exactly one of {', '.join(map(option, given))}")


FAILURE_OPTIONS = ("quorum", "risks", "disaster")


def cannot_honour(problem: str, keyword: str) -> InputError:
    return InputError(
        f'{problem} cannot honour "{option(keyword)}"; leave it out, or use place or attack'
    )
