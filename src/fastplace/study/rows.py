"""What `sweep` returns: the rows of a study, and their summary."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, Literal

from fastplace.errors import InputError, one_of
from fastplace.io.writing import csv_line, replacing, require_writable
from fastplace.report import tables
from fastplace.report.comparison import Contest, comparison_figure
from fastplace.study.definition import Study
from fastplace.study.journal import Record
from fastplace.study.summary import instances_of, summarise

ChartName = Literal["convergence", "time_to_target", "profile"]
_TABLES, _PICTURES = (".csv", ".md", ".tex"), (".png", ".svg", ".pdf")
SUMMARY_ONLY = (*_TABLES[1:], *_PICTURES)  # a CSV file may also hold the runs


def check_summary_path(path: Path, inputs: Iterable[str | Path] = ()) -> None:
    if path.suffix.lower() not in (*_TABLES, *_PICTURES):
        raise InputError(
            f"cannot write {path}: its name must end in {', '.join(_TABLES + _PICTURES)}"
        )
    require_writable(path, inputs)


class Summary(list[Record]):
    """A row for each instance and method. Printed, it is a table."""

    def __init__(self, rows: list[Record], are_best: list[bool], inputs: Sequence[str]) -> None:
        super().__init__(rows)
        self._are_best = are_best
        self._inputs = inputs

    def __str__(self) -> str:
        return tables.as_text(self, self._are_best)

    def _repr_markdown_(self) -> str:
        return tables.as_markdown(self, self._are_best)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write .csv, .md or .tex. The last two have the best mean of each instance in bold."""
        writers = {
            ".csv": lambda: "".join(
                map(csv_line, [list(self[0]), *(list(row.values()) for row in self)])
            ),
            ".md": self._repr_markdown_,
            ".tex": lambda: tables.as_latex(self, self._are_best),
        }
        if (ending := Path(path).suffix.lower()) not in writers:
            raise InputError(f"cannot write {path}: its name must end in {', '.join(writers)}")
        with replacing(Path(path), self._inputs) as file:
            file.write(writers[ending]().encode(errors="backslashreplace"))


class StudyRows(list[Record]):
    """A row for each run. Only `optimal` and `feasible` values count in summaries and charts."""

    def __init__(
        self, rows: list[Record], study: Study, options: list[str], histories: list[Any]
    ) -> None:
        super().__init__(rows)
        kind = study.problem.result_type
        senses = [kind._sense if row["status"] == "error" else kind._sense_for(row) for row in rows]
        self._instances = instances_of(rows, histories, senses, options)
        self._inputs = study.inputs

    def summary(self) -> Summary:
        """Compare the methods on each instance, over their seeds."""
        return Summary(*summarise(self._instances), self._inputs)

    def plot(self, *, chart: ChartName | None = None) -> Any:
        """Return a Matplotlib figure of convergence, time to target and performance profiles.

        Args:
            chart: Only one of those. Example: chart="profile".
        """
        contests = [
            Contest(each.best, each.trials) for each in self._instances if each.best is not None
        ]
        return comparison_figure(contests, chart and one_of("chart", chart, ChartName))

    def save(self, path: str | os.PathLike[str], *, chart: ChartName | None = None) -> None:
        """Write the summary as .csv, .md or .tex, or the charts as .png, .svg or .pdf.

        Args:
            chart: Only one of the charts. Example: chart="profile".
        """
        check_summary_path(path := Path(path), self._inputs)
        if path.suffix.lower() in _PICTURES:
            with replacing(path, self._inputs) as file:
                self.plot(chart=chart).write(file, path.suffix[1:].lower())
        elif chart:
            raise InputError(f"{path} is a table, so it takes no chart")
        else:
            self.summary().save(path)
