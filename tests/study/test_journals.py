"""A journal spares the runs that are done, in whichever release, and never one that is stale."""

import dataclasses
import json
import multiprocessing
import shutil
import time
import warnings

import numpy as np
import pytest

import fastplace as fp
from fastplace.network import RiskMember
from fastplace.network.digests import network_digest
from fastplace.problems.registry import PROBLEMS
from fastplace.study import runs, sweep
from tests.support import ROOT

FIXTURES = ROOT / "tests" / "fixtures" / "journals"
JOURNALS = sorted(FIXTURES.glob("format-*/*.jsonl"))
RING = "source,target,srlg\na,b,{0}\nb,c,\nc,d,\nd,e,\ne,f,\nf,a,{0}\n".format
ATTACK = 'command = "attack"\nnetworks = "ring.csv"\n[options]\nat = ["a"]\nk = 1\ntarget = "links"'


@pytest.fixture
def started(monkeypatch):
    """Carry runs out in this process, and list them."""
    begun = []

    def carry_out(work, waiting, *_where):
        begun.extend(waiting)
        return enumerate(work(each, bool) for each in waiting)

    monkeypatch.setattr(sweep, "carry_out", carry_out)
    monkeypatch.setattr(sweep, "_write", lambda *_: None)
    return begun


@pytest.mark.parametrize("journal", JOURNALS, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_each_releases_journal_is_taken_whole(journal, tmp_path, started):
    shutil.copytree(FIXTURES, tmp_path, dirs_exist_ok=True)
    kept = [json.loads(line)["row"] for line in journal.read_text().splitlines()]
    shutil.copy(journal, tmp_path)
    rows = fp.sweep(tmp_path / journal.name.replace(".results.jsonl", ".toml"))
    assert started == []
    assert sorted(row["seconds"] for row in rows) == sorted(row["seconds"] for row in kept)
    assert (tmp_path / journal.name).read_bytes() == journal.read_bytes()


def test_each_command_has_a_journal_of_format_3_or_later():
    latest = {path.name.partition(".")[0] for path in FIXTURES.glob("format-[3-9]/*")}
    assert latest >= PROBLEMS.keys()


def test_a_new_group_runs_a_study_again(write, started):
    study = write(ATTACK, "study.toml")
    for group, survivors, count in (("", 6, 1), ("duct", 1, 2), ("", 6, 2)):
        write(RING(group), "ring.csv")
        assert fp.sweep(study)[0]["value"] == survivors
        assert len(started) == count


def test_an_earlier_row_in_doubt_is_kept_and_run_again(tmp_path, started):
    shutil.copytree(FIXTURES, tmp_path, dirs_exist_ok=True)
    journal = shutil.copy(FIXTURES / "format-3" / "place.results.jsonl", tmp_path)
    links = tmp_path / "links.csv"
    plain = links.read_text()
    links.write_text(plain.replace("length", "length,srlg").replace("100", "100,duct"))
    with pytest.warns(fp.InputWarning, match="2 runs will run again.*the risk groups in links.csv"):
        fp.sweep(tmp_path / "place.toml")
    assert len(started) == 2
    assert len((tmp_path / journal).read_text().splitlines()) == 6
    links.write_text(plain)  # the old rows may have been with groups too
    fp.sweep(tmp_path / "place.toml")
    assert len(started) == 4


def test_every_field_that_can_change_an_answer_changes_the_digest():
    network = fp.read([("a", "b", 1), ("a", "b", 2), ("b", "c", 3)])
    network = dataclasses.replace(network, positions=np.zeros((3, 2)))
    changes = {
        "names": ("c", "b", "a"),
        "ends": np.array([[0, 1], [0, 2]]),
        "multiplicity": np.array([1, 2]),
        "lengths": np.array([1.0, 4.0]),
        "unit": "ms",
        "positions": np.ones((3, 2)),
        "geographic": True,
        "node_data": {"weight": np.arange(3.0)},
        "availability": np.array([0.9, 0.9]),
        "ids": ("1", "2", "3"),
        "risks": {"duct": (RiskMember(0, 1),)},
        "node_availability": {0: "0.9"},
        "parallels": np.array([[1, np.nan], [5, np.nan], [3, np.nan]]),
        "routes": {(0, 0): np.eye(2)},
        "direct": True,
        "labels": {"provider": ("x", "y", None)},
    }
    about_the_reading = {"name", "why_no_lengths", "notes", "origin", "inputs"}
    public = {each.name for each in dataclasses.fields(network) if each.name[0] != "_"}
    assert public == changes.keys() | about_the_reading
    edited = (dataclasses.replace(network, **{key: value}) for key, value in changes.items())
    assert len({network_digest(each) for each in (network, *edited)}) == len(changes) + 1


def test_the_rows_of_plans(write, started):
    top = 'command = "plan"\nnetworks = "sndlib/polska"\n[options]\n'
    front = fp.sweep(
        write(f'{top}m = "1..3"\noptimize = ["controllers", "max_delay"]\nfront = true', "a.toml")
    )
    assert [row["controllers_count"] for row in front] == [1, 2, 3]
    assert [len(row["controllers_found"].split("; ")) for row in front] == [1, 2, 3]
    assert [(row["plan"], row["value"]) for row in front] == [(1, 1), (2, 2), (3, 3)]
    card = fp.sweep(
        write(f'{top}today = ["Gdansk"]\nrequire = ["max_delay=1", "cost=9"]', "b.toml")
    )
    assert card[0]["unmet"] == "max_delay"


def test_a_run_that_lacked_memory_is_tried_again(write, started, monkeypatch):
    def fail(*_):
        raise MemoryError("Unable to allocate 9 GiB")

    write(RING(""), "ring.csv")
    with monkeypatch.context() as patch:
        patch.setattr(runs.Run, "solve", fail)
        assert fp.sweep(write(ATTACK, "study.toml"))[0]["status"] == "error"
    assert fp.sweep(write(ATTACK, "study.toml"))[0]["value"] == 6


def test_the_callers_processes_outlive_a_study_of_many_workers(write, monkeypatch):
    own = multiprocessing.get_context("spawn").Process(target=time.sleep, args=[60], daemon=True)
    write(RING(""), "ring.csv")
    with warnings.catch_warnings(action="ignore"):
        fp.sweep(write(ATTACK, "study.toml"), progress=lambda *_: own.start())
    own.join(0.3)
    assert own.is_alive()
    own.terminate()

    def pool(count, *_):
        raise LookupError(count)

    monkeypatch.setattr(runs.sys, "platform", "win32")
    monkeypatch.setattr(runs, "ProcessPoolExecutor", pool)
    with pytest.raises(LookupError, match="61"):
        next(runs.carry_out(print, [runs.Run(None, None, {"threads": 1})] * 99, None, 99))
