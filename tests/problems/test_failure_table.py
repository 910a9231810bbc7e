"""The failure table of `evaluate`."""

import itertools
import math

import networkx as nx
import pytest

import fastplace as fp
from fastplace.problems.evaluate import table
from tests import brute, levels
from tests.metrics import damaged
from tests.support import checked

AT = ["Warsaw", "Poznan"]
NAMES = ["survivors", "cut_off", "max_delay_after", "max_load_after", *levels.WORST]


def _figures(world, placement, taken):
    matrix, needed, weight = damaged(world.graph, taken), world.needed(placement), world.weight
    delay, load = world.serve(matrix, placement, needed)
    served = sum(map(weight.get, delay))
    far = max((each for node, each in delay.items() if weight[node]), default=0)
    first = [served, sum(map(weight.get, matrix)) - served, far, max(load.values(), default=0)]
    return dict(zip(NAMES, [*first, *world.under(matrix, placement, needed)], strict=True))


def _key(name, value):
    return round(-value, 8) if name == "survivors" else levels.key(name, value)


def _rank(figures, require):
    missed = sum(_key(name, figures[name]) > _key(name, level) for name, level in require.items())
    order = ("survivors", "max_delay_after", "max_load_after")
    return missed, *(_key(name, figures[name]) for name in order)


@pytest.mark.parametrize("seed", range(32))
def test_against_brute_force(seed):
    source, world, model, rng = levels._world(seed)
    placement = rng.sample(list(world.graph), rng.randint(2, 3))
    things = [{each} for each in brute.targets(world.graph, model["target"])]
    things += map(set, model.get("risks", {}).values())
    sizes = range(1, model["attack_size"] + 1)
    failures = [set().union(*each) for n in sizes for each in itertools.combinations(things, n)]
    rows = [_figures(world, placement, each) for each in failures]
    drawn = {name: rng.choice(rows)[name] for name in rng.sample(NAMES, rng.randint(0, 3))}
    require = {name: level for name, level in drawn.items() if level < math.inf}
    top = rng.choice([None, 1, 4])

    found = checked(fp.evaluate(source, at=placement, require=require, top=top, **model))
    assert (found.status, found.failure_count) == ("optimal", len(rows))
    assert found.value == min(row["survivors"] for row in rows)
    ranks = sorted((_rank(row, require) for row in rows), reverse=True)[:top]
    assert [_rank(each["metrics"], require) for each in found.failures] == ranks
    for failure, rank in zip(found.failures, ranks, strict=True):
        actual = _figures(world, placement, failure["attack"])
        for name, value in failure["metrics"].items():
            assert _key(name, value) == pytest.approx(_key(name, actual[name])), name
        assert len(failure["unmet"]) == rank[0]


def test_the_worst_few_of_many_batches_are_those_of_the_whole_table():
    asked = {"at": [0, 50, 100], "attack_size": 2, "require": {"max_delay_after": "60%"}}
    whole = fp.evaluate("gabriel/175/0", **asked, threads=1, time_limit=100)
    few = fp.evaluate("gabriel/175/0", **asked, top=30, time_limit=100)
    assert (len(whole.failures), few.failures) == (175 * 176 // 2, whole.failures[:30])


def test_fractional_weights_leave_no_noise():
    graph = nx.lollipop_graph(4, 2)
    nx.set_node_attributes(graph, dict(enumerate([0.1, 0.2, 0.3, 0.7, 1.1, 1e-14])), "weight")
    found = fp.evaluate(graph, at=[0, 1], attack_size=1)
    lost = {row["attack"][0]: row["metrics"]["cut_off"] for row in found.failures}
    assert lost == {0: 0, 1: 0, 2: 0, 3: 1.1 + 1e-14, 4: 1e-14, 5: 0}


def test_a_table_that_is_cut_short_says_so(monkeypatch):
    late = fp.evaluate("gabriel/500/0", at=[0, 9], attack_size=4, top=5, time_limit=1)
    assert (late.status, late.bound) == ("estimate", None)
    assert "the table is cut short" in checked(late).summary()
    monkeypatch.setattr(table, "MOST_ROWS", 5)
    long = checked(fp.evaluate("sndlib/polska", at=AT, attack_size=1))
    assert (long.status, "the worst 5 of 12 failures" in long.message) == ("feasible", True)


def test_the_command_saves_checks_and_gates(cli, tmp_path):
    words = "evaluate", "sndlib/polska", "--at", AT[0], "--at", AT[1], "-k", 2, "--target", "links"
    path = tmp_path / "table.json"
    code, saved, said = cli(*words, "--require", "cut_off=0", "--strict", "--out", path, "--json")
    assert (code, said) == (1, "strict: the requirement on cut_off is missed\n")
    assert (saved["format"], len(saved["failures"])) == (4, 18 + 153)
    assert cli("check", path, "--proof")[0] == 0
    assert cli(*words, "--require", "cut_off=1", "--strict")[0] == 0


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"require": {"cut_off": 0}}, "require is for the failure table"),
        ({"top": 3}, "top is for the failure table"),
        ({"attack_size": 1, "attack": ["Lodz"]}, "exactly one of"),
        ({"attack_size": 1, "top": 0}, "top must be a whole number"),
        ({"attack_size": 1, "require": {"downtime": 5}}, "plan and availability count it"),
    ],
)
def test_what_does_not_fit_is_refused(asked, message):
    with pytest.raises(fp.InputError, match=message):
        fp.evaluate("sndlib/polska", at=AT, **asked)


def test_a_missing_length_is_named_as_the_reason_for_missing_columns(write):
    with pytest.warns(fp.InputWarning, match="no delays or loads: no km on b--c"):
        found = fp.evaluate(write("from,to,km\na,b,1\nb,c,\nc,a,3\n"), at=["a"], attack_size=1)
    assert list(found.failures[0]["metrics"]) == ["survivors", "cut_off"]
