from dataclasses import replace
from pathlib import Path
from typing import Any

from fastplace.options.glossary import Option
from fastplace.problems.registry import Command, HelpSection


def _without_backups(arguments: dict[str, Any], _outputs: list[Path]) -> None:
    """Of a saved result, only the primaries stay."""
    if getattr(arguments.get("at"), "backups", None):
        saved = arguments["at"]
        arguments["at"] = replace(saved, solution={**saved.solution, "backups": []})


COMMAND = Command(
    "Place primaries for delay, then backups for survival.",
    "sndlib/cost266 --max-cc 1500 -k 6 --top 12 --backups 0..5",
    options={
        "backups": Option("The number of backups, or a range like 0..5.", "B", example="2"),
        "controllers": Option("How many primaries to try (default 2..8).", "M", example="6"),
        "top": Option("Use the N best critical-node attacks.", "N", example="5"),
        "aggregate": Option("Maximise the mean, or the worst case.", example='"avg"'),
        "primaries": Option("Take the best primaries, or choose among all.", example='"all"'),
    },
    prepare=_without_backups,
    section=HelpSection.SURVIVAL,
)
