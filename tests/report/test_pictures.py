"""Maps: land, names, and charts on request."""

import itertools
import warnings

import networkx as nx
import numpy as np
import pytest

import fastplace as fp
from fastplace.report import fonts, land
from fastplace.report.scene import scene_of

PACIFIC = {
    "東京": (139.7, 35.7),
    "北京": (116.4, 39.9),
    "Honolulu": (-157.8, 21.3),
    "LA": (-118, 34),
}


def ring(places):
    graph = nx.cycle_graph(places)
    nx.set_node_attributes(graph, {n: {"lon": x, "lat": y} for n, (x, y) in places.items()})
    return graph


def test_sites_lie_on_land_across_the_date_line():
    from matplotlib.path import Path

    scene = scene_of(fp.info(ring(PACIFIC | {"Reno": (-119.8, 39.5)}))._view())
    assert scene.points[:, 0].argsort().tolist() == [1, 0, 2, 4, 3]
    for point, ashore in ((scene.points[1], 1), (scene.points[4], 1), (scene.points[2] + 5, 0)):
        assert sum(Path(each).contains_point(point) for each in scene.land) == ashore


def test_a_link_round_the_globe_is_drawn_the_short_way():
    places = {str(lon): (lon, 10) for lon in (-170, -90, 0, 90, 170)}
    scene = scene_of(fp.info(ring(places))._view())
    widths = np.ptp(scene.segments([[0, 4]])[:, :, 0], axis=1)
    assert widths == pytest.approx([scene.period / 18] * 2)


def test_without_the_extra_there_is_no_land_and_a_note(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(land, "find_spec", lambda _: None)
    code, _, err = cli("info", "sndlib/polska", "--out", tmp_path / "a.png")
    assert (code, '".[maps]"' in err) == (0, True)
    assert scene_of(fp.info("sndlib/polska")._view()).land == []


@pytest.mark.parametrize("name", ["sndlib/germany50", "topozoo/Surfnet", "backbone/europe"])
def test_labels_never_collide(name):
    result = fp.place(name, controllers=8, attack_size=3, iterations=2)
    picture = result.plot()
    picture.draw_without_rendering()
    texts = picture.axes[0].texts
    assert set(result.controllers) <= {each.get_text() for each in texts}
    boxes = [each.get_window_extent() for each in texts]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


@pytest.mark.parametrize("installed", [True, False])
def test_no_name_turns_into_boxes(installed, monkeypatch, tmp_path):
    if not installed:
        monkeypatch.setattr(fonts, "_cover", lambda letters: ([], letters))
    elif fonts.fonts_for("東京北")[1]:
        pytest.skip("no font for Chinese and Japanese is installed")
    (graph := ring(PACIFIC)).name = "東京"
    result = fp.evaluate(graph, at=["東京"])
    with warnings.catch_warnings(action="error"):  # Matplotlib warns of each missing glyph
        result.save(tmp_path / "a.png")
    texts = [each.get_text() for each in result.plot().axes[0].texts]
    assert ("東京" in texts, "北京" in texts, "LA" in texts) == (installed, installed, True)
    assert any("font" in each for each in texts) != installed


def test_the_convergence_appears_only_on_request(cli, tmp_path):
    plan = fp.place("sndlib/cost266", controllers=6, attack_size=4)
    assert len(plan.plot().axes) == 1
    assert plan.plot(convergence=True).axes[1].get_xlabel() == "seconds of search"
    for flags in ([], ["--convergence"]):
        cli("place", "sndlib/polska", "-m", 3, "-k", 2, "--out", tmp_path / "a.html", *flags)
        assert (tmp_path / "a.html").read_text("utf-8").count("<img") == len(flags)
