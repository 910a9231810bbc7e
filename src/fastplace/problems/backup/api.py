"""`backup`."""

from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple, Unpack

import numpy as np

from fastplace.arrays import Nodes, Weights, number
from fastplace.attacks.ranking import best_attacks, fragmentation
from fastplace.defence.placements import placements_of
from fastplace.delays.large import LargeDelays
from fastplace.delays.matrix import SLACK, Delays, delays_of
from fastplace.errors import Infeasible, InputError, amount, exactly_one, named, warn, whole
from fastplace.failures.given import weighted_attacks
from fastplace.failures.model import FailureModel
from fastplace.io import Source
from fastplace.jobs.arguments import Start
from fastplace.jobs.inheriting import inheriting
from fastplace.jobs.job import SURVIVAL, Job
from fastplace.jobs.keywords import searching
from fastplace.network.placements import sites
from fastplace.options.groups import (
    Bound,
    Counts,
    DelayBounds,
    Down,
    FailureOptions,
    Measure,
    Quorum,
    Radius,
    Risks,
    SearchOptions,
    Sets,
    Target,
)
from fastplace.options.ranges import counts
from fastplace.problems.backup.attacks import AttackList
from fastplace.problems.backup.command import COMMAND
from fastplace.problems.backup.primaries import Primaries, choose_primaries
from fastplace.problems.backup.result import Aggregate, BackupQuestion, BackupResult, PrimaryChoice
from fastplace.problems.backup.search import BackupSearch
from fastplace.results.result import claim
from fastplace.search.budget import Budget, Options, OutOfTime
from fastplace.search.optimise import Method
from fastplace.search.phases import Phases
from fastplace.search.space import Space

_PHASES = Phases(primaries=0.6, attacks=0.8)
_LISTED = 100


def _spaces(job: Job[BackupResult], controllers: Counts | None) -> list[Space]:
    candidate, fixed = sites(job.network)
    if controllers is None:
        most = min(max(8, len(fixed)), int(candidate.sum()))
        controllers = range(min(max(2, len(fixed)), most), most + 1)
    return [placements_of(job.network, each) for each in counts("controllers", controllers, 1)]


def _weights(given: Iterable[float] | None, count: int) -> Weights:
    given = [1] * count if given is None else given
    weights = np.array([amount("an attack's weight", each) for each in given])
    if len(weights) != count or weights.sum() == 0:
        raise InputError(f"give one weight for each of the {count} attacks, not all of them 0")
    return weights


def _primary_delays(job: Job[BackupResult], placement: Nodes, budget: Budget) -> dict[str, Any]:
    """Here the average delay to controller is over all nodes, as in the paper."""
    delays, size = delays_of(job.network, placement, budget), job.network.node_count
    if delays["avg_sc"] is not None:
        delays["avg_sc"] = number(delays["avg_sc"] * max(size - len(placement), 1) / size)
    return delays


def _require_bounds(delays: Delays | LargeDelays, placement: Nodes) -> None:
    measured = delays.describe(placement)
    for name, bound in (("max_sc", delays.max_sc), ("max_cc", delays.max_cc)):
        delay = measured[name]
        if bound == np.inf or (delay is not None and delay <= bound * SLACK):
            continue
        if delay is None and isinstance(delays, LargeDelays):
            raise OutOfTime
        mend = "an entry is missing" if delay is None else f"{delays.show(delay)} would work"
        raise Infeasible(f"the given primaries break {named(name)} of {delays.show(bound)}; {mend}")


@searching(COMMAND.options)
@inheriting
def backup(
    network: Source,
    *,
    backups: Counts,
    max_cc: Bound = None,
    max_sc: Bound = None,
    controllers: Counts | None = None,
    at: Start = None,
    attack_size: int | None = None,
    top: int = 12,
    attacks: Sets | None = None,
    attack_weights: Iterable[float] | None = None,
    aggregate: Aggregate = "avg",
    primaries: PrimaryChoice = "best",
    measure: Measure = "nodes",
    target: Target = "nodes",
    quorum: Quorum = 1,
    risks: Risks = None,
    disaster: Radius = None,
    down: Down = None,
    method: Method = "auto",
    start: Start = None,
    solver: Any = None,
    **options: Unpack[Options],
) -> BackupResult:
    """Place primaries for delay, then `backups` for survival (Mycek et al., 2021).

    The primaries are those `at` some nodes, or else the fewest of `controllers` (2..8 by default)
    that reach the least worst delay to controller under `max_cc`. Of their placements,
    `primaries` takes the "best" by average delay, or chooses among "all". The backups maximise the
    "avg" or the "worst" value over the `attacks`, or over the `top` critical-node attacks of
    `attack_size`.

    >>> backup("sndlib/polska", backups="0..2", max_cc="60%", attack_size=3).front[-1]["value"]
    9
    """
    exactly_one(attack_size=attack_size, attacks=attacks)
    if at is not None and controllers is not None:
        exactly_one(at=at, controllers=controllers)
    search = SearchOptions(method=method, methods=Method, solver=solver, budget=options)
    sources = {"at": at, "start": start, "attacks": attacks, "risks": risks}
    job = Job(BackupResult, network, search, honours=SURVIVAL, sources=sources, down=down)
    job.may_move = True
    model = FailureOptions(
        measure=measure, target=target, quorum=quorum, risks=risks, disaster=disaster
    )
    failures = job.failure_model(model, is_searched=attack_size is not None)
    sited = _spaces(job, controllers) if at is None else job.placement(at)
    listed, filed = ([], None) if attacks is None else weighted_attacks(failures, attacks)
    question = BackupQuestion(
        controllers=[space.size for space in sited] if isinstance(sited, list) else None,
        at=None if isinstance(sited, list) else job.names(sited),
        backups=counts("backups", backups, 0),
        attack_size=None if attack_size is None else failures.attack_size(attack_size),
        top=None if attack_size is None else top,
        aggregate=aggregate,
        primaries=primaries,
        bounds=DelayBounds(max_sc=max_sc, max_cc=max_cc),
    )
    weights = filed if attack_weights is None else list(attack_weights)
    if weights is not None and aggregate != "avg":
        warn("the attacks' weights are not used: only the worst attack counts")
    return job.run(_solve, question, failures, sited, listed, weights, job.nodes(start))


