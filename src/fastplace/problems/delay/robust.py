"""`robust`."""

from typing import Any, Unpack

import numpy as np

from fastplace.errors import InputError, one_of
from fastplace.io import Source
from fastplace.kernels.basics import pack, word_count
from fastplace.kernels.delays import least_covered
from fastplace.kernels.paths import roads_of
from fastplace.network import Array
from fastplace.problems.attack.centrality import CENTRALITIES, centrality_attack
from fastplace.problems.delay.enumeration import why_no_paths
from fastplace.problems.delay.listing import path_faults
from fastplace.problems.delay.search import GOALS, least_delay
from fastplace.problems.distances import SLACK, Bound, Delays, distance_rows
from fastplace.problems.feasibility import first_placement
from fastplace.problems.job import SITING, Job, Start, placements_of
from fastplace.problems.survival import Sets, Survival
from fastplace.result import Result, Status
from fastplace.search.budget import Budget, Options, OutOfTime
from fastplace.search.local import Objective, Scored
from fastplace.search.optimise import METHODS, exhaust, optimise

_AVERAGES = ("avg-sc", "avg-cc")
_MAX_WORDS = 2**26


class Robustness(Objective):
    """Keys: faults in the path property, minus n_sc, minus n_s, and the two average delays."""

    def __init__(self, delays: Delays, attacks: list[Array], ties: str, budget: Budget) -> None:
        self._delays, self._ties, size = delays, ties, len(delays.matrix)
        self._arena = Survival(delays.network).arena
        if len(attacks) * size * word_count(size) > _MAX_WORDS:
            raise InputError(f"{len(attacks):,} attacks are too many for robust on {size:,} nodes")
        self._reach = np.empty((2, len(attacks), size, word_count(size)), np.uint64)
        for index, attack in enumerate(attacks):
            roads = roads_of(delays.network)
            roads.blocked[attack] = True
            rows = distance_rows(roads, np.arange(size, dtype=np.int32), budget)
            self._reach[1, index] = pack(rows < np.inf)
            self._reach[0, index] = pack(rows <= delays.max_sc * SLACK) & self._reach[1, index]
        self.cost = 3 * size + 2 * len(attacks) * word_count(size) * 8

    def counts(self, sets: Array) -> Array:
        counts = np.empty((2, len(sets)))
        for reach, row in zip(self._reach, counts, strict=True):
            least_covered(reach, sets, row)
        return counts.T

    def keys(self, sets: Array) -> Array:
        delays = self._delays.keys(sets)[:, GOALS[self._ties]]
        return np.column_stack([path_faults(self._arena, sets), -self.counts(sets), delays])

    def describe(self, job: Job, placement: Array) -> dict[str, Any]:
        n_sc, n_s = self.counts(placement[None])[0].astype(int).tolist()
        counts = {"controllers": job.names(placement), "n_sc": n_sc, "n_s": n_s}
        return counts | self._delays.describe(placement)


def robust(
    network: Source,
    *,
    controllers: int,
    max_sc: Bound = None,
    max_cc: Bound = None,
    attacks: Sets | None = None,
    ties: str = "avg-sc",
    method: str = "auto",
    start: Start = None,
    **options: Unpack[Options],
) -> Result:
    """Among the placements that `enumerate` lists, maximise (n_sc, n_s) over some attacks.

    n_s is the least number of survivors, and n_sc the least number that stay within the SC bound
    of a controller (Santos, de Sousa and Mas Machuca, 2019). The `attacks` default to the three
    centrality attacks on m - 1 nodes. `ties` go to the least "avg-sc" or "avg-cc".

    The result has `controllers`, `n_sc` (its value), `n_s` and the delays. `least_delay` has the
    same for the two placements of least average delay, to show what robustness costs.

    >>> robust("sndlib/polska", controllers=3, max_sc="50%").n_s
    10
    """
    job = Job(
        "robust",
        network,
        options,
        honours=(*SITING, "hardened"),
        method=method,
        methods=METHODS,
        given=(start, attacks),
    )
    survival, budget = Survival(job.network), job.budget
    anywhere, wanted = placements_of(job.network, controllers), job.nodes(start)
    given = None if attacks is None else survival.attacks(attacks)
    job.parameters = {"controllers": anywhere.size, "ties": one_of("ties", ties, _AVERAGES)}

    def solve() -> Result:
        delays = Delays(job.network, budget, max_sc, max_cc)
        job.parameters |= delays.parameters
        space, first = delays.restrict(anywhere), first_placement(delays, anywhere, budget, wanted)
        size = min(space.size - 1, len(survival.targets))
        listed = given or [centrality_attack(job.network, by, size, budget) for by in CENTRALITIES]
        job.parameters["attacks"] = [job.network.named(each) for each in listed]
        job.parameters["by_centrality"] = given is None
        objective, ceiling = (
            Robustness(delays, listed, ties, budget),
            len(delays.matrix) - max(map(len, listed)),
        )

        def watch(best: Scored) -> bool:
            budget.report(None if best.key[0] else -best.key[1], ceiling)
            return False

        search, proven = budget.share(0.7), False
        if method == "auto":
            (_, first), proven = exhaust(space, objective, first, objective.cost, search)
        if not proven:
            (_, first), proven = optimise(space, objective, first, search, method, watch)
        if objective.score(first).key[0]:
            raise why_no_paths(delays, anywhere, budget) if proven else OutOfTime
        solution = objective.describe(job, first)
        solution["least_delay"] = []
        for goal, share in zip(_AVERAGES, (0.5, 1.0), strict=True):
            least, bound = least_delay(delays, anywhere, goal, first, budget.share(share).aside())
            status = Status.OPTIMAL if bound == np.inf else Status.FEASIBLE
            entry = {"minimize": goal, "status": status} | objective.describe(job, least)
            solution["least_delay"].append(entry)
        return job.answer(solution["n_sc"], solution["n_sc"] if proven else ceiling, solution)

    return job.run(solve)
