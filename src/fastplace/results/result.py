"""An answer, what is proven about it, and its JSON form."""

import hashlib
import inspect
import json
import os
from collections.abc import Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field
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
from fastplace.report import columns, common, files, terminal, wording
from fastplace.report.command import command
from fastplace.report.view import Table, View
from fastplace.results.figures import gap_of, time_to_best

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
    def _sense_for(cls, _parameters: Mapping[str, Any]) -> int:
        return cls._sense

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

    def summary(self) -> str:
        """Return the answer as the terminal shows it."""
        return terminal.summary(self._view())

    def plot(self, *, convergence: bool = False, ax: Any = None) -> "Figure":
        """Return a Matplotlib figure of the map and any curve.

        Args:
            convergence: Add a chart of the search's progress. Example: convergence=True.
            ax: Your own axes for the map, or a list of them for the map and then the charts.
                None in that list leaves one out. Example: ax=[None, right].
        """
        from fastplace.report.figure import draw_into, figure

        view = self._view(convergence)
        return figure(view) if ax is None else draw_into(ax, view)

    def save(self, path: str | os.PathLike[str], *, convergence: bool = False) -> None:
        """Write .json, .csv, .graphml, .png, .svg or .html. A failure leaves an old file whole.

        Args:
            convergence: Add a chart of the search's progress. Example: convergence=True.
        """
        files.save(self, Path(path), convergence)

    def to_frame(self) -> Any:
        """Return the main table as a pandas DataFrame. It needs pandas, which is no requirement."""
        try:
            import pandas as pd
        except ImportError:
            raise ImportError("to_frame needs pandas: pip install pandas") from None
        table = self._view().tables[0]
        return pd.DataFrame(list(table.rows), columns=list(table.header))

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
        further = {"phases": self.phases, "tables": dict(self._tables)}
        further = {key: value for key, value in further.items() if value}
        if self.version:
            further |= {name: getattr(self, name) for name in EFFORT}
        return {**self.solution} | further

    def _format(self) -> int:
        network, origin = self.network, self.network.origin
        if isinstance(origin.get("nodes"), list) or "removal_cost" in network.node_data:
            return 4
        if self.parameters.keys() & self._since_format_4:
            return 4
        asked, stated = self.parameters, self.solution.get("metrics") or ()
        names = [*asked.get("optimize", ()), *asked.get("require", ()), *stated]
        if any(info_in(asked, name).since_format == 4 for name in names):
            return 4
        read_anew = origin.get("round_trip") or isinstance(origin.get("columns"), list)
        routed = network.routes and "disaster" in self.parameters
        if network.direct or read_anew or routed or "cut_copies" in self.solution:
            return 3
        if self.parameters.keys() & self._since_format_3 or "hardening_cost" in network.node_data:
            return 3
        return 2 if self.parameters.keys() & self._since_format_2 else 1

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

    def _describe(self, view: View) -> None:
        """Say what only this problem can: the headline, and its own tables, lines and chart."""

    def _proof(self) -> str:
        if self.value is None:
            return printable(self.message)
        if self.status == Status.OPTIMAL:
            return f"it is proven that no {self._choice} does better"
        side = f"is below {wording.floor(self.bound)}"
        if self._direction > 0:
            side = f"is above {wording.ceiling(self.bound)}"
        if self.status == Status.ESTIMATE:
            doubt = "the worst attack is not proven, so less may survive"
            return f"{doubt}; no placement {side}" if self.bound else doubt
        doubt = f"the value is exact for this {self._choice}, but a better one may exist"
        return f"{doubt}; none {side}" if self.bound else doubt

    def _view(self, convergence: bool = False) -> View:
        again, needed = command(self.problem, self.network, self._options(), self._tables)
        view = View(
            network=self.network,
            headline=f"value {wording.show(self.value)}",
            title=self._title,
            status=self.status,
            proof=self._proof(),
            effort=f"{self.seconds:.2f} s ({self.method})",
            command=again,
            needed=needed,
            sense=self._direction,
            about={"problem": self.problem, "status": str(self.status)},
        )
        if self.value is None:
            exists = "exists" if self.status == Status.INFEASIBLE else "was found"
            view.headline = f"no solution {exists}"
            outcome = [[self.status, self.message]]
            view.tables = [
                Table("Outcome", columns.plain("status", "message"), outcome, brief=False)
            ]
        else:
            view.about["value"] = self.value
            common.describe_fields(view, self.solution)
            common.describe_failures(view, self.parameters, self.solution)
            self._describe(view)
            if convergence:
                view.charts += common.convergence(self.history, self.seconds, self._axis)
            view.tables[1:] = [each for each in view.tables[1:] if each.rows]
            if self.message:
                view.facts.append(("note", printable(self.message)))
        if self.interrupted:
            view.facts.append(("note", "interrupted; this is the best answer so far"))
        return view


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
