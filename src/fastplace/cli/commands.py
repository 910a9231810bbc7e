"""The commands: one for each problem, `networks`, `sweep`, `check` and `compile`."""

import inspect
import itertools
import json as jsonlib
import math
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

import fastplace as fp
from fastplace.cli.options import parameters_of
from fastplace.cli.running import say, solve, terminal_ticker
from fastplace.errors import naming_flags, printable, whole
from fastplace.options.glossary import SHARED
from fastplace.problems.registry import PROBLEMS, HelpSection, Problem

_SUMMARY_ROWS = 60  # that the terminal shows
Json = Annotated[bool, typer.Option("--json", help=SHARED["json"].help)]
Quiet = Annotated[bool, typer.Option("--quiet", "-q", help=SHARED["quiet"].help)]


def option(text: str, metavar: str | None = None, *names: str) -> Any:
    return typer.Option(*names, help=text, metavar=metavar)


def _example(arguments: str) -> str:
    return f"\b\nExample:\n  fastplace {arguments}"


class _BySection(TyperGroup):
    def format_commands(self, _context: Any, formatter: Any) -> None:
        for section in HelpSection:
            formatter.write(f"\n{section}\n")
            for name, command in self.commands.items():
                if vars(command)["rich_help_panel"] == section:
                    formatter.write(f"  {name:<14}{command.help}\n")


def _add(app: typer.Typer, command: Any, example: str, section: HelpSection) -> None:
    app.command(epilog=_example(f"{command.__name__} {example}"), rich_help_panel=section)(command)


def _add_problem(app: typer.Typer, problem: Problem, chosen: bool) -> None:
    """Only the chosen command gets its options, since they come from importing its solver."""

    def command(**given: Any) -> int:
        with naming_flags():
            return solve(problem, given)

    parameters = list(parameters_of(problem)) if chosen else []
    vars(command)["__signature__"] = inspect.Signature(parameters)
    command.__annotations__ = {each.name: each.annotation for each in parameters}
    about = problem.command
    command.__name__, command.__doc__ = problem.name, about.summary
    _add(app, command, about.example, about.section)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"fastplace {fp.__version__}")
        raise typer.Exit


def fastplace(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_print_version)
    ] = False,
) -> None:
    """Place network controllers to survive attacks and failures, with proofs."""


def networks(
    pattern: Annotated[
        str, typer.Argument(metavar="[PATTERN]", help="Part of a name, or a glob.")
    ] = "",
    json: Json = False,
) -> int:
    """List the built-in networks, with their sizes."""
    found = fp.networks(pattern)
    if json:
        print(jsonlib.dumps({"format": 1, "problem": "networks", "networks": found}))
        return 0
    width = max(len(each["name"]) for each in found)
    print(f"{'name':<{width}}  nodes  links")
    for each in found:
        print(f"{each['name']:<{width}} {each['nodes']:>6,} {each['links']:>6,}")
    return 0


def sweep(
    study: Annotated[Path, typer.Argument(metavar="STUDY.toml", help="The study file.")],
    out: Annotated[
        list[Path] | None,
        option(
            "The runs as .csv (default STUDY.results.csv). Other endings are as for --summary.",
            "FILE",
        ),
    ] = None,
    summary: Annotated[
        list[Path] | None,
        option(
            "Save the summary as .csv, .md or .tex, or its charts as .png, .svg or .pdf.", "FILE"
        ),
    ] = None,
    scheduler: Annotated[str | None, option(SHARED["scheduler"].help, "ADDRESS")] = None,
    workers: Annotated[
        int | None, option("Local processes (default: one for each core).", "N")
    ] = None,
    json: Json = False,
    quiet: Quiet = False,
) -> int:
    """Run a command over a grid of networks and settings."""
    from fastplace.study.rows import SUMMARY_ONLY, check_summary_path
    from fastplace.study.sweep import table_path

    summaries = [
        *(summary or ()),
        *(each for each in out or () if each.suffix.lower() in SUMMARY_ONLY),
    ]
    tables = [each for each in out or () if each.suffix.lower() not in SUMMARY_ONLY]
    table = table_path(study, tables[-1] if tables else None)
    for path in summaries:
        check_summary_path(path, [study])
        if path.resolve() == table.resolve():
            raise fp.InputError(f"cannot write the summary to {path}: it is the table of runs")
    with terminal_ticker(quiet) as ticker:
        rows = fp.sweep(
            study, out=table, scheduler=scheduler, workers=workers, progress=ticker.count_runs
        )
    for path in summaries:
        rows.save(path)
    if json:
        print(jsonlib.dumps({"format": 1, "problem": "sweep", "rows": rows}, default=str))
    elif not quiet:
        statuses = Counter(row["status"] for row in rows if row.get("plan") in (None, 1))
        tally = ", ".join(f"{count:,} {status}" for status, count in statuses.items())
        print(f"{statuses.total():,} runs: {tally}")
        if len(compared := rows.summary()) <= _SUMMARY_ROWS:
            print(f"\n{compared}\n* marks the best mean of each instance.")
        else:
            say(f"The summary has {len(compared):,} rows; --summary saves it.")
        say(f"The table is {table}, and the plot is beside it.")
    errors = [row["error"] for row in rows if row["status"] == "error"]
    if len(errors) == len(rows):
        raise fp.InputError(f"every run failed; the first: {errors[0]}")
    if errors and not quiet:
        say(f"warning: {len(errors):,} of the runs failed; the first: {errors[0]}")
    return 0


