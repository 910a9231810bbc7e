"""The keywords of public functions: their descriptions, and the check of unknown ones."""

import functools
import inspect
import textwrap
from collections.abc import Callable, Iterable, Mapping
from typing import Any, ParamSpec, TypeVar

from fastplace.errors import FAILURE_OPTIONS, cannot_honour, suggest
from fastplace.io import read
from fastplace.options.glossary import PYTHON_ONLY, SHARED, Option
from fastplace.search.budget import Options

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")
Documented = TypeVar("Documented", bound=Callable[..., Any])

SHORT_NAMES = {"m": "controllers", "k": "attack_size"}


def _hint(name: str, known: set[str]) -> str:
    if SHORT_NAMES.get(name) in known:
        return f"; write {SHORT_NAMES[name]}"
    if name in inspect.signature(read).parameters:
        return "; it belongs to read()"
    return suggest(name, known)


def _keywords_of(function: Callable[..., Any]) -> list[str]:
    parameters = inspect.signature(function).parameters.values()
    return [each.name for each in parameters if each.kind is each.KEYWORD_ONLY]


def describe(documented: Any, names: Iterable[str], own: Mapping[str, Option]) -> None:
    """Add to a docstring each keyword that it lacks, from the glossary or from `own` options."""
    text, glossary = inspect.cleandoc(documented.__doc__ or ""), {**SHARED, **PYTHON_ONLY, **own}
    lines = []
    for name in names:
        if f"\n    {name}: " not in text:
            about = glossary[name]
            line = f"{name}: {about.in_python or about.help} Example: {name}={about.example}."
            lines += textwrap.wrap(line, 96, initial_indent=" " * 4, subsequent_indent=" " * 8)
    prose, prompt, examples = text.partition("\n\n>>> ")
    heading = [] if "\nArgs:" in prose else ["", "Args:"]
    documented.__doc__ = "\n".join([prose, *heading, *lines]) + prompt + examples


def described(documented: Documented) -> Documented:
    """Describe the keywords of a function or a class from the glossary."""
    describe(documented, _keywords_of(documented), {})
    return documented


def searching(
    own: Mapping[str, Option],
) -> Callable[[Callable[Arguments, Answer]], Callable[Arguments, Answer]]:
    """Make a public function of one that takes a budget's `Options`, and some `own` options.

    Its docstring gains every keyword. Unknown keywords are named before anything else, since Python
    would first complain of the ones that they stand for.
    """

    def decorate(solve: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
        known = {*inspect.signature(solve).parameters, *Options.__annotations__} - {"options"}

        @functools.wraps(solve)
        def call(*args: Arguments.args, **given: Arguments.kwargs) -> Answer:
            _refuse_unknown(solve.__name__, given, known)
            return solve(*args, **given)

        describe(call, [*_keywords_of(solve), *Options.__annotations__], own)
        return call

    return decorate


def _refuse_unknown(function: str, given: Iterable[str], known: set[str]) -> None:
    unknown = [name for name in given if name not in known]
    if refused := [name for name in unknown if name in FAILURE_OPTIONS]:
        raise cannot_honour(function, refused[0])
    if unknown:
        faults = [f"keyword argument {name!r}{_hint(name, known)}" for name in unknown]
        raise TypeError(f"{function}() got an unexpected {', and '.join(faults)}")
