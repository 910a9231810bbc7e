"""What each option means. The command's help and the functions' docstrings both come from here."""

from pathlib import Path
from typing import Any, NamedTuple


class Option(NamedTuple):
    """The description of a keyword. Its type and its default are those of the function."""

    help: str
    metavar: str | None = None
    flags: tuple[str, ...] = ()
    kind: Any = None  # where the command line takes another type than the function
    bare: bool = False  # whether it may stand with no value, which is then empty text
    example: str = ""  # a value, as it is written in Python
    in_python: str = ""  # its description there, where that of the flag does not fit


SHARED = {
    "controllers": Option("The number of controllers.", "M", example="6"),
    "attack_size": Option("How many targets an attack takes.", "K", example="2"),
    "survive": Option(
        "Find the least that guarantees this much.", "N|P%", kind=str, example='"95%"'
    ),
    "at": Option(
        "A node with a controller. Repeat it.",
        "NODE",
        kind=list[str],
        example='["Paris", "Vienna"]',
        in_python="The nodes with a controller, or a result that has them.",
    ),
    "saved": Option(
        "Take the controllers of a saved result. With -m, start from it.",
        "RESULT.json",
        ("--from",),
        Path,
    ),
    "start": Option(
        "Start from a saved result.",
        "RESULT.json",
        ("--from",),
        Path,
        example='["Paris", "Vienna"]',
        in_python="Nodes, or an earlier result, to start from.",
    ),
    "attacks": Option(
        "A table with one attack on each row.",
        "FILE",
        kind=Path,
        example='[["Paris", "Lyon"], ["Berlin"]]',
        in_python="A list of attacks, or a table with one on each row.",
    ),
    "max_sc": Option(
        "The most delay to controller: 900km, 5ms or 30% of the diameter.", "BOUND", example='"30%"'
    ),
    "max_cc": Option("The most delay between controllers.", "BOUND", example='"5ms"'),
    "require": Option(
        "That level or better, like survivors=95% or p95_delay=2ms. Repeat it.",
        "METRIC=LEVEL",
        kind=list[str],
        example='{"survivors": "95%"}',
        in_python="The level, or better, that some metrics must have.",
    ),
    "radius": Option(
        "For coverage: how far a node may be from its controller, like 2ms or 400km.",
        "DELAY",
        kind=str,
        example='"2ms"',
    ),
    "measure": Option("Count surviving nodes, or pairs.", example='"pairs"'),
    "target": Option("What an attack takes.", example='"links"'),
    "quorum": Option(
        "The controllers that must reach each other.", "Q|majority", kind=str, example='"majority"'
    ),
    "risks": Option(
        "A table of groups that fail together, a node column that names them, or none.",
        "FILE|COLUMN",
        kind=Path,
        example='{"duct": [("Paris", "Lyon"), "Dijon"]}',
        in_python="Groups that fail together, their table, or a node column that names them. "
        "False drops those of the network.",
    ),
    "disaster": Option(
        "Attack with disks of this radius, like 150km, or none.",
        "RADIUS",
        kind=str,
        example='"150km"',
        in_python="Attack with disks of this radius.",
    ),
    "down": Option(
        "A node, link or group that is out before anything fails. Repeat it.",
        "THING",
        kind=list[str],
        example='["Paris", ("Berlin", "Prague")]',
        in_python="The nodes, links and groups that are out before anything fails.",
    ),
    "method": Option(
        "How to search.",
        example='"local"',
        in_python="How to search. The signature has the choices. Where it has `Custom`, "
        "those include `Genetic`, `Annealing`, `LocalSearch`, and your own function of a `Task`.",
    ),
    "node_availability": Option(
        "Of nodes that state none: 0.9999 or 99.99%.", "A", kind=str, example='"99.99%"'
    ),
    "mttr": Option("The mean time to repair a cut, like 4h.", "HOURS", example='"4h"'),
    "cut_distance": Option(
        "The length of cable with one cut a year, like 450km.", "KM", example='"450km"'
    ),
    "runs": Option("Spread over N seeded searches, and keep the best.", "N", kind=int, example="4"),
    "scheduler": Option(
        "Run on the Dask cluster of this scheduler.", "ADDRESS", example='"tcp://127.0.0.1:8786"'
    ),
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
    "opposite": Option("Whether A to B and B to A are one link or two. longer takes the slower."),
    "all_sheets": Option("Read the workbook's sheets of sites, risks and offers too."),
    "waypoints": Option("Let sea-cable waypoints host controllers."),
    "direct": Option("Take delays as given, or as straight lines. Relay nothing."),
    "round_trip": Option("The file's delays are round trips: halve them."),
    "time_limit": Option(
        "Seconds for search and proof, or a time like 5min.",
        "S",
        kind=str,
        example='"5min"',
        in_python="Seconds for search and proof, or a time with its unit. The default is 10 s.",
    ),
    "iterations": Option(
        "Stop after N rounds, for a repeatable answer.", "N", kind=int, example="100"
    ),
    "stop_at": Option("Stop once the value is this good.", "VALUE", kind=str, example="29"),
    "stop_gap": Option(
        "Stop once the value is this near its bound, like 1%.", "GAP", kind=str, example='"1%"'
    ),
    "stop_idle": Option("Stop after so long without progress.", "S", kind=str, example='"30s"'),
    "max_evaluations": Option(
        "Stop after scoring about N solutions.", "N", kind=int, example="10_000"
    ),
    "seed": Option(
        "The seed of all random choices.",
        "N",
        kind=int,
        example="7",
        in_python="The seed of all random choices. The default is 0.",
    ),
    "threads": Option("How many threads to use (default: all cores).", "N", kind=int, example="1"),
    "out": Option(
        "Save as .json, .csv, .xlsx, .graphml, .png, .svg or .html.", "FILE", kind=list[Path]
    ),
    "table": Option("The table for a .csv file, like sites or controllers.", "NAME"),
    "no_labels": Option("Leave the names off maps.", kind=bool),
    "write_model": Option(
        "Write the ILP as .lp or .mps, and then solve as usual.", "FILE", kind=Path
    ),
    "strict": Option("Exit with 1 unless every requirement is proven to be met.", kind=bool),
    "convergence": Option("Add a chart of the search to pictures and reports.", kind=bool),
    "json": Option("Write one JSON object to stdout.", kind=bool),
    "quiet": Option("Write no summary, progress or notes.", kind=bool),
}
PYTHON_ONLY = {
    "attack_weights": Option("How likely each of the attacks is.", example="[3, 1]"),
    "group_availability": Option(
        "The availability of risk groups, by name.", example='{"duct": 0.999}'
    ),
    "progress": Option(
        "True shows a line on stderr. A function is told each `Progress`.", example="True"
    ),
    "solver": Option("The PuLP solver of the ILPs, in place of HiGHS.", example="pulp.COIN_CMD()"),
    "stop": Option(
        "Stop once this function of the `Progress` is true.", example="lambda now: now.value > 30"
    ),
    "to": Option("Stream the placements to this CSV file.", example='"placements.csv"'),
    "workers": Option("How many local processes to use (default: one for each core).", example="2"),
}
