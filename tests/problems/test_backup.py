"""Primary and backup controllers."""

import pytest

import fastplace as fp
from tests import brute
from tests.support import checked, network, random_graph, reference


def case(row, method):
    is_long = method == "ilp" and row["max_cc"] > 1500
    name = "-".join(map(str, [*row.values()][:4]))
    marks = [pytest.mark.later] if is_long else []
    return pytest.param(row, method, id=f"{name}-{method}", marks=marks)


ROWS = reference("backup", "availability")


@pytest.mark.parametrize(
    ("row", "method"), [case(row, method) for row in ROWS for method in ("auto", "ilp")]
)
def test_reference_tables(row, method):
    asked = {key: row[key] for key in ("max_cc", "primaries", "aggregate", "measure")}
    net, values = network("sndlib/cost266", "geo"), [*row["values"], row["values"][-1]]
    found = fp.backup(
        net, backups=range(len(values)), attack_size=6, **asked, method=method, time_limit=120
    )
    assert [each["value"] for each in checked(found).front] == pytest.approx(values, abs=0.0051)
    assert {each["status"] for each in found.front} == {"optimal"}
    (primaries,) = (
        each for each in reference("backup", "primaries") if each["max_cc"] == row["max_cc"]
    )
    assert (len(found.controllers), found.placement_count) == (
        primaries["count"],
        primaries["placements"],
    )
    delays = [found.max_sc, found.placements[0]["avg_sc"], found.placements[-1]["avg_sc"]]
    assert delays == pytest.approx(
        [primaries[k] for k in ("min_max_sc", "avg_sc_best", "avg_sc_worst")], abs=0.5
    )


@pytest.mark.parametrize("seed", range(40))
def test_the_pipeline_by_search_and_ilp_equals_brute_force(seed):
    graph, rng = random_graph(
        seed, least=7, most=10, connected=True, attributes=("weight", "fixed", "candidate")
    )
    attacks, weights = (
        rng.choices(brute.attacks(graph, 3), k=4),
        [rng.randint(1, 5) for _ in range(4)],
    )
    measure, aggregate, max_cc = (
        rng.choice(["nodes", "pairs"]),
        rng.choice(["avg", "worst"]),
        rng.choice([180, 400]),
    )
    allowed = brute.bounded(graph, 2, max_cc=max_cc) | brute.bounded(graph, 3, max_cc=max_cc)
    least = min((delays["max_sc"], len(each)) for each, delays in allowed.items())
    primaries = [
        set(each) for each, delays in allowed.items() if (delays["max_sc"], len(each)) == least
    ]

    def best(backups):
        sets = [
            s
            for s in brute.placements(graph, least[1] + backups)
            if any(p <= set(s) for p in primaries)
        ]
        rows = brute.table(graph, sets, attacks, measure)
        means = (
            sum(w * v for w, v in zip(weights, row, strict=True)) / sum(weights) for row in rows
        )
        return max(means if aggregate == "avg" else map(min, rows))

    asked = {
        "attacks": attacks,
        "attack_weights": weights,
        "measure": measure,
        "aggregate": aggregate,
    }
    for method in ("auto", "exhaustive", "ilp", "local", "genetic"):
        found = fp.backup(
            graph,
            backups="0..2",
            controllers="2..3",
            max_cc=max_cc,
            primaries="all",
            **asked,
            method=method,
            iterations=5,
        )
        assert [each["value"] for each in checked(found).front] == pytest.approx(
            [best(b) for b in range(3)]
        )
        assert found.status == "optimal" or method in {"local", "genetic"}


def test_existing_primaries_stay_and_attack_weights_come_from_the_file(write):
    path = write("node 1,node 2,weight\nKrakow,Bialystok,9\nKolobrzeg,Poznan,1\n")
    found = checked(fp.backup("sndlib/polska", at=["Lodz"], backups=1, attacks=path))
    assert (found.controllers, found.backups, found.value) == (["Lodz"], ["Rzeszow"], 9.9)
