"""A study of the whole Topology Zoo, on one worker and on two."""

from collections import Counter
from pathlib import Path

import pytest

import fastplace as fp
from bench.timing import timed


@pytest.mark.parametrize("seeds", [1, 10])
def test_topology_zoo(seeds, tmp_path, once, report):
    path, text = tmp_path / "study.toml", Path(__file__).with_name("topozoo.toml").read_text()
    path.write_text(f"{text}\n[grid]\nseed = {list(range(seeds))}\n")

    def study(workers):
        return timed(lambda: fp.sweep(path, out=tmp_path / f"{workers}.csv", workers=workers))

    fp.place("sndlib/cost266", controllers=6, attack_size=4)  # fills the cache
    runs = once(lambda: {workers: study(workers) for workers in (1, 2)})
    for workers, (rows, seconds) in runs.items():
        tally = Counter(row["status"] for row in rows)
        counts = {status: tally[status] for status in ("optimal", "feasible", "estimate", "error")}
        report(
            workers=workers,
            runs=len(rows),
            **counts,
            seconds=seconds,
            speed_up=runs[1][1] / seconds,
        )
        assert len(rows) == 3 * 203 * seeds
        assert all(
            "must be a whole number" in row["error"] for row in rows if row["status"] == "error"
        )
    assert runs[1][1] >= 1.6 * runs[2][1]
