from pathlib import Path
from typing import Any

from fastplace.errors import InputError
from fastplace.options.glossary import Option
from fastplace.problems.registry import Command


def _stream(arguments: dict[str, Any], outputs: list[Path]) -> None:
    tables = [path for path in outputs if path.suffix.lower() == ".csv"]
    if len(tables) > 1:
        raise InputError("enumerate streams to one CSV file only")
    for table in tables:
        arguments["to"] = outputs.pop(outputs.index(table))


COMMAND = Command(
    "List the placements within delay bounds.",
    "sndlib/germany50 -m 4 --max-sc 30% --max-cc 60%",
    options={
        "delay_only": Option("Do not ask for the path property.", example="True"),
        "limit": Option("Stop after N placements.", "N", example="1000"),
        "count_only": Option("Keep no list.", example="True"),
        "patience": Option("Hops with nothing new before a walk restarts.", "N", example="500"),
        "restart": Option("How a walk restarts.", example='"ilp"'),
    },
    prepare=_stream,
)
