from fastplace.problems.registry import Command, Option

COMMAND = Command(
    "Open controllers of limited capacity, and assign nodes to them.",
    "topozoo/Uunet --backups 1 --load 500 --capacity 5000",
    options={
        "backups": Option("Backup sites for each node.", "R"),
        "load": Option("The load of a node that has none.", "X"),
        "capacity": Option("The capacity of a site that has none.", "X"),
        "cost": Option("The cost of a site that has none (default 1/degree).", "X"),
        "failure_probability": Option("How likely a controller is down.", "P"),
        "delay_weight": Option("The weight of delay against site costs.", "W"),
    },
)
