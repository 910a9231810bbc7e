"""Metrics and their levels in words."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from fastplace.catalogue import SURVIVORS, Unit, info_in
from fastplace.network import Network
from fastplace.options.values import KM_PER_MS
from fastplace.report import wording
from fastplace.report.wording import Rounding


def is_maximised(asked: Mapping[str, Any], name: str) -> bool:
    return info_in(asked, name).maximize


def meaning(network: Network, asked: Mapping[str, Any], name: str) -> str:
    """A metric's label. Where the nodes have no weights, a weight is a number of sites."""
    info = info_in(asked, name)
    if info is SURVIVORS and asked.get("measure") == "pairs":
        return info.label.replace("weight ", "pairs of sites ")
    counts_sites = info.unit is Unit.WEIGHT and "weight" not in network.node_data
    return info.label.replace("weight ", "number of sites ") if counts_sites else info.label


def unit_of(network: Network, asked: Mapping[str, Any], name: str) -> str:
    units = {Unit.DELAY: network.unit, Unit.MINUTES: Unit.MINUTES.value}
    return asked.get("units", {}).get(name) or units.get(info_in(asked, name).unit, "")


def level_of(network: Network, asked: Mapping[str, Any], name: str, value: Any) -> str:
    """A value that is reached, rounded to the safe side."""
    if value is None:
        return "infinite"
    info = info_in(asked, name)
    rounding = Rounding.DOWN if info.maximize else Rounding.UP
    if info.unit is Unit.DELAY:
        return wording.length(network, value, rounding)
    if info.unit is Unit.MINUTES:
        return f"{wording.figure(value, rounding, rough=True)} {Unit.MINUTES}"
    if info.unit is Unit.RATIO:
        return f"{wording.figure(100 * value * (1 - 1e-15), rounding, rough=True)}%"
    figure = wording.floor(value) if info.maximize else wording.ceiling(value)
    return f"{figure} {unit_of(network, asked, name)}".rstrip()


def required(network: Network, asked: Mapping[str, Any], name: str) -> str:
    if name not in asked.get("require", {}):
        return ""
    info, level = info_in(asked, name), asked["require"][name]
    text = f"{wording.show(level)} {unit_of(network, asked, name)}".rstrip()
    if info.unit is Unit.RATIO:
        text = f"{100 * level:.10g}%"
    elif info.unit is Unit.DELAY and network.unit == "km" and level > 0:
        text += f" ({level / KM_PER_MS:.6g} ms)"
    return f"at {'least' if info.maximize else 'most'} {text}"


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
