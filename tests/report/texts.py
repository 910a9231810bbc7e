"""The terminal's text for every command in every status, with one and with many of each thing.

After a change of wording, run `python -m tests.report.texts`, and read the difference.
"""

import dataclasses
import os
import re
import warnings
from unittest import mock

import networkx as nx

import fastplace as fp
from fastplace.errors import naming_flags
from fastplace.jobs.job import wrapping_solver
from fastplace.problems.registry import PROBLEMS
from fastplace.search.budget import OutOfTime
from tests.support import ROOT

APPROVED = ROOT / "tests" / "report" / "approved.txt"
LINKS = {"ab": 70, "bc": 110, "cd": 53, "de": 130, "ef": 90, "fa": 61, "be": 170, "dg": 83}
NAMES = dict(zip("abcdefg", ["Ash", "Birch", "Cedar", "Elm", "Fir", "Oak", "Yew"], strict=True))
AT, ONE = ["Ash", "Elm"], ["Ash"]
OFFERS = [("Ash", "Yew", 20), ("Birch", "Yew", 35), ("Cedar", "Oak", 47)]
ON_OFFER = {"new_links": OFFERS}
EXACT = {"method": "ilp", "iterations": None}
_REPEATABLE = {"iterations": 20, "threads": 1, "time_limit": 600}
NEAR = {"max_sc": 1}


def _town(name, **columns):
    graph = nx.Graph(name=name, length_unit="km")
    graph.add_nodes_from(NAMES.values())
    for (u, v), length in LINKS.items():
        graph.add_edge(NAMES[u], NAMES[v], length=length)
    for title, values in columns.items():
        nx.set_node_attributes(graph, dict(zip(graph, values, strict=True)), title)
    return fp.read(graph)


PLAIN = _town("plain")
WEIGHTED = _town(
    "weighted",
    weight=[64, 1, 16, 32, 4, 2, 8],
    cost=[11_000, 12_000, 14_000, 18_000, 26_000, 42_000, 74_000],
    capacity=[100] * 7,
    region="NNNSSNS",
)
PAIR = fp.read(nx.Graph([("Ash", "Birch", {"length": 5})], name="pair", length_unit="km"))

