"""What is said around an answer must not mislead."""

import re
import warnings

import networkx as nx
import pytest

import fastplace as fp
from fastplace.report import wording
from fastplace.report.studies import study_figure
from tests.support import checked, network


def said(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call()
    return " ".join(str(each.message) for each in caught)


def weighted(graph, weights):
    nx.set_edge_attributes(graph, 10, "length")
    nx.set_node_attributes(graph, dict(enumerate(weights)), "weight")
    return graph


def test_from_takes_over_the_quorum(cli, tmp_path):
    saved = tmp_path / "p.json"
    cli("place", "sndlib/cost266", "-m", 3, "-k", 1, "--quorum", "majority", "--out", saved)
    words = ["attack", "sndlib/cost266", "--from", saved, "-k", 2, "--json"]
    _, data, notes = cli(*words)
    assert (data["value"], "--quorum majority" in notes) == (0, True)
    assert fp.attack("sndlib/cost266", at=fp.load(saved), attack_size=2).value == 0
    assert cli(*words, "--quorum", 1)[1]["value"] > 0


@pytest.mark.parametrize(
    "model",
    [
        {"target": "links"},
        {"measure": "pairs"},
        {"disaster": 150},
        {"risks": {"duct": [("Gdansk", "Warsaw"), "Poznan", "Lodz"]}},
    ],
    ids=lambda model: next(iter(model)),
)
def test_at_takes_over_the_failure_model(model):
    plan = fp.place("sndlib/polska", controllers=3, attack_size=2, **model)
    with pytest.warns(fp.InputWarning, match="taken over"):
        worst = fp.attack("sndlib/polska", at=plan, attack_size=2)
    assert (worst.value, worst.parameters.keys() >= model.keys()) == (plan.value, True)


@pytest.mark.parametrize(("minutes", "nines"), [(58, "3.9 nines"), (52.5, "4 nines")])
def test_nines_round_down(minutes, nines):
    graph = nx.Graph([("a", "b", {"length": 1, "availability": 1 - minutes / 525_600})])
    assert f"({nines})" in fp.availability(graph, at=["a"]).summary()


def test_guarantees_round_to_the_safe_side():
    assert float(wording.floor(2 / 3)) <= 2 / 3 <= float(wording.ceiling(2 / 3))
    assert float(wording.floor(1 / 3)) <= 1 / 3 <= float(wording.ceiling(1 / 3))


def test_a_list_of_attacks_gives_the_worst_delay_and_load_of_all():
    net, at = network("sndlib/polska"), ["Gdansk", "Krakow", "Poznan"]
    attacks = [[u, v] for u in net.names[:6] for v in net.names[6:]]
    each = [fp.evaluate(net, at=at, attack=attack) for attack in attacks]
    found = checked(fp.evaluate(net, at=at, attacks=attacks))
    assert found.max_delay_after == max(one.worst_delay_after for one in each)
    assert found.max_delay_after > found.worst_delay_after
    loads = [row["load_after"] or 0 for one in each for row in one.loads]
    assert found.max_load_after == max(loads)


def test_an_unfinished_ilp_gives_a_range(cli, tmp_path):
    saved, poor = tmp_path / "a.json", ["--method", "local", "--iterations", 1]
    cli("place", "sndlib/germany50", "-m", 6, "-k", 4, *poor, "--out", saved)
    text = " ".join(cli("check", saved, "--ilp", "--time-limit", 0.2)[1].split())
    assert (
        "gap is 0.00%" in text,
        bool(re.search("between .* and|nothing beats|not known|no gap", text)),
    ) == (False, True)


def test_a_share_is_not_rounded():
    asked = {"survive": "100%", "attack_size": 1, "target": "links"}
    found = checked(fp.place(weighted(nx.cycle_graph(3), [1 / 3, 1 / 3, 1 / 2]), **asked))
    assert (found.status, len(found.controllers)) == ("optimal", 1)
    found = checked(fp.place(weighted(nx.path_graph(2), [10**12, 1]), **asked))
    assert (found.status, found.lost, len(found.controllers)) == ("optimal", [], 2)


def test_the_order_inside_an_attack_does_not_count():
    links = [("a", "b", 1), ("a", "b", 2), ("b", "c", 1)]
    asked = {"at": ["a"], "target": "links", "risks": {"duct": [("a", "b")]}}
    attack = ["duct", ("a", "b")]
    values = [fp.evaluate(links, attack=each, **asked).value for each in (attack, attack[::-1])]
    assert values == [1, 1]


def test_a_studys_chart_sets_estimates_apart_and_shows_the_spread():
    runs = [("local", "feasible", 10), ("local", "feasible", 14), ("genetic", "estimate", 30)]
    rows = [
        {"network": "n", "method": method, "status": status, "value": value, "seconds": 1}
        for method, status, value in runs
    ]
    figure = study_figure(rows, [], "survivors")
    keys = [each.get_text() for each in figure.legends[0].get_texts()]
    assert {"estimate, no guarantee", "range over seeds, around the mean"} <= set(keys)
    drawn = figure.axes[0].collections
    assert sorted(x for each in drawn[1::2] for x, _ in each.get_offsets()) == [12, 30]
    assert drawn[0].get_segments()[0][:, 0].tolist() == [10, 14]


def test_no_input_is_dropped_in_silence():
    graph = weighted(nx.cycle_graph(5), [1, 2, 3, 4, 5])
    graph.nodes[2].update(fixed=True, availability=0.99)
    notes = said(lambda: fp.evaluate(graph, at=[0]))
    assert "fixed nodes hold a controller too: 2" in notes
    assert 'does not use the node attribute "availability"' in notes
    assert "weights do not enter the average delay" in notes
    assert "weights do not enter" in said(lambda: fp.pareto(graph, controllers=2, attack_size=1))


def page_of(result, tmp_path):
    result.save(tmp_path / "a.html")
    return (tmp_path / "a.html").read_text("utf-8")


def test_the_command_in_a_report_names_the_users_file(write, tmp_path):
    ducts = write("group,source,target\nd,Gdansk,Warsaw\n", "my ducts.csv")
    asked = {"controllers": 2, "attack_size": 1, "target": "links"}
    page = page_of(fp.place("sndlib/polska", **asked, risks=ducts), tmp_path)
    assert ("my ducts.csv" in page, "risks.csv" in page) == (True, False)


def test_weights_are_not_called_nodes():
    graph = weighted(nx.path_graph(5), [100, 10, 0.5, 0.5, 12])
    curve = fp.place(graph, controllers="2..3", attack_size=1)
    assert [each.get_ylabel() for each in curve.plot().axes[1:]] == [
        "weight left after the worst attack"
    ]
    assert re.search(r" of 123\b(?!\.)", curve.summary())


def test_a_flat_front_trades_no_survival(tmp_path):
    front = fp.pareto(weighted(nx.complete_graph(5), [1] * 5), controllers=2, attack_size=1)
    assert len({row["value"] for row in front.front}) == 1
    assert "survival against delay" not in page_of(front, tmp_path) + front.summary()


def test_hardening_has_one_row_for_each_number():
    curve = checked(fp.reinforce("sndlib/polska", controllers=3, attack_size=2, harden="0..4"))
    assert curve.to_frame().iloc[:, 0].tolist() == [0, 1, 2, 3, 4]


def test_names_are_not_split(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "60")
    text = cli("pareto", "sndlib/polska", "-m", 3, "-k", 2)[1]
    names = set(network("sndlib/polska").names)
    words = set(re.findall(r"[A-Z][a-z]+", text))
    assert [word for word in words - names if any(name.startswith(word) for name in names)] == []


WARM_STARTS = {
    "attack": "-m 6 -k 4",
    "place": "-m 6 -k 4",
    "critical": "-k 8",
    "dismantle": "--largest 5",
    "delay": "-m 8",
    "robust": "-m 5 --max-sc 35%",
    "pareto": "-m 4 -k 2",
    "upgrade": "-m 5 --redundancy none",
    "capacity": "--load 1 --capacity 9",
    "availability": "-m 3",
    "reinforce": "-m 5 -k 3 --harden 2",
    "backup": "-m 3 --backups 3 -k 4 --top 3",
    "plan": "-m 6 --optimize mean_delay",
}


@pytest.mark.parametrize("command", WARM_STARTS)
def test_from_is_a_warm_start(command, cli, tmp_path):
    words = [command, "sndlib/cost266", *WARM_STARTS[command].split(), "--json"]
    words += ["--method", "local", "--iterations", 2]
    saved = cli(*words, "--out", tmp_path / "a.json")[1]
    again = cli(*words, "--seed", 1, "--from", tmp_path / "a.json")[1]
    first = next(value for _, value, _ in again["history"] if value is not None)
    gain = (first - saved["value"]) * fp.load(tmp_path / "a.json")._direction
    assert gain >= -1e-9 * first
