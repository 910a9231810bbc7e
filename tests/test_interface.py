"""Whatever a release offered, every later one does. Add a file for a release; never edit one."""

import json

import pytest

from tests import interface
from tests.support import ROOT

RELEASES = pytest.mark.parametrize(
    "release",
    [
        pytest.param(json.loads(path.read_text()), id=path.stem)
        for path in sorted((ROOT / "tests" / "interfaces").glob("*.json"))
    ],
)


@RELEASES
def test_names_and_parameters(release):
    now = interface.names()
    for name, before in release["names"].items():
        positional = [each for each in before if not each.startswith("*")]
        assert now[name][: len(positional)] == positional, name
        optional = {each.partition("=")[0] for each in now[name]}  # one may gain a default
        assert set(before) <= {*now[name], *optional}, name
        assert all("=" in each for each in set(now[name]) - set(before)), name


@RELEASES
def test_flags(release):
    now = interface.flags()
    for command, flags in release["flags"].items():
        assert set(flags) <= set(now[command]), command


@RELEASES
def test_json_fields(release):
    for line, fields in release["json"].items():
        assert set(fields) <= set(interface.json_fields(*line.split(" ", 1))), line
