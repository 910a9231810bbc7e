"""No input is lost, and whatever goes wrong around a run ends with its cause."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import fastplace as fp

RING = "".join(f"n{i},n{(i + 1) % 6}\n" for i in range(6))
FASTPLACE = [sys.executable, "-m", "fastplace"]
posix = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and signals")


def process(words, stdout=subprocess.PIPE, **variables):
    command, env = [*FASTPLACE, *words.split()], os.environ | variables
    return subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, env=env, timeout=300)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    files = {"links.csv": RING, "nodes.csv": "node,hardened\nn0,yes\n", "attacks.csv": "n1\nn2\n"}
    files["study.toml"] = 'command = "place"\nnetworks = "l*.csv"\n[options]\nm = 1\n'
    files["study.toml"] += 'attacks = "attacks.csv"\nnodes = "nodes.csv"\n'
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    yield tmp_path
    assert all((tmp_path / name).read_text() == text for name, text in files.items())


@pytest.mark.parametrize("name", ["links.csv", "nodes.csv", "attacks.csv"])
def test_no_output_replaces_an_input(folder, name):
    net = fp.read("links.csv", nodes="nodes.csv")
    plan = fp.place(net, controllers=1, attacks="attacks.csv")
    (folder / "sub").mkdir()
    (folder / "sub" / "soft.csv").symlink_to(folder / name)
    (folder / "sub" / "hard.csv").hardlink_to(folder / name)
    os.chdir("sub")
    for path in (f"../sub/../{name}", "soft.csv", "hard.csv"):
        writers = [
            plan.save,
            fp.evaluate(net, at=plan).save,
            lambda to: fp.sweep(folder / "study.toml", out=to),
        ]
        writers += [lambda to: fp.enumerate(net, controllers=1, to=to)] * (name != "attacks.csv")
        for write in writers:
            with pytest.raises(fp.InputError, match="also an input"):
                write(path)


def test_a_saved_result_guards_its_network_and_is_an_input_itself(folder, cli):
    cli("place", "links.csv", "-m", 1, "-k", 1, "--out", "plan.json")
    with pytest.raises(fp.InputError, match="also an input"):
        fp.load("plan.json").save("links.csv")
    assert (
        "also an input"
        in cli(*["attack", "links.csv", "-k", "1", "--from", "plan.json", "--out", "plan.json"])[2]
    )


def test_a_study_does_not_take_its_own_table_for_a_network(folder):
    rows = fp.sweep("study.toml", out="log.csv", workers=1)
    assert fp.sweep("study.toml", out="log.csv") == rows


def test_from_takes_over_attributes_and_reading_options(folder, cli):
    shutil.copy("nodes.csv", "gone.csv")
    cli(
        *[
            "place",
            "links.csv",
            "--nodes",
            "gone.csv",
            "--lengths",
            "hops",
            "-m",
            "1",
            "-k",
            "1",
            "--out",
            "plan.json",
        ]
    )
    os.remove("gone.csv")
    _, data, said = cli(*["attack", "links.csv", "--from", "plan.json", "-k", "1", "--json"])
    assert (data["value"], data["graph"]["unit"]) == (5, "hops")
    assert "taken over from the saved result: the node attributes, --lengths" in said
    assert fp.attack("links.csv", at=fp.load("plan.json"), attack_size=1).value == 5
    Path("other.csv").write_text(RING + "n0,n3\n")
    _, data, said = cli(*["attack", "other.csv", "--from", "plan.json", "-k", "1", "--json"])
    assert data["value"] == 5
    Path("foreign.csv").write_text("n0,x\nx,y\ny,z\n")
    _, data, said = cli(*["attack", "foreign.csv", "--from", "plan.json", "-k", "1", "--json"])
    assert "another network, so not taken over" in said


def test_a_result_from_before_waypoints_were_excluded_still_checks(tmp_path):
    data = fp.evaluate(fp.read("backbone/europe", waypoints=True), at=["Bari"]).to_dict()
    del data["graph"]["origin"]["waypoints"]
    (tmp_path / "old.json").write_text(json.dumps(data))
    assert fp.validate(fp.load(tmp_path / "old.json")).fails == []


def test_a_damaged_kernel_cache_is_rebuilt(tmp_path):
    script = "import fastplace as fp; print(fp.Evaluator('sndlib/polska').components([0]).max())"
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    for ending, size in (("nbi", None), ("nbi", 0), ("nbi", 40), ("nbc", 500)):
        for path in tmp_path.rglob(f"*.{ending}"):
            path.write_bytes(path.read_bytes()[:size])
        assert subprocess.check_output([sys.executable, "-c", script], env=env).strip() == b"0"
        assert min(path.stat().st_size for path in tmp_path.rglob(f"*.{ending}")) > 500


@posix
def test_a_full_disk_and_a_closed_pipe_cost_no_file_and_give_no_traceback(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    with open("/dev/full", "w") as full:
        done = process(f"info sndlib/polska -q --json --out {tmp_path}/a.json", full)
    assert (done.returncode, done.stderr) == (2, b"error: the output: No space left on device\n")
    done = process(f"info sndlib/polska -q --json --out {tmp_path}/b.json", writer)
    assert (done.returncode, done.stderr) == (141, b"")
    assert len(list(tmp_path.glob("*.json"))) == 2


def test_disabled_compilation_is_named():
    done = process("info sndlib/polska", NUMBA_DISABLE_JIT="1")
    assert (done.returncode, done.stderr[:24]) == (2, b"error: NUMBA_DISABLE_JIT")


def test_a_summary_fits_any_console():
    assert fp.critical("sndlib/polska", attack_size=2, top=3).summary().isascii()


def test_check_words_its_warnings(cli, write, tmp_path):
    cli("critical", write("p,q\nq,r\nx,y\n"), "-k", 1, "--out", tmp_path / "a.json")
    assert cli("check", tmp_path / "a.json", "--ilp")[2].startswith(
        "warning: network is disconnected"
    )


def test_a_study_in_which_every_run_fails_says_why(cli, write):
    study = write(
        'command = "place"\nnetworks = "sndlib/polska"\n[options]\nm = 99\nk = 1\n', "s.toml"
    )
    code, _, said = cli("sweep", study)
    assert (code, "every run failed; the first: the number of controllers" in said) == (2, True)


@posix
def test_ctrl_c_keeps_the_runs_under_way():
    words = "critical topozoo/TataNld -k 15 --method local --json"
    started = time.monotonic()
    process(f"{words} --runs 2 --time-limit 0.1")  # fills the cache, and times a start
    command = [*FASTPLACE, *f"{words} --runs 50 --time-limit 1000".split()]
    wait = min(2 * (time.monotonic() - started), 15) + 2
    running = subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    time.sleep(wait)
    running.send_signal(signal.SIGINT)
    data = json.loads(running.communicate(timeout=120)[0])
    assert (running.returncode, data["interrupted"], data["status"]) == (130, True, "feasible")


def test_the_clock_runs_after_an_import_during_compilation():
    script = """
import time
from numba.core.compiler_lock import global_compiler_lock
with global_compiler_lock:
    from fastplace.compiler.clock import now
before = now()
time.sleep(0.01)
assert now() > before
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_run_that_ends_with_a_proof_is_repeatable():
    plans = [fp.place("sndlib/cost266", controllers=6, attack_size=4) for _ in range(10)]
    assert all(plan.solution == plans[0].solution for plan in plans)
