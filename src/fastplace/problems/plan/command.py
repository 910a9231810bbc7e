from fastplace import catalogue
from fastplace.options.glossary import Option
from fastplace.problems.registry import Command, HelpSection, load_group_availability


def _names(*, worst_case: bool) -> str:
    return ", ".join(each.name for each in catalogue.metrics() if each.worst_case == worst_case)


COMMAND = Command(
    "Place controllers for any goal, under any requirements.",
    "sndlib/cost266 -m 4 -k 1 --optimize mean_delay --require survivors=95% --require max_load=12",
    {
        "controllers": Option(
            "The number of controllers, or a range (default: as today, or else any if the first "
            "goal is controllers or cost).",
            "M|A..B",
            example="6",
        ),
        "optimize": Option(
            f"A goal; repeat it for goals in order. The metrics are {_names(worst_case=False)}; "
            f"with -k also {_names(worst_case=True)}.",
            "METRIC",
            kind=list[str],
            example='["cost", "mean_delay"]',
            in_python="A goal, or several that count in order: any of `metrics()`, or a `Metric`.",
        ),
        "front": Option("Trade the goals against each other.", example="True"),
        "fix": Option(
            "A node that must hold a controller. Repeat it.",
            "NODE",
            kind=list[str],
            example='["Paris"]',
            in_python="The nodes that must hold a controller.",
        ),
        "forbid": Option(
            "A node that must not hold a controller. Repeat it.",
            "NODE",
            kind=list[str],
            example='["London"]',
            in_python="The nodes that must not hold a controller.",
        ),
        "top": Option("List the N best plans.", "N", example="3"),
        "today": Option(
            "A controller that is in place, and may move. Repeat it.",
            "NODE",
            kind=list[str],
            example='["Paris", "Vienna"]',
            in_python="The controllers that are in place and may move, or a result that has them.",
        ),
    },
    load=load_group_availability,
    section=HelpSection.PLANNING,
)
