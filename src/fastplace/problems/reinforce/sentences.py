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


def _action(result: Any, outcomes: list[str]) -> str:
    """What to do, and what then holds."""
    links = [Link(*each["link"]) for each in result.new_links]
    added = result.solution.get("new_controllers", [])
    bought = [f"harden {phrases.named(result.hardened, 'site')}"] if result.hardened else []
    if added:
        bought.append(f"add {phrases.controllers_at(added)}")
    if links:
        built = counted(len(links), "link") if links[3:] else phrases.named(links, "link")
        bought.append(f"build {built}")
    steps = bought or ["buy nothing"]
    if result.parameters.controllers:
        placed = [each for each in result.controllers if each not in added]
        steps = [f"place {phrases.controllers_at(placed)}", *steps]
    if not bought:
        return f"{clauses(steps)}: {clauses(outcomes)}"
    price = f", at a cost of {ceiling(result.cost)}" if has_prices(result.parameters) else ""
    return f"{clauses(steps)}{price}: then {clauses(outcomes)}"


def _of_curve(result: Any) -> str:
    least, most = result.front[0]["cost"], result.front[-1]["cost"]
    action, start = f"spend up to {ceiling(most)}", f"at a cost of {ceiling(least)}"
    if not has_prices(result.parameters):
        action, start = f"harden up to {counted(most, 'site')}", f"with {least:,} hardened"
    before = f"{floor(result.front[0]['value'])} {start if least else 'with nothing bought'}"
    return f"{action}: then {result._outcome(result.value)}, against {before}"


def sentences(result: Any) -> Sentences:
    asked, status = result.parameters, result.status
    met = [phrases.requirements_met(asked, is_proven=status != "estimate")] if asked.require else []
    if asked.optimize:
        goal = asked.optimize[0]
        answer = _action(result, [result._words.clause(goal, result.value), *met])
        return Sentences(answer, result._proof(f"the {result._words.label(goal)}"))
    proof, front = result._proof_of_guarantee(), result.solution.get("front")
    if front and front[-1]["cost"] > front[0]["cost"]:
        whole = "it is proven that no purchase beats a step of the curve"
        return Sentences(_of_curve(result), whole if status == "optimal" else proof)
    if asked.survive and status == "optimal":
        proof = "it is proven that nothing cheaper will do"
    if asked.survive == [0] and met:
        doubt = "the figures are exact, but something cheaper or safer may do"
        reached = [result._words.clause(*each) for each in result.metrics.items()]
        outcomes = met if reached[2:] else [f"{clauses(reached)}, as required"]
        return Sentences(_action(result, outcomes), doubt if status == "feasible" else proof)
    outcome = result._outcome(result.value)
    if result.before != result.value:
        outcome = f"{outcome}, against {floor(result.before)} with nothing bought"
    return Sentences(_action(result, [outcome, *met]), proof)
