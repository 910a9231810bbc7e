"""What every public function does around its algorithm: check, run, and build the result."""

import inspect
import os
from collections.abc import Callable, Collection, Iterable
from typing import Any, Generic, Literal, ParamSpec, TypeAlias, TypeVar

import numpy as np

from fastplace.arrays import Nodes
from fastplace.delays.matrix import Bound, Delays, quorum_delay
from fastplace.delays.relays import warn_if_relayed
from fastplace.errors import (
    FAILURE_OPTIONS,
    Infeasible,
    InputError,
    cannot_honour,
    listed,
    named,
    one_of,
    option,
    warn,
)
from fastplace.io import Source, as_network, read
from fastplace.io.reading import read_like
from fastplace.io.tables.unfound import account_for_columns
from fastplace.network import NODE_DEFAULTS, Name, Network, number
from fastplace.result import Result, Status
from fastplace.search.budget import Budget, Options, OutOfTime

Start: TypeAlias = Result | Iterable[Name] | None

Typed = TypeVar("Typed", bound=Result)
Arguments = ParamSpec("Arguments")

SITING = ("candidate", "fixed")
SURVIVAL = ("weight", "hardened", "risks", *SITING)


def files_in(given: Iterable[Any]) -> tuple[str, ...]:
    """The files behind some arguments."""
    files: list[str] = []
    for each in given:
        if isinstance(each, Result):
            files += [*each.inputs, *filter(None, [each._path])]
        elif isinstance(each, str | os.PathLike):
            files.append(os.path.abspath(each))
    return tuple(files)


def network_for(source: Source, given: Iterable[Any]) -> Network:
    """Read a network. Beside an earlier result, a file is read as it was for that result."""
    earlier = next((each.network for each in given if isinstance(each, Result)), None)
    if earlier is not None and isinstance(source, str | os.PathLike):
        return read_like(source, earlier)
    network = as_network(source)
    if earlier is not None and (
        lost := sorted(earlier.node_data.keys() - network.node_data.keys())
    ):
        warn(f"the earlier result's network has {listed(lost)}, and this one does not")
    return network


class Job(Generic[Typed]):
    """One call of a public function."""

    def __init__(
        self,
        kind: type[Typed],
        source: Source,
        options: Options,
        *,
        honours: Collection[str],
        method: str = "auto",
        methods: Any = Literal["auto"],
        given: Collection[Any] = (),
    ) -> None:
        """`given` holds the arguments that may be files or earlier results."""
        problem, self._kind = kind._name, kind
        self.method = one_of("method", method, methods)
        for name in sorted(options.keys() - Options.__annotations__.keys()):
            if name in FAILURE_OPTIONS:
                raise cannot_honour(problem, name)
            hint = "; it belongs to read()" * (name in inspect.signature(read).parameters)
            raise TypeError(f"{problem}() got an unexpected keyword argument {name!r}{hint}")
        self.network, self.files = network_for(source, given), files_in(given)
        account_for_columns(self.network, given)
        self.budget = Budget(**options)
        self.parameters: dict[str, Any] = {}
        self.blank: dict[str, Any] = {"controllers": []}  # the solution fields of a non-answer
        if any(isinstance(each, Result) and "controllers" in each.parameters for each in given):
            honours = {*honours, *SITING}  # the earlier search honoured them
        for attribute in self.network.node_data:
            values, default = self.network.node_data[attribute], NODE_DEFAULTS[attribute]
            at_sea = attribute == "candidate" and "waypoint" in str(self.network.notes)
            if attribute not in honours and not at_sea and (values != default).any():
                warn(f'{problem} does not use the node attribute "{attribute}"')
        if self.network.risks and "risks" not in honours:
            warn(f"{problem} does not use the risk groups")

    def run(
        self, solve: Callable[Arguments, Typed], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Typed:
        def guarded() -> Typed:
            try:
                if self.network._measured:
                    warn_if_relayed(self.network, self.budget.share(0.1))
                return solve(*args, **kwargs)
            except Infeasible as proof:
                return self._result(Status.INFEASIBLE, None, None, self.blank, str(proof))
            except OutOfTime:
                message = (
                    f"no solution and no proof were found in time; raise {named('time_limit')}"
                )
                return self._result(Status.UNKNOWN, None, None, self.blank, message)

        return self.budget.run(guarded)

    def answer(
        self,
        value: float,
        bound: float | None,
        solution: dict[str, Any],
        *,
        margin: float = 0.0,
        estimate: bool = False,
        message: str = "",
    ) -> Typed:
        """Build the result. It is optimal only if the bound is within `margin` of the value."""
        status = Status.ESTIMATE if estimate else Status.FEASIBLE
        if not estimate and bound is not None and abs(value - bound) <= margin:
            status, bound = Status.OPTIMAL, value
        for entry in (solution, *solution.get("front", ())) if "quorum" in self.parameters else ():
            everyone = self.network.indices([*entry["controllers"], *entry.get("backups", ())])
            if "quorum_delay" not in entry:
                entry["quorum_delay"] = quorum_delay(
                    self.network, everyone, self.parameters["quorum"], self.budget.grace(0.3)
                )
        self.budget.report(value, bound)
        return self._result(status, value, bound, solution, message)

    def _result(
        self, status: Status, value: Any, bound: Any, solution: dict[str, Any], message: str
    ) -> Typed:
        budget = self.budget
        limits = {"time_limit": number(budget.time_limit), "iterations": budget.iterations}
        return self._kind(
            problem=self._kind._name,
            network=self.network,
            parameters=self.parameters | limits,
            status=status,
            value=number(value),
            bound=number(bound),
            solution=solution,
            method=self.method,
            seed=budget.seed,
            seconds=round(budget.elapsed, 4),
            message=message,
            interrupted=budget.interrupted,
            history=[[round(at, 4), number(v), number(b)] for at, v, b in budget.history[-500:]],
            _files=self.files,
        )

    def delays(self, max_sc: Bound, max_cc: Bound, finite: Collection[str] = ()) -> Delays:
        """Compute the distance matrix, and record the bounds as lengths."""
        delays = Delays(self.network, self.budget, max_sc, max_cc, finite)
        self.parameters |= delays.parameters
        return delays

    def names(self, nodes: Nodes) -> list[Name]:
        return self.network.named(np.sort(nodes))

    def nodes(self, given: Start) -> Nodes:
        """Return the nodes of a list, or the controllers of a result."""
        return self.network.indices(controllers_of(given))

    def placement(self, given: Start) -> Nodes:
        """The given nodes, with any that are fixed: those already hold a controller."""
        nodes = np.union1d(self.nodes(given), np.flatnonzero(self.network.column("fixed")))
        if len(nodes) == 0:
            raise InputError(
                f"a placement needs at least one controller; name one with {option('at')}"
            )
        return nodes.astype(np.int32)


def attack_of(given: Start) -> Iterable[Name] | None:
    if isinstance(given, Result) and not given.solution.get("attack"):
        raise InputError(f"this {given.problem} result has no attack to start from")
    return given.solution["attack"] if isinstance(given, Result) else given


def controllers_of(given: Start) -> Iterable[Name]:
    if not isinstance(given, Result):
        return () if given is None else given
    if not given.solution.get("controllers"):
        raise InputError(f"this {given.problem} result has no controllers")
    return [*given.solution["controllers"], *given.solution.get("backups", ())]
