"""The commands and their own options. Each solving command is its function's signature."""

import inspect
import json as jsonlib
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

import fastplace as fp
from fastplace.cli import options as o
from fastplace.cli.options import method, option
from fastplace.cli.running import Ticker, say, solve

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
_SEARCHES = ("local", "genetic", "exhaustive")


def _example(arguments: str) -> str:
    return f"\b\nExample:\n  fastplace {arguments}"


def solving(example: str) -> Callable[[Callable[..., None]], None]:
    """Register a declaration as a command, with the network and the common options added."""

    def register(declaration: Callable[..., None]) -> None:
        def command(**given: Any) -> int:
            return solve(declaration.__name__, given)

        kind = inspect.Parameter.KEYWORD_ONLY
        parameters = [inspect.Parameter("network", kind, annotation=o.Source)]
        own, common = (inspect.signature(each).parameters for each in (declaration, o.common))
        parameters += [each.replace(kind=kind) for each in (own | common | own).values()]
        vars(command)["__signature__"] = inspect.Signature(parameters)
        command.__annotations__ = {each.name: each.annotation for each in parameters}
        name = declaration.__name__
        app.command(name, help=declaration.__doc__, epilog=_example(f"{name} {example}"))(command)

    return register


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"fastplace {fp.__version__}")
        raise typer.Exit


@app.callback(epilog=_example("place sndlib/cost266 -m 6 -k 4"))
def fastplace(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_print_version)
    ] = False,
) -> None:
    """Place network controllers to survive attacks and failures, with proofs."""


@solving("sndlib/cost266")
def info() -> None:
    """Describe a network, and what reading it changed."""


@solving("sndlib/cost266 --at Paris --at Vienna --attack Berlin --attack Warsaw")
def evaluate(
    at: o.At = None,
    saved: o.From = None,
    attack: Annotated[
        list[str] | None, option("An attacked node, or link as A--B. Repeat it.", "NODE")
    ] = None,
    attacks: o.Attacks = None,
    measure: o.Measure = "nodes",
    target: o.Target = "nodes",
) -> None:
    """Count the survivors of given attacks on given controllers."""


@solving("sndlib/cost266 -k 2 --at Paris --at Vienna --at Madrid")
def attack(
    attack_size: o.AttackSize,
    at: o.At = None,
    saved: o.From = None,
    placements: Annotated[
        Path | None, option("A table with one placement on each row.", "FILE")
    ] = None,
    controllers: o.MaybeControllers = None,
    measure: o.Measure = "nodes",
    target: o.Target = "nodes",
    method: Annotated[str, method(*_SEARCHES, "separators", "ilp")] = "auto",
) -> None:
    """Find the attack that hurts most."""


@solving("sndlib/cost266 -m 6 -k 4")
def place(
    controllers: o.Controllers,
    attack_size: o.MaybeAttackSize = None,
    attacks: o.Attacks = None,
    max_sc: o.MaxSc = None,
    max_cc: o.MaxCc = None,
    measure: o.Measure = "nodes",
    target: o.Target = "nodes",
    method: Annotated[str, method(*_SEARCHES, "ilp")] = "auto",
    start: o.Start = None,
    runs: o.Runs = None,
    scheduler: o.Scheduler = None,
) -> None:
    """Place controllers to survive the worst attack."""


@solving("sndlib/cost266 -k 6 --top 12")
def critical(
    attack_size: o.AttackSize,
    top: Annotated[int, option("List the N best attacks.", "N")] = 1,
    by: Annotated[str | None, option("Delete by degree, closeness or betweenness.", "NAME")] = None,
    method: Annotated[str, method(*_SEARCHES, "ilp")] = "auto",
    start: o.Start = None,
    runs: o.Runs = None,
    scheduler: o.Scheduler = None,
) -> None:
    """Find the nodes whose loss breaks the network up most."""


