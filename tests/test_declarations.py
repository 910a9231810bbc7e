"""An option or a metric is declared once, and all else follows from that."""

import ast
import dataclasses
import inspect
import re

import networkx as nx
import pytest

import fastplace as fp
from fastplace import catalogue
from fastplace.catalogue import MetricInfo, Unit
from fastplace.checking import recounts
from fastplace.criteria import base
from fastplace.problems.place.result import PlaceQuestion
from fastplace.problems.registry import PROBLEMS
from fastplace.report.columns import Column
from fastplace.report.page import page
from fastplace.report.view import Table
from fastplace.search.budget import Options
from tests.support import ROOT, checked, network

SOURCE = ROOT / "src" / "fastplace"
PUBLIC = [getattr(fp, name) for name in fp.__all__ if name[0].islower()]
PUBLIC += [fp.Evaluator, fp.Metric, fp.Result.save, fp.Result.plot]
REBUILT = ("options", "catalogue", "results", "jobs", "criteria", "planning", "validation")
TODAY = ["Gdansk", "Krakow", "Poznan"]


@pytest.mark.parametrize("function", PUBLIC, ids=lambda each: each.__name__)
def test_each_keyword_is_described_with_an_example(function):
    parameters = inspect.signature(function).parameters
    keywords = [name for name, each in parameters.items() if each.kind is each.KEYWORD_ONLY]
    if "options" in parameters:
        keywords += Options.__annotations__
    text = " ".join(inspect.getdoc(function).split())
    for name in keywords:
        assert re.search(rf" {name}: \S.{{5,}}? Example: {name}=[^.\s]", text), name


@pytest.mark.parametrize("name", PROBLEMS)
def test_each_keyword_is_read_in_its_own_function(name):
    function = ast.parse(inspect.getsource(PROBLEMS[name].solve)).body[0]
    read = {each.id for each in ast.walk(function) if isinstance(each, ast.Name)}
    assert read >= PROBLEMS[name].parameters.keys()
    assert "locals" not in read


def test_a_question_is_frozen_and_takes_no_slip():
    with pytest.raises(TypeError, match="no field max_between"):
        PlaceQuestion(controllers=3, max_between=1)
    with pytest.raises(TypeError, match="needs bounds"):
        PlaceQuestion(controllers=3)
    with pytest.raises(TypeError, match="frozen"):
        fp.info("sndlib/polska").parameters.controllers = 3


@pytest.mark.parametrize("info", fp.metrics(), ids=lambda each: each.name)
def test_all_else_follows_from_a_metrics_record(info, cli):
    direction = "more" if info.maximize else "less"
    row = f"| `{info.name}` | {info.definition} | {info.unit} | {direction} |"
    assert row + (" yes |" if info.worst_case else " |") in (ROOT / "docs/plan.md").read_text(
        "utf-8"
    )
    assert info.name in cli("plan", "--help")[1]
    if info in catalogue.FAMILIES:
        assert info.name in recounts.RECOUNTS
        return
    assert base.CRITERIA[info.name].info is info
    assert info.name in recounts.RECOUNTS or info is catalogue.DOWNTIME  # that is an interval
    graph = network("sndlib/polska").to_networkx()
    nx.set_node_attributes(graph, 8, "capacity")
    model = {"today": TODAY, "attack_size": 1, "quorum": 2, "radius": 300}
    named = {info.name: 0} if info.shown is catalogue.Shown.NEVER else {}
    card = fp.plan(graph, **model, require=named)
    assert f"the metric {info.name}" in str(fp.validate(card).holds)
    named = fp.plan(graph, **model, require={info.name: 0})
    assert f"{info.unweighted or info.subject} " in page(named._view())
    assert f"({info.name})" in named.summary()
    value = card.metrics[info.name]
    for level, is_met in ((value, True), (value - info.sign * 0.5, False)):
        if level >= 0:
            assert (fp.plan(graph, **model, require={info.name: level}).unmet == []) == is_met


def test_no_other_file_lists_metrics():
    names = catalogue.RECORDS.keys() - {"controllers", "cost"}  # these two are options too
    for path in SOURCE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            items = getattr(node, "elts", None) or getattr(node, "keys", None) or ()
            listed = {each.value for each in items if isinstance(each, ast.Constant)}
            assert len(listed & names) < 2, path


@pytest.mark.parametrize("method", ["auto", "local", "exhaustive"])
def test_a_new_maximised_metric_binds(method, monkeypatch, request):
    """These are the three steps of "Adding a metric" in docs/architecture.md."""
    for table in (catalogue.RECORDS, base.CRITERIA, recounts.RECOUNTS):
        request.addfinalizer(lambda table=table: table.pop("hosted"))
    hosted = catalogue.declare(
        MetricInfo(
            name="hosted",
            label="weight at the controllers' own sites",
            definition="The weight of the nodes that hold a controller",
            unit=Unit.WEIGHT,
            maximize=True,
        )
    )

    class HostedWeight(base.OfWeight):
        info = hosted

        def values(self, sets):
            return self.context.network.column("weight")[sets].sum(axis=1)

    @recounts.recounts(hosted)
    def _hosted(situation):
        return sum(situation.weights.get(node, 0) for node in situation.controllers)

    graph = network("sndlib/polska").to_networkx()
    for node in graph:
        graph.nodes[node]["weight"] = 20 if node in ("Szczecin", "Rzeszow") else 5
    asked = {"controllers": 2, "optimize": "max_delay_between", "method": method, "iterations": 5}
    plan = checked(fp.plan(graph, **asked, require={"hosted": 30}))
    assert plan.metrics["hosted"] == 40
    assert "at least 30" in plan.summary()
    assert fp.plan(graph, today=TODAY[:2], require={"hosted": 30}).unmet == ["hosted"]
    lie = plan.parameters.changed(require={"hosted": 50})
    assert "not hosted" in str(fp.validate(dataclasses.replace(plan, parameters=lie)).fails)


def test_labels_are_text_like_any_other():
    view = fp.info("sndlib/polska")._view()
    view.tables.append(Table("Table", [Column("key", "<b>label")], [[1]]))
    view.facts.append(("<b>fact", "text"))
    assert "<b>" not in page(view).partition("<script")[0]


def test_evaluate_and_plan_agree_where_a_node_weighs_nothing(tmp_path):
    graph = nx.path_graph(5)
    nx.set_edge_attributes(graph, 100, "length")
    graph.nodes[4]["weight"] = 0
    found = checked(fp.evaluate(graph, at=[0, 1], attacks=[[node] for node in graph]))
    card = checked(fp.plan(graph, today=[0, 1], attack_size=1))
    assert found.max_delay_after == card.metrics["max_delay_after"] == 200
    earlier = fp.load(ROOT / "tests" / "fixtures" / "evaluate-weight-0.json")
    assert checked(earlier).max_delay_after == 300


def test_the_layout():
    loose = {path.name for path in SOURCE.glob("*.py")}
    assert loose == {"__init__.py", "__main__.py", "arrays.py", "errors.py"}
    for path in (path for package in REBUILT for path in (SOURCE / package).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ClassDef):
                assert ast.get_docstring(node), node.name
            if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
                assert not isinstance(node.right, ast.Compare | ast.BoolOp), path
                assert not ast.unparse(node.right).startswith(("bool(", "not ")), path
