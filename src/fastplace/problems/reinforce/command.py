from pathlib import Path
from typing import Any

from fastplace.problems.registry import (
    Command,
    Option,
    Question,
    counts_loads,
    load_group_availability,
)


def _prepare(given: dict[str, Any], _outputs: list[Path]) -> None:
    if given.get("harden") == "":
        given["harden"] = True


def _load(given: dict[str, Any], network: Any) -> None:
    from fastplace.problems.reinforce.offers import links_to_build

    load_group_availability(given, network)
    if given.get("new_links") is not None:
        given["new_links"] = links_to_build(network, given["new_links"])[1]


COMMAND = Command(
    "Spend one budget on hardening, controllers and links.",
    "sndlib/cost266 -m 5 -k 3 --new-links 1000km --budget 0..2500",
    {
        "harden": Option(
            "Offer hardening, at a price. With a number: harden that many.",
            "[H|A..B]",
            kind=str,
            bare=True,
        ),
        "new_links": Option(
            "The longest new link, or a table with costs.", "LENGTH|FILE", kind=str
        ),
        "add_controllers": Option("Offer further controllers, at each site's cost."),
        "hardening_cost": Option(
            "For nodes with no hardening_cost of their own.", "COST", kind=str
        ),
        "controller_cost": Option("For sites with no cost of their own.", "COST", kind=str),
        "budget": Option("What it all may cost.", "COST|A..B", kind=str),
    },
    load=_load,
    breaks_ties=lambda asked: bool(asked.get("require")) and counts_loads(asked),
    prepare=_prepare,
    question=Question.PLANNING,
)