@solving("sndlib/germany50 -m 4 --max-sc 30% --max-cc 60%")
def delay(
    controllers: o.Controllers,
    minimize: Annotated[str, option("What to minimise.", "avg-sc|avg-cc|max-sc")] = "avg-sc",
    max_sc: o.MaxSc = None,
    max_cc: o.MaxCc = None,
    method: Annotated[str, method(*_SEARCHES, "ilp")] = "auto",
    start: o.Start = None,
) -> None:
    """Place controllers for the least delay."""


@solving("sndlib/germany50 -m 4 --max-sc 30% --max-cc 60%")
def enumerate(
    controllers: o.Controllers,
    max_sc: o.MaxSc = None,
    max_cc: o.MaxCc = None,
    delay_only: Annotated[
        bool, option("Do not ask for the path property.", None, "--delay-only")
    ] = False,
    limit: Annotated[int | None, option("Stop after N placements.", "N")] = None,
    count_only: Annotated[bool, option("Keep no list.", None, "--count-only")] = False,
    method: Annotated[str, method("exhaustive", "walk", "ilp")] = "auto",
    patience: Annotated[int, option("Hops with nothing new before a walk restarts.", "N")] = 10_000,
    restart: Annotated[str, option("How a walk restarts.", "auto|search|ilp")] = "auto",
) -> None:
    """List the placements within delay bounds."""


@solving("sndlib/germany50 -m 6 --max-sc 30% --max-cc 60%")
def robust(
    controllers: o.Controllers,
    max_sc: o.MaxSc = None,
    max_cc: o.MaxCc = None,
    attacks: o.Attacks = None,
    ties: Annotated[str, option("What breaks ties.", "avg-sc|avg-cc")] = "avg-sc",
    method: Annotated[str, method(*_SEARCHES)] = "auto",
    start: o.Start = None,
) -> None:
    """Keep the most nodes within the SC bound under attack."""


@solving("sndlib/cost266 --max-cc 1500 -k 6 --top 12 --backups 0..5")
def backup(
    backups: Annotated[str, option("The number of backups, or a range like 0..5.", "B")],
    max_cc: o.MaxCc = None,
    max_sc: o.MaxSc = None,
    controllers: o.PrimaryRange = None,
    at: o.At = None,
    saved: o.From = None,
    attack_size: o.MaybeAttackSize = None,
    top: Annotated[int, option("Use the N best critical-node attacks.", "N")] = 12,
    attacks: o.Attacks = None,
    aggregate: Annotated[str, option("Maximise the mean, or the worst case.", "avg|worst")] = "avg",
    primaries: Annotated[
        str, option("Take the best primaries, or choose among all.", "best|all")
    ] = "best",
    measure: o.Measure = "nodes",
    method: Annotated[str, method(*_SEARCHES, "ilp")] = "auto",
) -> None:
    """Place primaries for delay, then backups for survival."""


@solving("sndlib/polska -m 3 -k 2")
def pareto(
    controllers: o.Controllers,
    attack_size: o.AttackSize,
    max_sc: o.MaxSc = None,
    max_cc: o.MaxCc = None,
    measure: o.Measure = "nodes",
    method: Annotated[str, method("exhaustive", "genetic")] = "auto",
) -> None:
    """List the trade-offs between survivors and delay."""


@solving("sndlib/polska -m 7 --max-sc 35% --max-cc 70% --backup 0.999")
def upgrade(
    controllers: o.ControllerRange,
    max_sc: o.MaxSc = None,
    max_cc: o.MaxCc = None,
    redundancy: Annotated[
        str, option("What a second path must reach.", "none|controller|path")
    ] = "controller",
    levels: Annotated[int, option("The number of upgrade levels.", "N")] = 4,
    reduction: Annotated[float, option("The share of downtime that a level removes.", "P")] = 0.5,
    primary: Annotated[float, option("The availability of a primary path.", "P")] = 0.999,
    backup: Annotated[float, option("The availability of a backup path.", "P")] = 0.99,
    mttr: Annotated[float, option("The mean time to repair a cut.", "HOURS")] = 24.0,
    cut_distance: Annotated[
        float, option("The length of cable with one cut a year.", "KM")
    ] = 450.0,
    method: Annotated[str, method("local", "genetic", "ilp", "disaggregated", "two-step")] = "auto",
    start: o.Start = None,
    runs: o.Runs = None,
    scheduler: o.Scheduler = None,
) -> None:
    """Place controllers and upgrade links to meet availability targets."""


