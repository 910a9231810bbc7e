"""A result in words: the answer, what is proven, the main facts, and the command behind it."""

import re
import shlex
from collections.abc import Iterable
from typing import Any

from fastplace.errors import counted
from fastplace.problems.registry import PROBLEMS
from fastplace.result import Result, Status

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
DELAY_NAMES = {
    "avg_sc": "average SC",
    "avg_cc": "average CC",
    "max_sc": "maximum SC",
    "max_cc": "maximum CC",
}
_FLAGS = {"controllers": "-m", "attack_size": "-k"}


def printable(value: object) -> str:
    """Spell out control characters, which could drive a terminal or break XML."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), str(value))


def show(value: Any) -> str:
    if isinstance(value, list):
        names = (show(each) if isinstance(each, list) else printable(each) for each in value)
        return ", ".join(f'"{name}"' if "," in name else name for name in names)
    if isinstance(value, float):
        return f"{value:,.2f}" if abs(value) >= 100 else f"{value:.7g}"
    return "" if value is None else f"{value:,}" if type(value) is int else printable(value)


def _survival(result: Result) -> str:
    network, value = result.network, show(result.value)
    weighted = "weight" in network.node_data
    if result.parameters["measure"] == "pairs":
        return f"{value} {'weighted ' * weighted}surviving pairs"
    if weighted:
        return f"surviving weight {value} of {show(float(network.column('weight').sum()))}"
    return f"{value} survivor{'s' * (result.value != 1)} of {counted(network.node_count, 'node')}"


def _attack(result: Result) -> str:
    size, target = result.parameters["attack_size"], result.parameters.get("target", "nodes")
    noun = "target" if target == "both" else target[:-1]
    return f"attack on {counted(size, noun)}"


def _worst(result: Result) -> str:
    if (listed := result.parameters.get("attacks")) is not None:
        return f"the worst of {counted(len(listed), 'attack')}" if listed[1:] else "one attack"
    unsure = Status.FEASIBLE if result.problem == "attack" else Status.ESTIMATE
    return f"the worst {_attack(result)}{' that was found' * (result.status == unsure)}"


def _answer(result: Result) -> str:
    parameters, value, network = result.parameters, show(result.value), result.network
    placed = counted(len(result.solution.get("controllers", ())), "controller")
    match result.problem:
        case "info":
            size = counted(network.node_count, "node"), counted(network.link_count, "link")
            return " and ".join(size)
        case "evaluate" if parameters["attacks"] == [[]]:
            return f"{_survival(result)} with {placed}, and no attack"
        case "evaluate" | "attack" | "place":
            return f"{_survival(result)} with {placed}, under {_worst(result)}"
        case "critical":
            return f"{value} connected pairs are left by an {_attack(result)}"
        case "pareto":
            points = counted(len(result.front), "placement")
            return f"{points} on the front, with up to {_survival(result)}"
        case "delay":
            goal = DELAY_NAMES[parameters["minimize"].replace("-", "_")]
            return f"{goal} delay {_length(result, result.value)} with {placed}"
        case "enumerate":
            return f"{'at least ' * (not result.complete)}{counted(result.count, 'placement')}"
        case "robust":
            counts = f"{result.n_sc} nodes stay within the SC bound and {result.n_s} survive"
            return f"{counts}, under {_worst(result)}"
        case "backup":
            mean = f"on average over {counted(len(parameters['attacks']), 'attack')}"
            how = mean if parameters["aggregate"] == "avg" else f"under {_worst(result)}"
            extra = counted(len(result.backups), "backup")
            return f"{_survival(result)} with {placed} and {extra}, {how}"
        case "upgrade":
            links = counted(len(result.upgrades), "upgraded link")
            return f"cost {value} for {links}, with {placed}"
    return f"cost {value} with {placed}"


def headline(result: Result) -> str:
    if result.value is None:
        return (
            "no solution exists" if result.status == Status.INFEASIBLE else "no solution was found"
        )
    return _answer(result)


def proof(result: Result) -> str:
    """Say what the status promises."""
    if result.value is None:
        return printable(result.message)
    side = "above" if PROBLEMS[result.problem].sense > 0 else "below"
    bound = f"; none is {side} {show(result.bound)}" if result.bound else ""
    if result.status == Status.ESTIMATE:
        bound = bound.replace("none", "no placement")
        return f"the worst attack is not proven, so less may survive{bound}"
    if result.problem == "enumerate":
        return "no other placement exists" if result.complete else "more placements may exist"
    if result.problem in {"info", "evaluate"}:
        return "the figures are exact"
    if result.status == Status.OPTIMAL:
        return "it is proven that no solution is better"
    return f"the value is exact for this solution, but a better one may exist{bound}"


def _length(result: Result, value: Any) -> str:
    return f"{show(value)} {result.network.unit}".rstrip()


def facts(result: Result) -> list[tuple[str, str]]:
    solution, network = result.solution, result.network
    lines = [
        (key, show(solution[key]))
        for key in ("controllers", "backups", "attack")
        if solution.get(key)
    ]
    if solution.get("attack") and "lost" in solution:
        lines.append(("cut off", show(solution["lost"]) or "none"))
    lines += [
        (name, _length(result, solution[key]))
        for key, name in DELAY_NAMES.items()
        if solution.get(key) is not None
    ]
    if result.problem == "info":
        lines.append(("components", show(result.components)))
        lines += [("diameter", _length(result, result.diameter))] * (result.diameter is not None)
        lines += [("attributes", ", ".join(network.node_data))] * bool(network.node_data)
        lines += [("on reading", printable(note)) for note in network.notes]
    if result.message and result.value is not None:
        lines.append(("note", printable(result.message)))
    return lines + [("note", "interrupted; this is the best answer so far")] * result.interrupted


def _options(key: str, value: Any) -> Iterable[str]:
    flag = _FLAGS.get(key, f"--{key.replace('_', '-')}")
    if value is None or value is False:
        return []
    if value is True:
        return [flag]
    if key in {"at", "attack"}:
        return [word for each in value for word in (flag, str(each))]
    if key in {"attacks", "placements"}:
        return [flag, f"{key}.csv"]
    if isinstance(value, list):
        return [flag, f"{value[0]}..{value[-1]}" if len(value) > 1 else str(value[0])]
    return [flag, str(value)]


def command(result: Result) -> str:
    """The command that asks the same question. Lists of sets appear as files."""
    origin, parameters = dict(result.network.origin), dict(result.parameters)
    parameters.pop("attack_weights", None)
    if result.problem == "evaluate" and len(parameters["attacks"]) == 1:
        parameters["attack"] = parameters.pop("attacks")[0]
    if "attack_size" in parameters or parameters.pop("by_centrality", False):
        parameters.pop("attacks", None)
    if result.problem not in {"info", "evaluate"}:
        parameters |= {"method": result.method, "seed": result.seed}
    words = ["fastplace", result.problem, origin.pop("source", "NETWORK")]
    words += [word for option in (parameters | origin).items() for word in _options(*option)]
    return printable(shlex.join(words))
