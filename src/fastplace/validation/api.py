"""`load` and `validate`: reopening a result, and rechecking it independently."""

import contextlib
import os
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from fastplace.checking.audit import Audit
from fastplace.checking.claims import BOUND, Claim
from fastplace.compiler.clock import now
from fastplace.errors import InputError, NoIlp, counted, listed, warnings_to
from fastplace.io import Source
from fastplace.io.text import decode, parse_json
from fastplace.io.unpacking import load_bytes
from fastplace.jobs.keywords import described
from fastplace.problems.registry import PROBLEMS, problem_called
from fastplace.results.in_service import in_service
from fastplace.results.result import Result, Status
from fastplace.results.storage import from_dict
from fastplace.search.budget import seconds_of
from fastplace.validation.provenance import check_provenance

_PROVEN = (Status.OPTIMAL, Status.INFEASIBLE)
_OVERTIME = 0.5  # seconds, in which answers that are at hand still count


@dataclass(frozen=True)
class Validation:
    """Which of a result's claims hold. It is true if none fails."""

    holds: list[str]
    fails: list[str]
    unchecked: list[str]  # claims that rest on the solver's own proof
    ilp: Result | None = field(default=None, repr=False)
    # The share by which the value falls short of the ILP's optimum. If the ILP is unfinished, it is
    # the most that its bound allows, and `least_gap` is that to its best solution.
    gap: float | None = None
    least_gap: float | None = field(default=None, kw_only=True)

    @property
    def ok(self) -> bool:
        return not self.fails

    def __bool__(self) -> bool:
        return self.ok


def load(path: str | os.PathLike[str]) -> Result:
    """Restore a result that was saved as JSON. It holds its own copy of the network."""
    source = os.fspath(path)
    data = parse_json(decode(load_bytes(Path(path)), source, None, []), source)
    what = f"{source}: the problem"
    return from_dict(data, source, lambda name: problem_called(name, what).result_type)


def _without_optimality(result: Result) -> Result:
    """What a result claims of its own solution alone."""

    def demoted(row: Any) -> dict[str, Any]:
        weaker = {Status.OPTIMAL: Status.FEASIBLE, Status.INFEASIBLE: Status.UNKNOWN}
        return {"status": weaker.get(row["status"], row["status"]), "bound": None}

    solution = dict(result.solution)
    if "complete" in solution:
        solution["complete"] = False
    if "front" in solution:
        solution["front"] = [
            row | demoted(row) if "bound" in row else row for row in solution["front"]
        ]
    return replace(result, solution=solution, **demoted(vars(result)))


def _check_answer(audit: Audit) -> None:
    audit.claim_of(audit.whole)
    if count := audit.parameters.side_constraints:
        added = counted(count, "added constraint")
        audit.leave(f"that the solution meets the {added}, and that no better one does")
        audit.result = _without_optimality(audit.result)
    result = audit.result
    if result.status == Status.INFEASIBLE:
        audit.bound("that there is no solution", None)
    checker = PROBLEMS[result.problem].part("check")
    if result.value is None:
        if hasattr(checker, "check_no_answer"):
            checker.check_no_answer(audit)
        return
    checker.check(audit)
    if result.bound is not None and not audit.covers_bound:
        audit.bound(BOUND, result.bound)


