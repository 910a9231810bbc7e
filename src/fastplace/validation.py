"""`load` and `validate`: reopening a result, and rechecking it independently."""

import os
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from fastplace.checking.audit import Audit
from fastplace.checking.causes import routes_of
from fastplace.errors import InputError, warnings_to
from fastplace.io import Source, as_network, read
from fastplace.io.text import decode, load_bytes, parse_json
from fastplace.io.topohub import topohub_file
from fastplace.network import Network
from fastplace.problems.registry import PROBLEMS, problem_called
from fastplace.result import Result, Status
from fastplace.search.budget import seconds_of
from fastplace.storage import from_dict

_ILP_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Validation:
    """Which of a result's claims hold. It is true if none fails."""

    holds: list[str]
    fails: list[str]
    unchecked: list[str]  # claims that rest on the solver's own proof
    ilp: Result | None = field(default=None, repr=False)
    gap: float | None = None  # the share by which the value falls short of the ILP's

    @property
    def ok(self) -> bool:
        return not self.fails

    def __bool__(self) -> bool:
        return self.ok


def load(path: str | os.PathLike[str]) -> Result:
    """Restore a result that was saved as JSON. It holds its own copy of the network."""
    source = os.fspath(path)
    data = parse_json(decode(load_bytes(Path(path)), source, None, []), source)
    return from_dict(
        data, source, lambda name: problem_called(name, f"{source}: the problem").result_type
    )


def _check_provenance(audit: Audit, network: "Source | None") -> None:
    result, origin = audit.result, dict(audit.result.network.origin)
    if result._stated:
        audit.require("the claims are as they were saved", result._stated["seal"] == result._seal())
        audit.require(
            "the saved network is unchanged", result._stated["network"] == result._about()
        )
    source = origin.pop("source", None)
    if network is None and result._stated and source:
        files = [each for each in (source, origin.get("nodes")) if each]
        if all(os.path.isfile(each) or topohub_file(each) for each in files):
            network = source
        else:
            audit.unchecked.append(f"{source}, which is not here; the saved copy was used")
    if network is not None:
        claim = "the network is the one that was solved"
        try:
            now = _read_again(network, result.network, origin)
        except InputError as error:
            return audit.require(claim, False, str(error))
        same = now.fingerprint == result.network.fingerprint
        if "disaster" in result.parameters and isinstance(network, str | os.PathLike):
            same &= routes_of(now) == routes_of(result.network)
        audit.require(claim, same, f"{now.name} differs")


def _read_again(source: Source, saved: Network, origin: dict[str, Any]) -> Network:
    """Read a file as it was read for a result, in whichever release."""
    if not isinstance(source, str | os.PathLike):
        return as_network(source)
    with warnings_to(lambda _: None):
        now = read(source, **origin)
        if "candidate" in now.node_data.keys() - saved.node_data.keys():
            origin["waypoints"] = True  # format 1 let them host controllers
            now = read(source, **origin)
    if saved.lengths is None:  # the answer rests on none
        return replace(now, lengths=None, unit=saved.unit)
    return now


def _check_answer(audit: Audit) -> None:
    result = audit.result
    if result.status in (Status.INFEASIBLE, Status.UNKNOWN):
        audit.require("there is no value", result.value is None)
        audit.unchecked += ["that there is no solution"] * (result.status == Status.INFEASIBLE)
        return
    assert result.value is not None
    if result.bound is not None:
        low, high = (result.value, result.bound)[:: PROBLEMS[result.problem].result_type._sense]
        audit.at_most("the value is within the bound", low, high)
    if result.status == Status.OPTIMAL:
        audit.require("an optimal value equals its bound", result.value == result.bound)
    PROBLEMS[result.problem].part("check").check(audit)
    if result.bound is not None and not audit.covers_bound:
        audit.unchecked.append("that nothing beats the bound")


def _solve_again(audit: Audit, solver: Any, time_limit: float) -> Result:
    """Solve by ILP from the result, and hold the ILP's answer against the result's claims."""
    result, problem = audit.result, PROBLEMS[audit.result.problem]
    if "solver" not in problem.parameters:
        raise InputError(f"{result.problem} has no ILP")
    common = {"method": "ilp", "solver": solver, "time_limit": time_limit}
    arguments = result._question() | common
    if "start" in problem.parameters and result.value is not None:
        arguments["start"] = result
    exact = problem.solve(result.network, **arguments)
    if exact.status in (Status.OPTIMAL, Status.FEASIBLE):
        beyond = problem.gap(result.bound, exact.value) or 0.0
        holds = beyond <= _ILP_TOLERANCE and result.status != Status.INFEASIBLE
        audit.require("the ILP finds nothing beyond the bound", holds, f"it finds {exact.value}")
    if exact.status in (Status.OPTIMAL, Status.INFEASIBLE):
        audit.unchecked = [
            each for each in audit.unchecked if "bound" not in each and "no solution" not in each
        ]
    if further := getattr(problem.part("confirm"), "by_ilp", None):
        further(audit, common)
    return exact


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

    A loaded result is also compared with its source file, or with `network`. With `ilp`, the ILP is
    solved from the result for up to `time_limit` seconds, and the gap to its value is reported.
    With `proof`, the claims that rest on the solver's own proof are confirmed by separate code, or
    by the ILP for problems that have no such code. What time does not allow stays `unchecked`.

    >>> import fastplace as fp
    >>> validate(fp.place("sndlib/polska", controllers=3, attack_size=2), ilp=True).gap
    0.0
    """
    audit, seconds = Audit(result), seconds_of(time_limit)
    sound = audit.passes(lambda _: _check_provenance(audit, network), _check_answer)
    if proof and sound:
        problem = PROBLEMS[result.problem]
        if (
            result.value is not None
            and not audit.is_compound
            and (prove := getattr(problem.part("confirm"), "by_proof", None))
        ):
            sound = audit.passes(lambda _: prove(audit, seconds))
        else:
            ilp |= "solver" in problem.parameters and bool(audit.unchecked)
    exact = _solve_again(audit, solver, seconds) if ilp and sound else None
    claims = audit.claims.items()
    return Validation(
        holds=[claim for claim, fault in claims if fault is None],
        fails=[
            f"{claim}: {fault}".removesuffix(": ") for claim, fault in claims if fault is not None
        ],
        unchecked=audit.unchecked,
        ilp=exact,
        gap=PROBLEMS[result.problem].gap(result.value, exact.value) if exact else None,
    )
