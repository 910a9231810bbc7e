"""What every public function does around its algorithm: check, run, and build the result."""

import copy
import os
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Concatenate, Generic, ParamSpec, TypeVar

import numpy as np

from fastplace.arrays import Nodes, number
from fastplace.delays.large import LargeDelays, needs_no_matrix
from fastplace.delays.matrix import Delays, quorum_delay
from fastplace.delays.relays import warn_if_relayed
from fastplace.errors import Infeasible, InputError, listed, option, warn
from fastplace.failures.model import FailureModel
from fastplace.io import Source
from fastplace.io.tables.unfound import account_for_columns
from fastplace.jobs.arguments import Start, controllers_of, files_in, network_for
from fastplace.jobs.ending import ending_of
from fastplace.jobs.maintenance import Maintenance
from fastplace.jobs.unused import SITING, unused_parts
from fastplace.network import Name, Network
from fastplace.options.groups import (
    DelayBounds,
    Down,
    FailureOptions,
    OutageRates,
    Quorum,
    Risks,
    SearchOptions,
)
from fastplace.options.question import Question
from fastplace.options.version import __version__
from fastplace.results.result import Result, Status, claim
from fastplace.search.budget import Budget, OutOfTime

if TYPE_CHECKING:
    from fastplace.downtime.outages import Outages

Typed = TypeVar("Typed", bound=Result, covariant=True)
Asked = TypeVar("Asked", bound=Question)
Arguments = ParamSpec("Arguments")

SURVIVAL = ("weight", "hardened", "risks", *SITING)
OUTAGES = ("availability", "link availability")


_wrapper: ContextVar[Callable[[Any], Any] | None] = ContextVar("wrapper", default=None)


@contextmanager
def wrapping_solver(wrap: Callable[[Any], Any]) -> Iterator[None]:
    """Inside the block, a public function checks its input as ever, but runs wrap(its solver)."""
    token = _wrapper.set(wrap)
    try:
        yield
    finally:
        _wrapper.reset(token)


