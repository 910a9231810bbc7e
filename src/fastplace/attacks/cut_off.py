"""The attack on at most k targets that leaves the most weight up but not served."""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import NO_NODES, Nodes, Reals, Weights
from fastplace.attacks.branching import Branching
from fastplace.attacks.interdiction import Interdiction, ScoredAttack
from fastplace.attacks.worst import by_separators, worst_attack
from fastplace.failures.model import FailureModel
from fastplace.search.budget import UNLIMITED, Budget, OutOfTime

_SEPARATORS_SHARE = 0.8  # of the time; branching gets the rest
_SURVIVORS_SHARE = 0.4
_FEW_TARGETS = 200  # among which branching needs no good attack to start from


class Isolation(NamedTuple):
    """An attack, the weight that it cuts off, and whether no other cuts off more."""

    attack: Nodes
    weight: float
    proven: bool


class _CuttingOff(Interdiction):
    """An attack's value is all weight less what it cuts off: the attacked nodes count as kept."""

    counts_attacked = False

    def score(self, attack: Nodes, bound: float = 0.0) -> ScoredAttack:
        value = self.failures.total - cut_off_by(self.failures, self.placements[0], attack).weight
        return ScoredAttack(attack, value, min(bound, value))

    def opening(self) -> ScoredAttack:
        """Attack nothing, or as many controllers as possible."""
        hosts = self.placements[0]
        own = hosts[self.failures.arena.attackable[hosts]][: self.size]
        return self.score(NO_NODES).merged(self.score(own))


def cut_off_by(failures: FailureModel, placement: Nodes, attack: Nodes) -> Isolation:
    weight = failures.arena.weight[failures.cut_off(placement, attack)].sum()
    return Isolation(attack, float(weight), False)


def most_cut_off(
    failures: FailureModel, placement: Nodes, size: int, enough: float, budget: Budget
) -> Isolation:
    """Find the attack that cuts off the most. The search may end at more than `enough`."""
    best = cut_off_by(failures, placement, NO_NODES)
    if size == 0:
        return best._replace(proven=True)
    if not failures.compound:
        best = _by_separators(failures, placement, size, budget.share(_SEPARATORS_SHARE))
    elif len(failures.targets) > _FEW_TARGETS:
        best = _beside_survivors(failures, placement, size, budget.share(_SURVIVORS_SHARE))
    if best.proven or best.weight > enough:
        return best
    return _by_branching(failures, placement, size, best, enough, budget)


def _by_separators(
    failures: FailureModel, placement: Nodes, size: int, budget: Budget
) -> Isolation:
    """Some worst attack cuts off only regions with important separators, as for the survivors."""
    problem = _CuttingOff.against(failures, [placement], size)
    quota = budget.steps(0.4) if budget.repeatable else UNLIMITED
    worst = by_separators(problem, problem.opening(), budget.silent(), quota)
    found = cut_off_by(failures, placement, worst.attack)
    is_exact = failures.precision.doubt(found.weight) <= failures.precision.step / 4
    return found._replace(proven=is_exact and problem.proven(worst))


def _beside_survivors(
    failures: FailureModel, placement: Nodes, size: int, budget: Budget
) -> Isolation:
    """The attack that leaves the fewest survivors is found fast, and cuts off nearly the most."""
    sized = failures.sized(max(len(placement), failures.needed(len(placement))))
    problem = Interdiction.against(sized, [placement], size)
    attacks = NO_NODES, worst_attack(problem, budget.silent(1)).attack
    found = (cut_off_by(failures, placement, each) for each in attacks)
    return max(found, key=lambda each: each.weight)


def _by_branching(
    failures: FailureModel,
    placement: Nodes,
    size: int,
    best: Isolation,
    enough: float,
    budget: Budget,
) -> Isolation:
    weight, noise = failures.arena.weight, failures.precision.error
    try:
        branching = Branching(Interdiction.against(failures, [placement], size), budget)
    except OutOfTime:
        return best
    sums = np.append(0, weight[branching.tree.group_members].cumsum())
    taken = branching.tree.least(np.diff(sums[branching.tree.group_start]))
    combine = np.max if failures.group_count else np.sum  # groups may overlap

    def key(choices: Nodes, values: Weights) -> Reals:
        return values + combine(taken[choices], axis=1) - failures.total

    steps = budget.steps(0.5) if budget.repeatable else np.inf
    for count in range(1, min(size, len(failures.targets)) + 1):
        for attacks, keys in branching.attacks(count, steps, budget, key):
            for attack, least in zip(attacks, keys, strict=True):
                if -least <= best.weight + noise:
                    break
                best = max(
                    best, cut_off_by(failures, placement, attack), key=lambda each: each.weight
                )
            branching.cutoff = -best.weight - noise
            if best.weight > enough:
                return best
        if branching.bound < np.inf:
            return best
    return best._replace(proven=True)
