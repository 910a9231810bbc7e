"""Numbers, lengths and names as people read them."""

import math
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from enum import StrEnum
from typing import Any

from fastplace.errors import printable
from fastplace.network import Link, Network
from fastplace.options.values import KM_PER_MS

DELAY_NAMES = {
    "avg_sc": "average delay of the sites without a controller",
    "max_sc": "worst delay to controller",
    "avg_cc": "average delay between controllers",
    "max_cc": "worst delay between controllers",
}


class Waypoint(str):
    """The name of a bend in a sea cable, which is a bare number. Files get it as it is."""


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


def name_of(thing: Any) -> str:
    """A node, a link or a group."""
    if isinstance(thing, Link):
        return "--".join(map(name_of, thing))
    return f"waypoint {thing}" if isinstance(thing, Waypoint) else printable(thing)


def show(value: Any) -> str:
    if isinstance(value, list):
        names = (show(each) if isinstance(each, list) else name_of(each) for each in value)
        return ", ".join(f'"{name}"' if "," in name else name for name in names)
    if isinstance(value, float):
        return figure(value, Rounding.NEAREST)
    return "" if value is None else f"{value:,}" if type(value) is int else name_of(value)


def some(names: Sequence[Any], most: int = 200) -> str:
    """A list of names, of which a long one says how many it leaves out."""
    shown = show(list(names[:most]))
    return f"{shown} and {len(names) - most:,} more" if names[most:] else shown


def length(network: Network, value: Any, rounding: Rounding = Rounding.NEAREST) -> str:
    """A length in km also gets the time that light takes in so much fibre."""
    text = figure(value, rounding, rough=True)
    text = "1 hop" if (text, network.unit) == ("1", "hops") else f"{text} {network.unit}".rstrip()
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
    minutes = "minute" if span == "1" else "minutes"
    return f"{span} {minutes} a year ({nines(high):g} nines)" if high else "0 minutes a year"


def sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}." if text else ""


def joined(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def clauses(parts: Sequence[str]) -> str:
    """Like `joined`, for parts that each have a verb."""
    return ", and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
