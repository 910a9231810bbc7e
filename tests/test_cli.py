"""The command line's contract, and saved results."""

import contextlib
import json
import os
import re
import subprocess
import sys
import xml.etree.ElementTree as ET

import networkx as nx
import pytest

import fastplace as fp
from fastplace.problems.registry import PROBLEMS
from tests.support import ROOT

# A command line for each problem, and the fields that its JSON must have.
COMMANDS = {
    "plan": (
        "-m 2..3 -k 1 --today Lodz --today Gdansk --optimize max_delay_after --require cut_off=0",
        "controllers metrics today worst_cases conflict",
    ),
    "info": ("", "diameter components"),
    "evaluate": (
        "--at Gdansk --attack Krakow --attack Bialystok",
        "controllers attack lost avg_sc max_cc",
    ),
    "attack": ("-k 2 --at Gdansk --at Lodz --at Poznan --target both", "attack controllers lost"),
    "place": ("-m 3 -k 2 --target links", "controllers attack lost"),
    "critical": ("-k 3 --top 4", "attack attacks"),
    "dismantle": (
        "--largest 25% --compare degree --at Lodz",
        "attack curve area robustness compared",
    ),
    "delay": ("-m 3 --max-cc 60%", "controllers avg_sc avg_cc max_sc max_cc"),
    "enumerate": ("-m 3 --max-sc 35%", "count complete placements"),
    "robust": ("-m 3 --max-sc 45%", "controllers n_sc n_s avg_sc"),
    "backup": ("--max-cc 40% -k 3 --top 5 --backups 0..2", "controllers backups"),
    "pareto": ("-m 3 -k 2", "front"),
    "upgrade": (
        "-m 4..5 --max-sc 35% --max-cc 70% --backup 0.999 --iterations 2",
        "controllers upgrades routes spine",
    ),
    "capacity": ("--backups 1 --load 10 --capacity 70", "controllers assignments"),
    "availability": ("-m 3 --quorum 2 --node-availability 99.99%", "controllers nodes causes"),
    "reinforce": ("-m 3 -k 2 --new-links 300km --budget 0..400", "new_links cost before front"),
}
COMMON = "format problem network parameters status value bound method seed seconds"


@pytest.mark.parametrize("problem", PROBLEMS)
def test_each_command_saves_every_format_and_passes_check(cli, tmp_path, problem):
    words, fields = COMMANDS[problem]
    paths = {end: tmp_path / f"result.{end}" for end in ("json", "csv", "graphml", "svg", "html")}
    outs = [word for path in paths.values() for word in ("--out", path)]
    code, data, _ = cli(problem, "sndlib/polska", *words.split(), "--json", *outs)
    assert code == 0
    assert set(f"{COMMON} {fields}".split()) <= set(data)
    assert (data["network"]["nodes"], data["network"]["links"]) == (12, 18)
    assert fp.load(paths["json"]).to_dict() == data
    assert cli("check", paths["json"])[0] == 0
    assert nx.read_graphml(paths["graphml"]).number_of_edges() == 18
    assert ET.parse(paths["svg"]).getroot().tag.endswith("svg")
    assert paths["csv"].read_text().count("\n") > 1
    report = paths["html"].read_text("utf-8")
    again = ET.fromstring(report.split("</h2>\n")[-1].split("\n")[0]).text.split()
    told = [
        fp.load(paths["json"]).summary(),
        cli("check", paths["json"])[1],
        cli(problem, "--help")[1],
    ]
    assert not re.search(
        r"\b(SC|CC|n_sc?|(avg|max)_[sc]c)\b", " ".join([re.sub(r'"data:[^"]*', "", report), *told])
    )
    assert cli(*again[1:], "--json")[1]["value"] == data["value"]


@pytest.mark.parametrize("problem", [*PROBLEMS, "place-format-2"])
def test_stored_files_open_whole_and_fail_when_edited(cli, tmp_path, problem):
    path = ROOT / "tests" / "fixtures" / f"{problem}.json"
    data, result = json.loads(path.read_text()), fp.load(path)
    assert (result.to_dict(), fp.validate(result).fails) == (data, [])
    assert result.summary().startswith("fixture.csv: ")
    (tmp_path / "edited.json").write_text(
        json.dumps(data | dict.fromkeys(["value", "bound"], data["value"] + 1))
    )
    code, report, _ = cli("check", tmp_path / "edited.json", "--json")
    assert code == 1
    assert any("is right" in claim for claim in report["fails"])


def test_check_notices_a_changed_network_and_a_promoted_status(cli, write, tmp_path):
    links, saved = write("a,b\nb,c\nc,d\nd,e\ne,a\n", "links.csv"), tmp_path / "plan.json"
    cli("critical", links, "-k", 2, "--by", "degree", "--out", saved)
    data = json.loads(saved.read_text())
    assert (
        cli("check", write(json.dumps(data | {"status": "optimal", "bound": data["value"]})))[0]
        == 1
    )
    data["graph"]["ends"][0] = [0, 2]
    assert cli("check", write(json.dumps(data)))[0] == 1
    links.write_text("a,b\nb,c\nc,d\nd,e\n")
    assert "links.csv differs" in cli("check", saved)[1]
    links.unlink()
    assert cli("check", saved)[0] == 0


