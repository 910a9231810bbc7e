import json
import sys

import pytest
from scipy.stats import mannwhitneyu

import fastplace as fp
from fastplace.problems.registry import PROBLEMS
from fastplace.report.studies import study_figure
from fastplace.study.definition import Study
from fastplace.study.rows import StudyRows
from fastplace.study.table import tidy
from tests.support import ROOT

VALUES = {
    "auto": [42, 42, 42, 41, 42],
    "a_b & c": [40, 39, 41, 38, 40],
    "local": [42, 41, 40, 41, 41],
}


@pytest.fixture
def rows():
    """Made-up runs of `place`. Of those of the ILP, all but one are flattering estimates."""
    runs = [(name, "feasible", each, 45) for name, values in VALUES.items() for each in values]
    runs += [("ilp", "estimate", 46, 46)] * 4 + [("ilp", "feasible", 42, 43)]
    table = [
        {"network": "50%|net", "method": name, "seed": seed, "status": status, "value": value}
        | {"bound": bound, "seconds": 1.0, "time_to_best": 0.5}
        for seed, (name, status, value, bound) in enumerate(runs)
    ]
    histories = [[[0.1, 46, None], [0.2, 30, None], [0.5, row["value"], None]] for row in table]
    study, options = Study(PROBLEMS["place"], {}, [], ROOT, []), ["method", "seed"]
    return StudyRows(tidy(study.problem, table, options), study, options, histories)


def test_an_estimate_never_counts_as_a_value(rows):
    by_method = {row["method"]: row for row in rows.summary()}
    assert [by_method["ilp"][key] for key in ("runs", "answers", "best", "mean")] == [5, 1, 42, 42]
    assert by_method["auto"] == {
        "network": "50%|net",
        "method": "auto",
        "runs": 5,
        "answers": 5,
        "best": 42,
        "mean": 41.8,
        "deviation": pytest.approx(0.4472136),
        "hits": 4,
        "time_to_best": 0.5,
        "best_gap": pytest.approx(1 / 43),
        "p_value": None,
    }
    assert rows[-2]["best_gap"] is None
    least = mannwhitneyu(VALUES["a_b & c"], VALUES["auto"]).pvalue
    assert by_method["a_b & c"]["p_value"] == pytest.approx(3 * least)


def test_tables_escape_names_and_mark_the_best(rows, tmp_path):
    for ending in ("csv", "md", "tex"):
        rows.save(tmp_path / f"a.{ending}")
    latex, markdown = ((tmp_path / name).read_text() for name in ("a.tex", "a.md"))
    assert r"50\%\textbar{}net & a\_b \& c" in latex
    assert (latex.count(r"\textbf{"), markdown.count("**")) == (1, 2)
    assert r"\textbf{41.8}" in latex
    assert r"\toprule" in latex
    assert r"| 50%\|net | auto | 5 | 5 | 42 | **41.8** |" in markdown
    assert (tmp_path / "a.csv").read_text().count("\n") == 5
    assert "*41.8" in str(rows.summary())


def test_the_charts(rows, tmp_path):
    for ending, start in {"png": b"\x89PNG", "svg": b"<?xml", "pdf": b"%PDF"}.items():
        rows.save(tmp_path / f"a.{ending}", chart=None if ending == "png" else "profile")
        assert (tmp_path / f"a.{ending}").read_bytes().startswith(start)
    convergence, to_target, profile = rows.plot().axes
    gaps = [each for each in convergence.lines[0].get_ydata() if each == each]
    assert gaps == sorted(gaps, reverse=True)
    assert [line.get_ydata()[-1] for line in to_target.lines] == [80, 0, 20, 20]
    assert [line.get_ydata()[-1] for line in profile.lines] == [100, 0, 0, 0]


def test_without_scipy_the_summary_says_so(rows, monkeypatch):
    monkeypatch.setitem(sys.modules, "scipy.stats", None)
    with pytest.warns(fp.InputWarning, match="needs SciPy"):
        assert {row["p_value"] for row in rows.summary()} == {None}


def test_long_settings_stay_apart():
    runs = [
        {"network": f"{name}/{'folder/' * 12}links.csv", "method": "auto", "value": 1}
        | {"status": "optimal", "seconds": 1}
        for name in ("north", "south")
    ]
    labels = [each.get_text() for each in study_figure(runs, [], "value").axes[0].get_yticklabels()]
    assert [each[:5] for each in labels] == ["north", "south"]
    assert max(len(line) for each in labels for line in each.splitlines()) < 50


def test_a_mapping_with_tuned_methods_and_a_function(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def first(task):
        task.evaluate([task.candidates[: task.size]])

    methods = ["auto", {"name": "genetic", "population": 6}, fp.Annealing(), first]
    study = {
        "command": "critical",
        "networks": ["sndlib/polska"],
        "options": {"k": 3, "iterations": 1},
    }
    study["grid"] = {"method": methods, "seed": range(2)}
    rows = fp.sweep(study)
    assert list(tmp_path.iterdir()) == []
    names = ["auto", "genetic(population=6)", "anneal()", "first"]
    assert [row["method"] for row in rows.summary()] == names
    assert [rows[-1][key] for key in ("evaluations", "ilp_gap")] == [1, None]
    assert rows[-1]["best_gap"] == pytest.approx(rows[-1]["value"] / 16 - 1)
    fp.sweep(study, out="rows.csv")
    kept = [json.loads(line)["row"] for line in (tmp_path / "rows.jsonl").read_text().splitlines()]
    assert all(row["history"] and "evaluations" in row for row in kept)


def test_the_command_prints_and_saves_the_summary(cli, write, tmp_path):
    study = write(
        'command = "place"\nnetworks = "sndlib/polska"\n[options]\nm = 3\nk = 2\niterations = 3\n'
        '[grid]\nmethod = ["ilp", {name = "genetic", population = 8, select = "selRoulette"}]\n',
        "study.toml",
    )
    outputs = ["--out", tmp_path / "a.tex", "--summary", tmp_path / "a.csv", "--workers", 1]
    code, text, _ = cli("sweep", study, *outputs)
    assert code == 0
    assert "*10" in text
    assert "genetic(population=8, select=selRoulette)" in (tmp_path / "a.tex").read_text()
    assert (tmp_path / "a.csv").read_text().startswith("network,method,runs")


def test_a_method_with_its_own_time_limit_is_still_compared():
    cases = [{"method": "auto", "time_limit": 30}, {"method": "exhaustive"}]
    study = {"command": "critical", "networks": ["sndlib/polska"], "options": {"k": 2}}
    summary = fp.sweep(study | {"cases": cases}, workers=1).summary()
    assert [row["method"] for row in summary] == ["auto, time_limit=30", "exhaustive"]
    assert "time_limit" not in summary[0]
