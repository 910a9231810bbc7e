"""A result that is altered and resealed fails its proof, or lists that field as unchecked."""

import copy
import json
from dataclasses import replace
from functools import cache

import networkx as nx
import pytest

import fastplace as fp
from fastplace.problems.registry import PROBLEMS

AT = ["a", "d"]
OFFERS = [("a", "e", 2), ("b", "h", 3), ("c", "g", 4)]
QUESTIONS = {
    "info": {},
    "evaluate": {"at": AT, "attacks": [["b", "f"], ["d"]]},
    "evaluate table": {"at": AT, "attack_size": 1, "top": 3, "require": {"cut_off": 0}},
    "attack": {"at": AT, "attack_size": 1},
    "place": {"controllers": "3..4", "attack_size": 2, "max_sc": 300},
    "place mixed": {"controllers": 2, "attack_size": 2, "mixed": True},
    "critical": {"attack_size": 2, "top": 3},
    "dismantle": {"largest": 2, "compare": "degree", "at": AT},
    "delay": {"controllers": 2},
    "enumerate": {"controllers": 2, "max_sc": 200},
    "robust": {"controllers": 2},
    "backup": {"backups": "0..1", "controllers": 2, "attack_size": 2, "top": 2},
    "pareto": {"controllers": 2, "attack_size": 1},
    "upgrade": {"controllers": 2, "redundancy": "none", "primary": 0.9995, "levels": 1},
    "capacity": {"load": 1, "capacity": 10, "backups": 1},
    "availability": {"at": AT, "node_availability": 0.9999},
    "reinforce": {"at": AT, "attack_size": 1, "new_links": OFFERS, "budget": "0..5"},
    "reinforce all": {"at": AT, "attack_size": 2, "new_links": OFFERS, "survive": 5}
    | {"harden": True, "hardening_cost": 7, "add_controllers": True, "controller_cost": 5}
    | {"require": {"max_delay_after": 400}},
    "plan": {"today": AT, "attack_size": 1, "optimize": "max_delay_after", "require": {"moves": 1}},
    "reinforce goal": {"at": AT, "attack_size": 2, "new_links": OFFERS, "budget": 5}
    | {"optimize": "mean_delay"},
    "plan top": {"controllers": 2, "optimize": "mean_delay", "top": 3},
    "plan front": {"controllers": 2, "optimize": ["mean_delay", "commit_delay"], "front": True},
    "plan conflict": {"controllers": 2, "optimize": "cost"}
    | {"require": {"max_delay": 200, "max_delay_between": 60}},
}


@cache
def ring():
    pairs = ["ab", "bc", "cd", "de", "ef", "fa", "be", "dg", "gh"]
    lengths = [70, 110, 53, 130, 90, 61, 170, 83, 47]
    graph = nx.Graph(length_unit="km")
    graph.add_weighted_edges_from(
        [(*pair, km) for pair, km in zip(pairs, lengths, strict=True)], "length"
    )
    return fp.read(graph)


@cache
def solved(name):
    return getattr(fp, name.split()[0])(ring(), **QUESTIONS[name], time_limit=60)


def verdict(data, tmp_path):
    path = tmp_path / "a.json"
    path.write_text(json.dumps(data))
    try:
        path.write_text(replace(fp.load(path), _stated={}).to_json())
    except fp.InputError as error:
        return fp.Validation([], [str(error)], [])
    return fp.validate(fp.load(path), proof=True)


def alterations(value, path=()):
    """Yield the path to each field, with another value. Of a list, only the first row is tried."""
    if isinstance(value, dict):
        for key, each in value.items():
            yield from alterations(each, (*path, key))
    elif isinstance(value, list):
        if value:
            yield path, value[1:]
            yield from alterations(value[0], (*path, 0))
    elif isinstance(value, bool):
        yield path, not value
    elif isinstance(value, int | float):
        yield path, value + 1 if isinstance(value, int) else 1.25 * value
    elif value in ring().names:
        yield path, "h" if value != "h" else "a"
    elif value in ("harden", "add", "build", "km"):
        yield path, "add" if value != "add" else "harden"


def altered(data, path, value):
    data = inner = copy.deepcopy(data)
    for key in path[:-1]:
        inner = inner[key]
    inner[path[-1]] = value
    return data


