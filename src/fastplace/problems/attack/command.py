from pathlib import Path

from fastplace.problems.registry import Command, Option, Question

COMMAND = Command(
    "Find the attack that hurts most.",
    "sndlib/cost266 -k 2 --at Paris --at Vienna --at Madrid",
    options={
        "placements": Option("A table with one placement on each row.", "FILE", kind=Path),
        "controllers": Option("Attack the best placement of M controllers.", "M"),
    },
    question=Question.SURVIVAL,
)
