"""The attacker as a placement search meets it: a pool of known attacks, then new ones."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from fastplace.arrays import Array, Nodes, Weights
from fastplace.attacks import compound, exhaustive, memetic
from fastplace.attacks.interdiction import Interdiction, ScoredAttack
from fastplace.attacks.separators import MAX_SEPARATOR, SeparatorSearch
from fastplace.attacks.worst import worst_attack
from fastplace.failures.model import FailureModel, rectangular
from fastplace.search.budget import Budget, stream
from fastplace.search.lanes import side_by_side

_ATTACKS_PER_ROUND = 16
_QUICK_QUOTA = 1_000_000
_PARTIAL_SEPARATORS = (4, 8)  # tried before those of the whole attack's size


class ScoredPlacement(NamedTuple):
    placement: Nodes
    scored: ScoredAttack


class Challenge(NamedTuple):
    worst: ScoredAttack
    breaches: list[Nodes]  # varied attacks that leave at most the threshold
    thorough: bool = True  # whether the search went on for the worst attack of all


class Adversary:
    """An attacker who has only a list of attacks."""

    size: int | None = None  # of attacks beyond the list
    effort = 0  # a rough count of the work done, which does not depend on the clock

    def __init__(self, failures: FailureModel, attacks: Sequence[Nodes], budget: Budget) -> None:
        self.failures, self._generator = failures, budget.generator()
        self.attacks = list(attacks)
        self._pool = rectangular(attacks)

    def recall(self, placement: Nodes, budget: Budget) -> tuple[ScoredAttack, Array]:
        """Return the worst known attack, and the value under each known one."""
        values = self.failures.values(placement, self._pool[: len(self.attacks)], budget)
        index = int(values.argmin())
        return ScoredAttack(self.attacks[index], float(values[index])), values

    def _breaches(self, values: Weights, threshold: float) -> list[Nodes]:
        """Known attacks at or below the threshold. The mildest make the smallest cuts."""
        if not len(breaches := np.flatnonzero(values <= threshold)):
            return []
        breaches = breaches[np.lexsort((self._generator.random(len(breaches)), -values[breaches]))]
        picks = np.concatenate([breaches[:-1][:_ATTACKS_PER_ROUND], breaches[-1:]])
        return [self.attacks[index] for index in picks]

    def challenge(
        self, placement: Nodes, threshold: float, floor: float, budget: Budget
    ) -> Challenge:
        """Return the worst attack found, and varied attacks that leave at most the threshold.

        The search for the worst may end as soon as an attack leaves no more than `floor`.
        """
        worst, values = self.recall(placement, budget)
        return Challenge(worst._replace(bound=worst.value), self._breaches(values, threshold))

    def confirm(self, placement: Nodes, known: ScoredAttack, budget: Budget) -> ScoredAttack:
        """Spend the whole budget, if need be, on the worst attack."""
        return known

    def worst(self, placement: Nodes, budget: Budget) -> ScoredAttack:
        """The worst attack on a placement, with its proof if the budget allows."""
        worst = self.recall(placement, budget)[0]
        return worst._replace(bound=worst.value)


class FullAdversary(Adversary):
    """An attacker who may take any `size` targets."""

    size: int

    def __init__(
        self, failures: FailureModel, size: int, known: Iterable[Nodes], budget: Budget
    ) -> None:
        super().__init__(failures, [failures.targets[:size]], budget)
        self.size, self._seen = size, set[bytes]()
        self._failed_proofs, self._region_counts = 0, dict[int, int]()  # by separator size
        self._separators = None
        if not (failures.pairs or failures.compound):
            self._separators = SeparatorSearch(failures, budget.generator())
        self._learn(known)

    def _learn(self, attacks: Iterable[Nodes]) -> None:
        for attack in attacks:
            if (key := np.sort(attack).tobytes()) in self._seen:
                continue
            self._seen.add(key)
            if len(self.attacks) == len(self._pool):
                self._pool = np.concatenate([self._pool, self._pool])
            self._pool[len(self.attacks)] = np.resize(attack, self.size)
            self.attacks.append(attack)

    def challenge(
        self, placement: Nodes, threshold: float, floor: float, budget: Budget
    ) -> Challenge:
        worst, values = self.recall(placement, budget)
        breaches = self._breaches(values, threshold)
        if worst.value <= floor:
            return Challenge(worst, breaches)
        problem = Interdiction.against(self.failures, [placement], self.size)
        if self.failures.compound:
            return self._challenge_compound(problem, Challenge(worst, breaches), threshold, budget)
        own = placement[self.failures.arena.attackable[placement]]
        worst, found = problem.score(worst.attack).merged(problem.score(own)), list[Nodes]()
        searched, thorough = False, True
        is_late = budget.is_late_for(self.failures.network.node_count)
        if self._separators and not (is_late or problem.proven(worst)):
            worst, found, searched, thorough = self._by_separators(
                problem, worst, threshold, floor, budget
            )
        if not (searched or problem.proven(worst) or budget.expired) and worst.value > floor:
            for each in self._search(problem, worst, floor, budget):
                if each.value <= threshold:
                    found.append(each.attack)
                worst = worst.merged(each)
        self._learn([worst.attack, *found])
        if worst.value <= threshold:
            found.insert(0, worst.attack)
        return Challenge(worst, found + breaches, thorough)

    def _challenge_compound(
        self, problem: Interdiction, known: Challenge, threshold: float, budget: Budget
    ) -> Challenge:
        worst = problem.score(known.worst.attack).merged(problem.opening())
        objective = compound.TargetObjective(problem, budget)
        found = [objective.polish(worst, self._generator)]
        if found[-1].value > threshold:
            found.append(compound.prove(problem, found[-1], budget, max(threshold, 0.0), 0.3))
            if found[-1].value <= threshold and not problem.proven(found[-1]):
                found.append(objective.polish(found[-1], self._generator))
        worst = found[-1]
        self._learn(each.attack for each in found)
        breaches = [each.attack for each in found if each.value <= threshold] + known.breaches
        return Challenge(worst, breaches, worst.value > threshold or problem.proven(worst))

    def _by_separators(
        self,
        problem: Interdiction,
        worst: ScoredAttack,
        threshold: float,
        floor: float,
        budget: Budget,
    ) -> tuple[ScoredAttack, list[Nodes], bool, bool]:
        """Small separators are far cheaper, and most placements already fall to them."""
        assert self._separators is not None
        counts, partial = self._region_counts, _PARTIAL_SEPARATORS if threshold >= 0 else ()
        most = counts.get(self.size, np.inf) / 5 - 1000  # of regions, if it is to save time
        limits = [each for each in partial if each < self.size and counts.get(each, 0) < most]
        if self._failed_proofs < 2:
            limits.append(min(self.size, MAX_SEPARATOR))
        for limit in limits or _PARTIAL_SEPARATORS[:1]:
            placement, quota = problem.placements[0], budget.steps(0.2)
            regions = self._separators.find_regions(placement, limit, budget.share(0.4), quota)
            self.effort, counts[limit] = self.effort + regions.count // 400, regions.count
            found = list(regions.varied_attacks(self.size, threshold, self._generator, budget))
            if limit >= self.size:
                for attack in found:
                    worst = worst.merged(problem.score(attack))
                if worst.value > floor:
                    allowed = max(_QUICK_QUOTA, quota // 100)
                    worst = regions.worst(problem, worst, budget, allowed, floor)
                self._failed_proofs = 0 if regions.is_complete else self._failed_proofs + 1
            if found and limit < self.size:
                return worst.merged(problem.score(found[0])), found, True, False
        complete = limit >= self.size and regions.is_complete
        if not complete:
            worst = regions.worst(problem, worst, budget, _QUICK_QUOTA)
        return worst, found, complete and not self.failures.precision.doubt(worst.value), True

    def _search(
        self, problem: Interdiction, known: ScoredAttack, floor: float, budget: Budget
    ) -> list[ScoredAttack]:
        """Try a quick search, and only if the placement stands that, a thorough one."""
        schedule = memetic.quick_schedule(problem, budget)

        def anneal(lane: int, generator: np.random.Generator) -> ScoredAttack:
            start = known.attack
            if lane:
                start = generator.choice(self.failures.targets, self.size, replace=False)
            return memetic.anneal(problem, start, schedule, stream(generator), budget).scored

        scored_attacks = side_by_side(anneal, budget)
        best = min(scored_attacks, key=lambda each: each.value)
        if best.value > floor and budget.affords(exhaustive.cost(problem), 0.05):
            ranked, complete = exhaustive.rank_all(problem, budget, _ATTACKS_PER_ROUND)
            bound = ranked[0].value if complete else 0.0
            scored_attacks += [each._replace(bound=bound) for each in ranked]
        return scored_attacks

    def confirm(self, placement: Nodes, known: ScoredAttack, budget: Budget) -> ScoredAttack:
        problem = Interdiction.against(self.failures, [placement], self.size)
        start = problem.score(known.attack, known.bound)
        scored = worst_attack(problem, budget.silent(), start=start)
        self._learn([scored.attack])
        return scored

    def worst(self, placement: Nodes, budget: Budget) -> ScoredAttack:
        problem = Interdiction.against(self.failures, [placement], self.size)
        return worst_attack(problem, budget.silent())


def adversary_of(
    failures: FailureModel, size: int | None, known: Sequence[Nodes], budget: Budget
) -> Adversary:
    """Without a size, the known attacks are all there are."""
    if size is None:
        return Adversary(failures, known, budget)
    return FullAdversary(failures, size, known, budget)
