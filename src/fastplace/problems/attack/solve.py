"""Choosing and combining the methods that find an attack."""

from typing import Any

from fastplace.errors import InputError
from fastplace.problems.attack import exhaustive, memetic
from fastplace.problems.attack.duel import Duel, Verdict
from fastplace.problems.attack.proof import Prover
from fastplace.search.budget import UNLIMITED, Budget
from fastplace.search.space import Space

METHODS = ("auto", "local", "genetic", "exhaustive", "separators", "ilp")

_ILP_NODES = 100
_QUICK_SEPARATOR = 4
_MAX_SEPARATOR = 32  # far beyond what can finish; it bounds the enumeration's memory


def separable(duel: Duel) -> bool:
    return duel.single and not duel.survival.pairs


def by_separators(
    duel: Duel, known: Verdict, budget: Budget, quota: int = UNLIMITED, limit: int = _MAX_SEPARATOR
) -> Verdict:
    prover = Prover(duel.survival, budget.generator())
    survey = prover.survey(duel.placements[0], min(duel.size, limit), budget.share(0.6), quota)
    known = survey.worst(duel, known, budget, quota // 4)
    budget.report(known.value, known.bound)
    return known


def _by_genetic(duel: Duel, known: Verdict, budget: Budget) -> Verdict:
    from fastplace.search.genetic import evolve

    space = Space.of(duel.size, duel.survival.arena.attackable)
    for best in evolve(space, memetic.AttackObjective(duel, budget), known.attack, budget):
        known = known.merged(Verdict(best.nodes, best.key[0]))
        budget.report(known.value, known.bound)
        if duel.proven(known):
            break
    return known


def _by_ilp(duel: Duel, known: Verdict, budget: Budget, solver: Any, warm: bool) -> Verdict:
    from fastplace.problems.attack import ilp

    ranked, _ = ilp.rank(duel, 1, budget, solver, known if warm else None)
    return known.merged(ranked[0]) if ranked else known


def _prove_or_search(duel: Duel, known: Verdict, budget: Budget) -> Verdict:
    """Most proofs are quick. When one is not, secure a good attack before trying at length."""
    known = by_separators(duel, known, budget.share(0.4), budget.steps(0.4))
    if not duel.proven(known) and budget.affords(exhaustive.cost(duel), 0.3):
        return exhaustive.worst_of_all(duel, known, budget)
    if not duel.proven(known) and duel.size > _QUICK_SEPARATOR:
        known = by_separators(duel, known, budget.share(0.2), budget.steps(0.1), _QUICK_SEPARATOR)
    known = memetic.iterate(duel, known, budget.share(0.25))
    if not (duel.proven(known) or budget.repeatable or budget.expired):
        known = by_separators(duel, known, budget)
    return known if budget.repeatable else memetic.iterate(duel, known, budget)


def _bound_by_placements(duel: Duel, known: Verdict, budget: Budget) -> Verdict:
    """The defender's best placement does no worse than any one does against its worst attack."""
    for placement in [duel.reply(known.attack)] if duel.defence.free else duel.placements:
        if duel.proven(known) or budget.expired:
            break
        alone = Duel.against(duel.survival, [placement], duel.size)
        worst = by_separators(alone, alone.opening(), budget, budget.steps(0.1))
        known = known.merged(duel.verdict(worst.attack)._replace(bound=worst.bound))
    return known


def _automatically(duel: Duel, known: Verdict, budget: Budget) -> Verdict:
    if separable(duel):
        return _prove_or_search(duel, known, budget)
    if budget.affords(exhaustive.cost(duel), 0.7):
        return exhaustive.worst_of_all(duel, known, budget)
    if not duel.survival.pairs:
        known = _bound_by_placements(duel, known, budget.share(0.3).aside())
    if len(duel.survival.arena.weight) > _ILP_NODES or budget.repeatable:
        return memetic.iterate(duel, known, budget)
    known = memetic.iterate(duel, known, budget.share(0.2))
    return known if duel.proven(known) else _by_ilp(duel, known, budget, None, warm=True)


def worst_attack(
    duel: Duel,
    budget: Budget,
    method: str = "auto",
    solver: Any = None,
    start: Verdict | None = None,
) -> Verdict:
    if method == "separators" and not separable(duel):
        raise InputError("the separators method needs one placement and the nodes measure")
    known = duel.opening() if start is None else start.merged(duel.opening())
    budget.report(known.value, known.bound)
    if method == "ilp":
        return _by_ilp(duel, known, budget, solver, warm=start is not None)
    solve = {
        "auto": _automatically,
        "local": memetic.iterate,
        "genetic": _by_genetic,
        "exhaustive": exhaustive.worst_of_all,
        "separators": by_separators,
    }[method]
    if not duel.proven(known):
        known = solve(duel, known, budget)  # type: ignore[operator]
    return duel.verdict(known.attack, known.bound)
