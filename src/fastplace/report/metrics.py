"""Metrics and their levels in words."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from fastplace.network import Network
from fastplace.report import wording

MEANINGS = {
    "controllers": "number of controllers",
    "cost": "cost",
    "moves": "number of moves",
    "max_delay": "worst delay to controller",
    "mean_delay": "mean delay to controller",
    "max_delay_between": "worst delay between controllers",
    "mean_delay_between": "mean delay between controllers",
    "quorum_delay": "delay to a quorum",
    "commit_delay": "commit delay",
    "max_load": "largest load",
    "imbalance": "load imbalance",
    "downtime": "worst downtime",
    "survivors": "weight served after the worst failure",
    "cut_off": "weight cut off by the worst failure",
    "max_delay_after": "worst delay after a failure",
    "max_load_after": "largest load after a failure",
}


def is_maximised(asked: Mapping[str, Any], name: str) -> bool:
    return name == "survivors" or bool(asked.get("own", {}).get(name))


def is_delay(name: str) -> bool:
    return name in MEANINGS and "delay" in name


def meaning(network: Network, asked: Mapping[str, Any], name: str) -> str:
    if name in asked.get("per", {}):
        return f"most controllers with one {asked['per'][name]}"
    text = MEANINGS.get(name, name)
    return text if "weight" in network.node_data else text.replace("weight ", "number of sites ")


def unit_of(network: Network, name: str) -> str:
    return network.unit if is_delay(name) else "minutes a year" if name == "downtime" else ""


def level_of(network: Network, asked: Mapping[str, Any], name: str, value: Any) -> str:
    """A value that is reached, rounded to the safe side."""
    if value is None:
        return "infinite"
    if is_delay(name):
        return wording.longest(network, value)
    if name == "downtime":
        return f"{wording.ceiling(value, rough=True)} minutes a year"
    return wording.floor(value) if is_maximised(asked, name) else wording.ceiling(value)


def required(network: Network, asked: Mapping[str, Any], name: str) -> str:
    if name not in asked.get("require", {}):
        return ""
    level = wording.show(asked["require"][name])
    side = "least" if is_maximised(asked, name) else "most"
    return f"at {side} {level} {unit_of(network, name)}".rstrip()


def meets(asked: Mapping[str, Any], name: str, value: Any) -> bool:
    level = asked["require"][name]
    if value is None:
        return False
    exact = type(value) is int and type(level) is int
    near = not exact and math.isclose(value, level, rel_tol=2e-9, abs_tol=1e-12)
    return near or (value >= level if is_maximised(asked, name) else value <= level)


def in_conflict(network: Network, asked: Mapping[str, Any], conflict: Sequence[Any]) -> str:
    names = [each["metric"] for each in conflict]
    wanted = " and ".join(f"{name} {required(network, asked, name)}" for name in names)
    ways = [
        f"{each['metric']} can be {level_of(network, asked, each['metric'], each['best'])}"
        for each in conflict
        if each["best"] is not None
    ]
    given = "given the rest of these, " if names[1:] else "at best "
    return f"no placement has {wanted}" + (f"; {given}{', or '.join(ways)}" if ways else "")
