"""Sites to fix or forbid, the remedy for a conflict, and the gate of `--strict`."""

import itertools
import shlex

import pytest

import fastplace as fp
from tests.metrics import World, key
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
    assert (code, "miss 1 of 2 requirements: max_load" in out.splitlines()[0]) == (0, True)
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
