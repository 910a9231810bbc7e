from fastplace.problems.registry import Command

COMMAND = Command(
    "Place controllers to survive the worst attack.", "sndlib/cost266 -m 6 -k 4", spreads=True
)
