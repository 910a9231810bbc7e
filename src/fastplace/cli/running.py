"""What happens around a solver on the command line: reading, progress, output, exit code."""

import contextlib
import inspect
import sys
from pathlib import Path
from typing import Any

import fastplace as fp
from fastplace.cli.options import GIVEN_CONTROLLERS
from fastplace.errors import FAILURE_OPTIONS, InputError, cannot_honour, printable, warnings_to
from fastplace.problems.registry import Problem
from fastplace.search.ticker import CLEAR, Ticker

_NOT_MET, _NO_ANSWER = 1, 3


def say(text: str) -> None:
    """Write one line to stderr."""
    with contextlib.suppress(OSError):  # there is nowhere left to say so
        print((CLEAR if sys.stderr.isatty() else "") + printable(text), file=sys.stderr, flush=True)


def terminal_ticker(quiet: bool) -> Ticker:
    """The command shows its progress on a terminal only."""
    return Ticker(is_shown=sys.stderr.isatty() and not quiet)


def _network(source: str, given: dict[str, Any], outputs: list[Path], quiet: bool) -> "fp.Network":
    """Read the network and any saved result, once it is sure that no output would replace them."""
    from fastplace.io.rereading import read_like
    from fastplace.jobs.arguments import files_in
    from fastplace.report.files import check_path

    names = list(inspect.signature(fp.read).parameters)[1:]
    reading = {name: value for name in names if (value := given.pop(name)) not in (None, False, [])}
    given |= {key: fp.load(given[key]) for key in ("saved", "start") if given.get(key)}
    earlier = given.get("saved") or given.get("start")
    tables = (each for each in given.values() if isinstance(each, Path))
    files = [source, *reading.get("nodes", ()), earlier, *tables]
    for path in outputs:
        check_path(path, files_in(files))
    if earlier:
        network = read_like(source, earlier.network, earlier._locate, **reading)
    else:
        network = fp.read(source, **reading)
    for note in () if quiet else network.notes:
        say(f"note: {note}")
    return network


def _role_of_saved(problem: Problem, saved: "fp.Result", given: dict[str, Any]) -> str:
    """A saved result gives the controllers, unless they are given or are to be chosen."""
    if saved.problem == problem.name and "controllers" not in saved.solution:
        return "start"
    own = next(key for key in GIVEN_CONTROLLERS if key in problem.parameters)
    rivals = {own} if own == "today" else {own, "controllers", "placements"}
    if not given.keys() & rivals:
        return own
    if "start" not in problem.parameters:
        raise InputError("give --at or --from, not both")
    return "start"


def _arguments(
    problem: Problem, network: "fp.Network", given: dict[str, Any], outputs: list[Path]
) -> dict[str, Any]:
    """Turn the options that only the command line has into arguments of the function."""
    from fastplace.jobs.inheriting import inherited

    sole = {"measure": problem.command.measure, "method": "auto"}
    for key in sole.keys() - problem.parameters.keys():
        if given.pop(key) not in (None, sole[key]):
            raise InputError(f"{problem.name} has no choice of {key}; leave out --{key}")
    for key in set(FAILURE_OPTIONS) - problem.parameters.keys():
        if given.pop(key) is not None:
            raise cannot_honour(problem.name, key)
    given = {key: value for key, value in given.items() if value not in (None, [])}
    if given.get("risks") == Path("none"):
        given["risks"] = False
    if given.get("disaster") == "none":
        given["disaster"] = None
    if saved := given.pop("saved", None):
        given[_role_of_saved(problem, saved, given)] = saved
    if "start" in given:
        given |= inherited(given["start"], network, given, problem.parameters)
    if problem.command.prepare:
        problem.command.prepare(given, outputs)
    return given


def _write_model(
    problem: Problem, network: "fp.Network", arguments: dict[str, Any], path: Path
) -> None:
    """The method and the start are for the search that follows."""
    from fastplace.jobs.arguments import files_in
    from fastplace.laboratory.files import check_model_path

    check_model_path(path, [*network.inputs, *files_in(arguments.values())])
    question = {key: each for key, each in arguments.items() if key not in ("method", "start")}
    if arguments.get("method") == "disaggregated":
        question["method"] = "disaggregated"
    with warnings_to(lambda _: None):  # the search gives them too
        model = fp.ilp(problem.name, network, **question)
    model.write(path)


def _is_csv(path: Path) -> bool:
    return path.suffix.lower() == ".csv"


def _not_met(result: "fp.Result") -> list[str]:
    """The requirements that are missed, or that rest on an estimate."""
    missed = result.solution.get("unmet", [])
    rows = [result.solution, *result.solution.get("front", ())]
    rows += result.solution.get("alternatives", ())
    estimated = {name for row in rows for name in row.get("estimated", ())}
    faults = []
    for name in result.parameters["require"]:
        if name in missed:
            faults.append(f"the requirement on {name} is missed")
        elif name in estimated and result.status == fp.Status.ESTIMATE:
            faults.append(f"the requirement on {name} is not proven to be met")
    return faults


def solve(problem: Problem, given: dict[str, Any]) -> int:
    from fastplace.cli.precompile import compiling  # --help needs no Numba
    from fastplace.report.land import world_file

    source, outputs, as_json, quiet = (
        given.pop(key) for key in ("network", "out", "json", "quiet")
    )
    outputs, table = list(outputs or []), given.pop("table")
    drawing = {"convergence": given.pop("convergence"), "labels": not given.pop("no_labels")}
    if table is not None and not any(map(_is_csv, outputs)):
        raise InputError("--table picks the table of a CSV file; give one with --out")
    model_path = given.pop("write_model", None)
    is_strict = given.pop("strict", False)
    if is_strict and not given["require"]:
        raise InputError("--strict tests the requirements; give some with --require")
    network = _network(source, given, outputs, quiet)
    runs, scheduler = given.pop("runs", None), given.pop("scheduler", None)
    arguments = _arguments(problem, network, given, outputs)

    with compiling((lambda _: None) if quiet else say, arguments.get("threads")):
        if model_path:
            _write_model(problem, network, arguments, model_path)
        with terminal_ticker(quiet) as ticker:
            if runs is not None:
                result = fp.spread(
                    problem.name, network, runs=runs, scheduler=scheduler, **arguments
                )
            elif scheduler is not None:
                raise InputError("--scheduler needs --runs, the number of searches to spread")
            else:
                result = problem.solve(network, **arguments, progress=ticker.progress)
        try:
            if as_json or not quiet:
                print(result.to_json().rstrip() if as_json else result.summary(), flush=True)
        finally:  # a closed pipe must not cost the files
            for path in sorted(outputs, key=_is_csv):  # last, since the table may be unknown
                result.save(path, table=table if _is_csv(path) else None, **drawing)
    drawn = any(path.suffix.lower() in (".png", ".svg", ".html") for path in outputs)
    if drawn and network.geographic and not quiet and world_file() is None:
        say('note: for coastlines and borders, run pip install ".[maps]" in your clone')
    if result.value is None and (as_json or quiet):
        say(f"{result.status}: {result.message}")
    if result.interrupted:
        return 130
    if result.value is None:
        return _NO_ANSWER
    if is_strict and (faults := _not_met(result)):
        say(f"strict: {'; '.join(faults)}")
        return _NOT_MET
    return 0
