"""An answer, what is proven about it, and its JSON form."""

import hashlib
import json
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, TypedDict

from fastplace.errors import FAILURE_OPTIONS, counted, printable
from fastplace.network import Link, Name, Network, nullable, number, plain
from fastplace.report import common, files, terminal, wording
from fastplace.report.view import Table, View

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = 3  # the latest; a result takes the earliest that reads it rightly


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    ESTIMATE = "estimate"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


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
    _since_format_2: ClassVar[tuple[str, ...]] = FAILURE_OPTIONS  # parameters

    problem: str
    network: Network
    parameters: Mapping[str, Any]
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

    if not TYPE_CHECKING:  # a type checker must see only the declared fields

        def __getattr__(self, name: str) -> Any:
            if name in self.__dict__.get("solution", ()):
                return self.solution[name]
            raise AttributeError(f"this result has no {name!r}")

    def __dir__(self) -> Iterator[str]:
        return iter([*super().__dir__(), *self.solution])

    def __repr__(self) -> str:
        return f"<Result {self.problem} on {self.network.name}: {self.value}, {self.status}>"

    @property
    def inputs(self) -> tuple[str, ...]:
        """The files that the answer came from. `save` refuses to replace them."""
        return self.network.inputs + self._files

    def summary(self) -> str:
        """Return the answer as the terminal shows it."""
        return terminal.summary(self._view())

    def plot(self, *, convergence: bool = False) -> "Figure":
        """Return a Matplotlib figure: the map, any curve, and on request the search's progress."""
        from fastplace.report.figure import figure

        return figure(self._view(convergence))

    def save(self, path: str | os.PathLike[str], *, convergence: bool = False) -> None:
        """Write .json, .csv, .graphml, .png, .svg or .html. A failure leaves an old file whole."""
        files.save(self, Path(path), convergence)

    def to_frame(self) -> Any:
        """Return the main table as a pandas DataFrame. It needs pandas, which is no requirement."""
        try:
            import pandas as pd
        except ImportError:
            raise ImportError("to_frame needs pandas: pip install pandas") from None
        table = self._view().tables[0]
        return pd.DataFrame(table.rows, columns=list(table.header))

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
        }
        graph |= {key: value for key, value in further.items() if value}
        head = {"format": self._format(), "problem": self.problem, "network": about}
        seal = self._stated.get("seal") or self._seal()
        return head | _plain({**fields, **self.solution}) | {"seal": seal, "graph": graph}

    def _format(self) -> int:
        network, origin = self.network, self.network.origin
        read_anew = origin.get("round_trip") or isinstance(origin.get("columns"), list)
        routed = network.routes and "disaster" in self.parameters
        if network.direct or read_anew or routed or "cut_copies" in self.solution:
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
        claims = [self.problem, self.parameters, self.status, self.value, self.bound, self.solution]
        return hashlib.sha256(json.dumps(_plain(claims), sort_keys=True).encode()).hexdigest()[:32]

    def to_json(self) -> str:
        lines = (
            f" {json.dumps(key)}: {json.dumps(value, allow_nan=False)}"
            for key, value in self.to_dict().items()
        )
        return "{\n" + ",\n".join(lines) + "\n}\n"

    def _question(self) -> dict[str, Any]:
        """The arguments that ask the same question again."""
        return {key: value for key, value in self.parameters.items() if key != "iterations"}

    def _options(self) -> dict[str, Any]:
        """The options of the command that does."""
        return {
            **self._question(),
            "iterations": self.parameters.get("iterations"),
            "method": self.method,
            "seed": self.seed,
        }

    def _describe(self, view: View) -> None:
        """Say what only this problem can: the headline, and its own tables, lines and chart."""

    def _proof(self) -> str:
        if self.value is None:
            return printable(self.message)
        if self.status == Status.OPTIMAL:
            return f"it is proven that no {self._choice} does better"
        side = f"is {'above' if self._sense > 0 else 'below'} {wording.show(self.bound)}"
        if self.status == Status.ESTIMATE:
            doubt = "the worst attack is not proven, so less may survive"
            return doubt + f"; no placement {side}" * bool(self.bound)
        doubt = f"the value is exact for this {self._choice}, but a better one may exist"
        return doubt + f"; none {side}" * bool(self.bound)

    def _view(self, convergence: bool = False) -> View:
        view = View(
            network=self.network,
            headline=f"value {wording.show(self.value)}",
            title=self._title,
            status=self.status,
            proof=self._proof(),
            effort=f"{self.seconds:.2f} s ({self.method})",
            command=wording.command(self.problem, self.network, self._options()),
            about={"problem": self.problem, "status": str(self.status)},
        )
        if self.value is None:
            view.headline = (
                f"no solution {'exists' if self.status == Status.INFEASIBLE else 'was found'}"
            )
            view.tables = [
                Table("Outcome", ("status", "message"), [[self.status, self.message]], False)
            ]
        else:
            view.about["value"] = self.value
            common.describe_fields(view, self.solution)
            common.describe_failures(view, self.parameters, self.solution)
            self._describe(view)
            if convergence and (
                chart := common.convergence(self.history, self.seconds, self._quantity)
            ):
                view.charts.append(chart)
            view.tables[1:] = [
                each for each in view.tables[1:] + common.given_sets(self.parameters) if each.rows
            ]
            view.facts += [("note", printable(self.message))] * bool(self.message)
        view.facts += [("note", "interrupted; this is the best answer so far")] * self.interrupted
        return view


