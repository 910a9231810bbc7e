"""One record for each metric, in the order in which results state them.

This package is data only, so that reports, checkers and the help may import it.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fastplace.catalogue.info import Gain, MetricInfo, Shown, Unit

RECORDS: dict[str, MetricInfo] = {}
PER_PREFIX = "per_"


def declare(info: MetricInfo) -> MetricInfo:
    RECORDS[info.name] = info
    return info


CONTROLLERS = declare(
    MetricInfo(
        name="controllers",
        label="number of controllers",
        definition="Their number",
        unit=Unit.COUNT,
        shown=Shown.ALWAYS,
    )
)
MOVES = declare(
    MetricInfo(
        name="moves",
        label="number of moves",
        definition="How many of today's controllers are not kept",
        unit=Unit.COUNT,
        shown=Shown.ALWAYS,
    )
)
COST = declare(
    MetricInfo(
        name="cost",
        label="cost",
        definition="The sum of the sites' `cost`, 1 by default",
        unit=Unit.MONEY,
        shown=Shown.WITH_COSTS,
    )
)
MAX_DELAY = declare(
    MetricInfo(
        name="max_delay",
        label="worst delay to controller",
        definition="The largest delay from a node to its controller",
        unit=Unit.DELAY,
        shown=Shown.ALWAYS,
        headline=True,
        gain=Gain.ALWAYS,
    )
)
MEAN_DELAY = declare(
    MetricInfo(
        name="mean_delay",
        label="mean delay to controller",
        definition="The weighted mean of that delay over all nodes",
        unit=Unit.DELAY,
        shown=Shown.ALWAYS,
        gain=Gain.ALWAYS,
    )
)
MAX_LOAD = declare(
    MetricInfo(
        name="max_load",
        label="largest load",
        definition="The largest weight that one controller serves",
        unit=Unit.WEIGHT,
        shown=Shown.ALWAYS,
        counts_loads=True,
    )
)
IMBALANCE = declare(
    MetricInfo(
        name="imbalance",
        label="load imbalance",
        definition="The largest load less the smallest",
        unit=Unit.WEIGHT,
        shown=Shown.ALWAYS,
        counts_loads=True,
    )
)
MAX_DELAY_BETWEEN = declare(
    MetricInfo(
        name="max_delay_between",
        label="worst delay between controllers",
        definition="The largest delay between two controllers",
        unit=Unit.DELAY,
        shown=Shown.IF_FEW,
    )
)
MEAN_DELAY_BETWEEN = declare(
    MetricInfo(
        name="mean_delay_between",
        label="mean delay between controllers",
        definition="The mean delay over the pairs of controllers",
        unit=Unit.DELAY,
        shown=Shown.IF_FEW,
    )
)
QUORUM_DELAY = declare(
    MetricInfo(
        name="quorum_delay",
        label="delay to a quorum",
        definition="The largest delay from a controller to the last one that it needs for a quorum",
        unit=Unit.DELAY,
        shown=Shown.WITH_QUORUM,
    )
)
COMMIT_DELAY = declare(
    MetricInfo(
        name="commit_delay",
        label="commit delay",
        definition="Twice the sum of the mean delay to the best `leader` and its delay to a quorum",
        unit=Unit.DELAY,
        shown=Shown.WITH_QUORUM,
        gain=Gain.AT_ONE_QUORUM,
    )
)
SURVIVORS = declare(
    MetricInfo(
        name="survivors",
        label="weight served after the worst failure",
        definition="The weight that is served",
        unit=Unit.WEIGHT,
        maximize=True,
        worst_case=True,
        headline=True,
        gain=Gain.AT_ONE_QUORUM,
    )
)
CUT_OFF = declare(
    MetricInfo(
        name="cut_off",
        label="weight cut off by the worst failure",
        definition="The weight that is up but not served",
        unit=Unit.WEIGHT,
        worst_case=True,
    )
)
MAX_DELAY_AFTER = declare(
    MetricInfo(
        name="max_delay_after",
        label="worst delay after a failure",
        definition="The largest delay from a served node to its nearest live controller",
        unit=Unit.DELAY,
        worst_case=True,
    )
)
MAX_LOAD_AFTER = declare(
    MetricInfo(
        name="max_load_after",
        label="largest load after a failure",
        definition="The largest load, among the nodes that are served",
        unit=Unit.WEIGHT,
        worst_case=True,
        counts_loads=True,
    )
)
PER_COLUMN = declare(
    MetricInfo(
        name="per_COLUMN",
        label="most controllers with one value",
        definition="The most controllers that share a value of a node column, as in `per_provider`",
        unit=Unit.COUNT,
    )
)
DOWNTIME = declare(
    MetricInfo(
        name="downtime",
        label="worst downtime",
        definition="The worst node's minutes a year without control",
        unit=Unit.MINUTES,
        headline=True,
        gain=Gain.AT_ONE_QUORUM,
    )
)


def metrics() -> list[MetricInfo]:
    """List the metrics that `plan` takes, with the label, unit and direction of each.

    >>> [each.name for each in metrics() if each.maximize]
    ['survivors']
    """
    return list(RECORDS.values())


def per_column(name: str, title: str) -> MetricInfo:
    """The record of a metric such as per_provider."""
    return replace(PER_COLUMN, name=name, label=f"most controllers with one {title}")


def own_metric(name: str, *, maximize: bool) -> MetricInfo:
    """The record of a caller's function."""
    return MetricInfo(name=name, label=name, definition="", unit=Unit.OWN, maximize=maximize)


def info_in(asked: Mapping[str, Any], name: str) -> MetricInfo:
    """The record of a metric that a question names."""
    if name in asked.get("per", {}):
        return per_column(name, asked["per"][name])
    if name in RECORDS and name not in asked.get("own", {}):
        return RECORDS[name]
    return own_metric(name, maximize=bool(asked.get("own", {}).get(name)))


def normalised(written: str) -> str:
    """A metric's name, which may be written with hyphens."""
    return written.strip().replace("-", "_")


def records_named(asked: Mapping[str, Any]) -> list[MetricInfo]:
    """The records behind the goals and requirements of a call. A scorecard names them all."""
    if "today" in asked and not asked.get("optimize"):
        return metrics()
    names = []
    for given in (asked.get("optimize") or (), asked.get("require") or ()):
        texts = [given] if isinstance(given, str) else map(str, given)
        names += [normalised(text.partition("=")[0]) for text in texts]
    families = (PER_COLUMN.name if name.startswith(PER_PREFIX) else name for name in names)
    return [RECORDS[name] for name in families if name in RECORDS]
