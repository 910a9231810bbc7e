"""`backup`."""

from collections.abc import Iterable
from typing import Any, Unpack

import numpy as np

from fastplace.errors import InputError, amount, exactly_one, one_of, warn, whole
from fastplace.io import Source
from fastplace.network import Array
from fastplace.problems.attack.api import HONOURED, given_placement
from fastplace.problems.attack.critical import best_attacks, fragmentation
from fastplace.problems.backup.primaries import Primaries, choose_primaries
from fastplace.problems.backup.search import Reinforcer, Threat
from fastplace.problems.distances import SLACK, Bound, Delays, delays_of
from fastplace.problems.job import Infeasible, Job, Start, placements_of, sites
from fastplace.problems.ranges import Counts, counts
from fastplace.problems.survival import Sets, Survival
from fastplace.result import Result, Status, number
from fastplace.search import optimise
from fastplace.search.budget import Options
from fastplace.search.space import Space

METHODS = (*optimise.METHODS, "ilp")
_LISTED = 100


def _spaces(job: Job, controllers: Counts | None) -> list[Space]:
    candidate, fixed = sites(job.network)
    if controllers is None:
        most = min(max(8, len(fixed)), int(candidate.sum()))
        controllers = range(min(max(2, len(fixed)), most), most + 1)
    return [placements_of(job.network, each) for each in counts("primaries", controllers, 1)]


def _weights(given: Iterable[float] | None, count: int) -> Array:
    weights = (
        np.ones(count)
        if given is None
        else np.array([amount("an attack's weight", w) for w in given])
    )
    if len(weights) != count or weights.sum() == 0:
        raise InputError(f"give one weight for each of the {count} attacks, not all of them 0")
    return weights


def _primary_delays(job: Job, placement: Array) -> dict[str, Any]:
    """Here the average SC delay is over all nodes, as in the paper."""
    delays, size = delays_of(job.network, placement, job.budget.grace(0.3)), job.network.node_count
    if delays["avg_sc"] is not None:
        delays["avg_sc"] = number(delays["avg_sc"] * max(size - len(placement), 1) / size)
    return delays


def _require_bounds(delays: Delays, placement: Array) -> None:
    measured = delays.describe(placement)
    for name, bound in (("sc", delays.max_sc), ("cc", delays.max_cc)):
        if (delay := measured[f"max_{name}"]) > bound * SLACK:
            raise Infeasible(
                f"the given primaries break the {name.upper()} bound of {delays.show(bound)}; "
                f"{delays.show(delay)} would work"
            )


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
    aggregate: str = "avg",
    primaries: str = "best",
    measure: str = "nodes",
    method: str = "auto",
    solver: Any = None,
    **options: Unpack[Options],
) -> Result:
    """Place primaries for delay, then `backups` for survival (Mycek et al., 2021).

    The primaries are those `at` some nodes, or else the fewest of `controllers` (2..8 by default)
    that reach the least maximum SC delay under the CC bound. Of their placements, `primaries`
    takes the "best" by average SC, or chooses among "all". The backups maximise the "avg" or the
    "worst" value over the `attacks`, or over the `top` critical-node attacks of `attack_size`.

    The result has the primaries as `controllers`, their delays, the `backups`, and the primary
    `placements`. `front` has an entry for each number of backups; the result is the last.

    >>> backup("sndlib/polska", backups="0..2", max_cc="60%", attack_size=3).front[-1]["value"]
    9
    """
    exactly_one(attack_size=attack_size, attacks=attacks)
    job = Job(
        "backup",
        network,
        options,
        honours=HONOURED,
        method=method,
        methods=METHODS,
        given=(at, attacks),
    )
    survival, budget, wanted = (
        Survival(job.network, measure),
        job.budget,
        counts("backups", backups, 0),
    )
    mean = one_of("aggregate", aggregate, ("avg", "worst")) == "avg"
    choose = one_of("primaries", primaries, ("best", "all")) == "all"
    if at is not None and controllers is not None:
        exactly_one(at=at, controllers=controllers)
    existing = None if at is None else given_placement(job, at)
    spaces = _spaces(job, controllers) if existing is None else []
    given, filed = ([], None) if attacks is None else survival.weighted_attacks(attacks)
    size = None if attack_size is None else survival.attack_size(attack_size)
    weights = filed if attack_weights is None else list(attack_weights)
    if weights is not None and not mean:
        warn("the attacks' weights are not used: only the worst attack counts")
    job.parameters = {
        "backups": wanted,
        "aggregate": aggregate,
        "primaries": primaries,
        "measure": measure,
    }
    job.parameters |= {"attack_size": size, "top": whole("top", top, 1, 10_000)} if size else {}
    job.blank |= {"backups": [], "front": []}

    def find_primaries() -> Primaries:
        if existing is not None and max_sc is None and max_cc is None:
            survival.warn_if_disconnected()
        else:
            delays = Delays(job.network, budget, max_sc, max_cc)
            job.parameters |= delays.parameters
        if existing is None:
            job.parameters["controllers"] = [space.size for space in spaces]
            return choose_primaries(delays, spaces, budget.share(0.6), method, solver)
        job.parameters["at"] = job.names(existing)
        if "max_cc" in job.parameters:
            _require_bounds(delays, existing)
        return Primaries(existing[None], 1, True, True)

    def solve() -> Result:
        found, listed, ranked = find_primaries(), given, True
        count = found.placements.shape[1]
        free = np.setdiff1d(np.flatnonzero(survival.arena.candidate), found.placements[0])
        whole("backups", wanted[-1], 0, len(free), f" ({count} nodes hold primaries)")
        if size:
            duel = fragmentation(Survival(job.network, "pairs"), size)
            verdicts, ranked = best_attacks(duel, top, budget.share(0.8).aside())
            listed = [each.attack for each in verdicts]
        threat = Threat(survival, listed, _weights(weights, len(listed)), mean)
        job.parameters["attacks"] = [job.names(each) for each in listed]
        job.parameters["attack_weights"] = threat.weights.tolist()
        reinforcer = Reinforcer(threat, found.placements if choose else found.placements[:1])
        settled, front, best = (
            ranked and (found.all_proven if choose else found.first_proven),
            [],
            None,
        )
        for index, extra in enumerate(wanted):
            best, bound = reinforcer.solve(
                extra, best, budget.share(1 / (len(wanted) - index)), method, solver
            )
            value = reinforcer.value(best)
            proven = settled and reinforcer.reaches(value, bound)
            entry = {"controllers": job.names(best[:count]), "backups": job.names(best[count:])}
            claim = {
                "value": number(value),
                "bound": number(value if proven else bound) if settled else None,
            }
            front.append(entry | claim | {"status": Status.OPTIMAL if proven else Status.FEASIBLE})
        assert best is not None
        placements = [
            {"controllers": job.names(each), "avg_sc": _primary_delays(job, each)["avg_sc"]}
            for each in found.placements[:_LISTED]
        ]
        solution = entry | _primary_delays(job, best[:count]) | {"placement_count": found.total}
        solution |= {"placements": placements, "front": front}
        message = "" if settled else "the primaries or the list of attacks are not proven best"
        return job.answer(value, claim["bound"], solution, message=message)

    return job.run(solve)
