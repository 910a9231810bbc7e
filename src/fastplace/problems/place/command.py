from fastplace.problems.registry import Command, Option, Question

COMMAND = Command(
    "Place controllers to survive the worst attack.",
    "sndlib/cost266 -m 6 -k 4",
    {
        "controllers": Option("The number of controllers, or a range.", "M|A..B"),
        "mixed": Option("Let both sides draw at random: the value of the game."),
    },
    either=("controllers", "survive"),
    spreads=True,
    question=Question.SURVIVAL,
)
