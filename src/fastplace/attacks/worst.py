"""Choosing and combining the methods that find an attack."""

from fastplace.attacks import compound, exhaustive, memetic
from fastplace.attacks.interdiction import Interdiction, ScoredAttack
from fastplace.attacks.pairs import worst_pairs
from fastplace.attacks.separators import MAX_SEPARATOR, SeparatorSearch
from fastplace.errors import InputError
from fastplace.search.budget import UNLIMITED, Budget
from fastplace.search.phases import Phases

_ILP_NODES = 100
_PAIRS_SIZE = 10  # larger attacks leave no giant component to bound the pairs by
_INSTANT = 3_000_000  # steps
_QUICK_SEPARATOR = 4
_PHASES = Phases(
    separators=0.4, small_separators=0.2, annealing=0.25, regions=0.6, pairs=0.6, placements=0.3
)


def separable(problem: Interdiction) -> bool:
    return problem.single and not (problem.failures.pairs or problem.failures.compound)


def by_separators(
    problem: Interdiction,
    known: ScoredAttack,
    budget: Budget,
    quota: int = UNLIMITED,
    limit: int = MAX_SEPARATOR,
) -> ScoredAttack:
    if budget.is_late_for(problem.failures.network.node_count):
        return known
    separators = SeparatorSearch(problem.failures, budget.generator())
    regions = separators.find_regions(
        problem.placements[0], min(problem.size, limit), budget.during(_PHASES.regions), quota
    )
    known = regions.worst(problem, known, budget, quota // 4)
    budget.report(known.value, known.bound, phase="separators")
    return known


def _by_genetic(problem: Interdiction, known: ScoredAttack, budget: Budget) -> ScoredAttack:
    objective = memetic.AttackObjective(problem, budget)
    return compound.improve(problem, objective, known, budget, "genetic")


def _by_ilp(problem: Interdiction, known: ScoredAttack, budget: Budget, warm: bool) -> ScoredAttack:
    from fastplace.attacks import attack_ilp

    ranked, _ = attack_ilp.rank(problem, 1, budget, known if warm else None)
    return known.merged(ranked[0]) if ranked else known


def _prove_or_search(problem: Interdiction, known: ScoredAttack, budget: Budget) -> ScoredAttack:
    """Most proofs are quick. When one is not, secure a good attack before trying at length."""
    known = by_separators(problem, known, budget.during(_PHASES.separators), budget.steps(0.4))
    if not problem.proven(known) and budget.affords(exhaustive.cost(problem), 0.3):
        return exhaustive.worst_of_all(problem, known, budget)
    if not problem.proven(known) and problem.size > _QUICK_SEPARATOR:
        phase = budget.during(_PHASES.small_separators)
        known = by_separators(problem, known, phase, budget.steps(0.1), _QUICK_SEPARATOR)
    known = memetic.iterate(problem, known, budget.during(_PHASES.annealing))
    if not (problem.proven(known) or budget.repeatable or budget.expired):
        known = by_separators(problem, known, budget)
    return known if budget.repeatable else memetic.iterate(problem, known, budget)


def _bound_by_placements(
    problem: Interdiction, known: ScoredAttack, budget: Budget
) -> ScoredAttack:
    """The defender's best placement does no worse than any one does against its worst attack."""
    for placement in [problem.reply(known.attack)] if problem.defence.free else problem.placements:
        if problem.proven(known) or budget.expired:
            break
        alone = Interdiction.against(problem.failures, [placement], problem.size)
        worst = by_separators(alone, alone.opening(), budget, budget.steps(0.1))
        known = known.merged(problem.score(worst.attack)._replace(bound=worst.bound))
    return known


def _by_pairs(problem: Interdiction, known: ScoredAttack, budget: Budget) -> ScoredAttack:
    quiet = budget.silent(rounds=1)

    def prove(by_nodes: Interdiction, start: ScoredAttack) -> ScoredAttack:
        return by_separators(by_nodes, start, quiet, budget.steps(0.1))

    return worst_pairs(
        problem, memetic.iterate(problem, known, quiet), prove, budget, budget.steps(0.6)
    )


def _automatically(problem: Interdiction, known: ScoredAttack, budget: Budget) -> ScoredAttack:
    if separable(problem):
        return _prove_or_search(problem, known, budget)
    if problem.single and problem.size <= _PAIRS_SIZE and exhaustive.cost(problem) > _INSTANT:
        known = _by_pairs(problem, known, budget.during(_PHASES.pairs))
    if problem.proven(known):
        return known
    if budget.affords(exhaustive.cost(problem), 0.7):
        return exhaustive.worst_of_all(problem, known, budget)
    if not problem.failures.pairs:
        known = _bound_by_placements(problem, known, budget.during(_PHASES.placements).silent())
    if len(problem.failures.arena.weight) > _ILP_NODES or budget.repeatable:
        return memetic.iterate(problem, known, budget)
    known = memetic.iterate(problem, known, budget.during(_PHASES.annealing))
    return known if problem.proven(known) else _by_ilp(problem, known, budget, warm=True)


def worst_attack(
    problem: Interdiction, budget: Budget, method: str = "auto", start: ScoredAttack | None = None
) -> ScoredAttack:
    if method == "separators" and not separable(problem):
        raise InputError(
            "the separators method needs one placement and the nodes measure, "
            "and no quorum, risk groups or disaster"
        )
    known = problem.opening() if start is None else start.merged(problem.opening())
    budget.report(known.value, known.bound, phase="opening")
    if method == "ilp":
        return _by_ilp(problem, known, budget, warm=start is not None)
    solve = {
        "auto": _automatically,
        "local": memetic.iterate,
        "genetic": _by_genetic,
        "exhaustive": exhaustive.worst_of_all,
        "separators": by_separators,
    }[method]
    if problem.failures.compound and not problem.proven(known):
        known = compound.search(problem, known, budget, method)
    elif not problem.proven(known):
        known = solve(problem, known, budget)  # type: ignore[operator]
    return problem.score(known.attack, known.bound)
