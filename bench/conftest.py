"""Each benchmark reports rows, which are printed as Markdown tables at the end."""

import re
from collections import defaultdict
from pathlib import Path

import pytest

_TABLES = defaultdict(list)


@pytest.fixture
def report(request, benchmark):
    def add(**row):
        _TABLES[request.node.originalname].append(row)
        benchmark.extra_info.setdefault("rows", []).append(row)

    return add


@pytest.fixture
def once(benchmark):
    """Call a function once under pytest-benchmark, and return its value."""
    return lambda function: benchmark.pedantic(function, rounds=1)


@pytest.fixture
def peak_bytes():
    """Return the most memory that the process has held since this benchmark began."""
    Path("/proc/self/clear_refs").write_text("5")
    return lambda: (
        1024 * int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1])
    )


def _cell(value):
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return f"{value:,}" if type(value) is int else str(value)


def pytest_terminal_summary(terminalreporter):
    for name, rows in _TABLES.items():
        terminalreporter.section(name)
        header = [key.replace("_", " ") for key in rows[0]]
        for cells in (header, ["---"] * len(header), *(map(_cell, row.values()) for row in rows)):
            terminalreporter.line(f"| {' | '.join(cells)} |")
