from pathlib import Path
from typing import Any

from fastplace.problems.registry import Command, Option, Question


def _prepare(given: dict[str, Any], _outputs: list[Path]) -> None:
    if given.get("harden") == "":
        given["harden"] = True


def _load(given: dict[str, Any], network: Any) -> None:
    from fastplace.problems.reinforce.offers import links_to_build

    if given.get("new_links") is not None:
        given["new_links"] = links_to_build(network, given["new_links"])[1]


COMMAND = Command(
    "Choose nodes to harden or links to build, so that more survives.",
    "sndlib/cost266 -m 5 -k 3 --new-links 1000km --budget 0..2500",
    {
        "harden": Option(
            "How many nodes to harden. With --survive, no number.", "[H|A..B]", kind=str, bare=True
        ),
        "new_links": Option(
            "The longest new link, or a table with costs.", "LENGTH|FILE", kind=str
        ),
        "budget": Option("What the new links may cost.", "COST|A..B", kind=str),
    },
    load=_load,
    prepare=_prepare,
    question=Question.PLANNING,
)
