"""`place --mixed`, beside the same game on PuLP alone."""

import pytest

import fastplace as fp
from tests.support import checked, network, reference


def play(name, count, size, **options):
    return fp.place(network(name), controllers=count, attack_size=size, mixed=True, **options)


def test_the_reference(once, report):
    rows = reference("mixed", "instances")
    games = once(lambda: [play(row["network"], row["m"], row["k"]) for row in rows])
    report(games=len(games), slowest_s=(slowest := max(each.seconds for each in games)))
    for row, game in zip(rows, games, strict=True):
        assert (game.value, game.status) == (pytest.approx(row["value"], rel=1e-6), "optimal")
    assert slowest <= 2


@pytest.mark.parametrize("name", ["sndlib/germany50", "gnpy/CORONET_CONUS_Topology.json"])
def test_against_the_ilp(name, once, report):
    ours = checked(once(lambda: play(name, 6, 4, time_limit=30)))
    ilp = play(name, 6, 4, method="ilp", time_limit=21 * ours.seconds)
    peer = {"ILP_s": ilp.seconds, "ILP_has": f"{ilp.value:.2f} to {ilp.bound:.2f}"}
    report(network=name, value=ours.value, status=ours.status, seconds=ours.seconds, **peer)
    assert ours.status == "optimal"
    assert ilp.seconds >= 20 * ours.seconds


def test_a_backbone(once, report):
    game = checked(once(lambda: play("backbone/north_america", 8, 3, time_limit=60)))
    gap = game.bound / game.value - 1
    report(value=game.value, bound=game.bound, gap=f"{gap:.2%}", seconds=game.seconds)
    assert gap <= 0.01
