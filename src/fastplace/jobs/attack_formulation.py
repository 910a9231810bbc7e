"""The attacker's ILP, as `attack` and `critical` offer it."""

from typing import Any

from fastplace.arrays import Nodes
from fastplace.attacks.attack_ilp import AttackModel
from fastplace.attacks.interdiction import Interdiction
from fastplace.jobs.formulation import Formulation, Found
from fastplace.jobs.job import Job
from fastplace.search.modelling import Decision


class AttackFormulation(Formulation):
    """Against free controllers, the best reply to each attack is added as it is met."""

    model_name = "attack"

    def __init__(self, job: Job[Any], question: Any, problem: Interdiction, _start: Any) -> None:
        super().__init__(job, question)
        self.problem = problem
        self.is_complete = not problem.defence.free and problem.failures.is_complete

    def user_key(self, decision: Decision) -> Any:
        return self.problem.failures.distinct_name(decision.key)

    def build(self) -> AttackModel:
        problem = self.problem
        model = AttackModel(problem.failures, problem.size, self.budget)
        first = (
            [problem.reply(problem.opening().attack)]
            if problem.defence.free
            else problem.placements
        )
        for placement in first:
            model.add_placement(placement)
        self.factor = model.units.unit
        return model

    def add_learnt(self, model: AttackModel, lesson: Nodes) -> None:
        model.add_placement(lesson)

    def recount(self, model: AttackModel) -> Found:
        attack = model.attack()
        reply = self.problem.reply(attack)
        if self.problem.defence.free:
            self.learnt.append(reply)
            model.add_placement(reply)
        return Found(model.recount(reply, attack)[0], attack)

    def least_key(self, model: AttackModel, reported: float) -> float:
        return max(model.units.lower_bound(reported), 0.0)

    def margin(self, value: float) -> float:
        return self.problem.failures.margin(value)
