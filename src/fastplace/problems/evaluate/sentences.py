"""What given attacks do, or what the failure table shows, in one sentence."""

from typing import Any

from fastplace.catalogue import SURVIVORS
from fastplace.errors import counted
from fastplace.report import phrases
from fastplace.report.metrics import MetricWords
from fastplace.report.view import Sentences
from fastplace.report.wording import clauses


def _loss(fields: Any) -> str:
    if fields.get("disasters"):
        return f"a disaster that takes {phrases.named(fields['attack'], 'part')}"
    if groups := fields.get("groups"):
        taken = phrases.named(fields["attack"], "part")
        return f"the loss of {taken} ({phrases.named(groups, 'risk group')})"
    return f"the loss of {phrases.named(fields['attack'], 'part')}"


def _of_list(result: Any) -> str:
    attacks = result.parameters["attacks"]
    kept = phrases.under_control(result.network, result.value, result.parameters)
    if attacks[1:]:
        return f"{result._with}, {result._outcome(result.value)}"
    if not result.attack:
        return f"{result._with}, {kept} while nothing is down"
    return f"{result._with}, {kept} after {_loss(result.solution)}"


def _of_table(result: Any) -> str:
    asked, rows, count = result.parameters, result.failures, result.failure_count
    size = phrases.things(result.network, asked, asked.attack_size)
    every = f"{counted(count, 'failure')} of {'up to ' if asked.attack_size > 1 else ''}{size}"
    worst = "the worst one found" if result.status == "estimate" else "the worst"
    if breaking := sum(bool(row["unmet"]) for row in rows):
        may_be_more = result.status == "estimate" or breaking == len(rows) < count
        share = f"at least {breaking:,}" if may_be_more else f"{breaking:,}"
        verb = "breaks" if breaking == 1 else "break"
        return f"{share} of the {every} {verb} a requirement, and {worst} is {_loss(rows[0])}"
    if result.unmet:
        words = MetricWords(result.network, asked)
        misses = clauses([words.clause(name, result.metrics[name]) for name in result.unmet])
        return f"the controllers miss what is required even with nothing down: {misses}"
    kept = phrases.under_control(result.network, rows[0]["metrics"][SURVIVORS.name], asked)
    outcome = f"{worst} is {_loss(rows[0])}, after which {kept}"
    if not asked.require:
        return f"of the {every}, {outcome}"
    verb = "is known to break" if result.status == "estimate" else "breaks"
    return f"none of the {every} {verb} a requirement; {outcome}"


def sentences(result: Any) -> Sentences:
    if not result.parameters.attack_size:
        return Sentences(_of_list(result), "the figures are exact")
    if result.status == "estimate":
        return Sentences(_of_table(result), "not every failure was tried, so a worse one may exist")
    return Sentences(_of_table(result), "every failure was tried, and the figures are exact")
