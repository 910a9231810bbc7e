from fastplace.options.glossary import Option
from fastplace.problems.registry import Command

COMMAND = Command(
    "Open controllers of limited capacity, and assign nodes to them.",
    "topozoo/Uunet --backups 1 --load 500 --capacity 5000",
    options={
        "backups": Option("Backup sites for each node.", "R", example="2"),
        "load": Option("The load of a node that has none.", "X", example="500"),
        "capacity": Option("The capacity of a site that has none.", "X", example="5000"),
        "cost": Option("The cost of a site that has none (default 1/degree).", "X", example="10"),
        "failure_probability": Option("How likely a controller is down.", "P", example='"5%"'),
        "delay_weight": Option("The weight of delay against site costs.", "W", example="2"),
    },
)