# By command: (network, arguments). The first is also shown in the statuses that a clock causes.
QUESTIONS = {
    "plan": [
        (WEIGHTED, {"controllers": 2, "attack_size": 1, "optimize": "survivors"}),
        (PLAIN, {"controllers": 1, "optimize": "mean_delay"}),
        (WEIGHTED, {"optimize": "controllers", "require": {"max_delay": "0.7ms"}}),
        (WEIGHTED, {"today": AT, "optimize": ["max_delay", "cost"], "require": {"moves": 1}}),
        (WEIGHTED, {"today": ["Birch", "Fir"], "optimize": "mean_delay"}),
        (WEIGHTED, {"today": AT, "optimize": "mean_delay"}),
        (WEIGHTED, {"today": ONE, "controllers": 3, "optimize": "mean_delay"}),
        (WEIGHTED, {"today": AT, "controllers": 1, "optimize": "mean_delay"}),
        (WEIGHTED, {"today": [*AT, "Fir"], "attack_size": 2, "quorum": "majority"}),
        (PLAIN, {"today": ONE, "attack_size": 1, "require": {"survivors": "80%"}}),
        (WEIGHTED, {"today": AT, "require": {"max_delay": "1ms", "min_per_region": 1}}),
        (
            WEIGHTED,
            {"today": AT, "require": {"max_delay": 50, "utilization": "50%", "cost": "1e6"}},
        ),
        (WEIGHTED, {"controllers": "1..3", "optimize": ["cost", "mean_delay"], "front": True}),
        (WEIGHTED, {"controllers": 1, "optimize": ["cost", "mean_delay"], "front": True}),
        (WEIGHTED, {"controllers": 2, "optimize": "cost", "require": {"max_delay": 50}}),
        (
            WEIGHTED,
            {"controllers": 2, "optimize": "cost"}
            | {"require": {"max_delay": 140, "max_delay_between": 60}},
        ),
        (WEIGHTED, {"controllers": 2, "optimize": "mean_delay", "top": 3}),
        (PLAIN, {"controllers": 1, "optimize": "max_delay", "top": 1, "down": ["Yew"]}),
        (WEIGHTED, {"today": AT, "attack_size": 1, "radius": "0.5ms", "require": {"cut_off": 8}}),
    ],
    "reinforce": [
        (WEIGHTED, {"at": AT, "attack_size": 2, "harden": 2}),
        (WEIGHTED, {"at": ONE, "attack_size": 1, "harden": 1}),
        (WEIGHTED, {"at": AT, "attack_size": 1, "harden": "0..2"}),
        (
            WEIGHTED,
            {"at": AT, "attack_size": 2, "target": "links", "new_links": OFFERS, "budget": 0},
        ),
        (PLAIN, {"at": AT, "attack_size": 1, "new_links": OFFERS, "budget": "0..60"}),
        (
            WEIGHTED,
            {"at": ONE, "attack_size": 1, "new_links": OFFERS, "survive": 95}
            | {"harden": True, "hardening_cost": 500, "add_controllers": True},
        ),
        (PLAIN, {"at": AT, "attack_size": 1, "new_links": OFFERS, "survive": 7}),
        (
            PLAIN,
            {"at": ONE, "attack_size": 1, "target": "links"} | ON_OFFER | {"require": "cut_off=0"},
        ),
        (
            WEIGHTED,
            {"at": ONE, "attack_size": 1, "budget": 60, "optimize": "mean_delay"} | ON_OFFER,
        ),
        (PLAIN, {"at": ONE, "attack_size": 1, "require": "cut_off=0"} | ON_OFFER),
        (WEIGHTED, {"controllers": 2, "attack_size": 2, "harden": 1}),
    ],
    "info": [(WEIGHTED, {}), (PAIR, {})],
    "evaluate": [
        (PLAIN, {"at": AT, "attack": ["Elm", "Birch"]}),
        (WEIGHTED, {"at": ONE}),
        (PLAIN, {"at": ONE, "attack": [("Elm", "Yew")], "target": "links"}),
        (PLAIN, {"at": [*AT, "Fir"], "attacks": [["Ash"], ["Elm", "Oak"]], "quorum": 2}),
        (PLAIN, {"at": AT, "attack_size": 1}),
        (WEIGHTED, {"at": AT, "attack_size": 2, "top": 2, "require": {"survivors": "90%"}}),
        (PLAIN, {"at": AT, "attack_size": 1, "top": 2, "require": {"cut_off": 0}}),
        (PLAIN, {"at": AT, "attack_size": 1, "top": 1, "require": {"cut_off": 1}}),
        (PLAIN, {"at": AT, "attack_size": 1, "top": 1, "require": {"max_delay": "0.1ms"}}),
    ],
    "availability": [
        (WEIGHTED, {"controllers": 2}),
        (PLAIN, {"at": ONE, "aggregate": "avg"}),
        (PLAIN, {"controllers": 1} | NEAR),
    ],
    "place": [
        (WEIGHTED, {"controllers": 3, "attack_size": 2}),
        (PAIR, {"controllers": 2, "attack_size": 1}),
        (PAIR, {"controllers": 1, "attack_size": 1, "target": "links", "measure": "pairs"}),
        (WEIGHTED, {"controllers": "2..3", "attack_size": 1, "quorum": 2, "target": "both"}),
        (WEIGHTED, {"survive": 63, "attack_size": 1}),
        (PAIR, {"controllers": 1, "attack_size": 1, "mixed": True}),
        (PAIR, {"controllers": 2, "attack_size": 1, "mixed": True}),
        (PLAIN, {"controllers": 1, "attack_size": 1} | NEAR),
    ],
    "attack": [
        (WEIGHTED, {"at": [*AT, "Fir"], "attack_size": 2, "measure": "pairs"}),
        (PLAIN, {"at": AT, "attack_size": 1}),
        (WEIGHTED, {"controllers": 1, "attack_size": 1}),
        (WEIGHTED, {"placements": [AT, ["Birch", "Fir"]], "attack_size": 1}),
        (PLAIN, {"at": AT, "attack_size": 1, "risks": {"hall": ["Elm", "Oak"]}}),
    ],
    "critical": [
        (WEIGHTED, {"attack_size": 2, "top": 3}),
        (PLAIN, {"attack_size": 1}),
        (fp.read(nx.path_graph(4)), {"attack_size": 1, "by": "degree"}),
    ],
    "dismantle": [
        (WEIGHTED, {"largest": 64, "compare": "degree", "at": AT}),
        (PAIR, {"largest": 1}),
        (PLAIN, {"largest": 2, "by": "degree", "minimize": "area"}),
        (PLAIN, {"largest": 7}),
        (PLAIN, {"largest": 2, "by": "random"}),
        (PLAIN, {"largest": 0, "target": "links"}),
    ],
    "backup": [
        (WEIGHTED, {"controllers": 2, "backups": "0..2", "attack_size": 2, "top": 2}),
        (WEIGHTED, {"at": ONE, "backups": 1, "attacks": [ONE], "aggregate": "worst"}),
        (PLAIN, {"controllers": 2, "backups": 1, "attack_size": 1, "max_cc": 1}),
    ],
    "pareto": [
        (WEIGHTED, {"controllers": 2, "attack_size": 1}),
        (WEIGHTED, {"controllers": 1, "attack_size": 1}),
        (PLAIN, {"controllers": 1, "attack_size": 1} | NEAR),
    ],
    "delay": [
        (PLAIN, {"controllers": 2}),
        (PLAIN, {"controllers": 1, "minimize": "max-sc"}),
        (PLAIN, {"controllers": 1} | NEAR),
    ],
    "enumerate": [
        (PLAIN, {"controllers": 2, "max_sc": 135, "delay_only": True}),
        (PAIR, {"controllers": 2}),
        (PLAIN, {"controllers": 2, "delay_only": True}),
        (PLAIN, {"controllers": 1} | NEAR),
    ],
    "robust": [
        (PLAIN, {"controllers": 2, "attacks": [["Birch"], ["Elm"]]}),
        (PAIR, {"controllers": 2, "attacks": [ONE]}),
        (PLAIN, {"controllers": 2} | NEAR),
    ],
    "upgrade": [
        (PLAIN, {"controllers": 2, "redundancy": "none", "primary": 0.9995, "levels": 2} | EXACT),
        (PAIR, {"controllers": 1, "redundancy": "none", "primary": 0.99998, "iterations": 1}),
        (PLAIN, {"controllers": "1..2", "redundancy": "none", "primary": 0.99}),
        (PLAIN, {"controllers": 2} | NEAR),
    ],
    "capacity": [
        (WEIGHTED, {"load": 30, "backups": 1} | EXACT),
        (WEIGHTED, {"load": 1, "backups": 0}),
        (PLAIN, {"capacity": 0.5, "load": 1}),
    ],
}


