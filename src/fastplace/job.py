"""What every public function does around its algorithm: check, run, and build the result."""

import os
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Generic, Literal, ParamSpec, Protocol, TypeVar, cast

import numpy as np

from fastplace.arguments import Start, controllers_of, files_in, network_for
from fastplace.arrays import Nodes, number
from fastplace.delays.large import LargeDelays, needs_no_matrix
from fastplace.delays.matrix import Delays, quorum_delay
from fastplace.delays.relays import warn_if_relayed
from fastplace.errors import (
    FAILURE_OPTIONS,
    Infeasible,
    InputError,
    listed,
    named,
    one_of,
    option,
    warn,
)
from fastplace.failures.model import FailureModel
from fastplace.io.tables.unfound import account_for_columns
from fastplace.network import NODE_DEFAULTS, Name, Network
from fastplace.placements import placements_of
from fastplace.request import RATES, Request
from fastplace.result import Result, Status, claim
from fastplace.search.budget import Budget, OutOfTime
from fastplace.search.space import Space

if TYPE_CHECKING:
    from fastplace.downtime.outages import Outages

Typed = TypeVar("Typed", bound=Result, covariant=True)
Asked = TypeVar("Asked", bound=Request, covariant=True)
Arguments = ParamSpec("Arguments")

SITING = ("candidate", "fixed")
SURVIVAL = ("weight", "hardened", "risks", *SITING)
OUTAGES = ("availability", "link availability")
_MAY_BE_FILES = ("at", "today", "start", "attacks", "placements", "risks", "new_links")
_BOUNDS = ("max_sc", "max_cc")


class _Asks(Protocol[Asked]):
    @property
    def parameters(self) -> Asked: ...


