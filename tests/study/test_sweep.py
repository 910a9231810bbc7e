"""Studies on local processes and on a real Dask cluster."""

import csv
import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from dataclasses import replace

import pytest

import fastplace as fp
from fastplace.study.spread import combine

STUDY = """
command = "place"
networks = ["sndlib/nobel-*", "mine*.csv"]
[options]
method = "local"
iterations = 40
time-limit = 120
[grid]
seed = [1, 2, 3]
[[cases]]
m = 3
k = 2
[[cases]]
m = 9
k = 3
"""
ROWS = 4 * 3 * 2


def answers(rows):
    times = "seconds", "time_to_best"
    return [{key: value for key, value in row.items() if key not in times} for row in rows]


def new_study(folder):
    (folder / "mine.csv").write_text("p,q\nq,r\nr,s\ns,p\n")
    (folder / "study.toml").write_text(STUDY)
    return folder / "study.toml"


def journal_keys(study):
    path = study.with_suffix(".results.jsonl")
    return (
        [json.loads(line)["key"] for line in path.read_text().split("\n")[:-1]]
        if path.exists()
        else []
    )


def wait_for(condition):
    deadline = time.monotonic() + 240
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.fixture(scope="module")
def local_rows(tmp_path_factory):
    return answers(fp.sweep(new_study(tmp_path_factory.mktemp("local")), workers=2))


@pytest.fixture
def cluster(tmp_path_factory):
    from distributed import Client

    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, local = (
        f"tcp://127.0.0.1:{port}",
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    )
    lines = [
        ["scheduler", "--port", str(port)],
        *[["worker", address, "--nthreads", "1", "--no-nanny"]] * 2,
    ]
    folder = tmp_path_factory.mktemp("elsewhere")  # the workers see none of the study's files
    processes = [
        subprocess.Popen([sys.executable, "-m", "dask", *line, *local], cwd=folder)
        for line in lines
    ]
    try:
        with Client(address, timeout=120, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_failed_run_is_a_row_with_its_error(local_rows):
    errors = [row for row in local_rows if row["status"] == "error"]
    assert (len(local_rows), len(errors)) == (ROWS, 3)
    assert all(
        row["network"] == "mine.csv" and "(controllers) must be" in row["error"] for row in errors
    )


def test_a_cluster_gives_the_local_rows_though_a_worker_is_killed(cluster, local_rows, tmp_path):
    address, workers = cluster
    rows = fp.sweep(
        new_study(tmp_path),
        scheduler=address,
        progress=lambda done, _: done == 3 and workers[0].kill(),
    )
    assert workers[0].wait(10) != 0
    assert answers(rows) == local_rows


def test_killing_the_client_loses_no_row_and_repeats_none(cluster, local_rows, tmp_path):
    study, address = new_study(tmp_path), cluster[0]
    client = subprocess.Popen(
        [sys.executable, "-m", "fastplace", "sweep", study, "--scheduler", address]
    )
    wait_for(lambda: len(journal_keys(study)) >= 3)
    client.kill()
    client.wait()
    before, resumed = journal_keys(study), []
    rows = fp.sweep(study, scheduler=address, progress=lambda done, _: resumed.append(done))
    assert 0 < len(resumed) == ROWS - len(before)
    assert len(journal_keys(study)) == len(set(journal_keys(study))) == ROWS
    assert answers(rows) == local_rows
    spread = fp.spread(
        "critical",
        "sndlib/cost266",
        runs=3,
        scheduler=address,
        attack_size=8,
        method="local",
        iterations=1,
    )
    alone = [
        fp.critical("sndlib/cost266", attack_size=8, method="local", iterations=1, seed=s)
        for s in range(3)
    ]
    assert spread.value == min(each.value for each in alone)


def test_the_table_has_gaps_to_the_ilp_and_a_torn_journal_is_mended(write):
    write("Gdansk,Warsaw\nKrakow,Bialystok\n", "attacks.csv")
    study = write(
        'command = "place"\nnetworks = "sndlib/polska"\n[options]\nm = 1\nattacks = "attacks.csv"\n'
        'iterations = 5\n[grid]\nmethod = ["local", "ilp"]\n',
        "study.toml",
    )
    rows = fp.sweep(study, workers=1)
    journal = study.with_suffix(".results.jsonl")
    journal.write_bytes(journal.read_bytes()[:-20])
    assert answers(fp.sweep(study, workers=1)) == answers(rows)
    table = list(csv.DictReader(study.with_suffix(".results.csv").read_text().splitlines()))
    assert [(row["method"], row["value"], row["ilp_gap"]) for row in table] == [
        ("local", "9", "0.0"),
        ("ilp", "9", "0.0"),
    ]
    assert study.with_suffix(".results.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("old", "new", "why"),
    [
        ("seed =", "sead =", "did you mean seed"),
        ("[options]", "[option]", "did you mean options"),
        ("m = 9\n", "", 'needs "controllers"'),
        ("nobel-*", "noble-*", "no file or TopoHub network matches"),
        ("[1, 2, 3]", "1", "must be a list"),
    ],
)
def test_a_mistake_is_refused_before_anything_runs(tmp_path, old, new, why):
    (study := new_study(tmp_path)).write_text(STUDY.replace(old, new))
    with pytest.raises(fp.InputError, match=why):
        fp.sweep(study)
    assert journal_keys(study) == []


def test_spread_keeps_the_best_proven_answer_and_the_best_bound():
    base = fp.place("sndlib/polska", controllers=3, attack_size=2)

    def best(*runs):
        found = combine([replace(base, value=v, bound=b, status=fp.Status(s)) for v, b, s in runs])
        return found.value, found.bound, found.status

    assert best((7, 9, "feasible"), (8, 11, "feasible"), (9, 10, "estimate")) == (8, 9, "feasible")
    assert best((7, 8, "feasible"), (8, 11, "feasible")) == (8, 8, "optimal")
    assert best((8, 8, "estimate"), (7, 9, "estimate")) == (8, 8, "estimate")


@pytest.mark.parametrize(
    ("workers", "why"), [(0, "no worker"), (1, "worker at .* lacks fastplace")]
)
def test_a_cluster_that_cannot_run_anything_says_why(tmp_path, monkeypatch, workers, why):
    from distributed import Client, LocalCluster

    def hide_fastplace():
        sys.modules["fastplace"] = None

    hide_fastplace.__module__ = "__main__"  # so that it travels by value
    monkeypatch.setattr("fastplace.study.cluster._WORKER_WAIT", 1)
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=workers, **local) as pool, Client(pool) as client:
        client.run(hide_fastplace)
        with pytest.raises(fp.InputError, match=why):
            fp.sweep(new_study(tmp_path), scheduler=pool.scheduler_address)


def test_ctrl_c_keeps_the_runs_under_way_on_a_cluster(cluster):
    asked = {"runs": 4, "scheduler": cluster[0], "attack_size": 15, "method": "local"}
    fp.spread("critical", "topozoo/TataNld", **asked, time_limit=0.1)  # loads the kernels
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(3, os.kill, [os.getpid(), signal.SIGINT]).start()
    try:
        found = fp.spread("critical", "topozoo/TataNld", **asked, time_limit=1000)
    finally:
        signal.signal(signal.SIGINT, before)
    assert (found.interrupted, found.status) == (True, "feasible")
