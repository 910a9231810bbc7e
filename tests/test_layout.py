"""A problem is one folder, results are typed, and the kernel cache follows the kernels."""

import ast
import importlib
import inspect
import json
import pkgutil
import subprocess
import sys
import typing
from pathlib import Path

import pytest
from numba.core.dispatcher import Dispatcher

import fastplace as fp
from fastplace.compiler import tuned
from fastplace.problems.registry import PROBLEMS, Problem
from tests.support import ROOT

SOURCE = ROOT / "src" / "fastplace"


def test_one_folder_and_one_registration_give_a_whole_problem(cli, write, tmp_path, monkeypatch):
    monkeypatch.setitem(PROBLEMS, "hubs", Problem("hubs", "tests.hubs"))
    paths = {end: tmp_path / f"a.{end}" for end in ("json", "csv", "png", "html")}
    outs = [word for path in paths.values() for word in ("--out", path)]
    code, text, _ = cli("hubs", "sndlib/polska", "-m", 1, "--bonus", 2, *outs)
    assert (code, text.splitlines()[0]) == (
        0,
        "sndlib/polska: with a controller at Warsaw, 7 links end at one",
    )
    assert paths["csv"].read_text() == "hub,degree\nWarsaw,5\n"
    assert paths["png"].read_bytes().startswith(b"\x89PNG")
    assert "fastplace hubs sndlib/polska -m 1 --bonus 2" in paths["html"].read_text()
    assert fp.load(paths["json"]).degrees == [5]
    assert cli("check", paths["json"])[0] == 0
    edited = json.loads(paths["json"].read_text()) | {"value": 9, "bound": 9}
    assert "it is 7, not 9" in cli("check", write(json.dumps(edited)))[1]
    study = write('command = "hubs"\nnetworks = "sndlib/polska"\n[grid]\nm = [1, 2]\n', "s.toml")
    assert [row["value"] for row in fp.sweep(study, workers=1)] == [5, 8]


def test_generic_code_names_no_problem():
    generic = [path for path in SOURCE.rglob("*.py") if "problems" not in path.parts]
    for path in generic:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Compare):
                subject = ast.unparse(node.left).rpartition(".")[2]
                words = {each.value for each in ast.walk(node) if isinstance(each, ast.Constant)}
                assert (
                    subject not in {"problem", "command", "name", "_name"}
                    or not words & PROBLEMS.keys()
                ), path


@pytest.mark.parametrize(
    "path", sorted((ROOT / "tests" / "fixtures").glob("*.json")), ids=lambda p: p.stem
)
def test_each_result_declares_its_fields_and_rows(path):
    result = fp.load(path)
    hints = typing.get_type_hints(type(result))
    assert type(result) is inspect.signature(getattr(fp, result.problem)).return_annotation
    for field, value in result.solution.items():
        row = next(iter(typing.get_args(hints[field])), None)
        if typing.is_typeddict(row):
            assert all(
                row.__required_keys__ <= each.keys() <= row.__annotations__.keys() for each in value
            )


def test_mypy_accepts_the_examples_and_rejects_slips(write, tmp_path):
    call = 'fp.place("sndlib/polska", controllers=3, attack_size=1'
    slips = write(
        f'import fastplace as fp\n{call}).controlers\n{call}, measure="node")\n', "slips.py"
    )
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent"]
    done = subprocess.run([*command, "examples", slips], cwd=ROOT, capture_output=True, text=True)
    errors = [line for line in done.stdout.splitlines() if "error:" in line]
    assert [error.partition("slips.py:")[2][:1] for error in errors] == ["2", "3"], errors
    assert 'no attribute "controlers"' in errors[0]


def test_a_kernels_cache_key_covers_every_kernel_that_it_calls():
    kernels = 0
    for about in pkgutil.walk_packages(fp.__path__, "fastplace."):
        for each in vars(importlib.import_module(about.name)).values():
            if isinstance(each, Dispatcher):
                code, kernels = each.py_func.__code__, kernels + 1
                used = (each.py_func.__globals__.get(name) for name in code.co_names)
                callees = {
                    Path(inspect.getfile(f.py_func)) for f in used if isinstance(f, Dispatcher)
                }
                assert callees <= set(tuned.source_files(Path(code.co_filename)))
    assert kernels > 100


def test_editing_a_shared_kernel_changes_the_key_of_a_problems_kernel(monkeypatch):
    from fastplace.defence.kernels import derive_cut

    def key():
        tuned._source_digest.cache_clear()
        return derive_cut._cache._index_key((), derive_cut.targetctx.codegen())

    before, read = key(), Path.read_bytes
    with monkeypatch.context() as patch:
        patch.setattr(Path, "read_bytes", lambda p: read(p) + b"#" * (p.name == "basics.py"))
        assert key() != before
    assert key() == before