class Job(Generic[Typed]):
    """One call of a public function: its network, its budget, and the parts that it has built."""

    def __init__(
        self,
        kind: type[Typed],
        network: Source,
        search: SearchOptions,
        *,
        honours: Collection[str],
        sources: Mapping[str, Any] = MappingProxyType({}),
        down: Down = None,
    ) -> None:
        """The problem `honours` some attributes of the network, and warns of the others.

        `sources` has, by keyword, the arguments that may be files or earlier results. What is
        `down` is taken out of the job's `network`, and stays in the one that the result holds.
        """
        self._kind = kind
        self._given = dict(sources)
        chosen = search.chosen()
        self.method = chosen.search
        self.network = network_for(network, self._given.values())
        self.given_network = self.network  # a problem may search one with other sites
        account_for_columns(self.network, self._given.values())
        self.budget = Budget(sense=kind._sense, solver=search.solver, **search.budget)
        self.budget.method = chosen
        self.honours = {*honours}
        self._failures: FailureModel | None = None
        self._stated: dict[str, Any] = {}  # the parameters that the built parts state
        self._unlisted: set[str] = set()  # the sources whose files the result does not name
        self._notes: set[str] = set()
        self.typed: dict[str, str] = {}  # the required levels that were written with a unit
        self._maintenance = Maintenance(self.network, down, self._given.get("risks"))
        self.network = self._maintenance.network
        self.may_move = False  # whether the answer may have other controllers than the given ones

    def note_unused(self) -> None:
        earlier = list(filter(None, map(self.earlier, self._given)))
        for each in unused_parts(self._kind, self.network, self.honours, earlier):
            warn(f"{self._kind._name} does not use {each}")

    def _in_service(self, quorum: Quorum, risks: Risks) -> tuple[Quorum, Risks]:
        """The quorum and the groups, as they apply to what is not down."""
        maintenance, given = self._maintenance, self._given.get("at", self._given.get("today"))
        if maintenance.things and given is not None and not self.may_move:
            fixed = self.given_network.column("fixed").nonzero()[0]
            placed = np.union1d(self.given_network.indices(controllers_of(given)), fixed)
            quorum = maintenance.quorum_among(placed, quorum)
        return quorum, maintenance.risks(risks)

    def failure_model(
        self, options: FailureOptions, *, is_searched: bool = False, counts_pairs: bool = False
    ) -> FailureModel:
        """Build the model. If attacks on it are searched, the disks that matter are listed too."""
        listing = self.budget.share(0.5) if is_searched else None

        quorum, risks = self._in_service(options.quorum, options.risks)

        def build() -> FailureModel:
            return FailureModel(
                self.network,
                "pairs" if counts_pairs else options.measure or "nodes",
                options.target,
                quorum=quorum,
                risks=risks,
                disaster=options.disaster,
                listing=listing,
            )

        self._failures = self.budget.run(build) if options.disaster else build()
        if options.measure is not None:
            self._stated["measure"] = options.measure
        if options.target != "nodes" or "target" not in self._kind._since_format_2:
            self._stated["target"] = options.target
        self._stated |= self._failures.parameters
        return self._failures

    def outages(
        self, rates: OutageRates, quorum: Quorum, risks: Risks, network: Network | None = None
    ) -> "Outages":
        """Build the model of how likely each thing is to be down, perhaps on a changed network."""
        from fastplace.downtime.outages import Outages, stated_for

        numbers = rates.as_numbers()
        groups = stated_for(self.given_network, risks, rates.group_availability)
        quorum, risks = self._in_service(quorum, risks)
        in_service = self._maintenance.of_groups_left(groups)
        failures = FailureModel(
            network or self.network, target="both", quorum=quorum, risks=risks, for_downtime=True
        )
        outages = Outages(
            failures,
            numbers["mttr"],
            numbers["cut_distance"],
            numbers["node_availability"],
            in_service,
        )
        self._stated |= numbers | failures.parameters
        if groups:
            self._stated["group_availability"] = groups
        if rates.group_availability:  # the table of risks then tells only part of them
            self._unlisted.add("risks")
        return outages

    def note_unused_rates(self, rates: OutageRates) -> None:
        for key, value in vars(rates).items():
            if value != getattr(Question, key):
                self.note(f"{option(key)} is not used, since nothing counts downtime here")

    def delays(self, bounds: DelayBounds, *finite: str) -> Delays:
        """Compute the matrix of delays. See `Delays` for `finite`."""
        delays = Delays(
            self.network, self.budget, max_sc=bounds.max_sc, max_cc=bounds.max_cc, finite=finite
        )
        self._state_bounds(bounds, delays)
        return delays

    def large_delays(self, bounds: DelayBounds) -> LargeDelays:
        delays = LargeDelays(self.network, self.budget, max_sc=bounds.max_sc, max_cc=bounds.max_cc)
        self._state_bounds(bounds, delays)
        return delays

    def _state_bounds(self, bounds: DelayBounds, delays: Delays | LargeDelays) -> None:
        self._stated |= {key: number(getattr(delays, key)) for key in bounds.keys}

    def any_delays(self, bounds: DelayBounds, *finite: str) -> Delays | LargeDelays:
        """Compute the delays, with no matrix if the network is large."""
        if needs_no_matrix(self.network, self.method, self.budget):
            return self.large_delays(bounds)
        return self.delays(bounds, *finite)

    def names(self, nodes: Nodes) -> list[Name]:
        return self.network.named(np.sort(nodes))

    def nodes(self, given: Start) -> Nodes:
        """Return the nodes of a list, or the controllers of a result."""
        return self._maintenance.up_among(self.given_network.indices(controllers_of(given)))

    def earlier(self, keyword: str) -> Result | None:
        """The result that an argument is, if it is one."""
        given = self._given.get(keyword)
        return given if isinstance(given, Result) else None

    def stated(self, question: Asked) -> Asked:
        """A question with all that the parts of this job state of themselves."""
        return question.changed(**self._stated | self._maintenance.parameters)

    def note(self, text: str) -> None:
        """Warn, once the input is known to be sound."""
        self._notes.add(text)

    def placement(self, given: Start) -> Nodes:
        """The given nodes, with any that are fixed: those already hold a controller."""
        nodes = self.nodes(given)
        added = np.setdiff1d(np.flatnonzero(self.network.column("fixed")), nodes)
        if len(added):
            self.note(f"fixed nodes hold a controller too: {listed(self.network.named(added))}")
        if len(nodes) + len(added) == 0 and self._maintenance.things and given:
            raise InputError(f"every controller is down ({option('down')})")
        if len(nodes) + len(added) == 0:
            raise InputError(
                f"a placement needs at least one controller; name one with {option('at')}"
            )
        return np.union1d(nodes, added).astype(np.int32)

    def run(
        self,
        solve: Callable[Concatenate["Job[Typed]", Asked, Arguments], Typed],
        question: Asked,
        /,
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Typed:
        """Call solve(job, question, ...) under the budget. It may raise Infeasible or OutOfTime."""
        if wrap := _wrapper.get():
            solve = wrap(solve)

        def guarded() -> Typed:
            try:
                if self.network._measured:
                    warn_if_relayed(self.network, self.budget.share(0.1))
                return solve(self, question, *args, **kwargs)
            except (Infeasible, OutOfTime) as reason:
                return self.no_answer(question, reason)

        self.note_unused()
        self._notes.update(self._maintenance.notes(self._stated.get("quorum")))
        for note in sorted(self._notes):
            warn(note)
        return self.budget.run(guarded)

    def no_answer(self, question: Question, reason: Infeasible | OutOfTime, **known: Any) -> Typed:
        """Build a result without a solution. `known` has any of its fields that are not empty."""
        status, remarks = Status.INFEASIBLE, [str(reason)]
        if isinstance(reason, OutOfTime):
            status = Status.UNKNOWN
            cause, advice = ending_of(self.budget)
            remarks = [f"{cause} before a solution or a proof was found", str(reason), advice]
        solution = copy.deepcopy(dict(self._kind._unanswered)) | known
        return self._result(question, solution, remarks, status=status, value=None, bound=None)

    def answer(
        self,
        question: Question,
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
            estimate |= self._kind._guarantees
            bound = None
            for row in rows[1:]:
                row.update(dict.fromkeys(row.keys() & {"bound"}))
                if "status" in row:
                    row["status"] = Status.ESTIMATE if estimate else Status.FEASIBLE
        claimed = claim(value, bound, margin, estimate=estimate)
        is_open = claimed["status"] != Status.OPTIMAL
        if "quorum" in self._stated:
            for row in rows:
                self._add_quorum_delay(row)
        weighted = "weight" in self.honours and np.ptp(self.network.column("weight")) > 0
        if weighted and solution.get("avg_sc") is not None:
            warn("the weights do not enter the average delay; the mean_delay of plan has them")
        if is_open and self.budget.halted:
            remarks.append(f"stopped, as {self.budget.halted}")
        elif is_open and self.budget.stopping and not self.budget.history:
            warn("this search has no answer before its end, so no stopping rule applies")
        self.budget.report(value, bound if is_open else value, phase="result", certain=False)
        return self._result(question, solution, remarks, **claimed)

    def _add_quorum_delay(self, row: dict[str, Any]) -> None:
        if "quorum_delay" not in row and "metrics" not in row:
            everyone = self.network.indices([*row["controllers"], *row.get("backups", ())])
            budget = self.budget.at_least(seconds=0.3)
            row["quorum_delay"] = quorum_delay(
                self.network, everyone, self._stated["quorum"], budget
            )

    def _tables(self) -> dict[str, str]:
        """The files that options name, as the user wrote them."""
        files = {key: each for key, each in self._given.items() if _is_file(each)}
        return {key: os.fspath(each) for key, each in files.items() if key not in self._unlisted}

    def _result(
        self, question: Question, solution: dict[str, Any], remarks: Iterable[str], **claimed: Any
    ) -> Typed:
        budget = self.budget
        limits = {"time_limit": number(budget.time_limit), "iterations": budget.iterations}
        history, tuning = budget.history[-500:], budget.method.tuning
        if tuning:
            question = question.changed(tuning=tuning.settings())
        return self._kind(
            problem=self._kind._name,
            network=self.given_network,
            parameters=self.stated(question).changed(**limits, **budget.stopping.rules),
            **claimed,
            solution=solution,
            method=budget.method.name,
            seed=budget.seed,
            seconds=round(budget.elapsed, 4),
            message="; ".join(filter(None, remarks)),
            interrupted=budget.interrupted,
            history=[[round(at, 4), number(v), number(b)] for at, v, b in history],
            phases=[each.phase for each in history],
            evaluations=budget.evaluations,
            threads=budget.threads,
            version=__version__,
            _tables=self._tables(),
            _typed=self.typed,
            _files=files_in(self._given.values()),
        )


def _is_file(given: Any) -> bool:
    return isinstance(given, str | os.PathLike) and os.path.exists(given)
