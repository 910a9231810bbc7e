from fastplace.options.glossary import Option
from fastplace.problems.registry import Command, HelpSection

COMMAND = Command(
    "Find the fewest removals that break the network up, and their order.",
    "sndlib/germany50 --largest 20% --compare degree --compare random",
    options={
        "largest": Option(
            "The most that a component may hold: a weight, or a share of all weight.",
            "N|P%",
            kind=str,
            example='"10%"',
        ),
        "minimize": Option(
            "The number of removals, their removal_cost, or the area under the curve.",
            example='"area"',
        ),
        "by": Option("Follow this rule in place of a search.", example='"degree"'),
        "compare": Option(
            "Add the curve of degree, betweenness, closeness or random. Repeat it.",
            "RULE",
            kind=list[str],
            example='["degree", "random"]',
            in_python="The rules whose curves are added to the result.",
        ),
    },
    spreads=True,
    section=HelpSection.SURVIVAL,
    breaks_ties=lambda asked: bool(asked.get("by") or asked.get("compare")),
)