def _primaries(
    job: Job[BackupResult], bounds: DelayBounds, sited: list[Space] | Nodes, wanted: Nodes
) -> Primaries:
    if isinstance(sited, list):
        delays = job.any_delays(bounds, "max_sc")
        phase = job.budget.during(_PHASES.primaries)
        return choose_primaries(delays, sited, wanted, phase, job.method)
    if bounds:
        _require_bounds(job.any_delays(bounds), sited)
    else:
        FailureModel(job.network).warn_if_disconnected()
    return Primaries(sited[None], 1, True, True)


class Prepared(NamedTuple):
    """What the backups are chosen for."""

    question: BackupQuestion  # with the list of attacks
    primaries: Primaries
    attacks: list[Nodes]
    odds: Weights
    is_settled: bool  # whether the primaries and the attacks are proven best

    @property
    def choices(self) -> Nodes:
        return self.primaries.placements[: None if self.question.primaries == "all" else 1]

    def listed(self, failures: FailureModel, backups: int) -> AttackList:
        sized = failures.sized(self.choices.shape[1] + backups)
        return AttackList(sized, self.attacks, self.odds, self.question.aggregate == "avg")


def prepare(
    job: Job[BackupResult],
    question: BackupQuestion,
    failures: FailureModel,
    sited: list[Space] | Nodes,
    attacks: list[Nodes],
    weights: list[float] | None,
    wanted: Nodes,
) -> Prepared:
    found, ranked = _primaries(job, question.bounds, sited, wanted), True
    free = int(np.delete(failures.arena.candidate, found.placements[0]).sum())
    why = f" ({found.placements.shape[1]} nodes hold primaries)"
    whole("backups", question.backups[-1], 0, free, why)
    if question.attack_size and question.top:
        problem = fragmentation(failures, question.attack_size)
        phase = job.budget.during(_PHASES.attacks).silent()
        scored_attacks, ranked = best_attacks(problem, question.top, phase)
        attacks = [each.attack for each in scored_attacks]
    odds = _weights(weights, len(attacks))
    described = list(map(failures.describe, attacks))
    answered = question.changed(attacks=described, attack_weights=odds.tolist())
    settled = ranked and (found.all_proven if question.primaries == "all" else found.first_proven)
    return Prepared(answered, found, attacks, odds, settled)


def answer(
    job: Job[BackupResult], prepared: Prepared, rows: list[tuple[Nodes, float, float]]
) -> BackupResult:
    """Each row has the primaries followed by the backups, their value, and a bound."""
    found, count = prepared.primaries, prepared.choices.shape[1]
    front: list[dict[str, Any]] = []
    for nodes, value, bound in rows:
        entry = {"controllers": job.names(nodes[:count]), "backups": job.names(nodes[count:])}
        front.append(entry | claim(value, bound if prepared.is_settled else None))
    last_steps = job.budget.at_least(seconds=0.5)
    delays_for = cache(lambda *primaries: _primary_delays(job, np.array(primaries), last_steps))
    solution: dict[str, Any] = entry | delays_for(*nodes[:count])
    solution["placement_count"] = found.total
    solution["placements"] = [
        {"controllers": job.names(each), "avg_sc": delays_for(*each)["avg_sc"]}
        for each in found.placements[:_LISTED]
    ]
    solution["front"] = front
    doubt = (
        "" if prepared.is_settled else "the primaries or the list of attacks are not proven best"
    )
    return job.answer(prepared.question, value, front[-1]["bound"], solution, message=doubt)


def _solve(
    job: Job[BackupResult],
    question: BackupQuestion,
    failures: FailureModel,
    sited: list[Space] | Nodes,
    attacks: list[Nodes],
    weights: list[float] | None,
    wanted: Nodes,
) -> BackupResult:
    prepared = prepare(job, question, failures, sited, attacks, weights, wanted)
    budget, first, rows = job.budget, prepared.choices[0], []
    best = np.append(first, np.setdiff1d(wanted, first))
    searches: dict[int, BackupSearch] = {}  # by quorum, since a majority grows with the backups
    for index, extra in enumerate(question.backups):
        rows_left = len(question.backups) - index
        phase = budget.share(1 / rows_left).silent() if rows_left > 1 else budget
        if (quorum := failures.needed(len(first) + extra)) not in searches:
            searches = {quorum: BackupSearch(prepared.listed(failures, extra), prepared.choices)}
        search = searches[quorum]
        best, bound = search.solve(extra, best, phase, job.method)
        value = search.value(best)
        rows.append((best, value, value if search.reaches(value, bound) else bound))
    return answer(job, prepared, rows)
