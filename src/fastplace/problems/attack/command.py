from pathlib import Path

from fastplace.options.glossary import Option
from fastplace.problems.registry import Command, HelpSection

COMMAND = Command(
    "Find the attack that hurts most.",
    "sndlib/cost266 -k 2 --at Paris --at Vienna --at Madrid",
    options={
        "placements": Option(
            "A table with one placement on each row.",
            "FILE",
            kind=Path,
            example='[["Paris", "Vienna"], ["Rome", "Oslo"]]',
            in_python="A list of placements, or a table with one on each row.",
        ),
        "controllers": Option("Attack the best placement of M controllers.", "M", example="6"),
    },
    section=HelpSection.SURVIVAL,
)
