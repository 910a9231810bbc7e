import re
import shutil
import subprocess

import highspy
import networkx as nx
import pytest

import fastplace as fp
from fastplace.problems.registry import PROBLEMS
from tests import brute, sides
from tests.support import checked, random_graph

pytestmark = pytest.mark.filterwarnings("ignore::fastplace.InputWarning")
NAMES = ["Łódź", "e1", "a b", "a-b", "A_B", "東京", "大阪", "x" * 300, "=1+1", 7]
LISTED = [["a b", "e1"], ["東京"], [7, "Łódź"]]
COMPLETE = {
    "delay": {"controllers": 2},
    "delay between": {"controllers": 3, "minimize": "avg-cc", "max_sc": "60%"},
    "delay worst": {"controllers": 2, "minimize": "max-sc"},
    "capacity": {"load": 1, "capacity": 7, "backups": 1},
    "upgrade": {"controllers": 4, "redundancy": "none", "primary": 0.9995, "levels": 2},
    "critical": {"attack_size": 2},
    "critical links": {"attack_size": 3, "target": "links", "risks": {"e1": ["e1", 7]}},
    "attack": {"attack_size": 2, "at": NAMES[:3]},
    "place": {"controllers": 2, "attacks": LISTED, "measure": "pairs"},
    "backup": {"at": [7], "backups": 1, "attacks": LISTED},
    "plan": {"controllers": "2..4", "optimize": "mean_delay", "require": {"cost": 3}},
    "plan fewest": {"optimize": "controllers", "require": {"max_delay": 150}},
    "plan worst": {"today": [7, "e1"], "optimize": "max_delay", "require": {"moves": 1}},
}


def ring():
    graph = nx.Graph(length_unit="km")
    pairs = [*zip(NAMES, NAMES[1:] + NAMES[:1], strict=True), (NAMES[0], NAMES[4])]
    graph.add_weighted_edges_from([(*pair, 50 + 13 * i) for i, pair in enumerate(pairs)], "length")
    nx.set_node_attributes(graph, {"e1": 2000, "東京": 0.5}, "weight")
    return graph


def by_highs(path):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    is_solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue() if is_solved else None


def by_cbc(path):
    sense = ["max"] if "cbc FILE max" in path.read_text() else []
    said = subprocess.run(["cbc", path, *sense, "solve"], capture_output=True, text=True).stdout
    return float(re.search(r"Objective value:\s*(\S+)", said)[1])


@pytest.mark.parametrize("case", COMPLETE)
def test_a_written_model_has_the_commands_value(case, tmp_path):
    command, asked = case.split()[0], COMPLETE[case]
    value = pytest.approx(getattr(fp, command)(ring(), **asked, method="ilp").value, rel=1e-6)
    model = fp.ilp(command, ring(), **asked)
    assert model.is_complete
    assert checked(model.solve()).value == value
    for path in (tmp_path / "a.lp", tmp_path / "a.mps"):
        model.write(path)
        assert path.read_bytes().isascii()
        assert by_highs(path) == value
        assert not shutil.which("cbc") or by_cbc(path) == value
    assert model.problem.sense * model.relaxation() <= model.problem.sense * value.expected + 1e-6


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("case", sides.CASES, ids=lambda each: each.__name__)
def test_side_constraints_against_brute_force(case, seed):
    sides.compare_with_brute_force(case, seed)


@pytest.mark.parametrize("seed", range(3))
def test_a_listing_under_side_constraints(seed):
    graph, rng = random_graph(seed, least=6, most=8, connected=True, attributes=())
    model = fp.ilp("enumerate", graph, controllers=2)
    allows = sides.constrain(model, "controller", rng, 1)
    allowed = [each for each in brute.placements(graph, 2) if allows(each)]
    expected = {frozenset(each) for each in allowed if brute.has_path_property(graph, each)}
    assert set(map(frozenset, checked(model.solve()).placements)) == expected


def test_each_command_with_an_ilp_has_a_model():
    for problem in PROBLEMS.values():
        assert ("solver" in problem.parameters) == (problem.part("model") is not None)
    with pytest.raises(fp.InputError, match="pareto has no ILP"):
        fp.ilp("pareto", ring(), controllers=2, attack_size=1)


def test_a_lazy_model_says_so_and_keeps_the_rows_of_a_solve(tmp_path):
    model, path = (
        fp.ilp("place", nx.path_graph(9), controllers=3, attack_size=2),
        tmp_path / "a.lp",
    )
    with pytest.warns(fp.InputWarning, match="rows so far"):
        model.write(path)
    assert "rows so far" in path.read_text()
    before, found = by_highs(path), model.solve()
    model.write(path)
    assert before > by_highs(path) == found.value


def test_an_impossible_row_reaches_the_file(tmp_path):
    model = fp.ilp("capacity", ring(), load=5, capacity=1)
    model.write(tmp_path / "a.lp")
    assert (by_highs(tmp_path / "a.lp"), model.relaxation()) == (None, None)
    assert model.solve().status == "infeasible"


def test_own_variables_and_bounds_count_and_the_result_says_so(tmp_path):
    model = fp.ilp("delay", ring(), controllers=2)
    x, free = model.variables["controller"], model.solve()
    either = model.problem.add_variable("either", 0, 1, "Integer")
    model.problem += x[7] >= either
    model.problem += x["=1+1"] >= 1 - either
    x[7].upBound = 0
    found = model.solve()
    assert "=1+1" in found.controllers
    assert found.value > free.value
    assert "3 added constraints" in found.summary()
    found.save(tmp_path / "a.json")
    verdict = fp.validate(fp.load(tmp_path / "a.json"), proof=True)
    assert (verdict.fails, found.to_dict()["format"]) == ([], 4)
    assert any("no better one" in each for each in verdict.unchecked)


def test_links_go_by_their_ends_in_either_order():
    model = fp.ilp("critical", ring(), attack_size=1, target="links")
    model.problem += model.variables["attacked"]["a b", "e1"] == 1
    assert set(model.solve().attack[0]) == {"a b", "e1"}
    with pytest.raises(KeyError, match="no variable for 'Paris'"):
        model.variables["attacked"]["Paris"]


def test_what_solve_cannot_honour_is_refused():
    model = fp.ilp("delay", ring(), controllers=2)
    with pytest.raises(fp.InputError, match="belongs to the question"):
        model.solve(controllers=3)
    model.problem.setObjective(model.variables["controller"][7] + 0)
    with pytest.raises(fp.InputError, match="objective has been changed"):
        model.solve()
    with pytest.raises(fp.InputError, match="many ILPs"):
        fp.ilp("place", ring(), controllers="2..3", attack_size=1)
    with pytest.raises(fp.InputError, match=r"\.lp or \.mps"):
        model.write("a.txt")


def test_the_command_line_writes_a_model(cli, tmp_path):
    words = ["delay", "sndlib/polska", "-m", 3, "--json", "--write-model", tmp_path / "a.mps"]
    code, result, _ = cli(*words)
    assert (code, by_highs(tmp_path / "a.mps")) == (0, pytest.approx(result["value"]))
