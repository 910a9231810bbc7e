"""The ILP of `critical`, for `fp.ilp`."""

from fastplace.attacks.attack_ilp import AttackModel
from fastplace.attacks.interdiction import ScoredAttack
from fastplace.errors import option
from fastplace.jobs.attack_formulation import AttackFormulation
from fastplace.jobs.formulation import Found, one_model_only
from fastplace.problems.critical.api import answer
from fastplace.results.result import Result


class Formulated(AttackFormulation):
    """The attack that leaves the fewest connected pairs."""

    def build(self) -> AttackModel:
        if self.question.top > 1:
            raise one_model_only(option("top", self.question.top))
        return super().build()

    def answer(self, best: Found, bound: float) -> Result:
        ranked = [ScoredAttack(best.solution, best.value, bound)]
        return answer(self.job, self.question, self.problem, ranked, proven=False)
