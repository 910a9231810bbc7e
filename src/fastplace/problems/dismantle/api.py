"""`dismantle`."""

from collections.abc import Iterable
from typing import Any, Unpack

import numpy as np

from fastplace.arrays import NO_NODES, Nodes, number, numbers
from fastplace.dismantling.bounds import packing_bound
from fastplace.dismantling.graphs import components_without
from fastplace.dismantling.problem import Dismantling
from fastplace.dismantling.rules import Trace, follow, traced
from fastplace.dismantling.search import best_order
from fastplace.errors import Infeasible, InputError, listed, one_of, option
from fastplace.failures.given import given_attack
from fastplace.failures.model import FailureModel
from fastplace.io import Source
from fastplace.jobs.arguments import Start, attack_of
from fastplace.jobs.inheriting import inheriting
from fastplace.jobs.job import Job
from fastplace.jobs.keywords import searching
from fastplace.options.groups import Down, FailureOptions, Quorum, Risks, SearchOptions, Target
from fastplace.options.values import as_amount, as_quantity
from fastplace.problems.dismantle.command import COMMAND
from fastplace.problems.dismantle.result import DismantleQuestion, DismantleResult, Goal, Rule
from fastplace.report.wording import show
from fastplace.search.budget import Options
from fastplace.search.optimise import MethodOrGreedy

_COMPARING = 0.5  # of the time, for the rules beside a search


@searching(COMMAND.options)
@inheriting
def dismantle(
    network: Source,
    *,
    largest: float | str = "1%",
    minimize: Goal = "count",
    by: Rule | None = None,
    compare: Iterable[str] = (),
    at: Start = None,
    target: Target = "nodes",
    quorum: Quorum = 1,
    risks: Risks = None,
    down: Down = None,
    method: MethodOrGreedy = "auto",
    start: Start = None,
    solver: Any = None,
    **options: Unpack[Options],
) -> DismantleResult:
    """Remove targets one at a time until no component weighs more than `largest`.

    The result has their order, and the curve of the heaviest component along it. With controllers
    `at` some nodes, the curve also counts their survivors; they do not change the attack.

    >>> dismantle("sndlib/polska", largest=3).value
    4
    """
    search = SearchOptions(method=method, methods=MethodOrGreedy, solver=solver, budget=options)
    honours = ["weight", "hardened", "risks"]
    honours += ["removal_cost"] if minimize == "cost" else []
    honours += [] if at is None else ["fixed"]
    sources = {"at": at, "start": start, "risks": risks}
    job = Job(DismantleResult, network, search, honours=honours, sources=sources, down=down)
    job.network.require_links("dismantling")
    model = FailureOptions(measure=None, target=target, quorum=quorum, risks=risks, disaster=None)
    failures = job.failure_model(model)
    controllers = NO_NODES if at is None else job.placement(at)
    if at is None and failures.quorum != 1:
        raise InputError(f"a quorum needs controllers; name them with {option('at')}")
    failures.sized(len(controllers))
    rules = [compare] if isinstance(compare, str) else list(compare)
    question = DismantleQuestion(
        largest=_cap(job, largest, failures),
        minimize=minimize,
        by=by,
        compare=list(dict.fromkeys(one_of("compare", each, Rule) for each in rules)),
        at=None if at is None else job.names(controllers),
    )
    if by is not None and (method != "auto" or start is not None):
        raise InputError(f"a rule is no search; leave out {option('method')} and {option('start')}")
    if target == "links" and {by, *question.compare} - {None, "random"}:
        raise InputError(
            f"a centrality ranks nodes, so with {option('target', 'links')} the only rule is random"
        )
    problem = Dismantling(failures, question.largest, question.minimize)
    first = None if start is None else _targets_of(failures, start)
    return job.run(_solve, question, problem, controllers, first)