def test_every_problem_is_tried():
    assert {name.split()[0] for name in QUESTIONS} == set(PROBLEMS)


@pytest.mark.parametrize("name", QUESTIONS)
def test_each_field_in_turn(name, tmp_path):
    data = solved(name).to_dict()
    honest = verdict(data, tmp_path)
    assert honest.fails == []
    claims = {key: data[key] for key in ("value", "bound", *solved(name).solution)}
    if name == "place":
        del claims["attacks"]  # any allowed ones are true, so they have their own test
    unnoticed = []
    for path, value in alterations(claims):
        found = verdict(altered(data, path, value), tmp_path)
        listed = any(f"`{key}`" in each for each in found.unchecked for key in path)
        if not (found.fails or listed):
            unnoticed.append((path, value))
    assert unnoticed == []


def fails(result, tmp_path, **changes):
    return " ".join(verdict(result.to_dict() | changes, tmp_path).fails)


def test_a_false_bound_on_a_feasible_attack(tmp_path):
    poor = fp.critical(ring(), attack_size=3, by="closeness")
    mild = fp.critical(ring(), attack_size=3, top=40).attacks[-1]
    lie = {"attack": mild["nodes"], "attacks": [mild], "value": mild["value"]}
    lie |= {"bound": mild["value"] - 1, "parameters": poor.parameters | {"by": None}}
    assert "no attack beats the bound" in fails(poor, tmp_path, **lie)


@pytest.mark.parametrize("attack", [["a", "b", "c"], ["z"]])
def test_attacks_on_rivals_that_are_not_allowed(attack, tmp_path):
    assert fails(solved("place"), tmp_path, attacks=[attack])


def test_a_needless_purchase(tmp_path):
    asked = {"at": AT, "attack_size": 1, "survive": 7}
    least = fp.reinforce(ring(), **asked, new_links=OFFERS)
    dear = fp.reinforce(ring(), **asked, new_links=[("a", "h", 9)])
    offers = [*least.parameters["new_links"], ["a", "h", 9]]
    assert least.cost < dear.cost
    assert "buys" in fails(dear, tmp_path, parameters=dear.parameters | {"new_links": offers})


@pytest.mark.parametrize("name", ["place", "reinforce", "backup"])
def test_a_worse_early_row_called_optimal(name, tmp_path):
    result = solved(name)
    front = result.to_dict()["front"]
    if name == "reinforce":  # it could have bought a free link
        free = [*result.parameters["new_links"], ["a", "h", 0]]
        assert fails(result, tmp_path, parameters=result.parameters | {"new_links": free})
        return
    graph = ring().to_networkx()
    nx.set_node_attributes(graph, dict.fromkeys("abcf", False), "candidate")
    poor = getattr(fp, name)(graph, **QUESTIONS[name]).to_dict()["front"][0]
    assert poor["value"] < front[0]["value"] or poor["controllers"] != front[0]["controllers"]
    assert fails(result, tmp_path, front=[poor, *front[1:]])


def test_harmless_attacks_as_the_top_ones(tmp_path):
    asked = {"backups": 1, "controllers": 2}
    harmless = fp.backup(ring(), **asked, attacks=[["h", "g"], ["h", "a"]])
    lie = harmless.parameters | {"attack_size": 2, "top": 2}
    assert fails(harmless, tmp_path, parameters=lie)


@pytest.mark.parametrize("name", ["attack", "evaluate", "availability", "reinforce"])
def test_controllers_that_are_not_those_asked_for(name, tmp_path):
    result = solved(name)
    assert fails(result, tmp_path, parameters=result.to_dict()["parameters"] | {"at": ["a", "c"]})


def test_node_failures_dropped_from_the_rates(tmp_path):
    safe = fp.availability(ring(), at=AT)
    assert fails(safe, tmp_path, parameters=solved("availability").parameters)


def test_what_the_ilp_contradicts_fails():
    poor = fp.evaluate(ring(), at=["g", "h"])
    fields = {key: poor.solution[key] for key in solved("delay").solution}
    lie = replace(solved("delay"), solution=fields, value=poor.avg_sc, bound=poor.avg_sc)
    found = fp.validate(lie, ilp=True)
    assert ("beyond the bound" in found.fails[0], found.unchecked) == (True, [])
