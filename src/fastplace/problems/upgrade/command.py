from fastplace.options.glossary import Option
from fastplace.problems.registry import Command

COMMAND = Command(
    "Place controllers and upgrade links for availability targets.",
    "sndlib/polska -m 7 --max-sc 35% --max-cc 70% --backup 0.999",
    options={
        "controllers": Option("The number of controllers, or a range like 3..9.", "M", example="6"),
        "redundancy": Option("What a second path must reach.", example='"path"'),
        "levels": Option("The number of upgrade levels.", "N", example="4"),
        "reduction": Option("The share of downtime that a level removes.", "P", example="0.5"),
        "primary": Option("The availability of a primary path.", "P", example="0.999"),
        "backup": Option("The availability of a backup path.", "P", example="0.99"),
    },
    spreads=True,
)
