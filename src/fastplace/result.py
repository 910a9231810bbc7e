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

FORMAT = 2  # the latest; a result takes the earliest that reads it rightly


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

    def plot(self) -> "Figure":
        """Return a Matplotlib figure: the map, and the front or the search's convergence."""
        from fastplace.report.figure import figure

        return figure(self._view())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write .json, .csv, .graphml, .png, .svg or .html. A failure leaves an old file whole."""
        files.save(self, Path(path))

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
        }
        graph |= {key: value for key, value in further.items() if value}
        head = {"format": self._format(), "problem": self.problem, "network": about}
        seal = self._stated.get("seal") or self._seal()
        return head | _plain({**fields, **self.solution}) | {"seal": seal, "graph": graph}

    def _format(self) -> int:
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
            return "it is proven that no solution is better"
        side = f"is {'above' if self._sense > 0 else 'below'} {wording.show(self.bound)}"
        if self.status == Status.ESTIMATE:
            return (
                "the worst attack is not proven, so less may survive"
                + f"; no placement {side}" * bool(self.bound)
            )
        return (
            "the value is exact for this solution, but a better one may exist"
            + f"; none {side}" * bool(self.bound)
        )

    def _view(self) -> View:
        view = View(
            network=self.network,
            headline=f"value {wording.show(self.value)}",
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
            view.chart = common.convergence(self.history, self.seconds)
            common.describe_fields(view, self.solution)
            common.describe_failures(view, self.parameters, self.solution)
            self._describe(view)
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


class DelayRow(TypedDict):
    controllers: list[Name]
    avg_sc: float
    avg_cc: float
    max_sc: float
    max_cc: float


class PlacementResult(Result):
    controllers: list[Name]
    """The nodes that hold a controller."""

    @property
    def _placed(self) -> str:
        return counted(len(self.controllers), "controller")


class SurvivalResult(PlacementResult):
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

    def _describe(self, view: View) -> None:
        left = wording.survivors(self.network, self.value, self.parameters["measure"])
        worst = wording.the_worst(
            self.parameters,
            self.status != (Status.ESTIMATE if self._sense > 0 else Status.FEASIBLE),
        )
        view.headline = (
            f"{left} with {self._placed}{wording.a_quorum(self.parameters)}, under {worst}"
        )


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
