from fastplace.options.glossary import Option
from fastplace.problems.registry import Command

COMMAND = Command(
    "Keep the most nodes near a controller under attack.",
    "sndlib/germany50 -m 6 --max-sc 30% --max-cc 60%",
    options={
        "ties": Option(
            "The average delay that breaks ties: to controller (sc) or between them (cc).",
            example='"avg-cc"',
        )
    },
    breaks_ties=lambda asked: asked.get("by_centrality", "attacks" not in asked),
)
