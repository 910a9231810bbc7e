"""`reinforce` with hardening, controllers and links under one budget."""

import networkx as nx
import pytest

import fastplace as fp
from tests.purchases import check_purchases
from tests.support import checked, reference, solve_budget_curve

OFFER = {"harden": True, "add_controllers": True, "new_links": [(0, 4, 3), (1, 5, 4)]}


@pytest.mark.parametrize("row", reference("budget", "instances"), ids=lambda row: row["shape"])
def test_the_reference_curves(row):
    plan = checked(solve_budget_curve(row, time_limit=60))
    curve = [[each["value"], each["cost"]] for each in plan.front]
    assert (curve, plan.status) == (row["survivors_and_cost"], "optimal")


@pytest.mark.parametrize("seed", range(24))
def test_mixed_purchases_against_brute_force(seed):
    check_purchases(seed, proof=seed % 3 == 0)


def test_a_majority_grows_with_the_controllers():
    asked = {"at": [0], "attack_size": 1, "add_controllers": True, "quorum": "majority"}
    curve = checked(fp.reinforce(nx.complete_graph(6), **asked, budget="0..4"))
    assert [(row["cost"], row["value"]) for row in curve.front] == [(0, 0), (2, 5)]


def test_the_next_command_gives_the_promised_value(cli, tmp_path):
    risks = {"duct, north": [(0, 1), (6, 7)], "hall": [2, 3]}
    prices = {"hardening_cost": 5, "controller_cost": 4}
    asked = {"at": [0], "attack_size": 2, "risks": risks, "budget": 16}
    plan = checked(fp.reinforce(nx.path_graph(8), **OFFER, **prices, **asked))
    assert len({each["action"] for each in plan.purchases}) > 1
    again = fp.attack(plan.reinforced(), at=plan.controllers, attack_size=2)
    assert (again.value, list(again.parameters["risks"])) == (plan.value, list(risks))
    plan.save(tmp_path / "a.graphml")
    at = [word for each in plan.controllers for word in ("--at", each)]
    read = cli("attack", tmp_path / "a.graphml", *at, "-k", 2, "--json")[1]
    assert (read["value"], list(read["parameters"]["risks"])) == (plan.value, list(risks))


@pytest.mark.parametrize("column", ["cost", "hardening_cost"])
@pytest.mark.parametrize("price", ["", "-5", "dear"])
def test_a_bad_price_names_its_row(column, price, write, cli):
    links = write("source,target\na,b\nb,c\n", "links.csv")
    nodes = write(f"node,{column}\na,1\nb,2\nc,{price}\n", "nodes.csv")
    kind = "--add-controllers" if column == "cost" else "--harden"
    code, _, said = cli(
        "reinforce", links, "--nodes", nodes, "--at", "a", "-k", 1, kind, "--budget", 3
    )
    assert (code, "row 4" in said) == (2, True), said


def test_kinds_that_are_weighed_against_each_other_need_prices():
    with pytest.raises(fp.InputError, match="each needs a price"):
        fp.reinforce(nx.path_graph(8), **OFFER, at=[0], attack_size=1, budget=5)


POLSKA = {"at": ["Warsaw", "Poznan"], "attack_size": 2, "target": "links", "new_links": 400}


@pytest.mark.parametrize("require", [{"cut_off": 0}, {"survivors": "100%"}])
def test_requirements_alone_ask_for_the_least_cost(require):
    found = checked(fp.reinforce("sndlib/polska", **POLSKA, require=require))
    every_site = fp.reinforce("sndlib/polska", **POLSKA, survive="100%")
    assert (found.cost, found.status) == (pytest.approx(every_site.cost), "optimal")
    assert found.cost > 0


def test_a_budget_is_spent_on_the_metric_that_is_named(cli, tmp_path):
    words = "reinforce", "sndlib/polska", "--at", "Warsaw", "--at", "Poznan", "-k", 1
    words += "--new-links", 400, "--budget", "1M"
    assert "another metric, use --optimize" in cli(*words)[2]
    path = tmp_path / "a.json"
    found = cli(*words, "--optimize", "coverage", "--radius", 250, "--out", path, "--json")[1]
    today = fp.plan("sndlib/polska", today=POLSKA["at"], radius=250).metrics["coverage"]
    assert (found["value"] > today, found["status"], found["format"]) == (True, "optimal", 4)
    assert cli("check", path)[0] == 0
    assert cli(*words[:-1], "0..5", "--optimize", "cut_off")[0] == 2