class Job(Generic[Typed]):
    """One call of a public function."""

    def __init__(
        self,
        kind: type[Typed],
        arguments: Mapping[str, Any],
        honours: Collection[str],
        methods: Any = Literal["auto"],
    ) -> None:
        """Take the function's `locals()`. It `honours` some attributes of the network."""
        self._kind = kind
        self._arguments = arguments = dict(arguments)
        self.method = one_of("method", arguments.get("method", "auto"), methods)
        self._given = {key: arguments[key] for key in _MAY_BE_FILES if key in arguments}
        self.network = network_for(arguments["network"], self._given.values())
        account_for_columns(self.network, self._given.values())
        solver = arguments.get("solver")
        self.budget = Budget(sense=kind._sense, solver=solver, **arguments["options"])
        self._asked = kind._request().from_arguments(arguments)
        self._failures: FailureModel | None = None
        self.honours = {*honours}
        self._notes: set[str] = set()
        self.blank: dict[str, Any] = {"controllers": []}  # the solution fields of a non-answer

    def note_unused(self) -> None:
        network = self.network
        used = {*self.honours}
        if any(each.parameters.get("controllers") for each in self._earlier):
            used.update(SITING)  # the earlier search honoured them
        if "waypoint" in str(network.notes):
            used.add("candidate")
        unused = [
            f'the node attribute "{attribute}"'
            for attribute, values in network.node_data.items()
            if attribute not in used and (values != NODE_DEFAULTS[attribute]).any()
        ]
        if network.node_availability and "availability" not in used:
            unused.append('the node attribute "availability"')
        if network.availability is not None and "link availability" not in used:
            unused.append('the link attribute "availability"')
        if network.risks and "risks" not in used:
            unused.append("the risk groups")
        for earlier in self._earlier:
            buys = earlier.solution.get("hardened") or earlier.solution.get("new_links")
            is_other = self._kind is not type(earlier)
            if buys and is_other and earlier.network.fingerprint == network.fingerprint:
                unused.append("what the saved result buys; its GraphML file has that network")
        for each in unused:
            warn(f"{self._kind._name} does not use {each}")

    @property
    def _earlier(self) -> list[Result]:
        return [each for each in self._given.values() if isinstance(each, Result)]

    @property
    def asked(self: "Job[_Asks[Asked]]") -> Asked:  # type: ignore[type-var]
        return cast(Asked, self._asked)

    def settle(self, **values: Any) -> None:
        """Record options in the form that the network gives them."""
        self._asked = self._asked.changed(**values)

    def failure_model(self, **fixed: Any) -> FailureModel:
        """Build and record the model that the arguments ask for."""
        keys = ("measure", "target", *FAILURE_OPTIONS)
        given = {key: self._arguments[key] for key in keys if key in self._arguments}
        searches = self._arguments.get("attack_size") is not None
        listing = self.budget.share(0.5) if searches else None

        def build() -> FailureModel:
            return FailureModel(self.network, **given | fixed, listing=listing)

        self._failures = self.budget.run(build) if given.get("disaster") else build()
        stated = {key: given[key] for key in ("measure", "target") if key in given}
        if "target" in self._kind._since_format_2 and given["target"] == "nodes":
            del stated["target"]
        self.settle(**stated, **self._failures.parameters)
        return self._failures

    def outages(self, network: Network | None = None) -> "Outages":
        """How likely each thing is to be down, by the arguments."""
        from fastplace.downtime.outages import Outages, stated_for

        arguments = self._arguments
        rates = Request(**{key: arguments[key] for key in RATES})
        groups = stated_for(self.network, arguments["risks"], arguments["group_availability"])
        model = {key: arguments[key] for key in ("quorum", "risks")}
        failures = FailureModel(network or self.network, target="both", **model, for_downtime=True)
        outages = Outages(failures, rates.mttr, rates.cut_distance, rates.node_availability, groups)
        self.settle(**rates, **failures.parameters)
        if groups:
            self.settle(group_availability=groups)
        return outages

    def note_unused_rates(self) -> None:
        for key in (*RATES, "group_availability"):
            if self._arguments[key] != getattr(Request, key):
                self.note(f"{option(key)} is not used, since nothing counts downtime here")

    def attack_size(self, failures: FailureModel) -> int:
        size = failures.attack_size(self._arguments["attack_size"])
        self.settle(attack_size=size)
        return size

    def placements(self) -> Space:
        space = placements_of(self.network, self._arguments["controllers"])
        self.settle(controllers=space.size)
        return space

    @property
    def is_bounded(self) -> bool:
        return any(self._arguments.get(key) is not None for key in _BOUNDS)

    def delays(self, *finite: str) -> Delays:
        """Compute the delays, and record the bounds as lengths. See `Delays` for `finite`."""
        return self._with_bounds(Delays, finite=finite)

    def large_delays(self) -> LargeDelays:
        return self._with_bounds(LargeDelays)

    def _with_bounds(self, kind: Any, **further: Any) -> Any:
        bounds = {key: self._arguments[key] for key in _BOUNDS if key in self._arguments}
        delays = kind(self.network, self.budget, **bounds, **further)
        self.settle(**{key: number(getattr(delays, key)) for key in bounds})
        return delays

    def any_delays(self, *finite: str) -> Delays | LargeDelays:
        """The same, with no matrix if the network is large."""
        if needs_no_matrix(self.network, self.method):
            return self.large_delays()
        return self.delays(*finite)

    def names(self, nodes: Nodes) -> list[Name]:
        return self.network.named(np.sort(nodes))

    def nodes(self, given: Start) -> Nodes:
        """Return the nodes of a list, or the controllers of a result."""
        return self.network.indices(controllers_of(given))

    def note(self, text: str) -> None:
        """Warn, once the input is known to be sound."""
        self._notes.add(text)

    def placement(self, given: Start) -> Nodes:
        """The given nodes, with any that are fixed: those already hold a controller."""
        nodes = self.nodes(given)
        added = np.setdiff1d(np.flatnonzero(self.network.column("fixed")), nodes)
        if len(added):
            self.note(f"fixed nodes hold a controller too: {listed(self.network.named(added))}")
        if len(nodes) + len(added) == 0:
            raise InputError(
                f"a placement needs at least one controller; name one with {option('at')}"
            )
        return np.union1d(nodes, added).astype(np.int32)

    def run(
        self, solve: Callable[Arguments, Typed], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Typed:
        def guarded() -> Typed:
            try:
                if self.network._measured:
                    warn_if_relayed(self.network, self.budget.share(0.1))
                return solve(*args, **kwargs)
            except Infeasible as proof:
                return self._no_answer(Status.INFEASIBLE, str(proof))
            except OutOfTime as end:
                lack = "no solution and no proof were found in time"
                mend = f"raise {named('time_limit')}"
                return self._no_answer(Status.UNKNOWN, lack, str(end), mend)

        self.note_unused()
        for note in sorted(self._notes):
            warn(note)
        return self.budget.run(guarded)

    def _no_answer(self, status: Status, *remarks: str) -> Typed:
        return self._result(self.blank, remarks, status=status, value=None, bound=None)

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
        """Build the result, whose status is that of `claim`."""
        rows = [solution, *solution.get("front", ())]
        remarks = [message]
        if self._failures and not self._failures.is_complete:
            remarks.append("time ran out before every position of a disaster was listed")
            estimate = self._kind._guarantees
            bound = None
            for row in rows[1:]:
                row.update(dict.fromkeys(row.keys() & {"bound"}))
                if "status" in row:
                    row["status"] = Status.ESTIMATE if estimate else Status.FEASIBLE
        claimed = claim(value, bound, margin, estimate=estimate)
        is_open = claimed["status"] != Status.OPTIMAL
        for row in rows if "quorum" in self._asked else ():
            self._add_quorum_delay(row)
        weighted = "weight" in self.honours and np.ptp(self.network.column("weight")) > 0
        if weighted and solution.get("avg_sc") is not None:
            warn("the weights do not enter the average delay; the mean_delay of plan has them")
        if is_open and self.budget.halted:
            remarks.append(f"stopped, as {self.budget.halted}")
        elif is_open and self.budget.stopping and not self.budget.history:
            warn("this search has no answer before its end, so no stopping rule applies")
        self.budget.report(value, bound if is_open else value, phase="result", certain=False)
        return self._result(solution, remarks, **claimed)

    def _add_quorum_delay(self, row: dict[str, Any]) -> None:
        if "quorum_delay" not in row and "metrics" not in row:
            everyone = self.network.indices([*row["controllers"], *row.get("backups", ())])
            budget = self.budget.grace(0.3)
            row["quorum_delay"] = quorum_delay(self.network, everyone, self._asked.quorum, budget)

    def _tables(self) -> dict[str, str]:
        """The files that options name, as the user wrote them."""
        tables = {key: os.fspath(each) for key, each in self._given.items() if _is_file(each)}
        if self._arguments.get("group_availability"):  # the table then tells only part
            tables.pop("risks", None)
        return tables

    def _result(self, solution: dict[str, Any], remarks: Iterable[str], **claimed: Any) -> Typed:
        budget = self.budget
        self.settle(time_limit=number(budget.time_limit), iterations=budget.iterations)
        self.settle(**budget.stopping.rules)
        history = budget.history[-500:]
        return self._kind(
            problem=self._kind._name,
            network=self.network,
            parameters=self._asked,
            **claimed,
            solution=solution,
            method=self.method,
            seed=budget.seed,
            seconds=round(budget.elapsed, 4),
            message="; ".join(filter(None, remarks)),
            interrupted=budget.interrupted,
            history=[[round(at, 4), number(v), number(b)] for at, v, b in history],
            phases=[each.phase for each in history],
            _tables=self._tables(),
            _files=files_in(self._given.values()),
        )


def _is_file(given: Any) -> bool:
    return isinstance(given, str | os.PathLike) and os.path.exists(given)
