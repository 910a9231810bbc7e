from fastplace.problems.registry import (
    Command,
    Option,
    Question,
    counts_loads,
    load_group_availability,
)

COMMAND = Command(
    "Place controllers for any goal, under any requirements.",
    "sndlib/cost266 -m 4 -k 1 --optimize mean_delay --require survivors=95% --require max_load=12",
    {
        "controllers": Option(
            "The number of controllers, or a range (default: as today).", "M|A..B"
        ),
        "optimize": Option(
            "A goal; repeat it for goals in order. The metrics are controllers, cost, moves, "
            "per_COLUMN, max_delay, mean_delay, max_delay_between, mean_delay_between, "
            "quorum_delay, commit_delay, max_load, imbalance and downtime; with -k also survivors, "
            "cut_off, max_delay_after and max_load_after.",
            "METRIC",
            kind=list[str],
        ),
        "front": Option("Trade the goals against each other."),
        "today": Option(
            "A controller that is in place, and may move. Repeat it.", "NODE", kind=list[str]
        ),
    },
    load=load_group_availability,
    breaks_ties=counts_loads,
    question=Question.PLANNING,
)
