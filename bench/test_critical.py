"""Critical nodes against cndetector, at 10 s and 2 threads each."""

from statistics import fmean

import cndetector
import pytest

import fastplace as fp
from tests.support import checked, data_file, network, reference

SECONDS = 10


def both(row, seconds=SECONDS):
    ours = checked(
        fp.critical(network(row["network"]), attack_size=row["k"], time_limit=seconds, threads=2)
    )
    model = cndetector.Model.from_data(cndetector.read(str(data_file(row["network"]))))
    tuned = cndetector.SolverParams(thread_count=2)  # otherwise its authors' tuned defaults
    stop = cndetector.MaxRuntime(seconds)
    peer = model.solve(
        budget=row["k"], stopping_criterion=stop, params=tuned, seed=0, display=False
    )
    return ours.value, int(peer.best_obj_value)


def test_critical_nodes(once, report):
    rows, gaps = reference("critical", "instances"), []
    values = once(lambda: [both(row) for row in rows])
    for row, (ours, peer) in zip(rows, values, strict=True):
        gaps.append([100 * (value / row["best_known"] - 1) for value in (ours, peer)])
        known = {"instance": row["network"][4:-4], "k": row["k"], "best_known": row["best_known"]}
        report(
            **known,
            ours=ours,
            cndetector=peer,
            our_gap=f"{gaps[-1][0]:.2f}%",
            its_gap=f"{gaps[-1][1]:.2f}%",
        )
    means = [fmean(column) for column in zip(*gaps, strict=True)]
    report(
        instance="mean",
        k="",
        best_known="",
        ours="",
        cndetector="",
        our_gap=f"{means[0]:.2f}%",
        its_gap=f"{means[1]:.2f}%",
    )
    assert means[0] < means[1]
    assert all(ours <= 1.01 * peer for ours, peer in values)


@pytest.mark.parametrize("row", reference("critical", "large"), ids=lambda row: row["network"])
def test_large_instances(row, once, report):
    ours, peer = once(lambda: both(row, 60))
    known = {"instance": row["network"][4:-4], "k": row["k"], "best_known": row["best_known"]}
    gaps = [f"{value / row['best_known'] - 1:.1%}" for value in (ours, peer)]
    report(**known, ours=ours, cndetector=peer, our_gap=gaps[0], its_gap=gaps[1])
    assert ours < peer
