"""The words and numbers that results share, and the command behind one."""

import math
from collections.abc import Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from enum import StrEnum
from typing import Any

from fastplace.arrays import number
from fastplace.errors import counted, printable
from fastplace.network import Network
from fastplace.options.values import KM_PER_MS

DELAY_NAMES = {
    "avg_sc": "average delay to controller",
    "max_sc": "worst delay to controller",
    "avg_cc": "average delay between controllers",
    "max_cc": "worst delay between controllers",
}
_NAMED = 8  # controllers in a sentence


class Rounding(StrEnum):
    """A figure that promises at most so much is rounded up, and one that promises at least down."""

    NEAREST = ROUND_HALF_EVEN
    UP = ROUND_CEILING
    DOWN = ROUND_FLOOR


def figure(value: float, rounding: Rounding, *, rough: bool = False) -> str:
    """Two decimals from 100 on, and seven digits below. A rough figure has none, and three."""
    if not math.isfinite(value):
        return str(value)
    exact = Decimal(value if abs(value) > 1e12 else f"{value:.13g}")  # the last bits are noise
    if abs(value) >= 100:
        last = 0 if rough or exact == int(exact) else -2
    else:
        last = exact.adjusted() - (2 if rough else 6)
    kept = exact.quantize(Decimal(1).scaleb(last), rounding, Context(prec=400))
    return f"{kept:,f}" if abs(value) >= 100 else f"{float(kept):.7g}"


def floor(value: Any) -> str:
    """A figure that promises at least so much."""
    return figure(value, Rounding.DOWN) if isinstance(value, float) else show(value)


def ceiling(value: Any, *, rough: bool = False) -> str:
    """A figure that promises at most so much."""
    return "" if value is None else figure(value, Rounding.UP, rough=rough)


def show(value: Any) -> str:
    if isinstance(value, list):
        names = (show(each) if isinstance(each, list) else printable(each) for each in value)
        return ", ".join(f'"{name}"' if "," in name else name for name in names)
    if isinstance(value, float):
        return figure(value, Rounding.NEAREST)
    return "" if value is None else f"{value:,}" if type(value) is int else printable(value)


def length(network: Network, value: Any, rounding: Rounding = Rounding.NEAREST) -> str:
    """A length in km also gets the time that light takes in so much fibre."""
    text = f"{figure(value, rounding, rough=True)} {network.unit}".rstrip()
    if network.unit == "km" and value > 0:
        return f"{text} ({figure(value / KM_PER_MS, rounding, rough=True)} ms)"
    return text


def longest(network: Network, value: Any) -> str:
    """A length that none exceeds."""
    return length(network, value, Rounding.UP)


def nines(unavailability: float) -> float:
    """Rounded down to a tenth."""
    if not unavailability:
        return math.inf
    return math.floor(-10 * math.log10(unavailability) + 1e-9) / 10 + 0.0


def yearly(low: float, high: float) -> str:
    """An interval of unavailability."""
    span = ceiling(525_600 * high, rough=True)
    if low < high * (1 - 1e-4):
        span = f"{figure(525_600 * low, Rounding.DOWN, rough=True)} to {span}"
    return f"{span} minutes a year ({nines(high):g} nines)" if high else "0 minutes a year"


def sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}." if text else ""


def joined(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def controllers_at(names: Sequence[Any]) -> str:
    if len(names) > _NAMED:
        return counted(len(names), "controller")
    listing = joined([show([name]) for name in names])
    return f"{'a controller' if len(names) == 1 else 'controllers'} at {listing}"


def under_control(network: Network, value: Any, measure: str) -> str:
    """What a value means, as a clause."""
    weighted = "weight" in network.node_data
    if measure == "pairs":
        pairs = "weighted pairs" if weighted else "pairs"
        return f"{floor(value)} {pairs} of sites stay connected and under control"
    if weighted:
        total = show(number(network.column("weight").sum()))
        return f"sites that weigh {floor(value)} out of {total} stay under control"
    sites = counted(network.node_count, "site")
    return f"{floor(value)} of the {sites} {'stays' if value == 1 else 'stay'} under control"


def survivors(network: Network, value: Any, measure: str) -> str:
    weighted = "weight" in network.node_data
    if measure == "pairs":
        return f"{floor(value)} {'weighted ' if weighted else ''}surviving pairs"
    if weighted:
        return f"surviving weight {floor(value)} of {show(float(network.column('weight').sum()))}"
    noun = "survivor" if value == 1 else "survivors"
    return f"{floor(value)} {noun} of {counted(network.node_count, 'node')}"


def counted_as(network: Network, parameters: Mapping[str, Any]) -> str:
    weighted = "weight" in network.node_data
    if parameters.get("measure") == "pairs":
        return "weighted pairs" if weighted else "pairs"
    return "weight" if weighted else "sites"


def guaranteed(network: Network, parameters: Mapping[str, Any]) -> str:
    """The title of an axis of values."""
    return f"{counted_as(network, parameters)} left after the worst attack"


def an_attack(network: Network, parameters: Mapping[str, Any]) -> str:
    noun = {"nodes": "node", "links": "link", "both": "target"}[parameters.get("target", "nodes")]
    size = parameters["attack_size"]
    groups = f" or risk group{'s' if size > 1 else ''}" if parameters.get("risks") else ""
    if radius := parameters.get("disaster"):
        unit = " km" if network.geographic else ""
        return f"attack by {counted(size, 'disaster')} of radius {show(radius)}{unit}{groups}"
    return f"attack on {counted(size, noun)}{groups}"


def a_quorum(parameters: Mapping[str, Any]) -> str:
    if (quorum := parameters.get("quorum")) is None:
        return ""
    return " and a majority quorum" if quorum == "majority" else f" and a quorum of {quorum}"


def the_worst(network: Network, parameters: Mapping[str, Any], proven: bool = True) -> str:
    if (listed := parameters.get("attacks")) is not None:
        return f"the worst of {counted(len(listed), 'attack')}" if listed[1:] else "one attack"
    return f"the worst {an_attack(network, parameters)}{'' if proven else ' that was found'}"


def attack_proof(proven: bool, bound: Any) -> str:
    if proven:
        return "it is proven that no such attack leaves less"
    least = f", though none leaves less than {floor(bound)}" if bound else ""
    return f"a worse attack may exist{least}"
