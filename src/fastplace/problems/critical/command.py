from fastplace.options.glossary import Option
from fastplace.problems.registry import Command, HelpSection

COMMAND = Command(
    "Find the nodes whose loss breaks the network up most.",
    "sndlib/cost266 -k 6 --top 12",
    options={
        "top": Option("List the N best attacks.", "N", example="5"),
        "by": Option("Delete the most central node, again and again.", example='"degree"'),
    },
    spreads=True,
    measure="pairs",
    section=HelpSection.SURVIVAL,
    breaks_ties=lambda asked: asked.get("by") is not None,
)
