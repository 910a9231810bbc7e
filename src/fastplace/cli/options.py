"""The options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer


def option(text: str, metavar: str | None = None, *names: str) -> Any:
    return typer.Option(*names, help=text, metavar=metavar)


def method(*choices: str) -> Any:
    return option(f"One of auto, {', '.join(choices)}.", "NAME")


_M, _K = ("-m", "--controllers"), ("-k", "--attack-size")
Controllers = Annotated[int, option("The number of controllers.", "M", *_M)]
MaybeControllers = Annotated[
    int | None, option("Attack the best placement of M controllers.", "M", *_M)
]
ControllerRange = Annotated[
    str, option("The number of controllers, or a range like 3..9.", "M", *_M)
]
PrimaryRange = Annotated[str | None, option("How many primaries to try (default 2..8).", "M", *_M)]
AttackSize = Annotated[int, option("How many targets an attack takes.", "K", *_K)]
MaybeAttackSize = Annotated[int | None, option("How many targets an attack takes.", "K", *_K)]
At = Annotated[list[str] | None, option("A node with a controller. Repeat it.", "NODE")]
From = Annotated[
    Path | None, option("Take the controllers of a saved result.", "RESULT.json", "--from")
]
Start = Annotated[Path | None, option("Start from a saved result.", "RESULT.json", "--from")]
Attacks = Annotated[Path | None, option("A table with one attack on each row.", "FILE")]
MaxSc = Annotated[
    str | None, option("The most switch-to-controller delay: 900, 900km, 5ms or 30%.", "BOUND")
]
MaxCc = Annotated[str | None, option("The most controller-to-controller delay.", "BOUND")]
Measure = Annotated[str, option("Count surviving nodes, or pairs.", "nodes|pairs")]
Target = Annotated[str, option("What an attack takes.", "nodes|links|both")]
Scheduler = Annotated[str | None, option("Run on the Dask cluster of this scheduler.", "ADDRESS")]
Runs = Annotated[int | None, option("Spread over N seeded searches, and keep the best.", "N")]
Json = Annotated[bool, option("Write one JSON object to stdout.", None, "--json")]
Quiet = Annotated[bool, option("Write no summary, progress or notes.", None, "--quiet", "-q")]
Source = Annotated[
    str, typer.Argument(metavar="NETWORK", help="A file, or a TopoHub name like sndlib/cost266.")
]


def common(
    lengths: Annotated[
        str | None,
        option("auto (default), geo, geo-rounded, euclidean, hops or an attribute.", "KIND"),
    ] = None,
    nodes: Annotated[Path | None, option("A table of node attributes.", "TABLE")] = None,
    largest_component: Annotated[
        bool, option("Drop all other components.", None, "--largest-component")
    ] = False,
    estimate_coordinates: Annotated[
        bool,
        option(
            "Put nodes without coordinates among their neighbours.", None, "--estimate-coordinates"
        ),
    ] = False,
    encoding: Annotated[
        str | None, option("The code page of files that are not UTF.", "NAME")
    ] = None,
    format: Annotated[
        str | None,
        option("The file's format: links, matrix, gml, graphml, gnpy and others.", "NAME"),
    ] = None,
    sheet: Annotated[str | None, option("The worksheet, by title or number.", "NAME")] = None,
    columns: Annotated[
        str | None, option("The link list's columns, by title or number.", "SOURCE,TARGET[,LENGTH]")
    ] = None,
    unit: Annotated[
        str | None, option("The unit of the file's lengths.", "km|m|mi|ft|ms|us|s")
    ] = None,
    opposite: Annotated[
        str | None, option("Whether A to B and B to A are one link or two.", "auto|merge|keep")
    ] = None,
    waypoints: Annotated[
        bool, option("Let sea-cable waypoints host controllers.", None, "--waypoints")
    ] = False,
    measure: Annotated[str | None, typer.Option(hidden=True)] = None,
    method: Annotated[str | None, typer.Option(hidden=True)] = None,
    time_limit: Annotated[float, option("Seconds for search and proof.", "S")] = 10.0,
    iterations: Annotated[
        int | None, option("Stop after N rounds, for a repeatable answer.", "N")
    ] = None,
    seed: Annotated[int, option("The seed of all random choices.", "N")] = 0,
    threads: Annotated[
        int | None, option("How many threads to use (default: all cores).", "N")
    ] = None,
    out: Annotated[
        list[Path] | None,
        option("Save as .json, .csv, .graphml, .png, .svg or .html. Repeat it.", "FILE"),
    ] = None,
    json: Json = False,
    quiet: Quiet = False,
) -> None:
    """Every solving command gets these, except where it declares one of them itself."""
