"""The words and numbers that results share, and the command behind one."""

import shlex
from collections.abc import Iterable, Mapping
from typing import Any

from fastplace.errors import counted, printable
from fastplace.network import Network

DELAY_NAMES = {
    "avg_sc": "average SC",
    "avg_cc": "average CC",
    "max_sc": "maximum SC",
    "max_cc": "maximum CC",
}
_FLAGS = {"controllers": "-m", "attack_size": "-k"}


def show(value: Any) -> str:
    if isinstance(value, list):
        names = (show(each) if isinstance(each, list) else printable(each) for each in value)
        return ", ".join(f'"{name}"' if "," in name else name for name in names)
    if isinstance(value, float):
        return f"{value:,.2f}" if abs(value) >= 100 else f"{value:.7g}"
    return "" if value is None else f"{value:,}" if type(value) is int else printable(value)


def length(network: Network, value: Any) -> str:
    return f"{show(value)} {network.unit}".rstrip()


def survivors(network: Network, value: Any, measure: str) -> str:
    weighted = "weight" in network.node_data
    if measure == "pairs":
        return f"{show(value)} {'weighted ' * weighted}surviving pairs"
    if weighted:
        return f"surviving weight {show(value)} of {show(float(network.column('weight').sum()))}"
    return f"{show(value)} survivor{'s' * (value != 1)} of {counted(network.node_count, 'node')}"


def an_attack(parameters: Mapping[str, Any]) -> str:
    noun = {"nodes": "node", "links": "link", "both": "target"}[parameters.get("target", "nodes")]
    size, groups = (
        parameters["attack_size"],
        f" or risk group{'s' * (parameters['attack_size'] > 1)}" * bool(parameters.get("risks")),
    )
    if radius := parameters.get("disaster"):
        return f"attack by {counted(size, 'disaster')} of radius {show(radius)}{groups}"
    return f"attack on {counted(size, noun)}{groups}"


def a_quorum(parameters: Mapping[str, Any]) -> str:
    quorum = parameters.get("quorum")
    return (
        ""
        if quorum is None
        else " and a majority quorum"
        if quorum == "majority"
        else f" and a quorum of {quorum}"
    )


def the_worst(parameters: Mapping[str, Any], proven: bool = True) -> str:
    if (listed := parameters.get("attacks")) is not None:
        return f"the worst of {counted(len(listed), 'attack')}" if listed[1:] else "one attack"
    return f"the worst {an_attack(parameters)}{' that was found' * (not proven)}"


def _options(key: str, value: Any) -> Iterable[str]:
    flag = _FLAGS.get(key, f"--{key.replace('_', '-')}")
    if key == "risks":
        return [flag, "risks.csv" if value else "none"]
    if value is None or value is False:
        return []
    if value is True:
        return [flag]
    if key in {"at", "attack"}:
        return [word for each in value for word in (flag, str(each))]
    if key in {"attacks", "placements"}:
        return [flag, f"{key}.csv"]
    if isinstance(value, list):
        return [flag, f"{value[0]}..{value[-1]}" if len(value) > 1 else str(value[0])]
    return [flag, str(value)]


def command(problem: str, network: Network, options: Mapping[str, Any]) -> str:
    """The command line for these options. Lists of sets appear as files."""
    origin = dict(network.origin)
    words = ["fastplace", problem, origin.pop("source", "NETWORK")]
    words += [word for option in {**options, **origin}.items() for word in _options(*option)]
    return printable(shlex.join(words))
