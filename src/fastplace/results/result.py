"""An answer, what is proven about it, and its JSON form."""

import hashlib
import inspect
import json
import os
from collections.abc import Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from enum import StrEnum
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from fastplace.arrays import nullable, number
from fastplace.catalogue import info_in
from fastplace.errors import FAILURE_OPTIONS, printable
from fastplace.network import Link, Network, plain
from fastplace.options.methods import written
from fastplace.options.question import STOPPING, Question
from fastplace.report import columns, files, terminal, wording
from fastplace.report.common import OTHER_SITES
from fastplace.report.view import Sentences, Table, View
from fastplace.results.figures import gap_of, time_to_best
from fastplace.results.formats import earliest_format
from fastplace.results.viewing import view_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = 4  # the latest; a result takes the earliest that reads it rightly


class Status(StrEnum):
    """What is proven of a result."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    ESTIMATE = "estimate"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


def claim(
    value: float, bound: float | None, margin: float = 0.0, *, estimate: bool = False
) -> dict[str, Any]:
    """A value with its bound and status. It is optimal only if the bound is within the margin."""
    status = Status.ESTIMATE if estimate else Status.FEASIBLE
    if not estimate and bound is not None and abs(value - bound) <= margin:
        status = Status.OPTIMAL
        bound = value
    return {"value": number(value), "bound": number(bound), "status": status}


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The answer to one problem.

    Each problem has a subclass that declares the fields of its `solution`, which are read as
    attributes: `result.controllers` is `result.solution["controllers"]`.
    """

    _name: ClassVar[str] = ""  # of the problem
    _sense: ClassVar[int] = 1  # 1 if a larger value is better, -1 if a smaller one is
    _title: ClassVar[str] = "A result"  # of its report
    _averaged: ClassVar[str] = OTHER_SITES  # over which its average delay to controller is
    _quantity: ClassVar[str] = "value"  # what the value measures
    _choice: ClassVar[str] = "solution"  # what is chosen
    _guarantees: ClassVar[bool] = False  # whether the value is what a worst attack leaves
    _unanswered: ClassVar[Mapping[str, Any]] = {"controllers": []}  # its fields with no solution
    _since_format_2: ClassVar[tuple[str, ...]] = FAILURE_OPTIONS  # parameters
    _since_format_3: ClassVar[tuple[str, ...]] = STOPPING
    _since_format_4: ClassVar[tuple[str, ...]] = (
        "side_constraints",
        "max_evaluations",
        "tuning",
        "units",
        "down",
        "radius",
    )

    problem: str
    network: Network
    parameters: Question
    status: Status
    value: float | None
    bound: float | None  # no solution is better than this
    solution: Mapping[str, Any]
    method: str = "auto"
    seed: int = 0
    seconds: float = 0.0  # without compilation
    message: str = ""
    interrupted: bool = False
    history: list[Any] = field(default_factory=list)  # (seconds, value, bound)
    _stated: Mapping[str, Any] = field(default_factory=dict)  # a loaded file's own digests
    _files: tuple[str, ...] = ()  # the lists and earlier results that were read for it
    _path: str | None = None  # of a loaded result
    _: KW_ONLY
    phases: list[str] = field(default_factory=list)  # which found each row of the history
    evaluations: int = 0  # the solutions that were scored
    threads: int | None = None  # None in a result of a release that did not say
    version: str | None = None  # of fastplace
    _tables: Mapping[str, str] = field(default_factory=dict)  # by option: the file that it named
    _typed: Mapping[str, str] = field(
        default_factory=dict
    )  # by metric: its level as it was written

    @classmethod
    @cache
    def _question_type(cls) -> type[Question]:
        """A subclass declares the type of its `parameters`."""
        declared = (inspect.get_annotations(each).get("parameters") for each in cls.__mro__)
        return next(filter(None, declared))

    if not TYPE_CHECKING:  # a type checker must see only the declared fields

        def __getattr__(self, name: str) -> Any:
            if name in self.__dict__.get("solution", ()):
                return self.solution[name]
            raise AttributeError(f"this result has no {name!r}")

    def __dir__(self) -> Iterator[str]:
        return iter([*super().__dir__(), *self.solution])

    def __repr__(self) -> str:
        return f"<Result {self.problem} on {self.network.name}: {self.value}, {self.status}>"

    @classmethod
    def _sense_for(cls, parameters: Mapping[str, Any]) -> int:
        """Where metrics are the goals, the first of them decides."""
        if not (goals := parameters.get("optimize")):
            return cls._sense
        return -info_in(parameters, goals if isinstance(goals, str) else goals[0]).sign

    @property
    def _direction(self) -> int:
        return self._sense_for(self.parameters)

    @property
    def inputs(self) -> tuple[str, ...]:
        """The files that the answer came from. `save` refuses to replace them."""
        return self.network.inputs + self._files

    @property
    def gap(self) -> float | None:
        """The share of the value by which it may fall short. An estimate has none."""
        return None if self.status == Status.ESTIMATE else gap_of(self.value, self.bound)

    @property
    def time_to_best(self) -> float | None:
        """The seconds after which the value did not change any more."""
        return time_to_best(self.history, self.value, self.seconds)

    def _locate(self, file: str) -> str | None:
        """Find a file that the result names: as it was written, or else beside the result."""
        folders = ["", os.path.dirname(self._path or "")]
        return next(filter(os.path.isfile, (os.path.join(each, file) for each in folders)), None)

    def _metrics(self) -> Mapping[str, Any]:
        """What the result says of its controllers, by the names of the metrics."""
        return self.solution.get("metrics", {})

    def summary(self) -> str:
        """Return the answer as the terminal shows it."""
        return terminal.summary(self._view())

    def plot(self, *, convergence: bool = False, ax: Any = None, labels: bool = True) -> "Figure":
        """Return a Matplotlib figure of the map and any curve.

        Args:
            convergence: Add a chart of the search's progress. Example: convergence=True.
            ax: Your own axes for the map, or a list of them for the map and then the charts.
                None in that list leaves one out. Example: ax=[None, right].
            labels: Whether names stand on the map. Example: labels=False.
        """
        from fastplace.report.figure import draw_into, figure

        view = replace(self._view(convergence), has_labels=labels)
        return figure(view) if ax is None else draw_into(ax, view)

    def save(
        self,
        path: str | os.PathLike[str],
        *,
        convergence: bool = False,
        table: str | None = None,
        labels: bool = True,
    ) -> None:
        """Write .json, .csv, .xlsx, .graphml, .png, .svg or .html. A failure spoils no old file.

        Args:
            convergence: Add a chart of the search's progress. Example: convergence=True.
            table: The table for a CSV file, in place of the main one. Example: table="sites".
            labels: Whether names stand on the map. Example: labels=False.
        """
        files.save(self, Path(path), convergence=convergence, table=table, labels=labels)

    def to_frame(self, table: str | None = None) -> Any:
        """Return the main table, or that of a name such as "sites", as a pandas DataFrame."""
        try:
            import pandas as pd
        except ImportError:
            raise ImportError("to_frame needs pandas: pip install pandas") from None
        found = files.table_named(self._view(), table)
        return pd.DataFrame(list(found.rows), columns=list(found.header))

    def _repr_html_(self) -> str:
        from fastplace.report.page import fragment

        return fragment(self._view())

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON form, which holds everything needed to recheck the result."""
        network = self.network
        about = self._stated.get("network") or self._about()
        fields = {name: getattr(self, name) for name in COMMON}
        graph = network.content() | {
            "positions": nullable(network.positions),
            "geographic": network.geographic,
            "why_no_lengths": network.why_no_lengths,
            "notes": list(network.notes),
            "origin": dict(network.origin),
        }
        further = {
            "risks": {name: list(map(list, each)) for name, each in network.risks.items()},
            "node_availability": list(map(list, network.node_availability.items())),
            "parallels": nullable(network.parallels),
            "routes": [[*copy, nullable(points)] for copy, points in network.routes.items()],
            "direct": network.direct,
            "table_columns": [list(each) for each, found in network._columns.items() if not found],
            "labels": {title: list(cells) for title, cells in network.labels.items()},
        }
        graph |= {key: value for key, value in further.items() if value}
        head = {"format": self._format(), "problem": self.problem, "network": about}
        seal = self._stated.get("seal") or self._seal()
        return head | _plain(fields | self._sealed()) | {"seal": seal, "graph": graph}

    def _sealed(self) -> dict[str, Any]:
        """Earlier releases take all further fields for the solution's, so they are sealed too."""
        further = {"phases": self.phases, "tables": dict(self._tables), "typed": dict(self._typed)}
        further = {key: value for key, value in further.items() if value}
        if self.version:
            further |= {name: getattr(self, name) for name in EFFORT}
        return {**self.solution} | further

    def _format(self) -> int:
        """The earliest format whose release reads this result rightly."""
        return earliest_format(self)

    def _about(self) -> dict[str, Any]:
        network = self.network
        return {
            "name": network.name,
            "nodes": network.node_count,
            "links": network.link_count,
            "fingerprint": network.fingerprint,
        }

    def _seal(self) -> str:
        """A digest of the claims. It shows an edit to what cannot be recomputed, like a proof."""
        claimed = self.status, self.value, self.bound
        claims = [self.problem, self.parameters, *claimed, self._sealed()]
        return hashlib.sha256(json.dumps(_plain(claims), sort_keys=True).encode()).hexdigest()[:32]

    def to_json(self) -> str:
        lines = (
            f" {json.dumps(key)}: {json.dumps(value, allow_nan=False)}"
            for key, value in self.to_dict().items()
        )
        return "{\n" + ",\n".join(lines) + "\n}\n"

    def _question(self) -> dict[str, Any]:
        """The arguments that ask the same question again."""
        left_out = ("iterations", *STOPPING, *self.parameters._derived)
        return {key: value for key, value in self.parameters.items() if key not in left_out}

    def _options(self) -> dict[str, Any]:
        """The options of the command that does."""
        return {
            **self._question(),
            **{key: self.parameters.get(key) for key in ("iterations", *STOPPING)},
            "method": written(self.method, tuning)
            if (tuning := self.parameters.tuning)
            else self.method,
            "seed": self.seed,
        }

    @property
    def _axis(self) -> str:
        """The title of an axis of values."""
        return self._quantity

    def _bound_in_words(self, bound: float) -> str:
        rounding = wording.Rounding.UP if self._direction > 0 else wording.Rounding.DOWN
        return wording.figure(bound, rounding, rough=True)

    def _proof(self, quantity: str) -> str:
        """What the status promises, unless a problem has more to say. The bound is a `quantity`."""
        if self.status == Status.OPTIMAL:
            return f"it is proven that no {self._choice} does better"
        doubt = f"the figures are exact, but a better {self._choice} may exist"
        if self.status == Status.ESTIMATE:
            doubt = "the worst case is not proven, so a failure may do more harm"
        if not self.bound:
            return doubt
        side = "above" if self._direction > 0 else "below"
        bound = self._bound_in_words(self.bound)
        rest = f"; no {self._choice}" if self.status == Status.ESTIMATE else ", though none"
        return f"{doubt}{rest} brings {quantity} {side} {bound}"

    def _sentences(self) -> Sentences:
        """Each problem writes its own, whole, for a result that has a value."""
        return Sentences(f"the value is {wording.show(self.value)}", self._proof("the value"))

    def _sentences_without_a_value(self) -> Sentences:
        """The message of an infeasible result gives the cause, and then what would work."""
        if self.status != Status.INFEASIBLE:
            return Sentences("no answer was found", printable(self.message))
        cause, *remedies = printable(self.message).split("; ")
        proof = "; ".join(["it is proven that there is no solution", *remedies])
        return Sentences(cause or f"no {self._choice} can do what is asked", proof)

    def _describe(self, view: View) -> None:
        """Add what only this problem can: its own facts, tables, lines and charts."""

    def _describe_without_a_value(self, view: View) -> None:
        outcome = [[self.status, self.message]]
        view.tables = [Table("Outcome", columns.plain("status", "message"), outcome, brief=False)]

    def _view(self, convergence: bool = False) -> View:
        return view_of(self, convergence)


EFFORT = ("evaluations", "threads", "version")
COMMON = (
    *("parameters", "status", "value", "bound", "method", "seed", "seconds"),
    *("message", "interrupted", "history"),
)


def _plain(value: Any) -> Any:
    """Make JSON values. Tuples other than links are the names of nodes."""
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | Link):
        return [_plain(each) for each in value]
    if isinstance(value, float):
        return number(value)
    return value if value is None or isinstance(value, bool) else plain(value)