def _cap(job: Job[DismantleResult], largest: float | str, failures: FailureModel) -> float:
    if isinstance(largest, str) and largest.rstrip().endswith(("k", "K", "M")):
        largest = as_amount("largest", largest)
    cap, unit = as_quantity("largest", largest, ["%"], "a weight, or a share like 1%")
    if failures.total == 0:
        raise InputError("every node has the weight 0, so there is nothing to break up")
    if unit and cap > 100:
        raise InputError(f"{option('largest')} is at most 100%, not {largest}")
    cap = number(float(f"{cap * failures.total / 100:.14g}") if unit else cap)
    weights = failures.arena.weight
    if 0 < cap < weights[weights > 0].min():
        job.note(
            f"a component may hold {show(cap)}, which is less than any one node, so all must go; "
            f"give a larger share, such as {option('largest', '25%')}"
        )
    return cap


def _targets_of(failures: FailureModel, start: Start) -> Nodes:
    """A result of `critical` lists all that failed, and some of that may be no target."""
    attack = given_attack(failures, attack_of(start) or ())
    attack = attack[np.isin(attack, failures.targets)]
    return attack[np.sort(np.unique(attack, return_index=True)[1])]


def _require_a_solution(problem: Dismantling) -> None:
    failures = problem.failures
    label, totals = components_without(failures.arena, failures.targets)
    if totals.max(initial=0) > problem.cap:
        nodes = np.flatnonzero(label[: failures.network.node_count] == totals.argmax())
        raise Infeasible(
            f"with every target removed, a component of weight {show(number(totals.max()))} is "
            f"left: {listed(failures.network.named(nodes))}; raise {option('largest')}"
        )


def _members(failures: FailureModel, target: int) -> list[Any]:
    """What a target takes, in the form of a risk group's members."""
    damage, network = failures.damage(np.array([target])), failures.network
    return [
        *network.named(damage.nodes),
        *([*network.link(i), nth + 1] for i, nth in damage.copies),
    ]


def fields_of(problem: Dismantling, trace: Trace, has_controllers: bool) -> dict[str, Any]:
    failures, order, curve = problem.failures, trace.order.tolist(), trace.curve._asdict()
    if not has_controllers:
        del curve["survivors"]
    area = float(trace.curve.largest[1:].sum()) / failures.total
    fields = {
        "value": number(area if problem.goal == "area" else trace.price),
        "attack": failures.names(order),
        "curve": {name: numbers(values) for name, values in curve.items()},
        "area": number(area),
        "robustness": number(trace.robustness),
    }
    if failures.group_count:
        fields["groups"] = failures.names(each for each in order if each >= problem.size)
        fields["taken"] = [_members(failures, each) for each in order]
    return fields


def _solve(
    job: Job[DismantleResult],
    question: DismantleQuestion,
    problem: Dismantling,
    controllers: Nodes,
    start: Nodes | None,
) -> DismantleResult:
    _require_a_solution(problem)
    scale = 1 / problem.failures.total if problem.goal == "area" else 1.0
    budget, traces = job.budget.scaled(scale), dict[str, Trace]()
    rules = list(dict.fromkeys(filter(None, [*question.compare, question.by])))
    comparing = budget.share(0.9 if question.by else _COMPARING)
    for index, rule in enumerate(
        sorted(rules, key=("degree", "random").__contains__, reverse=True)
    ):
        traces[rule] = follow(problem, rule, controllers, comparing.share(1 / (len(rules) - index)))
    if question.by:
        trace = traces[question.by]
        bound = (
            None if trace.is_mean else problem.precision.round_up(packing_bound(problem, budget))
        )
    else:
        starts = [each.order for each in traces.values()] + ([] if start is None else [start])
        best = best_order(problem, job.method, starts, budget)
        trace, bound = traced(problem, best.order, controllers), best.bound
    solution = fields_of(problem, trace, len(controllers) > 0)
    solution["compared"] = {
        rule: fields_of(problem, traces[rule], len(controllers) > 0) for rule in question.compare
    }
    if len(controllers):
        solution["controllers"] = question.at
    value = solution.pop("value")
    return job.answer(
        question,
        value,
        bound and bound * scale,
        solution,
        margin=1.01 * problem.precision.margin(value / scale) * scale,
        estimate=trace.is_mean,
        message="; ".join(filter(None, (each.remark for each in traces.values()))),
    )
