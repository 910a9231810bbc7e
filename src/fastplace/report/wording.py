"""The words and numbers that results share, and the command behind one."""

import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from fastplace.errors import counted, flag, printable
from fastplace.network import Network, number
from fastplace.values import KM_PER_MS

DELAY_NAMES = {
    "avg_sc": "average delay to controller",
    "max_sc": "worst delay to controller",
    "avg_cc": "average delay between controllers",
    "max_cc": "worst delay between controllers",
}
_TITLES = DELAY_NAMES | {
    "n_sc": "within the bound",
    "n_s": "survivors",
    "m": "controllers",
    "controllers": "controllers at",
}


_ROUGH = "delay|minutes|unavailability|^low|^high"  # columns for which three digits do
_NAMED = 8  # controllers in a sentence


def show(value: Any) -> str:
    if isinstance(value, list):
        names = (show(each) if isinstance(each, list) else printable(each) for each in value)
        return ", ".join(f'"{name}"' if "," in name else name for name in names)
    if isinstance(value, float):
        return f"{value:,.2f}" if abs(value) >= 100 else f"{value:.7g}"
    return "" if value is None else f"{value:,}" if type(value) is int else printable(value)


def title(key: str) -> str:
    return _TITLES.get(key, key.replace("_", " "))


def axis(network: Network, key: str) -> str:
    """The title of a delay, with its unit."""
    return title(key) + f" ({network.unit})" * bool(network.unit and key in DELAY_NAMES)


def cell(key: str, value: Any) -> str:
    """A table's cell for people. Files get every digit."""
    if isinstance(value, bool):
        return "yes" * value
    if isinstance(value, int | float) and (key in DELAY_NAMES or re.search(_ROUGH, key)):
        return rounded(value)
    return show(value)


def rounded(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def length(network: Network, value: Any) -> str:
    """A length in km also gets the time that light takes in so much fibre."""
    in_time = f" ({value / KM_PER_MS:.3g} ms)" * (network.unit == "km" and value > 0)
    return f"{rounded(value)} {network.unit}".rstrip() + in_time


def sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}." if text else ""


def controllers_at(names: Sequence[Any]) -> str:
    if len(names) > _NAMED:
        return counted(len(names), "controller")
    listing = " and ".join(filter(None, [show(list(names[:-1])), show(list(names[-1:]))]))
    return f"{'a controller' if len(names) == 1 else 'controllers'} at {listing}"


def under_control(network: Network, value: Any, measure: str) -> str:
    """What a value means, as a clause."""
    weighted = "weight" in network.node_data
    if measure == "pairs":
        return (
            f"{show(value)} {'weighted ' * weighted}pairs of sites stay connected and under control"
        )
    if weighted:
        total = show(number(network.column("weight").sum()))
        return f"sites that weigh {show(value)} out of {total} stay under control"
    return (
        f"{show(value)} of the {counted(network.node_count, 'site')} stay{'s' * (value == 1)} "
        "under control"
    )


def survivors(network: Network, value: Any, measure: str) -> str:
    weighted = "weight" in network.node_data
    if measure == "pairs":
        return f"{show(value)} {'weighted ' * weighted}surviving pairs"
    if weighted:
        return f"surviving weight {show(value)} of {show(float(network.column('weight').sum()))}"
    return f"{show(value)} survivor{'s' * (value != 1)} of {counted(network.node_count, 'node')}"


def guaranteed(network: Network, parameters: Mapping[str, Any]) -> str:
    """The title of an axis of values."""
    nodes = "weight" if "weight" in network.node_data else "sites"
    return f"{'pairs' if parameters['measure'] == 'pairs' else nodes} left after the worst attack"


def an_attack(network: Network, parameters: Mapping[str, Any]) -> str:
    noun = {"nodes": "node", "links": "link", "both": "target"}[parameters.get("target", "nodes")]
    size, groups = (
        parameters["attack_size"],
        f" or risk group{'s' * (parameters['attack_size'] > 1)}" * bool(parameters.get("risks")),
    )
    if radius := parameters.get("disaster"):
        return (
            f"attack by {counted(size, 'disaster')} of radius "
            f"{show(radius)}{' km' * network.geographic}{groups}"
        )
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


def the_worst(network: Network, parameters: Mapping[str, Any], proven: bool = True) -> str:
    if (listed := parameters.get("attacks")) is not None:
        return f"the worst of {counted(len(listed), 'attack')}" if listed[1:] else "one attack"
    return f"the worst {an_attack(network, parameters)}{' that was found' * (not proven)}"


def attack_proof(proven: bool, bound: Any) -> str:
    if proven:
        return "it is proven that no such attack leaves less"
    return "a worse attack may exist" + f", though none leaves less than {show(bound)}" * bool(
        bound
    )


def _options(key: str, value: Any) -> Iterable[str]:
    word = flag(key)
    if key == "risks":
        return [word, "risks.csv" if value else "none"]
    if value is None or value is False:
        return []
    if value is True:
        return [word]
    if key in {"at", "attack", "columns"} and isinstance(value, list):
        return [part for each in value for part in (word, str(each))]
    if key in {"attacks", "placements"}:
        return [word, f"{key}.csv"]
    if isinstance(value, list):
        return [word, f"{value[0]}..{value[-1]}" if len(value) > 1 else str(value[0])]
    return [word, str(value)]


def command(problem: str, network: Network, options: Mapping[str, Any]) -> str:
    """The command line for these options. Lists of sets appear as files."""
    origin = {**network.origin, "direct": network.direct}
    words = ["fastplace", problem, origin.pop("source", "NETWORK")]
    words += [word for option in {**options, **origin}.items() for word in _options(*option)]
    return printable(shlex.join(words))
