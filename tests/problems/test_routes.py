"""Disasters hit the routes of cables, and delays follow the parallel link that is left."""

import itertools
import random

import pytest

import fastplace as fp
from fastplace.report.scene import scene_of
from tests.support import checked


def routed_network(seed, write):
    rng = random.Random(seed)

    def point():
        return f"{rng.uniform(0, 10):.3f} {rng.uniform(40, 50):.3f}"

    at = [point() for _ in range(5)]
    rows = ["source,target,length,geometry"]
    for u, v in [(i, (i + 1) % 5) for i in range(5)] + [(0, 1), (1, 3)]:
        points = ",".join([at[u], *(point() for _ in range(rng.randint(1, 3))), at[v]])
        route = f'"LINESTRING({points})"' if rng.random() < 0.8 else ""
        rows.append(f"n{u},n{v},{rng.randint(1, 9)},{route}")
    axes = "lon,lat" if seed % 2 else "x,y"
    nodes = f"node,{axes}\n" + "".join(f"n{i},{p.replace(' ', ',')}\n" for i, p in enumerate(at))
    return fp.read(write("\n".join(rows)), nodes=write(nodes, "nodes"))


@pytest.mark.parametrize("seed", range(8))
def test_no_centre_on_a_grid_beats_the_worst_disaster(write, tmp_path, seed):
    from fastplace.checking.audit import Audit
    from fastplace.checking.causes import disk_members, tally

    net, radius = routed_network(seed, write), 60 if seed % 2 else 0.6
    worst = checked(fp.attack(net, at=["n0", "n2"], attack_size=1, disaster=radius))
    worst.save(tmp_path / "saved.json")
    assert checked(fp.load(tmp_path / "saved.json")).to_dict()["format"] == 3
    audit, axes = Audit(worst), ("lon", "lat") if seed % 2 else ("x", "y")
    for x, y in itertools.product(range(21), repeat=2):
        centre = dict(zip(axes, (x / 2, 40 + y / 2), strict=True))
        taken = tally(audit.graph, disk_members(audit.graph, centre, radius)).elements()
        attack = [fp.Link(*each) if isinstance(each, frozenset) else each for each in taken]
        assert audit.survivors(["n0", "n2"], attack) >= worst.value


def test_the_map_draws_the_route(write):
    links = write('a,b,wkt\np,q,"LINESTRING(0 0,1 5,2 0)"\n')
    scene = scene_of(fp.info(fp.read(links, nodes=write("node,x,y\np,0,0\nq,2,0", "n")))._view())
    assert scene.segments(scene.links).tolist() == [[[0, 0], [1, 5]], [[1, 5], [2, 0]]]
    assert scene.box[1, 1] > 5
    assert '"wkt" is not used' in str(fp.read(links).notes)


@pytest.mark.parametrize("order", [1, -1])
def test_the_delay_is_that_of_the_parallel_link_that_is_left(tmp_path, order):
    links = [
        ("a", "b", {"length": 10, "srlg": "short"}),
        ("a", "b", {"length": 70, "srlg": "long"}),
    ]
    for attack, delay in ((["short"], 70), (["long"], 10), ([("a", "b")], 70)):
        found = checked(fp.evaluate(links[::order], at=["a"], attack=attack, target="links"))
        assert (found.value, found.worst_delay_after) == (2, delay)
        found.save(tmp_path / "saved.json")
        checked(fp.load(tmp_path / "saved.json"))
    for attack in (["short", ("a", "b")], ["long", ("a", "b")]):
        assert fp.evaluate(links, at=["a"], attack=attack[::order], target="links").value == 1
