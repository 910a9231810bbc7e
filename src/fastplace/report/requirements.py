"""Metrics beside what is required of them, for the problems that take requirements."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from fastplace.catalogue import COMMIT_DELAY, Unit
from fastplace.report import columns
from fastplace.report.columns import Column
from fastplace.report.metrics import MetricWords, meets
from fastplace.report.view import Table


def judged(
    words: MetricWords, values: Mapping[str, Any], estimated: Collection[str], row: list[Any]
) -> str:
    """The figure of a row's metric, with whether it misses its requirement or is an estimate."""
    name = row[0]
    if name not in values:
        return ""
    text = words.with_share(name, values[name])
    if name in words.asked.get("require", ()) and not meets(words.asked, name, values[name]):
        text += ", missed"
    return f"{text}, an estimate" if name in estimated else text


def requirement_table(words: MetricWords, values: Mapping[str, Any], key: str, label: str) -> Table:
    """`key` and `label` are those of the column of values."""
    levels = words.asked.get("require", {})
    header = (
        words.name_column(),
        Column(key, label, write=lambda row: judged(words, values, (), row)),
        Column(
            "level",
            "requirement",
            write=lambda row: words.required(row[0]),
            for_people=bool(levels),
        ),
        *columns.for_files("unit"),
    )
    rows = [[name, value, levels.get(name), words.unit(name)] for name, value in values.items()]
    return Table("Requirements" if values.keys() <= levels.keys() else "Metrics", header, rows)


def one_way_facts(words: MetricWords, names: Iterable[str]) -> list[tuple[str, str]]:
    delays = [words.info(name) for name in names if words.info(name).unit is Unit.DELAY]
    if any(each.subject == COMMIT_DELAY.subject for each in delays):
        return [("delays", "one way, except for the commit delay")]
    return [("delays", "one way")] if delays else []