@solving("topozoo/Uunet --backups 1 --load 500 --capacity 5000")
def capacity(
    backups: Annotated[int, option("Backup sites for each node.", "R")] = 0,
    load: Annotated[float | None, option("The load of a node that has none.", "X")] = None,
    capacity: Annotated[float | None, option("The capacity of a site that has none.", "X")] = None,
    cost: Annotated[
        float | None, option("The cost of a site that has none (default 1/degree).", "X")
    ] = None,
    failure_probability: Annotated[float, option("How likely a controller is down.", "P")] = 0.05,
    delay_weight: Annotated[float, option("The weight of delay against site costs.", "W")] = 1.0,
    max_sc: o.MaxSc = None,
    method: Annotated[str, method("local", "ilp")] = "auto",
    start: o.Start = None,
) -> None:
    """Open controllers of limited capacity, and assign nodes to them."""


@app.command(epilog=_example("sweep examples/study.toml"))
def sweep(
    study: Annotated[Path, typer.Argument(metavar="STUDY.toml", help="The study file.")],
    out: Annotated[
        Path | None, option("The table (default STUDY.results.csv).", "FILE.csv")
    ] = None,
    scheduler: o.Scheduler = None,
    workers: Annotated[
        int | None, option("Local processes (default: one for each core).", "N")
    ] = None,
    json: o.Json = False,
    quiet: o.Quiet = False,
) -> int:
    """Run a command over a grid of networks and settings."""
    from fastplace.study.sweep import table_path

    with Ticker(quiet) as ticker:
        rows = fp.sweep(
            study,
            out=out,
            scheduler=scheduler,
            workers=workers,
            progress=lambda done, count: ticker.show(f"{done:,} of {count:,} runs"),
        )
    if json:
        print(jsonlib.dumps({"format": 1, "problem": "sweep", "rows": rows}, default=str))
    elif not quiet:
        tally = ", ".join(
            f"{n:,} {status}" for status, n in Counter(r["status"] for r in rows).items()
        )
        print(f"{len(rows):,} runs: {tally}")
        say(f"The table is {table_path(study, out)}, and the plot is beside it.")
    errors = [row["error"] for row in rows if row["status"] == "error"]
    if len(errors) == len(rows):
        raise fp.InputError(f"every run failed; the first: {errors[0]}")
    if errors and not quiet:
        say(f"warning: {len(errors):,} of the runs failed; the first: {errors[0]}")
    return 0


@app.command(epilog=_example("check plan.json"))
def check(
    result: Annotated[Path, typer.Argument(metavar="RESULT.json", help="A saved result.")],
    network: Annotated[
        str | None, option("Compare with this network, not the saved path.", "NETWORK")
    ] = None,
    ilp: Annotated[bool, option("Also solve the ILP, and report the gap.", None, "--ilp")] = False,
    time_limit: Annotated[float, option("Seconds for the ILP.", "S")] = 60.0,
    json: o.Json = False,
    quiet: o.Quiet = False,
) -> int:
    """Recheck a saved result in plain NetworkX."""
    from fastplace.report.wording import printable

    found = fp.validate(fp.load(result), network=network, ilp=ilp, time_limit=time_limit)
    lists = {"holds": found.holds, "fails": found.fails, "unchecked": found.unchecked}
    if json:
        print(
            jsonlib.dumps(
                {"format": 1, "problem": "check", "ok": found.ok, **lists, "gap": found.gap}
            )
        )
    elif not quiet:
        for word, claims in lists.items():
            print("".join(f"{word:<10}{printable(claim)}\n" for claim in claims), end="")
        if found.ilp and found.gap is not None:
            print(f"{'ILP':<10}{found.ilp.value} ({found.ilp.status}); the gap is {found.gap:.2%}")
        print("The result passes." if found.ok else "The result FAILS.")
    return 0 if found.ok else 1
