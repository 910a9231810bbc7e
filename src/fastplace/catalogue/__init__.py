"""One record for each metric, in the order in which results state them.

This package is data only, so that reports, checkers and the help may import it.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fastplace.catalogue.info import Gain, MetricInfo, Shown, Unit

RECORDS: dict[str, MetricInfo] = {}
PER_PREFIX, MIN_PER_PREFIX = "per_", "min_per_"
_PERCENTILE = re.compile(r"p(\d+(?:\.\d+)?)(_delay(?:_after)?)")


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
        label="cost of the sites",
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
        label="mean delay over all sites",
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
        label="largest gap between two loads",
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
        label="round-trip commit delay",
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
        occasion="after the worst failure",
        unweighted="number of sites served",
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
        occasion="by the worst failure",
        unweighted="number of sites cut off",
        definition="The weight that is up but not served",
        unit=Unit.WEIGHT,
        worst_case=True,
    )
)
MAX_DELAY_AFTER = declare(
    MetricInfo(
        name="max_delay_after",
        label="worst delay after a failure",
        occasion="after a failure",
        definition="The largest delay from a served node to its nearest live controller",
        unit=Unit.DELAY,
        worst_case=True,
    )
)
MAX_LOAD_AFTER = declare(
    MetricInfo(
        name="max_load_after",
        label="largest load after a failure",
        occasion="after a failure",
        definition="The largest load, among the nodes that are served",
        unit=Unit.WEIGHT,
        worst_case=True,
        counts_loads=True,
    )
)
PER_COLUMN = declare(
    MetricInfo(
        name="per_COLUMN",
        label="highest number of controllers per value",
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
MIN_PER_COLUMN = declare(
    MetricInfo(
        name="min_per_COLUMN",
        label="lowest number of controllers per value",
        definition="The fewest controllers that any value of a node column has",
        unit=Unit.COUNT,
        maximize=True,
        shown=Shown.NEVER,
        since_format=4,
    )
)
COVERAGE = declare(
    MetricInfo(
        name="coverage",
        label="weight within the radius",
        unweighted="number of sites within the radius",
        definition="The weight that is served within `--radius` of its controller",
        unit=Unit.WEIGHT,
        maximize=True,
        shown=Shown.ALWAYS,
        gain=Gain.ALWAYS,
        has_radius=True,
        since_format=4,
    )
)
PERCENTILE = declare(
    MetricInfo(
        name="pNN_delay",
        label="delay for NN% of the weight",
        unweighted="delay for NN% of the sites",
        definition="The least delay within which NN% of the weight is served, as in `p95_delay`",
        unit=Unit.DELAY,
        shown=Shown.NEVER,
        gain=Gain.ALWAYS,
        since_format=4,
    )
)
UTILIZATION = declare(
    MetricInfo(
        name="utilization",
        label="highest utilization",
        definition="The largest ratio of a controller's load to its site's `capacity`",
        unit=Unit.RATIO,
        counts_loads=True,
        since_format=4,
    )
)


def _after(info: MetricInfo, definition: str, shown: Shown) -> MetricInfo:
    """Declare the worst case of a metric."""
    return declare(
        replace(
            info,
            name=f"{info.name}_after",
            label=f"{info.label} after a failure",
            occasion="after a failure",
            definition=definition,
            worst_case=True,
            shown=shown,
            gain=Gain.NO,
            since_format=4,
        )
    )


COVERAGE_AFTER = _after(
    COVERAGE, "The weight that is served within the radius", Shown.IN_SCORECARDS
)
PERCENTILE_AFTER = _after(
    PERCENTILE,
    "That delay for the weight that is up; an unserved node is infinitely far",
    Shown.NEVER,
)
UTILIZATION_AFTER = _after(
    UTILIZATION, "That ratio, among the controllers that serve", Shown.IN_SCORECARDS
)
COMMIT_DELAY_AFTER = _after(
    COMMIT_DELAY, "That delay under the best live leader, within its component", Shown.NEVER
)
FAMILIES = PER_COLUMN, MIN_PER_COLUMN, PERCENTILE, PERCENTILE_AFTER  # their names are patterns


def metrics() -> list[MetricInfo]:
    """List the metrics that `plan` takes, with the label, unit and direction of each.

    >>> [each.name for each in metrics() if each.maximize]
    ['survivors', 'min_per_COLUMN', 'coverage', 'coverage_after']
    """
    return list(RECORDS.values())


def record_of(name: str) -> MetricInfo | None:
    """The record of a metric, or of its family."""
    if name.startswith((PER_PREFIX, MIN_PER_PREFIX)):
        return PER_COLUMN if name.startswith(PER_PREFIX) else MIN_PER_COLUMN
    match = _PERCENTILE.fullmatch(name)
    return RECORDS.get(f"pNN{match[2]}" if match else name)


def per_column(name: str, title: str) -> MetricInfo:
    """The record of a metric such as per_provider or min_per_region."""
    family = PER_COLUMN if name.startswith(PER_PREFIX) else MIN_PER_COLUMN
    label = family.label.replace("value", title)
    return replace(family, name=name, label=label, family=family.name)


def percent_in(name: str) -> float | None:
    """The 95 of p95_delay."""
    match = _PERCENTILE.fullmatch(name)
    return float(match[1]) if match else None


def percentile(name: str, family: MetricInfo) -> MetricInfo:
    """The record of a metric such as p95_delay."""
    percent = f"{percent_in(name):.10g}"
    label, other = (each.replace("NN", percent) for each in (family.label, family.unweighted))
    return replace(family, name=name, label=label, unweighted=other, family=family.name)


def own_metric(name: str, *, maximize: bool) -> MetricInfo:
    """The record of a caller's function."""
    return MetricInfo(name=name, label=name, definition="", unit=Unit.OWN, maximize=maximize)


def info_in(asked: Mapping[str, Any], name: str) -> MetricInfo:
    """The record of a metric that a question names."""
    if name in asked.get("per", {}):
        return per_column(name, asked["per"][name])
    if name not in asked.get("own", {}) and (record := record_of(name)):
        return record if percent_in(name) is None else percentile(name, record)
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
        names += [normalised(re.split("[<>=]", text)[0]) for text in texts]
    return [record for name in names if (record := record_of(name))]
