from fastplace.options.glossary import Option
from fastplace.problems.registry import Command, HelpSection

COMMAND = Command(
    "Place controllers to survive the worst attack.",
    "sndlib/cost266 -m 6 -k 4",
    {
        "controllers": Option("The number of controllers, or a range.", "M|A..B", example="6"),
        "mixed": Option("Let both sides draw at random: the value of the game.", example="True"),
    },
    either=("controllers", "survive"),
    spreads=True,
    section=HelpSection.SURVIVAL,
)
