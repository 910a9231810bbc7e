import json

import pytest
from hypothesis import settings

from fastplace.cli import run

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture
def cli(capsys):
    """Run a command line in this process. Return its exit code, stdout and stderr."""

    def call(*words):
        code = run([str(word) for word in words])
        out, err = capsys.readouterr()
        err = "".join(line for line in err.splitlines(True) if not line.startswith("Compiling"))
        return code, json.loads(out) if "--json" in words and out else out, err

    return call


@pytest.fixture
def write(tmp_path):
    def to_file(content, name="network"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return to_file


def pytest_addoption(parser):
    parser.addoption("--later-seeds", action="store_true", help="Run only the later seeds.")
    parser.addoption("--firefox", metavar="PATH", help="Open the reports in this Firefox.")


def _has_later_seed(item):
    """Whether a test takes a seed from the second half of a long range."""
    for mark in item.iter_markers("parametrize"):
        name, seeds = mark.args[:2]
        if name == "seed" and isinstance(seeds, range) and len(seeds) >= 16:
            return item.callspec.params["seed"] in seeds[len(seeds) // 2 :]
    return False


def _is_later(item):
    return _has_later_seed(item) or item.get_closest_marker("later") is not None


def pytest_collection_modifyitems(config, items):
    """Later seeds, and the cases marked `later`, are left to bench/test_properties.py."""
    wanted = config.getoption("later_seeds", False)
    config.hook.pytest_deselected(items=[each for each in items if _is_later(each) != wanted])
    items[:] = [each for each in items if _is_later(each) == wanted]
