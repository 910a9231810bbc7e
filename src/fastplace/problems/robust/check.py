"""The checker for `robust`."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

from fastplace.checking.audit import Audit
from fastplace.checking.claims import Claim, beyond
from fastplace.checking.findings import TOLERANCE


def _check_counts(audit: Audit, entry: Mapping[str, Any]) -> None:
    audit.placement(entry["controllers"], audit.parameters["controllers"])
    audit.delays(entry)
    bound = audit.parameters["max_sc"]
    limit = math.inf if bound is None else bound * (1 + TOLERANCE)
    reached = [audit.nearest(entry["controllers"], each) for each in audit.parameters["attacks"]]
    audit.same("the least number of survivors", entry["n_s"], min(map(len, reached)))
    near = min(sum(delay <= limit for delay in each.values()) for each in reached)
    audit.same("the least number within the delay bound", entry["n_sc"], near)


def _other(result: Any, answer: Any) -> str:
    attacks = answer.parameters.get("attacks")
    return f"those are {attacks}" if attacks not in (None, result.parameters["attacks"]) else ""


def check(audit: Audit) -> None:
    result = audit.result
    for entry in (result.solution, *result.least_delay):
        _check_counts(audit, entry)
    audit.path_property(result.controllers)
    audit.same("the value", result.value, result.n_sc)
    goals = [each["minimize"] for each in result.least_delay]
    audit.same("the list of least delays", goals, ["avg-sc", "avg-cc"])
    within = {key: audit.parameters[key] for key in ("controllers", "max_sc", "max_cc")}
    for each in result.least_delay:
        audit.require("each status is known", each["status"] in ("optimal", "feasible"))
        if each["status"] == "optimal":
            least = beyond(each[each["minimize"].replace("-", "_")])
            question = within | {"minimize": each["minimize"]}
            audit.defer(Claim("that no least_delay is beaten", "delay", question, least))
    if audit.parameters["by_centrality"]:
        audit.ask_again("that the attacks take the most central nodes", partial(_other, result))
