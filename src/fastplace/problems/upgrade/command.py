from fastplace.problems.registry import Command, Option

COMMAND = Command(
    "Place controllers and upgrade links for availability targets.",
    "sndlib/polska -m 7 --max-sc 35% --max-cc 70% --backup 0.999",
    options={
        "controllers": Option("The number of controllers, or a range like 3..9.", "M"),
        "redundancy": Option("What a second path must reach."),
        "levels": Option("The number of upgrade levels.", "N"),
        "reduction": Option("The share of downtime that a level removes.", "P"),
        "primary": Option("The availability of a primary path.", "P"),
        "backup": Option("The availability of a backup path.", "P"),
    },
    spreads=True,
)
