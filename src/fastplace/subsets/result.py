"""The result of `optimize`."""

import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypedDict

import numpy as np

from fastplace.errors import InputError, counted, listed, printable
from fastplace.io.writing import csv_line, replacing
from fastplace.network import plain
from fastplace.report import common, wording
from fastplace.report.view import Chart, Series
from fastplace.results.figures import time_to_best
from fastplace.results.result import Status
from fastplace.search.stopping import Progress

_SHOWN_ITEMS = 30
_PROMISES = {
    Status.OPTIMAL: "every set was tried",
    Status.FEASIBLE: "a better set may exist",
    Status.ESTIMATE: "the objective is noisy, so the value is a mean",
}


class Choice(TypedDict):
    """One set of a front."""

    chosen: list[Any]
    positions: list[int]
    value: Any


@dataclass(frozen=True, kw_only=True)
class OptimizeResult:
    """The best set that was found. It is `optimal` only if every set was tried."""

    chosen: list[Any]
    positions: list[int]  # of the chosen items, rising
    value: Any  # a float, or a tuple of them; None if no set is allowed
    status: Status
    front: list[Choice] = field(repr=False)  # with front=True, the best first goal first
    evaluations: int
    history: list[Progress] = field(repr=False)  # each improvement, with its `phase`
    method: str
    seed: int
    seconds: float  # without compilation
    interrupted: bool
    message: str
    threads: int = 1
    version: str = ""

    @property
    def bound(self) -> Any:
        return self.value if self.status == Status.OPTIMAL else None

    @property
    def phases(self) -> list[str]:
        return [each.phase for each in self.history]

    @property
    def gap(self) -> float | None:
        """0 if the set is proven best. Otherwise no bound is known."""
        return 0.0 if self.status == Status.OPTIMAL else None

    @property
    def time_to_best(self) -> float | None:
        """The seconds after which the value did not change any more."""
        return time_to_best(self.history, self.value, self.seconds)

    def summary(self) -> str:
        """Return the answer in a few lines."""
        effort = f"{self.seconds:.2f} s, {counted(self.evaluations, 'evaluation')} ({self.method})"
        if self.value is None:
            return f"no allowed set\n  {self.status:<11} {self.message}\n  {'time':<11} {effort}"
        facts = {
            self.status: _PROMISES[self.status],
            "chosen": printable(listed(self.chosen, _SHOWN_ITEMS)),
            "front": counted(len(self.front), "set") if self.front else "",
            "note": self.message,
            "time": effort,
        }
        value = ", ".join(map(wording.show, np.ravel(self.value).tolist()))
        lines = (f"  {label:<11} {text}" for label, text in facts.items() if text)
        return "\n".join([f"{counted(len(self.chosen), 'item')} with the value {value}", *lines])

    def _chart(self) -> Chart:
        if self.front:
            first, second, *_ = zip(*(each["value"] for each in self.front), strict=True)
            return Chart("first goal", "second goal", [Series(first, second, style="points")])
        steps = [(at, float(np.ravel(value)[0]), None) for at, value, _ in self.history]
        if not steps:
            raise InputError("no allowed set was found, so there is nothing to draw")
        return common.convergence(steps, self.seconds, "value")[0]

    def plot(self, *, ax: Any = None) -> Any:
        """Return a Matplotlib figure of the front, or else of the search's progress.

        Args:
            ax: Your own axes to draw into. Example: ax=left.
        """
        from fastplace.report.charts import draw_chart
        from fastplace.report.figure import chart_figure

        if ax is None:
            return chart_figure(self._chart())
        draw_chart(ax, self._chart())
        return ax.figure

    def _table(self) -> list[list[Any]]:
        """A row for each item of each set."""
        whole = Choice(chosen=self.chosen, positions=self.positions, value=self.value)
        goals = [f"value_{i + 1}" for i in range(np.size(self.value))]
        rows: list[list[Any]] = [["set", "item", "position", *(goals if goals[1:] else ["value"])]]
        for number, each in enumerate(self.front or [whole], 1):
            items = zip(each["chosen"], each["positions"], strict=True)
            rows += [[number, *item, *np.ravel(each["value"]).tolist()] for item in items]
        return rows

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write .json, .csv, .png, .svg or .pdf. Items that JSON cannot hold are saved as text."""
        ending = Path(path).suffix.lower()
        if ending not in (".json", ".csv", ".png", ".svg", ".pdf"):
            raise InputError(
                f"cannot write {path}: its name must end in .json, .csv, .png, .svg or .pdf"
            )
        with replacing(Path(path), ()) as file:
            if ending == ".json":
                head = {
                    "format": 1,
                    "problem": "optimize",
                    "bound": self.bound,
                    "phases": self.phases,
                }
                fields = {name: getattr(self, name) for name in self.__dataclass_fields__}
                file.write(json.dumps(head | fields, default=plain).encode())
            elif ending == ".csv":
                file.write("".join(map(csv_line, self._table())).encode(errors="backslashreplace"))
            else:
                self.plot().savefig(file, format=ending[1:])
