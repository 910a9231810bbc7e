"""How a function's keywords become a command's options."""

import inspect
from collections.abc import Iterator
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import typer

import fastplace as fp
from fastplace.errors import FAILURE_OPTIONS, flag
from fastplace.options.glossary import SHARED, Option
from fastplace.options.question import STOPPING
from fastplace.problems.registry import Problem

_ALIASES = {
    "controllers": ("--controllers",),
    "attack_size": ("--attack-size",),
    "quiet": ("-q",),
    "max_sc": ("--max-delay-to-controller",),
    "max_cc": ("--max-delay-between-controllers",),
}
GIVEN_CONTROLLERS = ("at", "today")
_LAST = {"time_limit": 10.0, "iterations": None, "seed": 0, "threads": None, "out": None}
_SWITCHES = "convergence", "no_labels", "json", "quiet"


def annotated(name: str, option: Option | None = None, hint: Any = str, default: Any = None) -> Any:
    """The annotation that Typer needs. Choices stay text, so that the function words the error."""
    option = option or SHARED[name]
    parts = set(get_args(hint) if get_origin(hint) in (Union, UnionType) else [hint]) - {type(None)}
    choices = [word for each in parts if get_origin(each) is Literal for word in get_args(each)]
    kind = option.kind or (parts.pop() if parts in ({int}, {float}, {bool}) else str)
    flags = option.flags or (flag(name), *_ALIASES.get(name, ()))
    about = typer.Option(
        *flags,
        help=option.help,
        metavar=option.metavar or "|".join(choices) or None,
        show_default=default is None or str(default),
    )
    return Annotated[kind | None, about]


def _unless_given(parameter: inspect.Parameter, option: Option) -> tuple[Any, Any]:
    """The annotation and default of an option. One that is left out is not passed on."""
    name, default = parameter.name, parameter.default
    if default is False or (default is parameter.empty and name != "at"):
        return annotated(name, option, parameter.annotation), default
    shown = None if default in (parameter.empty, ()) else default
    return annotated(name, option, parameter.annotation, shown), None


def parameters_of(problem: Problem) -> Iterator[inspect.Parameter]:
    def keyword(name: str, annotation: Any, default: Any = None) -> inspect.Parameter:
        kind = inspect.Parameter.KEYWORD_ONLY
        return inspect.Parameter(name, kind, default=default, annotation=annotation)

    source = typer.Argument(
        metavar="NETWORK", help="A file, or a name that `fastplace networks` lists."
    )
    yield keyword("network", Annotated[str, source], inspect.Parameter.empty)
    own, known = problem.parameters, {**SHARED, **problem.command.options}
    for name, each in own.items():
        if name in known and not (name == "start" and own.keys() & GIVEN_CONTROLLERS):
            yield keyword(name, *_unless_given(each, known[name]))
        if name in GIVEN_CONTROLLERS:
            yield keyword("saved", annotated("saved"))
    for name in {"measure", "method", *FAILURE_OPTIONS} - own.keys():  # to say why not
        yield keyword(name, Annotated[str | None, typer.Option(hidden=True)])
    if problem.command.spreads:
        for name in ("runs", "scheduler"):
            yield keyword(name, annotated(name))
    for name, each in list(inspect.signature(fp.read).parameters.items())[1:]:
        yield keyword(name, annotated(name, hint=each.annotation))
    if "require" in own:
        yield keyword("strict", annotated("strict"), False)
    if "solver" in own:
        yield keyword("write_model", annotated("write_model"))
    if "method" in own:
        for name in STOPPING:
            yield keyword(name, annotated(name))
    for name, default in (_LAST | {"table": None} | dict.fromkeys(_SWITCHES, False)).items():
        yield keyword(name, annotated(name), default)
