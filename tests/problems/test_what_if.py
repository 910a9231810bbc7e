"""Sites to fix or forbid, runners-up, the remedy for a conflict, and the gate of `--strict`."""

import itertools
import random
import re
import shlex

import pytest

import fastplace as fp
from tests.metrics import LINEAR, SCHEDULES, World, key, meets
from tests.support import checked

POLSKA = "sndlib/polska"
CARD = ["plan", POLSKA, "--today", "Warsaw", "--today", "Poznan", "-k", 1]


@pytest.mark.parametrize("seed", range(12))
def test_fixed_and_forbidden_sites_against_brute_force(seed):
    world = World(seed)
    fix = max(world.rows)[-1]
    free = [node for node, fixed in world.graph.nodes(data="fixed") if not fixed and node != fix]
    rows = [row for sites, row in world.rows.items() if fix in sites and free[0] not in sites]
    for goal, method in itertools.product(["survivors", "mean_delay"], ["auto", "ilp"]):
        asked = world.asked | {"optimize": goal, "fix": [fix], "forbid": free[:1]}
        found = checked(fp.plan(world.network, **asked, method=method))
        assert key(goal, found.value) == min(key(goal, row[goal]) for row in rows)
        assert found.parameters.today == sorted(world.asked["today"])
        assert found.network.fingerprint == world.network.fingerprint


def test_a_saved_plan_with_such_sites_checks_and_runs_again(cli, tmp_path):
    words = "-m", 2, "--optimize", "max_delay", "--fix", "Gdansk", "--forbid", "Katowice"
    saved = cli("plan", POLSKA, *words, "--out", tmp_path / "plan.json", "--json")[1]
    assert (saved["format"], "Gdansk" in saved["controllers"]) == (4, True)
    assert cli("check", tmp_path / "plan.json", "--ilp")[0] == 0
    again = shlex.split(fp.load(tmp_path / "plan.json")._view().command)[1:]
    assert cli(*again, "--json")[1]["controllers"] == saved["controllers"]
    with pytest.raises(fp.InputError, match="both fix and forbid: Lodz"):
        fp.plan(POLSKA, controllers=2, optimize="cost", fix=["Lodz"], forbid=["Lodz"])


def test_a_remedy_mends_two_conflicts_at_once():
    asked = {"controllers": 2, "optimize": "mean_delay"}
    require = {"max_delay": 100, "max_load": 3, "max_delay_between": 900}
    found = checked(fp.plan(POLSKA, **asked, require=require))
    assert (len(found.conflict), list(found.remedy["levels"])) == (1, ["max_delay", "max_load"])
    assert "loosen max_delay to" in found.summary()
    assert fp.plan(POLSKA, **asked, require=require | found.remedy["levels"]).status == "optimal"


def test_strict_stops_a_pipeline(cli):
    missed = "--require", "max_load=1", "--require", "cut_off=0"
    code, out, _ = cli(*CARD, *missed)
    assert (code, "miss 1 of the 2 requirements: the largest load" in out.splitlines()[0]) == (
        0,
        True,
    )
    code, _, err = cli(*CARD, *missed, "--strict")
    assert (code, err) == (1, "strict: the requirement on max_load is missed\n")
    assert cli(*CARD, "--require", "cut_off=0", "--strict")[0] == 0
    assert cli(*CARD, *missed, "--optimize", "cost", "--strict")[0] == 3
    assert cli(*CARD, "--strict")[0] == 2


def test_strict_takes_no_estimate(cli):
    today = "--today", 0, "--today", 9, "-k", 6, "--time-limit", 0.1
    code, _, err = cli(
        "plan", "gabriel/500/0", *today, "--require", "max_load_after=500", "--strict"
    )
    assert (code, "max_load_after is not proven to be met" in err) == (1, True)


@pytest.mark.parametrize("seed", range(24))
def test_the_runners_up_against_brute_force(seed):
    world, rng = World(seed), random.Random(seed)
    method = rng.choice(["auto", "auto", "exhaustive", "ilp"])
    names = [name for name in world.names if method != "ilp" or name in LINEAR]
    goals, row = rng.sample(names, rng.randint(1, 2)), rng.choice(list(world.rows.values()))
    require = {name: row[name] for name in rng.sample(names, rng.randint(0, 2))}
    with SCHEDULES[seed % 2].applied():
        asked = {"optimize": goals, "require": require, "method": method, "time_limit": 100}
        found = checked(fp.plan(world.network, **world.asked, **asked, top=4))

    def keys(row):
        return [key(name, row[name]) for name in goals]

    best = sorted(keys(row) for row in world.rows.values() if meets(row, require))
    listed = [keys(world.rows[tuple(each["controllers"])]) for each in found.alternatives]
    assert (listed, found.status) == (best[:4], "optimal")


@pytest.mark.parametrize("method", ["auto", "greedy"])
def test_runners_up_that_are_not_proven_are_not_optimal(method):
    asked = {"controllers": 12, "optimize": "mean_delay", "method": method, "iterations": 1}
    found = checked(fp.plan("gabriel/200/0", **asked, top=3))
    assert (len(found.alternatives), found.status) == (3, "feasible")


def test_saved_figures_stand_beside_those_of_a_changed_network(cli, write, tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    ring = "source,target,km\na,b,10\nb,c,10\nc,d,10\n"
    links, saved = write(ring + "d,a,10\n", "links.csv"), tmp_path / "card.json"
    cli("plan", links, "--today", "a", "-k", 1, "--out", saved)
    assert "saved" not in cli("plan", links, "--from", saved, "-k", 1, "--json")[1]
    write(ring, "links.csv")
    card = cli("plan", links, "--from", saved, "-k", 1, "--json")[1]
    assert (card["saved"]["max_delay"], card["metrics"]["max_delay"]) == (20, 30)
    assert re.search(r"\(max_delay\) +20 km .* 30 km", cli("plan", links, "--from", saved)[1])
    assert "survivors" not in cli("plan", links, "--from", saved, "-k", 2, "--json")[1]["saved"]


@pytest.mark.parametrize(
    ("written", "echo"),
    [
        ("survivors=75%", "at least 75% (9)"),
        ("max_delay=2ms", "at most 2 ms (400 km)"),
        ("max_delay=400", "at most 400 km (2 ms)"),
        ("max_delay=100mi", "at most 100 mi (160.93 km)"),
        ("downtime=2h", "at most 2 h (120 minutes a year)"),
        ("cost=1.5M", "at most 1.5M (1,500,000)"),
    ],
)
def test_a_requirement_is_echoed_as_it_was_typed(written, echo, tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    fp.plan(POLSKA, today=["Lodz"], attack_size=1, require=written).save(tmp_path / "a.json")
    assert echo in checked(fp.load(tmp_path / "a.json")).summary()
