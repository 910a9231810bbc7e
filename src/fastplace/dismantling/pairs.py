"""A start for a large attack on connected pairs, from separators of about its size."""

import numpy as np

from fastplace.attacks.greedy import reinserted
from fastplace.attacks.interdiction import Interdiction, ScoredAttack
from fastplace.dismantling.annealing import annealer_for
from fastplace.dismantling.parameters import DismantlingParameters
from fastplace.dismantling.problem import Dismantling
from fastplace.search.budget import Budget

_STARTS = ("forest", "partition")
_LEAST_SIZE, _LEAST_STEPS = 200, 15_000  # of the attack, and of a pass over the network
_PROBES = 6
_PASSES = 150  # of one probe


def may_dismantle(problem: Interdiction) -> bool:
    """Smaller attacks and networks are served as well by the search of `attacks` alone."""
    is_large = problem.size >= _LEAST_SIZE and problem.pass_cost >= _LEAST_STEPS
    return is_large and not problem.failures.compound


def dismantling_attack(problem: Interdiction, budget: Budget) -> ScoredAttack | None:
    """Bisect for the cap that the attack can just reach. Put back what a separator has too much."""
    failures, params = problem.failures, DismantlingParameters()
    graph = Dismantling(failures, 0, "count").graph
    nothing = np.zeros(graph.size, np.bool_)
    generators = {start: budget.generator() for start in _STARTS}

    def bisect(start: str) -> list[ScoredAttack]:
        low, high, found = failures.total / graph.size, failures.total / 2, []
        for probe in range(_PROBES):
            cap = float(np.sqrt(low * high))
            annealer, nodes = annealer_for(graph, nothing, cap, params)
            if start not in annealer.starts or budget.expired:
                break
            work, own = _PASSES * annealer.graph.pass_steps, budget.share(1 / (_PROBES - probe))
            removed = nodes[annealer.starts[start](work, generators[start], own)]
            low, high = (cap, high) if len(removed) > problem.size else (low, cap)
            found.append(
                reinserted(
                    problem, failures.padded(removed, max(len(removed), problem.size)), budget
                )
            )
        return found

    attacks = (each for found in budget.map(bisect, _STARTS) for each in found)
    return min(attacks, key=lambda each: each.value, default=None)
