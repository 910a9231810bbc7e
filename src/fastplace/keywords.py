"""The check of a public function's keywords, which comes before Python's own."""

import functools
import inspect
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from fastplace.errors import FAILURE_OPTIONS, cannot_honour, suggest
from fastplace.io import read
from fastplace.search.budget import Options

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

SHORT_NAMES = {"m": "controllers", "k": "attack_size"}


def _hint(name: str, known: set[str]) -> str:
    if SHORT_NAMES.get(name) in known:
        return f"; write {SHORT_NAMES[name]}"
    if name in inspect.signature(read).parameters:
        return "; it belongs to read()"
    return suggest(name, known)


def checking_keywords(solve: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """Name every unknown keyword. Python would first complain of the ones that they stand for."""
    known = {*inspect.signature(solve).parameters, *Options.__annotations__} - {"options"}

    @functools.wraps(solve)
    def call(*args: Arguments.args, **given: Arguments.kwargs) -> Answer:
        unknown = [name for name in given if name not in known]
        if refused := [name for name in unknown if name in FAILURE_OPTIONS]:
            raise cannot_honour(solve.__name__, refused[0])
        if unknown:
            faults = [f"keyword argument {name!r}{_hint(name, known)}" for name in unknown]
            raise TypeError(f"{solve.__name__}() got an unexpected {', and '.join(faults)}")
        return solve(*args, **given)

    return call
