"""The attacker as a placement search meets it: a pool of known attacks, then new ones."""

from collections.abc import Iterable, Sequence

import numpy as np

from fastplace.network import Array
from fastplace.problems.attack import exhaustive, memetic
from fastplace.problems.attack.duel import Duel, Verdict
from fastplace.problems.attack.proof import Prover
from fastplace.problems.attack.solve import worst_attack
from fastplace.problems.survival import Survival, rectangular
from fastplace.search.budget import Budget

_ATTACKS_PER_ROUND = 16
_FAILED_PROOFS = 2  # in a row, after which proofs wait for the final placement
_QUICK_SEPARATOR = 4


class Adversary:
    """An attacker who has only a list of attacks."""

    size: int | None = None  # of attacks beyond the list

    def __init__(self, survival: Survival, attacks: Sequence[Array], budget: Budget) -> None:
        self.survival, self._generator = survival, budget.generator()
        self.attacks = list(attacks)
        self._pool = rectangular(attacks)

    def recall(self, placement: Array, budget: Budget) -> tuple[Verdict, Array]:
        """Return the worst known attack, and the value under each known one."""
        values = self.survival.values(placement, self._pool[: len(self.attacks)], budget)
        index = int(values.argmin())
        return Verdict(self.attacks[index], float(values[index])), values

    def _breaches(self, values: Array, threshold: float) -> list[Array]:
        """Known attacks at or below the threshold. The mildest make the smallest cuts."""
        breaches = np.flatnonzero(values <= threshold)
        breaches = breaches[np.lexsort((self._generator.random(len(breaches)), -values[breaches]))]
        picks = np.concatenate([breaches[:-1][:_ATTACKS_PER_ROUND], breaches[-1:]])
        return [self.attacks[index] for index in picks]

    def challenge(
        self, placement: Array, threshold: float, floor: float, budget: Budget
    ) -> tuple[Verdict, list[Array]]:
        """Return the worst attack found, and varied attacks that leave at most the threshold.

        The search for the worst may end as soon as an attack leaves no more than `floor`.
        """
        worst, values = self.recall(placement, budget)
        return worst._replace(bound=worst.value), self._breaches(values, threshold)

    def confirm(self, placement: Array, known: Verdict, budget: Budget) -> Verdict:
        """Spend the whole budget, if need be, on the worst attack."""
        return known


class FullAdversary(Adversary):
    """An attacker who may take any `size` targets."""

    size: int

    def __init__(
        self, survival: Survival, size: int, known: Iterable[Array], budget: Budget
    ) -> None:
        super().__init__(survival, [survival.targets[:size]], budget)
        self.size, self._seen, self._failures = size, set[bytes](), 0
        self._prover = None if survival.pairs else Prover(survival, budget.generator())
        self._learn(known)

    def _learn(self, attacks: Iterable[Array]) -> None:
        for attack in attacks:
            if (key := np.sort(attack).tobytes()) in self._seen:
                continue
            self._seen.add(key)
            if len(self.attacks) == len(self._pool):
                self._pool = np.concatenate([self._pool, self._pool])
            self._pool[len(self.attacks)] = np.resize(attack, self.size)
            self.attacks.append(attack)

    def challenge(
        self, placement: Array, threshold: float, floor: float, budget: Budget
    ) -> tuple[Verdict, list[Array]]:
        worst, values = self.recall(placement, budget)
        breaches = self._breaches(values, threshold)
        if worst.value <= floor:
            return worst, breaches
        duel = Duel.against(self.survival, [placement], self.size)
        own = placement[self.survival.arena.attackable[placement]]
        worst, found = duel.verdict(worst.attack).merged(duel.verdict(own)), list[Array]()
        if self._prover and not duel.proven(worst):
            hopeful = self._failures < _FAILED_PROOFS
            limit, quota = (
                self.size if hopeful else min(self.size, _QUICK_SEPARATOR),
                budget.steps(0.2),
            )
            survey = self._prover.survey(placement, min(limit, 32), budget.share(0.4), quota)
            worst = survey.worst(duel, worst, budget, quota // (4 if hopeful else 200))
            self._failures = 0 if duel.proven(worst) else self._failures + 1
            found += survey.harvest(
                self.size, threshold, _ATTACKS_PER_ROUND, self._generator, budget
            )
        if not duel.proven(worst) and worst.value > floor and not budget.expired:
            verdicts = self._search(duel, worst, floor, budget)
            found += [each.attack for each in verdicts if each.value <= threshold]
            for each in verdicts:
                worst = worst.merged(each)
        self._learn([worst.attack, *found])
        return worst, ([worst.attack] if worst.value <= threshold else []) + found + breaches

    def _search(self, duel: Duel, known: Verdict, floor: float, budget: Budget) -> list[Verdict]:
        """Try a quick search, and only if the placement stands that, a thorough one."""
        schedule = memetic.quick_schedule(duel, budget)
        starts = [known.attack] + [
            self._generator.choice(self.survival.targets, self.size, replace=False)
            for _ in range(budget.lanes - 1)
        ]
        tasks = [(start, schedule, budget.rng()) for start in starts]
        verdicts = budget.map(lambda task: memetic.anneal(duel, *task, budget).verdict, tasks)
        best = min(verdicts, key=lambda each: each.value)
        if best.value > floor and budget.affords(exhaustive.cost(duel), 0.05):
            ranked, complete = exhaustive.rank_all(duel, budget, _ATTACKS_PER_ROUND)
            bound = ranked[0].value if complete else 0.0
            verdicts += [each._replace(bound=bound) for each in ranked]
        return verdicts

    def confirm(self, placement: Array, known: Verdict, budget: Budget) -> Verdict:
        duel = Duel.against(self.survival, [placement], self.size)
        verdict = worst_attack(duel, budget.aside(), start=duel.verdict(known.attack, known.bound))
        self._learn([verdict.attack])
        return verdict