def _ilp_line(exact: "fp.Result", gap: float | None) -> str:
    if exact.status == "optimal" and gap is not None:
        return f"{exact.value} (optimal); the gap is {gap:.2%}"
    if exact.value is None:
        return f"{exact.status}, so there is no gap to give"
    if gap is None or exact.bound is None:
        return f"unfinished at {exact.value} and with no bound, so the gap is not known"
    most = f"the gap is at most {math.ceil(1e4 * gap) / 1e4:.2%}"
    if exact.status == "estimate":
        return f"unfinished: nothing beats {exact.bound}, so {most}"
    low, high = sorted((exact.value, exact.bound))
    return f"unfinished: the optimum lies between {low} and {high}, so {most}"


def check(
    result: Annotated[Path, typer.Argument(metavar="RESULT.json", help="A saved result.")],
    network: Annotated[
        str | None, option("Compare with this network, not the saved path.", "NETWORK")
    ] = None,
    ilp: Annotated[bool, option("Also solve the ILP, and report the gap.", None, "--ilp")] = False,
    proof: Annotated[
        bool,
        option("Also confirm that no attack is worse and no placement better.", None, "--proof"),
    ] = False,
    time_limit: Annotated[str, option("Seconds for the ILP or the proof.", "S")] = "60",
    json: Json = False,
    quiet: Quiet = False,
) -> int:
    """Recheck a saved result in plain NetworkX."""
    with naming_flags():
        found = fp.validate(
            fp.load(result), network=network, ilp=ilp, proof=proof, time_limit=time_limit
        )
    lists = {"holds": found.holds, "fails": found.fails, "unchecked": found.unchecked}
    gaps = {"gap": found.gap, "least_gap": found.least_gap}
    if json:
        print(jsonlib.dumps({"format": 1, "problem": "check", "ok": found.ok, **lists, **gaps}))
    elif not quiet:
        for word, claims in lists.items():
            print("".join(f"{word:<10}{printable(claim)}\n" for claim in claims), end="")
        if found.ilp:
            print(f"{'ILP':<10}{_ilp_line(found.ilp, found.gap)}")
        rest = ", as far as it was checked" if proof and found.unchecked else ""
        print(f"The result passes{rest}." if found.ok else "The result FAILS.")
    return 0 if found.ok else 1


def compile(
    workers: Annotated[int | None, option("Processes (default: one for each core).", "N")] = None,
    quiet: Quiet = False,
) -> int:
    """Compile all kernels now, for an image or a cluster."""
    from rich.console import Console
    from rich.progress import Progress

    from fastplace.cli.warmup import compile_all

    count = None if workers is None else whole("workers", workers, 1, 1024)
    with Progress(console=Console(stderr=True), disable=quiet) as bar:
        task = bar.add_task("Compiling")
        compile_all(count, lambda done, total: bar.update(task, completed=done, total=total))
    return 0


def app_for(arguments: Sequence[str]) -> typer.Typer:
    app = typer.Typer(
        cls=_BySection, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False
    )
    app.callback(epilog=_example(f"plan {PROBLEMS['plan'].command.example}"))(fastplace)
    chosen = next((word for word in arguments if not word.startswith("-")), None)
    for problem in PROBLEMS.values():
        _add_problem(app, problem, problem.name == chosen)
    _add(app, networks, "sndlib", HelpSection.NETWORK)
    _add(app, sweep, "examples/study.toml", HelpSection.RESULTS)
    _add(app, check, "plan.json", HelpSection.RESULTS)
    _add(app, compile, "--workers 2", HelpSection.RESULTS)
    return app


def with_bare_options(arguments: Sequence[str]) -> list[str]:
    """Typer has no option whose value may be left out, so give such a one an empty value."""
    chosen = PROBLEMS.get(next((word for word in arguments if not word.startswith("-")), ""))
    options = chosen.command.options if chosen else {}
    bare = {f"--{name}" for name, each in options.items() if each.bare}
    pairs = itertools.pairwise([*arguments, "-"])
    return [f"{word}=" if word in bare and after[:1] == "-" else word for word, after in pairs]
