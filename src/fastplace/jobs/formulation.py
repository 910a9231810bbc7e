"""A question as one ILP, which a caller may write to a file, constrain and solve."""

import math
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

from fastplace.errors import Infeasible, InputError
from fastplace.jobs.job import Job
from fastplace.results.result import Result
from fastplace.search.budget import OutOfTime
from fastplace.search.milp import Model
from fastplace.search.modelling import Decision

_TOLERANCE = 1e-6  # of a solver, relative


class Found(NamedTuple):
    """A solution of the ILP that has passed its recount."""

    value: float
    solution: Any


def one_model_only(what: str) -> InputError:
    return InputError(f"{what} takes many ILPs, so there is no one model; ask for a single answer")


class Formulation:
    """A problem's `model.py` has a subclass, which takes the arguments of the problem's solver.

    Heuristics know nothing of a caller's constraints, so only solutions of the ILP are used.
    """

    model_name: ClassVar[str]  # of the `Model` that a caller's constraints go into
    is_complete = True  # whether the model's optimum is the answer, with no further rows
    factor = 1.0  # the value of one unit of the model's objective; negative if that is maximised

    def __init__(self, job: Job[Any], question: Any) -> None:
        self.job = job
        self.question = question
        self.budget = job.budget
        self.learnt: list[Any] = []  # what gives rows that hold whatever a caller adds

    def user_key(self, decision: Decision) -> Any:
        return self.job.network.named([decision.key])[0]

    def build(self) -> Model:
        raise NotImplementedError

    def add_learnt(self, model: Any, lesson: Any) -> None:
        raise NotImplementedError

    def recount(self, model: Any) -> Found | None:
        """Find the current solution's true value, and add the rows that it shows are missing."""
        raise NotImplementedError

    def exclude(self, model: Any) -> None:
        """Rule out the solution that has just been recounted."""
        model.exclude_decisions()

    def least_key(self, model: Any, reported: float) -> float:
        """What a solver's bound proves of the value, or of minus a value that is maximised."""
        return reported * abs(self.factor)

    def margin(self, value: float) -> float:
        """How far a bound may be from a value, and prove it."""
        return _TOLERANCE * (abs(value) + 0.1 * abs(self.factor))

    def answer(self, best: Found, bound: float) -> Result:
        raise NotImplementedError

    def solve(self, _usual: Callable[[], Result]) -> Result:
        """A subclass may call the problem's usual solver instead, if that keeps to the ILP."""
        model, best = self.build(), None
        sign = math.copysign(1, self.factor)
        for lesson in self.learnt:
            self.add_learnt(model, lesson)

        def recount() -> float:
            nonlocal best
            found = self.recount(model)
            if found and (best is None or sign * found.value < sign * best.value):
                best = found
                self.budget.report(found.value, phase="ilp", certain=self.is_complete)
            self.exclude(model)
            return sign * best.value - self.margin(best.value) if best else math.inf

        least = model.refine(recount, lambda reported: self.least_key(model, reported))
        if best is None:
            raise Infeasible("the model has no solution") if least == math.inf else OutOfTime
        return self.answer(best, sign * min(least, sign * best.value))
