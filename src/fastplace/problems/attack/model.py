"""The ILP of `attack`, for `fp.ilp`."""

from fastplace.attacks.interdiction import ScoredAttack
from fastplace.jobs.attack_formulation import AttackFormulation
from fastplace.jobs.formulation import Found
from fastplace.problems.attack.api import answer
from fastplace.results.result import Result


class Formulated(AttackFormulation):
    """The attack that leaves the best defence the least."""

    def answer(self, best: Found, bound: float) -> Result:
        worst = ScoredAttack(best.solution, best.value, bound)
        return answer(self.job, self.question, self.problem, worst)
