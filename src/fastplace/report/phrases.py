"""The phrases that the sentences of several problems share. Each is whole, and is never edited."""

from collections.abc import Mapping, Sequence
from typing import Any

from fastplace.arrays import number
from fastplace.errors import counted
from fastplace.network import Network
from fastplace.report.wording import floor, joined, show

Asked = Mapping[str, Any]
MOST_NAMED = 6  # in a sentence
_KINDS = {"nodes": ["site"], "links": ["link"], "both": ["site", "link"]}


def named(things: Sequence[Any], noun: str) -> str:
    """ "Paris and Lyon", or "12 sites" if they are many."""
    if len(things) > MOST_NAMED:
        return counted(len(things), noun)
    return joined([show([each]) for each in things])


def controllers_at(sites: Sequence[Any]) -> str:
    if len(sites) > MOST_NAMED:
        return counted(len(sites), "controller")
    return f"{'controllers' if sites[1:] else 'a controller'} at {named(sites, 'site')}"


def quorum_rule(asked: Asked) -> str:
    quorum = asked.get("quorum", 1)
    if quorum == "majority":
        return "a site must reach a majority of the controllers"
    return f"a site must reach {counted(quorum, 'controller')}"


def with_controllers(sites: Sequence[Any], asked: Asked) -> str:
    """How a sentence about a placement opens."""
    quorum = asked.get("quorum", 1)
    if quorum == 1 or not sites[1:]:
        return f"with {controllers_at(sites)}"
    needed = "a majority" if quorum == "majority" else quorum
    return f"with {controllers_at(sites)} (a site must reach {needed} of them)"


def is_weighted(network: Network) -> bool:
    return "weight" in network.node_data


def pairs_of_sites(network: Network, value: Any) -> str:
    noun = "pair" if value == 1 else "pairs"
    return f"{floor(value)} {'weighted ' if is_weighted(network) else ''}{noun} of sites"


def under_control(network: Network, value: Any, asked: Asked) -> str:
    """What a number of survivors means, as a clause."""
    stay = "stays" if value == 1 else "stay"
    if asked.get("measure") == "pairs":
        return f"{pairs_of_sites(network, value)} {stay} connected and under control"
    if is_weighted(network):
        total = show(number(network.column("weight").sum()))
        return f"a weight of {floor(value)} out of {total} stays under control"
    if value in (0, network.node_count):
        return f"{'every' if value else 'no'} site stays under control"
    return f"{floor(value)} of the {counted(network.node_count, 'site')} {stay} under control"


def counted_as(network: Network, asked: Asked) -> str:
    if asked.get("measure") == "pairs":
        return "weighted pairs" if is_weighted(network) else "pairs"
    return "weight" if is_weighted(network) else "sites"


def guaranteed(network: Network, asked: Asked) -> str:
    """The title of an axis, or of a column, of values."""
    return f"{counted_as(network, asked)} left after the worst attack"


def things(network: Network, asked: Asked, count: int) -> str:
    """So many of what can fail: "2 sites, links or risk groups"."""
    plural = "" if count == 1 else "s"
    kinds = [kind + plural for kind in _KINDS[asked.get("target", "nodes")]]
    if radius := asked.get("disaster"):
        unit = " km" if network.geographic else ""
        kinds = [f"area{plural} of radius {show(radius)}{unit}"]
    if asked.get("risks"):
        kinds.append(f"risk group{plural}")
    return f"{count:,} {' or '.join(filter(None, [', '.join(kinds[:-1]), kinds[-1]]))}"


def the_worst(network: Network, asked: Asked, *, is_proven: bool = True) -> str:
    if (listed := asked.get("attacks")) is not None:
        return f"the worst of {len(listed):,} listed attacks" if listed[1:] else "the listed attack"
    size = things(network, asked, asked["attack_size"])
    return f"the worst {'' if is_proven else 'known '}attack on {size}"


def requirements_met(asked: Asked, *, is_proven: bool) -> str:
    subject = "every requirement" if len(asked["require"]) > 1 else "the requirement"
    return f"{subject} {'is' if is_proven else 'seems to be'} met"
