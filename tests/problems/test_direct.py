"""Delays that are measured between sites, or are straight lines, against plain enumeration."""

import itertools
import math
import random

import pytest

import fastplace as fp
from tests.support import checked


def random_sites(seed, write):
    """A network with direct delays, and those delays. Entries break the triangle inequality."""
    rng = random.Random(seed)
    names = [f"s{i}" for i in range(rng.randint(4, 7))]
    delay = {(name, name): 0 for name in names}
    if seed % 3 == 0:
        at = {name: (rng.randint(0, 90), rng.randint(0, 90)) for name in names}
        delay = {(u, v): math.dist(at[u], at[v]) for u in names for v in names}
        rows = ["site,x,y", *(f"{name},{x},{y}" for name, (x, y) in at.items())]
    else:
        for u, v in itertools.combinations(names, 2):
            missing = seed % 3 == 1 and u != "s0" and rng.random() < 0.3
            delay[u, v] = delay[v, u] = math.inf if missing else rng.randint(2, 99)
        rows = [",".join([u, *(str(delay[u, v]) for v in names)]) for u in names]
        rows.insert(0, ",".join(["delay (ms)", *names]))
    return fp.read(write("\n".join(rows)), direct=True), names, delay, rng


@pytest.mark.parametrize("seed", range(18))
def test_delay_equals_enumeration(write, seed):
    net, names, delay, rng = random_sites(seed, write)
    count = rng.randint(1, 3)
    nearest = [
        [min(delay[v, host] for host in hosts) for v in names]
        for hosts in itertools.combinations(names, count)
    ]
    best = {
        "max-sc": min(map(max, nearest)),
        "avg-sc": min(map(sum, nearest)) / (len(names) - count),
    }
    for goal, method in itertools.product(best, ("auto", "exhaustive", "ilp")):
        found = checked(fp.delay(net, controllers=count, minimize=goal, method=method))
        assert (found.value, found.status) == (pytest.approx(best[goal]), "optimal")


@pytest.mark.parametrize("seed", range(9))
def test_only_sites_fail_and_delays_stay(write, tmp_path, seed):
    net, names, delay, rng = random_sites(seed, write)
    hosts = rng.sample(names, 3)
    found = checked(fp.evaluate(net, at=hosts, attack=hosts[:1], quorum="majority"))
    after = [min(delay[v, host] for host in hosts[1:]) for v in names if v != hosts[0]]
    worst = pytest.approx(max(after)) if max(after) < math.inf else None
    assert (found.value, found.worst_delay_after) == (len(names) - 1, worst)
    found.save(tmp_path / "saved.json")
    assert found.to_dict()["format"] == 3
    assert checked(fp.load(tmp_path / "saved.json")).network.direct
    for method in ("auto", "ilp"):
        plan = checked(fp.place(net, controllers=3, attack_size=2, method=method))
        assert (plan.value, plan.status) == (len(names) - 2, "optimal")
    risks = {"provider": hosts[:2]}
    assert checked(fp.attack(net, at=hosts, attack_size=1, quorum=2, risks=risks)).value == 0


@pytest.mark.parametrize("seed", range(3))
def test_every_command_takes_direct_delays_or_says_why_not(write, tmp_path, seed):
    net, names, _, _ = random_sites(seed, write)
    size = len(names)
    assert checked(fp.critical(net, attack_size=1)).value == math.comb(size - 1, 2)
    assert checked(fp.attack(net, controllers=1, attack_size=1)).value == size - 1
    for method in ("exhaustive", "walk", "ilp"):
        assert checked(fp.enumerate(net, controllers=2, method=method, iterations=9)).count > 0
    checked(fp.info(net))
    checked(fp.pareto(net, controllers=2, attack_size=1)).save(tmp_path / "front.html")
    checked(fp.backup(net, controllers=1, backups=1, attack_size=1))
    checked(fp.capacity(net, load=1, capacity=size, iterations=2)).save(tmp_path / "map.png")
    assert checked(fp.robust(net, controllers=2, attacks=[["s1"]])).n_s == size - 1
    assert checked(fp.reinforce(net, at=["s0"], attack_size=1, harden=1)).value == size - 1
    down = checked(fp.availability(net, at=names[:2], node_availability=0.9))
    assert down.value == pytest.approx(0.1 + 0.9 * 0.01)
    checked(fp.availability(net, controllers=2, node_availability=0.9))
    for call in (
        lambda: fp.place(net, controllers=2, attack_size=1, target="links"),
        lambda: fp.upgrade(net, controllers=2),
        lambda: fp.critical(net, attack_size=1, by="degree"),
        lambda: fp.reinforce(net, at=["s0"], attack_size=1, new_links=50, budget=1),
    ):
        with pytest.raises(fp.InputError, match="needs links"):
            call()


def test_a_disaster_takes_sites_and_no_line_between_them(write):
    net = fp.read(write("site,x,y\nP,0,0\nQ,10,0\nR,11,0\nS,5,9\n"), direct=True)
    assert checked(fp.evaluate(net, at=["P"], disaster=1, attack=["@5,0"])).value == 4
    assert checked(fp.attack(net, at=["P", "S"], disaster=1, attack_size=1)).value == 2


@pytest.mark.parametrize(
    "content",
    [
        "ms,p,q,r\np,0,5,20\nq,6,0,7\nr,21,8,0\n",
        "ms,p,q\nq,5,\nr,20,7\n",
        "ms,p,q,r\np\nq,5\nr,20,7\n",
        "ms,p,q,r\np,0.4,5,20\nq,,0.3,7\nr,-1,,0.5\n",
        "# Delays\n\nMay\n\n| | **p** | **q** | **r** |\n|:--|--:|--:|--:|\n"
        "| **p** | - | 5ms | 20 ms |\n| **q** | 5ms | - | 7000 \u00b5s |\n"
        "| **r** | 20ms | 7ms | - |\n",
        "ms,p,q,r,\np,0,5,20,\nq,5,0,7,\nr,20,7,0,\n",
        "0\n5 0\n20 7 0\n",
        "0 5 20\n6 0 7\n21 8 0\n",
        "ms,p,q,r,Remarks\np,0,5,20,new\nq,5,0,7,\nr,20,7,0,old\n",
        "from,to,delay\np,q,5\nq,p,6\nq,r,7\np,r,20\n",
    ],
    ids=range(10),
)
def test_each_published_form_gives_the_same_delays(write, content):
    net = fp.read(write(content), direct=True, unit="ms")
    assert (net.node_count, sorted(net.lengths)) == (3, [5, 7, 20])
    assert fp.evaluate(net, at=[net.names[0]]).max_sc == 20


def test_what_is_done_to_a_matrix_is_said(write):
    path = write("RTT (ms),p,q,r\np,0,10,40\nq,12,0,14\nr,40,14,0\n")
    with pytest.warns(fp.InputWarning, match="round_trip"):
        net = fp.read(path)
    assert "differ for 1 pair, and the shorter is taken" in str(net.notes)
    with pytest.warns(fp.InputWarning, match="1 of 3 entries are shortened.*40 to 24.*direct"):
        fp.delay(net, controllers=1)
    assert fp.read(path, round_trip=True).lengths.tolist() == [5, 20, 7]
    with pytest.raises(fp.InputError, match="gives none"):
        fp.read(path, round_trip=True, lengths="hops")