def test_from_takes_the_controllers_of_a_saved_result(cli, tmp_path):
    plan = cli(
        "place", "sndlib/polska", "-m", 3, "-k", 2, "--json", "--out", tmp_path / "plan.json"
    )[1]
    worst = cli("attack", "sndlib/polska", "-k", 2, "--from", tmp_path / "plan.json", "--json")[1]
    assert (worst["controllers"], worst["value"]) == (plan["controllers"], plan["value"])


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_gets_live_progress():
    import pty

    screen, terminal = pty.openpty()
    words = ["critical", "topozoo/TataNld", "-k", "20", "--time-limit", "1"]
    process = subprocess.Popen([sys.executable, "-m", "fastplace", *words], stderr=terminal)
    os.close(terminal)
    shown = b""
    with contextlib.suppress(OSError):  # how a closed terminal ends on Linux
        while chunk := os.read(screen, 4096):
            shown += chunk
    assert process.wait() == 0
    assert re.search(rb"\r\x1b\[K[\d.]+ s  best [\d,]+", shown)


def test_the_main_job_in_a_process_of_its_own():
    words = ["place", "sndlib/cost266", "-m", "6", "-k", "4"]
    done = subprocess.run(
        [sys.executable, "-m", "fastplace", *words], capture_output=True, text=True, check=True
    )
    assert "29 of the 37 sites" in done.stdout
    assert "optimal" in done.stdout


@pytest.mark.parametrize(
    ("words", "why"),
    [
        ("info sndlib/cost26", "did you mean sndlib/cost266"),
        ("info polska", "did you mean sndlib/polska"),
        ("evaluate sndlib/polska --at Gdansx", 'no node "Gdansx"; did you mean Gdansk'),
        ("evaluate sndlib/polska --at Lodz --attack Lodz--Warsaw", "is a link"),
        ("place sndlib/polska -m 13 -k 2", "(-m) must be a whole number from 1 to 12"),
        ("place sndlib/polska -m 3 -k 0", "(-k) must be"),
        ("place sndlib/polska -m 3 -k 12", "(-k) must be"),
        ("place sndlib/polska -m 3", "exactly one of -k, --attacks"),
        ("place sndlib/polska -k 3", "-m"),
        ("place sndlib/polska -m 3 -k 2 --method magic", "--method must be one of"),
        ("place sndlib/polska -m 3 -k 2 --time-limit 0", "time limit"),
        ("place sndlib/polska -m 3 -k 2 --out plan.txt", "must end in"),
        ("place sndlib/polska -m 3 -k 2 --out no/such/plan.json", "does not exist"),
        ("place sndlib/polska -m 1 -k 2 --nodes {table}", "2 nodes are fixed"),
        ("evaluate sndlib/polska --attack Lodz --nodes {table}", "hardened"),
        ("place sndlib/polska -m 3 -k 2 --nodes {table} --out {table}", "also an input"),
        ("critical sndlib/polska -k 2 --measure nodes", "no choice of measure"),
        ("delay sndlib/polska -m 3 --max-sc far", "not a length"),
        (
            "capacity sndlib/polska --load 1 --capacity 5 --failure-probability 1.5",
            "failure probability",
        ),
        ("check {table}", "not valid JSON"),
    ],
)
def test_bad_input_gets_one_line_and_exit_code_2(cli, write, words, why):
    table = write("node,fixed,hardened\nLodz,1,1\nGdansk,1,0\n", "nodes.csv")
    code, out, err = cli(*words.format(table=table).split())
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert why in err


def test_an_empty_graph_and_a_negative_weight_are_refused():
    with pytest.raises(fp.InputError, match="empty"):
        fp.info(nx.Graph())
    graph = nx.path_graph(3)
    graph.nodes[1]["weight"] = -1
    with pytest.raises(fp.InputError, match='node "1": weight -1 is negative'):
        fp.info(graph)


def test_no_answer_is_exit_code_3_and_a_disconnected_network_gets_a_warning(cli, write):
    code, data, err = cli("delay", "sndlib/polska", "-m", 1, "--max-sc", "10%", "--json")
    assert (code, data["status"], "would work" in err) == (3, "infeasible", True)
    code, data, err = cli("place", write("p,q\nq,r\nr,p\nx,y\n"), "-m", 3, "-k", 1, "--json")
    assert (code, data["value"], "disconnected" in err) == (0, 3, True)


@pytest.mark.parametrize("command", [*PROBLEMS, "networks", "sweep", "check"])
def test_every_help_has_an_example_that_runs(cli, command, tmp_path, monkeypatch):
    example = cli(command, "--help")[1].split("Example:")[1].split()
    assert example[:2] == ["fastplace", command]
    (tmp_path / "plan.json").write_bytes((ROOT / "tests" / "fixtures" / "place.json").read_bytes())
    monkeypatch.chdir(tmp_path if command == "check" else ROOT)
    extra = {"sweep": ["--out", tmp_path / "rows.csv"], "check": [], "networks": []}.get(
        command, ["--iterations", 2]
    )
    assert cli(*example[1:], *extra)[0] == 0
