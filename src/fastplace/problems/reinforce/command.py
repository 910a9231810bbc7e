from pathlib import Path
from typing import Any

from fastplace.options.glossary import Option
from fastplace.problems.registry import Command, HelpSection, load_group_availability


def _prepare(given: dict[str, Any], _outputs: list[Path]) -> None:
    if given.get("harden") == "":
        given["harden"] = True


def _load(given: dict[str, Any], network: Any) -> None:
    from fastplace.problems.reinforce.offers import given_or_own, links_to_build

    load_group_availability(given, network)
    if (offered := given_or_own(network, given.get("new_links"), given.get("harden"))) is not None:
        given["new_links"] = links_to_build(network, offered)[1]


COMMAND = Command(
    "Spend one budget on hardening, controllers and links.",
    "sndlib/cost266 -m 5 -k 3 --new-links 1000km --budget 0..2500",
    {
        "harden": Option(
            "Offer hardening, at a price. With a number: harden that many.",
            "[H|A..B]",
            kind=str,
            bare=True,
            example='"0..3"',
            in_python="True offers hardening at a price. A number or range hardens that many.",
        ),
        "new_links": Option(
            "The longest new link, or a table with costs.",
            "LENGTH|FILE",
            kind=str,
            example='"900km"',
            in_python="The longest new link, or a list or table of (source, target, cost).",
        ),
        "add_controllers": Option(
            "Offer further controllers, at each site's cost.", example="True"
        ),
        "hardening_cost": Option(
            "For nodes with no hardening_cost of their own.", "COST", kind=str, example="50"
        ),
        "controller_cost": Option(
            "For sites with no cost of their own.", "COST", kind=str, example="600"
        ),
        "optimize": Option(
            "The metric of plan to spend the budget on (default: survivors).",
            "METRIC",
            kind=list[str],
            example='"max_delay_after"',
        ),
        "budget": Option("What it all may cost.", "COST|A..B", kind=str, example='"0..2500"'),
    },
    load=_load,
    prepare=_prepare,
    section=HelpSection.PLANNING,
)