class _Rivals:
    """Solves the questions of deferred claims by one method, and holds the answers against them."""

    def __init__(self, audit: Audit, seconds: float, **options: Any) -> None:
        self._audit = audit
        self._deadline = now() + seconds
        self._options = options
        self._answers: dict[str, Result] = {}

    def answer(self, claim: Claim, share: float) -> Result:
        result = self._audit.result
        problem = PROBLEMS[claim.problem]
        name = f"{claim.problem} {claim.question} {claim.network and id(claim.network)}"
        if name not in self._answers:
            seconds = max(share * (self._deadline - now()), 0.01)
            arguments = {**claim.question, **self._options, "time_limit": seconds}
            same = claim.problem == result.problem and claim.question == result._question()
            if same and result.value is not None and "start" in problem.parameters:
                arguments["start"] = result
            with warnings_to(lambda _: None) if claim.text else contextlib.nullcontext():
                self._answers[name] = problem.solve(claim.network or result.network, **arguments)
        if self._answers[name].interrupted:
            raise KeyboardInterrupt
        return self._answers[name]

    def judge(self, audit: Audit) -> None:
        by_ilp = self._options.get("method") == "ilp"
        waiting = [c for c in audit.deferred if c.text in audit.unchecked or not c.listed]
        if audit.parameters.get("own"):  # the caller's functions are not saved
            waiting = [c for c in waiting if c.question.keys().isdisjoint({"optimize", "require"})]
        confirmed = {each.text for each in waiting}
        for index, claim in enumerate(waiting):
            answer = None
            if now() < self._deadline + _OVERTIME:
                with contextlib.suppress(NoIlp):
                    if not by_ilp or (claim.ilp and "solver" in PROBLEMS[claim.problem].parameters):
                        answer = self.answer(claim, min(2 / (len(waiting) - index), 1))
            if answer and (fault := claim.fault(answer)):
                audit.settle(claim.text, fault)
            if not (by_ilp and answer and answer.status in _PROVEN and claim.confirms(answer)):
                confirmed.discard(claim.text)
        for text in [each for each in audit.unchecked if each in confirmed]:
            audit.settle(text)


def _gaps(result: Result, exact: Result | None) -> dict[str, float | None]:
    if exact is None or exact.value is None:
        return {}
    gap = partial(PROBLEMS[result.problem].gap, asked=result.parameters)
    least = gap(result.value, exact.value) if exact.status != Status.ESTIMATE else None
    return {"gap": gap(result.value, exact.bound), "least_gap": least}


@described
def validate(
    result: Result,
    *,
    network: "Source | None" = None,
    ilp: bool = False,
    proof: bool = False,
    solver: Any = None,
    time_limit: float | str = 60.0,
) -> Validation:
    """Recompute a result's solution in plain NetworkX, and say which of its claims hold.

    A loaded result is also compared with its files. What time does not allow stays `unchecked`.

    Args:
        network: Compare the result with this network, and not with its own file.
            Example: network="links.csv".
        ilp: Solve the ILP from the result, and report the gap to its value. Example: ilp=True.
        proof: Confirm the claims that rest on the solver's own proof, by separate code or else by
            an ILP, after the solver has tried to refute them. Example: proof=True.
        time_limit: Seconds for the ILP or the proof. Example: time_limit="5min".

    >>> import fastplace as fp
    >>> validate(fp.place("sndlib/polska", controllers=3, attack_size=2), ilp=True).gap
    0.0
    """
    if not isinstance(result, Result):
        raise InputError(
            f"validate takes the result of a network's problem, not {type(result).__name__}; "
            "load opens a saved one, and evaluate or plan(today=...) scores a list of nodes"
        )
    audit = Audit(in_service(result))
    seconds = seconds_of(time_limit)
    problem = PROBLEMS[result.problem]
    if ilp and "solver" not in problem.parameters:
        raise InputError(f"{result.problem} has no ILP")
    if ilp and result.parameters.get("own"):
        raise NoIlp(f"{listed(list(result.parameters['own']))} is not linear, so there is no ILP")
    if ilp and result.parameters.side_constraints:
        raise NoIlp("the added constraints are not saved, so the ILP cannot be solved again")
    sound = audit.passes(lambda _: check_provenance(audit, result, network), _check_answer)
    started = now()
    prove = getattr(problem.part("confirm"), "by_proof", None)
    if proof and sound and prove and result.value is not None:
        sound = audit.passes(lambda _: prove(audit, seconds))
    if proof and sound:
        sound = audit.passes(_Rivals(audit, (started + seconds - now()) / 4).judge)
    exact = None
    if (ilp or proof) and sound:
        left = seconds if ilp else started + seconds - now()
        rivals = _Rivals(audit, left, method="ilp", solver=solver)
        if ilp:
            own = Claim("", result.problem, audit.result._question(), str)
            exact = rivals.answer(own, 0.8 if audit.deferred[1:] else 1)
        audit.passes(rivals.judge)
    claims = audit.claims.items()
    holds = [claim for claim, fault in claims if fault is None]
    fails = [f"{claim}: {fault}".removesuffix(": ") for claim, fault in claims if fault is not None]
    return Validation(holds, fails, audit.unchecked, exact, **_gaps(result, exact))