def _late(*_arguments, **_keywords):
    raise OutOfTime


def _stopped_early(result):
    """The statuses that a clock would have given to the same answer."""
    if "method" in PROBLEMS[result.problem].parameters:
        bound = result.value * (1 + result._direction / 6)
        bound = round(bound) if isinstance(result.value, int) else bound
        solution = {**result.solution, **({"complete": False} if "count" in dir(result) else {})}
        yield dataclasses.replace(result, status="feasible", bound=bound, solution=solution)
    if result._guarantees or result.problem == "availability":
        yield dataclasses.replace(result, status="estimate", bound=None)


def _results():
    for name, questions in QUESTIONS.items():
        solve = PROBLEMS[name].solve
        for index, (network, asked) in enumerate(questions):
            yield (result := solve(network, **_REPEATABLE | asked))
            if "failures" in result.solution and "top" not in asked:
                yield dataclasses.replace(result, status="estimate", bound=None)
            if index == 0:
                yield from _stopped_early(result)
                with wrapping_solver(lambda _: _late):
                    late = solve(network, **asked, time_limit=1e-9)
                yield late


def all_texts():
    with mock.patch.dict(os.environ, COLUMNS="100"), naming_flags(), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        blocks = [f"=== {each.problem}, {each.status}\n{each.summary()}\n" for each in _results()]
    return re.sub(r"\d+\.\d\d s \(", "0.00 s (", "\n".join(blocks))


if __name__ == "__main__":
    APPROVED.write_text(all_texts(), "utf-8")
