from fastplace.problems.registry import Command, Option, Question

COMMAND = Command(
    "Find the nodes whose loss breaks the network up most.",
    "sndlib/cost266 -k 6 --top 12",
    options={
        "top": Option("List the N best attacks.", "N"),
        "by": Option("Delete the most central node, again and again."),
    },
    spreads=True,
    measure="pairs",
    question=Question.SURVIVAL,
    breaks_ties=lambda asked: asked.get("by") is not None,
)
