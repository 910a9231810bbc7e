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
