"""Metrics beside what is required of them, for the problems that take requirements."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from fastplace.catalogue import COMMIT_DELAY, Unit
from fastplace.report import columns
from fastplace.report.columns import Column
from fastplace.report.metrics import MetricWords, meets
from fastplace.report.view import Table


def judged(
    words: MetricWords,
    values: Mapping[str, Any],
    estimated: Collection[str],
    key: str,
    label: str = "",
) -> Column:
    """The figure of each row's metric, with whether it misses its requirement or is an estimate."""

    def is_missed(row: list[Any]) -> bool:
        is_required = row[0] in values and row[0] in words.asked.get("require", ())
        return is_required and not meets(words.asked, row[0], values[row[0]])

    def write(row: list[Any]) -> str:
        if row[0] not in values:
            return ""
        text = words.with_share(row[0], values[row[0]]) + (", missed" if is_missed(row) else "")
        return f"{text}, an estimate" if row[0] in estimated else text

    return Column(key, label, write=write, is_missed=is_missed, for_people=bool(values))


def requirement_table(
    words: MetricWords, values: Mapping[str, Any], estimated: Collection[str], key: str, label: str
) -> Table:
    """`key` and `label` are those of the column of values."""
    levels = words.asked.get("require", {})
    header = (
        words.name_column(),
        judged(words, values, estimated, key, label),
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