class DelayFields:
    """The delays of a placement in the intact network. None where there are no lengths."""

    avg_sc: float | None
    """From a node without a controller to its nearest one, on average."""
    avg_cc: float | None
    """Between two controllers, on average."""
    max_sc: float | None
    """From any node to its nearest controller, at most."""
    max_cc: float | None
    """Between two controllers, at most."""


class FailureRow(TypedDict, total=False):
    """What a row gains from the failure model. `SurvivalResult` explains each."""

    no_quorum: list[Name]
    quorum_delay: float | None
    groups: list[str]
    disasters: list[dict[str, float]]
    cut_copies: list[list[Any]]


class DelayRow(TypedDict):
    controllers: list[Name]
    avg_sc: float
    avg_cc: float
    max_sc: float
    max_cc: float


class PlacementResult(Result):
    _choice = "placement"
    controllers: list[Name]
    """The nodes that hold a controller."""

    @property
    def _placed(self) -> str:
        return counted(len(self.controllers), "controller")

    @property
    def _with(self) -> str:
        """How the plain answer starts."""
        quorum = wording.a_quorum(self.parameters)
        return f"with {wording.controllers_at(self.controllers)}{',' * bool(quorum)}{quorum}"


class SurvivalResult(PlacementResult):
    _quantity = "survivors"
    attack: list[Name]
    """The nodes and links that the worst attack takes."""
    lost: list[Name]
    """The nodes that it cuts off, besides those."""
    no_quorum: list[Name]
    """Under a quorum: those of them that still reach a controller."""
    quorum_delay: float | None
    """Under a quorum: the delay from the worst leader to the last controller that it needs."""
    groups: list[str]
    """With risk groups: those that the attack takes."""
    disasters: list[dict[str, float]]
    """With a disaster radius: the centres, as `lat` and `lon`, or `x` and `y`."""
    cut_copies: list[list[Any]]
    """Where some of unequal parallel links are cut: [source, target, which of them from 1]."""

    @property
    def _proven(self) -> bool:
        """Whether no attack is worse than the one that is shown."""
        return self.status != (Status.ESTIMATE if self._sense > 0 else Status.FEASIBLE)

    @property
    def _outcome(self) -> str:
        """How the plain answer ends."""
        left = wording.under_control(self.network, self.value, self.parameters["measure"])
        return f"{left} after {wording.the_worst(self.network, self.parameters, self._proven)}"

    def _proof(self) -> str:
        if self.value is None or self._sense < 0 or self.status == Status.ESTIMATE:
            return super()._proof()
        claim = wording.attack_proof(True, None)
        if self.status == Status.OPTIMAL:
            return f"{claim}, and that no {self._choice} does better"
        most = f", though none is above {wording.show(self.bound)}" * bool(self.bound)
        return f"{claim}, but a better {self._choice} may exist{most}"

    def _describe(self, view: View) -> None:
        left = wording.survivors(self.network, self.value, self.parameters["measure"])
        worst = wording.the_worst(self.network, self.parameters, self._proven)
        view.headline = (
            f"{left} with {self._placed}{wording.a_quorum(self.parameters)}, under {worst}"
        )
        view.answer = f"{self._with}, {self._outcome}"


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
