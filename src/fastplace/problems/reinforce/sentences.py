"""What to buy, and what that gives, in one sentence."""

from typing import Any

from fastplace.errors import counted
from fastplace.network import Link
from fastplace.report import phrases
from fastplace.report.view import Sentences
from fastplace.report.wording import ceiling, clauses, floor


def has_prices(asked: Any) -> bool:
    """Without them, the cost is a number of hardened sites."""
    return bool(asked.keys() & {"add_controllers", "new_links", "hardening_cost", "priced"})


def _action(result: Any) -> str:
    steps, links = [], [Link(*each["link"]) for each in result.new_links]
    if result.parameters.controllers:
        added = result.solution.get("new_controllers", ())
        steps.append(
            f"place {phrases.controllers_at([e for e in result.controllers if e not in added])}"
        )
    bought = [f"harden {phrases.named(result.hardened, 'site')}"] if result.hardened else []
    if added := result.solution.get("new_controllers"):
        bought.append(f"add {phrases.controllers_at(added)}")
    if links:
        bought.append(
            f"build {counted(len(links), 'link') if links[3:] else phrases.named(links, 'link')}"
        )
    price = f", for {ceiling(result.cost)}" if bought and has_prices(result.parameters) else ""
    return clauses(steps + (bought or ["buy nothing"])) + price


def _of_curve(result: Any) -> str:
    first, last = result.front[0], result.front[-1]
    spent, least = (
        ceiling(row["cost"])
        if has_prices(result.parameters)
        else counted(row["cost"], "hardened site")
        for row in (last, first)
    )
    most = f"for {spent}" if has_prices(result.parameters) else f"with {spent}"
    fewest = f"for {least}" if has_prices(result.parameters) else f"with {least}"
    fewest = fewest if first["cost"] else "with nothing bought"
    return f"{most}, {result._outcome(result.value)}, against {floor(first['value'])} {fewest}"


def _met(result: Any) -> str:
    subject = "every requirement" if len(result.parameters.require) > 1 else "the requirement"
    return f"{subject} {'seems to be' if result.status == 'estimate' else 'is'} met"


def sentences(result: Any) -> Sentences:
    asked = result.parameters
    met = [_met(result)] if asked.require else []
    if asked.optimize:
        reached = result._words.clause(asked.optimize[0], result.value)
        proof = result._proof(f"the {result._words.label(asked.optimize[0])}")
        return Sentences(f"{_action(result)}: then {clauses([reached, *met])}", proof)
    proof = result._proof_of_guarantee()
    front = result.solution.get("front")
    if front and front[-1]["cost"] > front[0]["cost"]:
        whole = "it is proven that no purchase beats a step of the curve"
        return Sentences(_of_curve(result), whole if result.status == "optimal" else proof)
    if asked.survive and result.status == "optimal":
        proof = "it is proven that nothing cheaper will do"
    if asked.survive == [0] and met:
        if result.status == "feasible":
            proof = "the figures are exact, but something cheaper or safer may do"
        return Sentences(f"{_action(result)}: then {met[0]}", proof)
    outcome = result._outcome(result.value)
    if result.before != result.value:
        outcome = f"{outcome}, against {floor(result.before)} with nothing bought"
    return Sentences(f"{_action(result)}: then {clauses([outcome, *met])}", proof)
