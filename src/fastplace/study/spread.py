"""`spread`: one hard problem as independent seeded searches."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from fastplace.errors import one_of, warn, warnings_to, whole
from fastplace.io import Source
from fastplace.jobs.arguments import files_in, network_for
from fastplace.jobs.keywords import described
from fastplace.problems.registry import PROBLEMS
from fastplace.results.result import Result, Status
from fastplace.search.ticker import Ticker
from fastplace.study.runs import Run, carry_out

_TRUST = [Status.OPTIMAL, Status.INFEASIBLE, Status.FEASIBLE, Status.ESTIMATE, Status.UNKNOWN]


def _solve(run: Run, stopping: Callable[[], bool]) -> tuple[Result, list[str]]:
    remarks: list[str] = []
    with warnings_to(remarks.append):
        return run.solve(stopping), remarks


def combine(results: list[Result]) -> Result:
    """Keep the best answer, proven ones first, and give it the best bound of any run."""
    sense = results[0]._sense
    best = min(
        results, key=lambda each: (_TRUST.index(each.status), -sense * (each.value or 0), each.seed)
    )
    bounds = [sense * each.bound for each in results if each.bound is not None]
    is_open = best.status in (Status.FEASIBLE, Status.ESTIMATE)
    if not (bounds and is_open) or "mixed" in best.parameters:
        return best
    bound = sense * min(bounds)
    if best.value is None or sense * bound > sense * best.value:
        return replace(best, bound=bound)
    asked = best.parameters
    claims_more = asked.get("top", 1) > 1 or asked.keys() & {"counts", "survive"}
    if best.status == Status.FEASIBLE and not claims_more:
        return replace(best, bound=best.value, status=Status.OPTIMAL)
    return best  # an estimate, or the head of a ranking, proves nothing by meeting the bound


@described
def spread(
    command: str,
    network: Source,
    *,
    runs: int,
    scheduler: str | None = None,
    workers: int | None = None,
    **arguments: Any,
) -> Result:
    """Solve one "place", "critical", "dismantle" or "upgrade" several times with successive seeds.

    The `runs` use local processes or a Dask `scheduler`, as in `sweep`, and each has the whole time
    limit. Returns the best answer with the best bound. Its `seed` is that of the run that found it.
    All further keywords are those of the command.
    """
    suited = [name for name, each in PROBLEMS.items() if each.command.spreads]
    problem = PROBLEMS[one_of("the command to spread", command, suited)]
    loaded = network_for(network, arguments.values())
    first = whole("seed", arguments.get("seed", 0), 0)
    started = time.perf_counter()
    shows_progress = arguments.get("progress") is True and arguments.pop("progress")
    ticker = Ticker(is_shown=shows_progress, delay=0)
    seeds = range(first, first + whole("runs", runs, 1, 100_000))
    tasks = [Run.of(problem, loaded, arguments | {"seed": seed}) for seed in seeds]
    results, remarks, interrupted = list[Result](), set[str](), False
    try:
        for _, outcome in carry_out(_solve, tasks, scheduler, workers, patient=True):
            if isinstance(outcome, Exception):
                raise outcome
            results.append(outcome[0])
            remarks.update(outcome[1])
            ticker.count_runs(len(results), len(tasks))
            # Waiting for the earlier seeds makes a proven answer repeatable.
            ended = {each.seed: each.status in _TRUST[:2] for each in results}
            decisive = next((seed for seed in seeds if ended.get(seed, True)), None)
            if decisive in ended and arguments.get("iterations") is None:
                break
    except KeyboardInterrupt:
        if not results:
            raise
        interrupted = True
    finally:
        ticker.wipe()
    for remark in sorted(remarks):
        warn(remark)
    return replace(
        combine(results),
        seconds=round(time.perf_counter() - started, 4),
        interrupted=interrupted,
        evaluations=sum(each.evaluations for each in results),
        _files=files_in(arguments.values()),
    )
