"""The hard placement instances at 10 s each, beside what the first release gave."""

import random
from functools import cache
from statistics import fmean

import networkx as nx
import pytest

import fastplace as fp
from bench.timing import timed
from tests.support import checked, network, reference

KEYWORDS = {"-m": "controllers", "-k": "attack_size"}


@cache
def shuffled(name):
    graph, mixed = network(name).to_networkx(), nx.Graph()
    mixed.add_nodes_from(random.Random(0).sample(list(graph.nodes(data=True)), len(graph)))
    mixed.add_edges_from(graph.edges(data=True))
    mixed.graph = graph.graph
    return fp.read(mixed)


def solve(row, **options):
    words = row["options"].split()
    for flag, word in zip(words[::2], words[1::2], strict=True):
        options[KEYWORDS.get(flag, flag[2:].replace("-", "_"))] = (
            int(word) if word.isdigit() else word
        )
    return fp.place(shuffled(row["network"]), **options)


def test_hard_instances(once, report, peak_bytes):
    rows = reference("hard", "instances")
    plans = once(lambda: [checked(solve(row, threads=2)) for row in rows])
    gaps = [plan.bound / plan.value - 1 if plan.value else 0 for plan in plans]
    for row, plan in zip(rows, plans, strict=True):
        before = (
            f"{row['value']} to {row['bound']}, {row['status']}" if row["value"] else row["status"]
        )
        now = {
            "value": plan.value,
            "bound": plan.bound,
            "status": plan.status,
            "seconds": plan.seconds,
        }
        report(network=row["network"], options=f"`{row['options']}`", first_release=before, **now)
    print(f"mean gap {fmean(gaps):.2%}")
    for row, plan in zip(rows, plans, strict=True):
        if row["status"] in ("optimal", "feasible"):
            assert (plan.status != "estimate", plan.value >= row["value"]) == (True, True), row
    assert sum(plan.status in ("optimal", "infeasible") for plan in plans) >= 31
    assert sum(plan.status == "estimate" for plan in plans) <= 1
    assert fmean(gaps) <= 0.005
    assert peak_bytes() < 2 * 2**30


@pytest.mark.parametrize(("name", "count", "seconds"), [("europe", 10, 60), ("world", 20, 300)])
def test_checking_a_proof(name, count, seconds, once, report):
    plan = fp.place(network(f"backbone/{name}"), controllers=count, attack_size=4, time_limit=60)
    found, taken = once(lambda: timed(lambda: fp.validate(plan, proof=True, time_limit=seconds)))
    report(
        network=f"backbone/{name}",
        m=count,
        k=4,
        value=plan.value,
        solving_s=plan.seconds,
        checking_s=taken,
    )
    assert (plan.status, found.fails, found.unchecked) == ("optimal", [], [])
    assert taken <= seconds


def test_majorities(once, report):
    names = [each["name"] for each in fp.networks("sndlib/*") if each["nodes"] <= 65]
    cases = [(name, m, k, "majority") for name in names for m in (5, 7) for k in (2, 3)]
    cases.append(("sndlib/nobel-eu", 7, 3, 4))

    def solve(name, count, size, quorum):
        return fp.place(network(name), controllers=count, attack_size=size, quorum=quorum)

    plans = once(lambda: [solve(*each) for each in cases])
    unproven = [
        case[:3] for case, plan in zip(cases, plans, strict=True) if plan.status != "optimal"
    ]
    report(cases=len(cases), proven=len(cases) - len(unproven), unproven=unproven)
    assert len(unproven) <= 0.05 * len(cases)
    assert (plans[-1].value, plans[-1].status) == (10, "optimal")
