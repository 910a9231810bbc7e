"""The options that commands share, and how a function's keywords become a command's options."""

import inspect
from collections.abc import Iterator
from pathlib import Path
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import typer

import fastplace as fp
from fastplace.errors import FAILURE_OPTIONS, flag
from fastplace.problems.registry import Option, Problem

_ALIASES = {
    "controllers": ("--controllers",),
    "attack_size": ("--attack-size",),
    "quiet": ("-q",),
    "max_sc": ("--max-delay-to-controller",),
    "max_cc": ("--max-delay-between-controllers",),
}
SHARED = {
    "controllers": Option("The number of controllers.", "M"),
    "attack_size": Option("How many targets an attack takes.", "K"),
    "survive": Option("Find the least that guarantees this much.", "N|P%", kind=str),
    "at": Option("A node with a controller. Repeat it.", "NODE", kind=list[str]),
    "saved": Option(
        "Take the controllers of a saved result. With -m, start from it.",
        "RESULT.json",
        ("--from",),
        Path,
    ),
    "start": Option("Start from a saved result.", "RESULT.json", ("--from",), Path),
    "attacks": Option("A table with one attack on each row.", "FILE", kind=Path),
    "max_sc": Option("The most delay to controller: 900km, 5ms or 30% of the diameter.", "BOUND"),
    "max_cc": Option("The most delay between controllers.", "BOUND"),
    "require": Option(
        "That level or better, like survivors=95% or max_delay=12ms. Repeat it.",
        "METRIC=LEVEL",
        kind=list[str],
    ),
    "measure": Option("Count surviving nodes, or pairs."),
    "target": Option("What an attack takes."),
    "quorum": Option("The controllers that must reach each other.", "Q|majority", kind=str),
    "risks": Option("A table of groups that fail together, or none.", "FILE", kind=Path),
    "disaster": Option(
        "Attack with disks of this radius, like 150km, or none.", "RADIUS", kind=str
    ),
    "method": Option("How to search."),
    "node_availability": Option("Of nodes that state none: 0.9999 or 99.99%.", "A", kind=str),
    "mttr": Option("The mean time to repair a cut, like 4h.", "HOURS"),
    "cut_distance": Option("The length of cable with one cut a year, like 450km.", "KM"),
    "runs": Option("Spread over N seeded searches, and keep the best.", "N", kind=int),
    "scheduler": Option("Run on the Dask cluster of this scheduler.", "ADDRESS"),
    "lengths": Option("auto (default), geo, geo-rounded, euclidean, hops or an attribute.", "KIND"),
    "nodes": Option(
        "A table of node attributes. Repeat it to merge several.", "TABLE", kind=list[Path]
    ),
    "largest_component": Option("Drop all other components."),
    "estimate_coordinates": Option("Put nodes without coordinates among their neighbours."),
    "encoding": Option("The code page of files that are not UTF.", "NAME"),
    "format": Option("The file's format: links, matrix, gml, graphml, gnpy and others.", "NAME"),
    "sheet": Option("The worksheet, by title or number.", "NAME"),
    "columns": Option(
        "Name a column of any table, by title or number. Repeat it. Also SOURCE,TARGET[,LENGTH].",
        "ROLE=TITLE",
        kind=list[str],
    ),
    "unit": Option("The unit of the file's lengths.", "km|m|mi|ft|ms|us|s"),
    "opposite": Option("Whether A to B and B to A are one link or two."),
    "waypoints": Option("Let sea-cable waypoints host controllers."),
    "direct": Option("Take delays as given, or as straight lines. Relay nothing."),
    "round_trip": Option("The file's delays are round trips: halve them."),
    "time_limit": Option("Seconds for search and proof, or a time like 5min.", "S", kind=str),
    "iterations": Option("Stop after N rounds, for a repeatable answer.", "N", kind=int),
    "stop_at": Option("Stop once the value is this good.", "VALUE", kind=str),
    "stop_gap": Option("Stop once the value is this near its bound, like 1%.", "GAP", kind=str),
    "stop_idle": Option("Stop after so long without progress.", "S", kind=str),
    "seed": Option("The seed of all random choices.", "N", kind=int),
    "threads": Option("How many threads to use (default: all cores).", "N", kind=int),
    "out": Option("Save as .json, .csv, .graphml, .png, .svg or .html.", "FILE", kind=list[Path]),
    "convergence": Option("Add a chart of the search to pictures and reports.", kind=bool),
    "json": Option("Write one JSON object to stdout.", kind=bool),
    "quiet": Option("Write no summary, progress or notes.", kind=bool),
}
GIVEN_CONTROLLERS = ("at", "today")
_LAST = {"time_limit": 10.0, "iterations": None, "seed": 0, "threads": None, "out": None}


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
    for name in ("runs", "scheduler") if problem.command.spreads else ():
        yield keyword(name, annotated(name))
    for name, each in list(inspect.signature(fp.read).parameters.items())[1:]:
        yield keyword(name, annotated(name, hint=each.annotation))
    for name in ("stop_at", "stop_gap", "stop_idle") if "method" in own else ():
        yield keyword(name, annotated(name))
    for name, default in (_LAST | dict.fromkeys(("convergence", "json", "quiet"), False)).items():
        yield keyword(name, annotated(name), default)
