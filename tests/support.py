"""Reference figures, outside data and random networks, for the tests and the benchmarks."""

import json
import os
import random
from functools import cache
from pathlib import Path

import networkx as nx
import pytest

import fastplace as fp

ROOT = Path(__file__).parent.parent


def reference(name, section):
    path = ROOT / "tests" / "reference" / f"{name}.json"
    return json.loads(path.read_text("utf-8"))[section]


def records():
    """The attacks behind the values that beat published ones. Those of `dismantle` have a goal."""
    return json.loads((ROOT / "bench" / "records.json").read_text())


def data_file(name):
    if not os.environ.get("FASTPLACE_DATA"):
        pytest.skip("FASTPLACE_DATA is not set; docs/formats.md says how to fill such a folder")
    return Path(os.environ["FASTPLACE_DATA"]) / name


@cache
def network(name, lengths="auto"):
    """A TopoHub network, or a data file if the name has a file ending. It is the plain graph."""
    return fp.read(data_file(name) if Path(name).suffix else name, lengths=lengths, waypoints=True)


def row_id(row):
    keys = ("network", "redundancy", "m", "k", "measure", "max_sc", "max_cc", "backups")
    return "-".join(Path(str(row[key])).stem[:16] for key in keys if key in row)


def robust_arguments(row):
    return {"controllers": row["m"], "max_sc": row["max_sc"], "max_cc": row["max_cc"]}


def solve_upgrade(row, **options):
    settings = {key: row[key] for key in ("redundancy", "levels", "primary")}
    net, backup = network(row["network"], "geo-rounded"), row["backup"] or 0.99
    return fp.upgrade(net, **robust_arguments(row), **settings, backup=backup, **options)


def checked(result):
    assert fp.validate(result).fails == []
    return result


def random_graph(seed, least=4, most=10, connected=False, attributes=("weight", "hardened")):
    """A tree, star, ring, grid or random graph, some of whose nodes have the attributes."""
    rng = random.Random(seed)
    size = rng.randint(least, most)
    graph = rng.choice(
        [
            lambda: nx.random_labeled_tree(size, seed=seed),
            lambda: nx.star_graph(size - 1),
            lambda: nx.cycle_graph(size),
            lambda: nx.convert_node_labels_to_integers(nx.grid_2d_graph(2, (size + 1) // 2)),
            lambda: nx.gnm_random_graph(size, size, seed=seed),
            lambda: nx.gnm_random_graph(size, int(1.6 * size), seed=seed),
        ]
    )()
    for _ in range(rng.choice([0, 0, 1, 3])):
        graph.add_edge(*rng.sample(list(graph), 2))
    if connected:
        nx.add_path(graph, [min(each) for each in nx.connected_components(graph)])
    for link in graph.edges:
        graph.edges[link]["length"] = rng.randint(1, 9) * 20
    if "weight" in attributes and rng.random() < 0.5:
        weights = rng.choice([[0, 1, 2, 7], [0.1, 0.25, 1.3, 2.7]])
        nx.set_node_attributes(graph, {node: rng.choice(weights) for node in graph}, "weight")
    for name, value in (("hardened", True), ("candidate", False), ("fixed", True)):
        if name in attributes and rng.random() < 0.4:
            graph.nodes[rng.choice(list(graph))][name] = value
    return graph, rng


def solve_failure_row(row, **options):
    net, options["quorum"] = network(row["network"]), row["quorum"]
    if "groups" in row:
        groups = (
            [tuple(net.named(net.ids.index(str(end)) for end in link)) for link in each]
            for each in row["groups"]
        )
        options |= {
            "target": "links",
            "risks": {f"duct {i}": each for i, each in enumerate(groups)},
        }
    options.setdefault("target", row.get("target", "nodes"))
    return fp.place(
        net, controllers=row["m"], attack_size=row["k"], disaster=row.get("radius_km"), **options
    )


def solve_link_curve(row, **options):
    net = network(row["network"], "geo")
    at = net.named(net.ids.index(str(each)) for each in row["controller_ids"])
    return fp.reinforce(
        net,
        at=at,
        attack_size=row["k"],
        new_links=row["max_length_km"],
        survive="0..100%",
        **options,
    )


def study_network(study):
    """The network of a study in plan.json or budget.json."""
    graph = nx.Graph(length_unit="km")
    columns = study["nodes"]
    for node, values in enumerate(zip(*columns.values(), strict=True)):
        graph.add_node(node, **dict(zip(columns, values, strict=True)))
    for source, target, *length in study["links"]:
        graph.add_edge(source, target, length=(length or [1])[0])
    return fp.read(graph)


def solve_plan_question(study, question, **options):
    return fp.plan(
        study_network(study),
        controllers="{}..{}".format(*study["m"]),
        attack_size=study["k"],
        **{key: study[key] for key in ("today", "target", "quorum")},
        **{key: question[key] for key in ("optimize", "require")},
        front="front" in question,
        radius=study.get("radius"),
        **options,
    )


def plan_is_right(question, result):
    goals = question["optimize"]
    if "front" in question:
        found = sorted([row["metrics"][name] for name in goals] for row in result.front)
        expected = [pytest.approx(each, rel=1e-7) for each in sorted(question["front"])]
        return result.status == "optimal" and found == expected
    if question["values"] is None:
        return result.status == "infeasible" and len(result.conflict) > 0
    found = [result.metrics.get(name) for name in goals]
    return result.status == "optimal" and found == pytest.approx(question["values"], rel=1e-7)


def solve_budget_curve(row, **options):
    return fp.reinforce(
        study_network(row),
        at=row["at"],
        attack_size=row["k"],
        harden=True,
        add_controllers=True,
        new_links=[tuple(each) for each in row["offers"]],
        survive=f"0..{row['survivors_and_cost'][-1][0]}",
        **options,
    )
