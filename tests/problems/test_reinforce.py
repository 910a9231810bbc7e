"""`reinforce` and sizing, against the reference and brute force."""

import itertools
import random

import networkx as nx
import pytest

import fastplace as fp
from tests import brute
from tests.problems.test_failures import Case
from tests.support import checked, network, reference, row_id, solve_link_curve


@pytest.mark.parametrize("row", reference("reinforce", "harden"), ids=row_id)
def test_hardening(row):
    asked = {"controllers": row["m"], "attack_size": row["k"], "harden": row["harden"]}
    plan = checked(fp.reinforce(row["network"], **asked, time_limit=30))
    assert (plan.value, plan.before, plan.status) == (row["value"], row["before"], "optimal")


@pytest.mark.parametrize("row", reference("reinforce", "links"), ids=row_id)
def test_link_curves(row):
    plan = checked(solve_link_curve(row, time_limit=30))
    curve = [[each["value"], pytest.approx(each["cost"], abs=2e-3)] for each in plan.front]
    assert (curve, plan.status) == (row["survivors_and_km"], "optimal")


@pytest.mark.parametrize("seed", range(400, 460))
def test_the_best_purchase_equals_brute_force(seed, tmp_path):
    case, rng = Case(seed), random.Random(seed)
    graph, placements = case.graph, brute.placements(case.graph, case.count)
    sited = {"controllers": case.count} if seed % 3 else {"at": rng.choice(placements)}
    placements = [sited["at"]] if "at" in sited else placements
    links = [(*each, rng.randint(1, 4)) for each in nx.non_edges(graph)]
    links, money, values = (
        rng.sample(links, min(len(links), 4)),
        rng.randint(1, 2 + 4 * (seed % 2)),
        [],
    )
    items = links if seed % 2 else [(node, node, 1) for node in brute.targets(graph)]
    for bought in (b for n in range(5) for b in itertools.combinations(items, n)):
        if (cost := sum(each[2] for each in bought)) <= money:
            built = graph.copy()
            built.add_weighted_edges_from(bought if seed % 2 else [], "length")
            nx.set_node_attributes(
                built, {each[0]: True for each in bought if not seed % 2}, "hardened"
            )
            case.attack_on(built)
            values.append((max(map(case.worst, placements)), cost))
    best, method = max(values)[0], ("auto", "ilp", "auto", "local", "genetic")[seed % 5]
    asked = case.asked | sited | {"attack_size": case.size, "method": method, "time_limit": 20}
    asked |= {"iterations": 15} if method in ("local", "genetic") else {}
    offer = {"new_links": links, "budget": money} if seed % 2 else {"harden": money}
    case.expect(plan := fp.reinforce(graph, **asked, **offer), best, method)
    plan.save(tmp_path / "plan.json")
    assert (fp.validate(fp.load(tmp_path / "plan.json")).fails, bool(plan.summary())) == ([], True)
    if method == "auto":
        offer = {"new_links": links} if seed % 2 else {"harden": True}
        least = checked(fp.reinforce(graph, **asked, **offer, survive=best))
        assert least.cost == min(cost for value, cost in values if value >= best - 1e-9)


@pytest.mark.parametrize("seed", range(500, 530))
def test_sizing_equals_brute_force(seed):
    case = Case(seed)
    graph, asked = case.graph, case.asked | {"attack_size": case.size}
    spaces = {m: brute.placements(graph, m) for m in range(1 + (case.quorum == 2), len(graph) + 1)}
    best = {m: max(map(case.worst, each)) for m, each in spaces.items() if each}
    curve = checked(fp.place(graph, controllers="2..4", **asked))
    assert [row["value"] for row in curve.front] == pytest.approx([best[m] for m in (2, 3, 4)])
    assert (curve.status, bool(curve.summary())) == ("optimal", True)
    target = case.rng.choice([*best.values(), max(best.values()) + 1])
    fewest = checked(fp.place(graph, survive=target, **asked))
    count = min((m for m in best if best[m] >= target - 1e-9), default=0)
    assert (len(fewest.controllers), fewest.status) == (count, "optimal" if count else "infeasible")


def test_the_command_writes_a_network_that_others_read(cli, tmp_path):
    outs = [
        word
        for end in ("graphml", "png", "html", "csv")
        for word in ("--out", tmp_path / f"a.{end}")
    ]
    common = ("sndlib/polska", "--at", "Gdansk", "--at", "Krakow", "-k", 2, "--json")
    for words in (("--harden", "--survive", "75%"), ("--new-links", "400km", "--budget", "0..900")):
        code, plan, _ = cli("reinforce", *common, *words, *outs)
        again = cli("attack", tmp_path / "a.graphml", *common[1:])[1]
        assert (code, plan["status"], again["value"]) == (0, "optimal", plan["value"])


def test_what_cannot_be_reached_says_what_can():
    plan = fp.reinforce(
        nx.path_graph(5), at=[0, 4], attack_size=1, new_links=[(0, 2, 1)], survive=5
    )
    assert (plan.status, plan.message[-24:]) == ("infeasible", "t can be guaranteed is 4")
    assert (
        "one on every site"
        in fp.place(network("sndlib/polska"), survive="99%", attack_size=1).message
    )


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("Gdansk,Krakw,5", "row 2: .*Krakow"),
        ("Gdansk,Krakow,-5", "row 2: the cost"),
        ("Gdansk,Krakow,", "missing"),
    ],
)
def test_a_bad_table(row, message, write):
    table = write(f"source,target,cost\n{row}\n", "links.csv")
    with pytest.raises(fp.InputError, match=message):
        fp.reinforce("sndlib/polska", controllers=3, attack_size=1, new_links=table, budget=9)
