from typing import Any

from fastplace.problems.registry import Command, Option, Question


def _load(given: dict[str, Any], network: Any) -> None:
    from fastplace.downtime.outages import stated_for

    given["group_availability"] = stated_for(
        network, given.get("risks"), given.get("group_availability")
    )


COMMAND = Command(
    "Count each site's downtime, or place controllers for the least.",
    "sndlib/cost266 -m 3 --quorum majority --node-availability 99.99%",
    {
        "aggregate": Option("Judge by the worst site, or by the weighted mean."),
        "node_availability": Option("Of nodes that state none: 0.9999 or 99.99%.", "A", kind=str),
    },
    load=_load,
    question=Question.PURCHASE,
)
