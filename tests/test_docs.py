"""The examples, the docstrings and the code in the manual all run."""

import doctest
import importlib
import re
import runpy
import shlex
import shutil

import pytest

import fastplace as fp
from tests.support import ROOT

EXAMPLES = {
    "raft_cluster": "a site must reach a majority",
    "budget_curve": "survivors  optimal",
    "robustness_curve": "betweenness",
    "own_method": "tabu     mean",
    "carrier": "Wrote carrier.xlsx",
    "own_network": "optimal",
    "validate_heuristic": "(optimal); gap 0.0%",
    "custom_objective": "The chart is",
    "plan_one_move": "the worst failure is 32",
    "plan_cheapest": "the cost of the sites is 4",
    "plan_etcd": "optimal",
    "paper_max_min": "nodes: max-min 29 (optimal), min-max 33 (optimal)",
    "paper_robust": "27603    40   43",
    "paper_backup": "20.92   26.17   29.58   30.50   30.83   31.00",
    "paper_upgrade": "936.44   832.47   832.47     none",
    "paper_capacity": "Uunet           1        2           13",
}
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize(
    "path", sorted((ROOT / "examples").glob("*.py")), ids=lambda path: path.stem
)
def test_each_example_prints_its_figures(path, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(path), run_name="__main__")
    assert EXAMPLES[path.stem] in capsys.readouterr().out


@pytest.mark.parametrize("module", sorted({getattr(fp, name).__module__ for name in fp.__all__}))
def test_docstrings(module):
    assert doctest.testmod(importlib.import_module(module)).failed == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_the_manuals_code_and_commands_run(page, cli, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    text, names, said = page.read_text("utf-8"), {}, ""
    for language, block in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if language == "python":
            exec(block, names)
        for line in block.replace("\\\n", "").splitlines() if language == "sh" else ():
            if line.startswith("python examples/"):
                runpy.run_path(line.split()[1], run_name="__main__")
            if line.startswith("fastplace ") and "--scheduler" not in line:
                code, said, _ = cli(*shlex.split(line, comments=True)[1:])
                assert code == 0, line
        if language == "text" and said:  # lines from the output of the command above
            assert set(block.splitlines()) <= set(said.splitlines())
    for link in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / link).exists(), link
    for link, anchor in re.findall(r"\]\((?!http)([^)#]*)#([^)]+)", text):
        titles = re.findall(
            r"^#+ (.*)", (page.parent / link if link else page).read_text("utf-8"), re.M
        )
        assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles], (
            anchor
        )
