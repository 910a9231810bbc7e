"""Metrics and their levels in words."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from fastplace.arrays import number
from fastplace.catalogue import SURVIVORS, MetricInfo, Unit, info_in
from fastplace.network import Network
from fastplace.options.values import KM_PER_MS
from fastplace.report import wording
from fastplace.report.columns import Column
from fastplace.report.phrases import is_weighted
from fastplace.report.wording import Rounding


def meets(asked: Mapping[str, Any], name: str, value: Any) -> bool:
    level = asked["require"][name]
    if value is None:
        return False
    exact = type(value) is int and type(level) is int
    near = not exact and math.isclose(value, level, rel_tol=2e-9, abs_tol=1e-12)
    return near or (value >= level if info_in(asked, name).maximize else value <= level)


def _percent(share: float, rounding: Rounding) -> str:
    return f"{wording.figure(100 * share, rounding, rough=True)}%"


@dataclass(frozen=True)
class MetricWords:
    """The metrics of one question. Every value is rounded to the safe side."""

    network: Network
    asked: Mapping[str, Any]
    typed: Mapping[str, str] = field(default_factory=dict)  # the levels as they were written

    def info(self, name: str) -> MetricInfo:
        return info_in(self.asked, name)

    def _rounding(self, name: str) -> Rounding:
        return Rounding.DOWN if self.info(name).maximize else Rounding.UP

    def _counts_pairs(self, name: str) -> bool:
        return self.info(name) is SURVIVORS and self.asked.get("measure") == "pairs"

    def _subject(self, name: str) -> str:
        """What a metric measures, whether or not it is a worst case."""
        info = self.info(name)
        if self._counts_pairs(name):
            return "number of pairs served"
        return info.subject if is_weighted(self.network) else info.unweighted or info.subject

    def label(self, name: str) -> str:
        return f"{self._subject(name)} {self.info(name).occasion}".rstrip()

    def unit(self, name: str) -> str:
        """That of the bare number, as files have it."""
        units = {
            Unit.DELAY: self.network.unit,
            Unit.MINUTES: Unit.MINUTES.value,
            Unit.WEIGHT: "weight" if is_weighted(self.network) else "sites",
            Unit.RATIO: "ratio",
        }
        usual = "pairs" if self._counts_pairs(name) else units.get(self.info(name).unit, "")
        return self.asked.get("units", {}).get(name) or usual

    def _titled(self, name: str, label: str) -> str:
        unit = self.unit(name)
        return label if not unit or unit in label.split() else f"{label} ({unit})"

    def title(self, name: str) -> str:
        """For an axis of bare numbers."""
        return self._titled(name, self.label(name))

    def level(self, name: str, value: Any, *, is_bound: bool = False) -> str:
        """A value that is reached, or one that nothing beats."""
        if value is None or value == math.inf:
            return "infinite"
        info = self.info(name)
        rounding = Rounding.DOWN if info.maximize != is_bound else Rounding.UP
        if info.unit is Unit.DELAY:
            return wording.length(self.network, value, rounding)
        if info.unit is Unit.RATIO:
            return _percent(value, rounding)
        is_rough = is_bound or info.unit is Unit.MINUTES
        text = (
            f"{value:,}" if type(value) is int else wording.figure(value, rounding, rough=is_rough)
        )
        return self._with_unit(name, text)

    def _with_unit(self, name: str, figure: str) -> str:
        unit = self.unit(name)
        if unit in ("", "weight") or f" {unit} " in self.label(name):
            return figure
        return (
            f"1 {unit[:-1]}" if figure == "1" and unit in ("sites", "hops") else f"{figure} {unit}"
        )

    def with_share(self, name: str, value: Any) -> str:
        """A level, and for a weight its share of the total."""
        total = number(self.network.column("weight").sum())
        if self.info(name).unit is not Unit.WEIGHT or self._counts_pairs(name) or not total:
            return self.level(name, value)
        rounding = self._rounding(name)
        whole = wording.show(total) + ("" if is_weighted(self.network) else " sites")
        return f"{wording.figure(value, rounding)} of {whole} ({_percent(value / total, rounding)})"

    def _required_level(self, name: str) -> str:
        """As it was typed, and then in the metric's own unit."""
        level, unit = self.asked["require"][name], self.unit(name)
        if unit == "ratio":
            return f"{100 * level:.10g}%"
        own = self._with_unit(name, wording.show(level))
        other = f"{level / KM_PER_MS:.6g} ms" if unit == "km" and level else ""
        typed = re.sub(r"(?<=\d)(?=[a-z]{2}|[hds]$)", " ", self.typed.get(name, ""))
        if typed and typed != own:
            own, other = typed, own
        return f"{own} ({other})" if other else own

    def required(self, name: str) -> str:
        if name not in self.asked.get("require", {}):
            return ""
        return f"at {'least' if self.info(name).maximize else 'most'} {self._required_level(name)}"

    def kept(self, names: Sequence[str]) -> str:
        """What follows "keeps" in a sentence about some requirements."""
        sides = {True: "at or above", False: "at or below"}
        return wording.joined(
            [
                f"the {self.label(name)} {sides[self.info(name).maximize]} "
                f"{self._required_level(name)}"
                for name in names
            ]
        )

    def clause(self, name: str, value: Any, verb: str = "is") -> str:
        return f"the {self.label(name)} {verb} {self.level(name, value)}"

    def name_column(self) -> Column:
        """For a table whose rows start with a metric's name."""
        return Column("metric", write=lambda row: self.label(row[0]), fine_print=lambda row: row[0])

    def value_column(self, name: str, *, of_one_failure: bool = False) -> Column:
        """For a table with a column for each metric."""
        is_ratio = self.info(name).unit is Unit.RATIO
        label = self._subject(name) if of_one_failure else self.label(name)
        return Column(
            name,
            label if is_ratio else self._titled(name, label),
            rounding=self._rounding(name),
            is_rough=self.info(name).unit in (Unit.DELAY, Unit.MINUTES),
            is_share=is_ratio,
        )

    def in_conflict(self, conflict: Sequence[Any]) -> str:
        """A result's message, which names the metrics as they are typed."""
        names = [each["metric"] for each in conflict]
        wanted = " and ".join(f"{name} {self.required(name)}" for name in names)
        ways = [
            f"{each['metric']} can be {self.level(each['metric'], each['best'])}"
            for each in conflict
            if each["best"] is not None
        ]
        given = "given the rest of these, " if names[1:] else "at best "
        return f"no placement has {wanted}" + (f"; {given}{', or '.join(ways)}" if ways else "")
