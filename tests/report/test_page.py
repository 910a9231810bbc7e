"""The HTML report, in a headless browser."""

import random
import re

import networkx as nx
import pytest

import fastplace as fp
from fastplace.problems.registry import PROBLEMS
from tests.report.browser import SCREENS, press, printed, tally
from tests.support import ROOT

AT = ["London", "Berlin", "Rome", "Madrid", "Athens"]


def overlapping_labels(page):
    """The box of the letters alone, since Firefox counts their halo in a bounding rectangle."""
    sides = "({x, y, width, height}) => ({left: x, top: y, right: x + width, bottom: y + height})"
    boxes = page.eval_on_selector_all("#map text", f"all => all.map(e => e.getBBox()).map({sides})")
    return [
        (a, b)
        for i, a in enumerate(boxes)
        for b in boxes[:i]
        if a["left"] < b["right"]
        and b["left"] < a["right"]
        and a["top"] < b["bottom"]
        and b["top"] < a["bottom"]
    ]


def test_clicking_nodes_shows_who_is_cut_off(show):
    result = fp.evaluate("sndlib/polska", at=["Gdansk"], attack=["Krakow"])
    page = show(result)
    assert "11 of 12 sites survive" in page.inner_text("#tally")
    press(page, result, "Bialystok")
    assert page.inner_text("#lost") == "Cut off: Rzeszow"
    assert "9 of 12 sites survive" in page.inner_text("#tally")
    assert page.eval_on_selector("#map", "map => getComputedStyle(map).outlineStyle") == "none"
    page.click("#clear")
    assert "12 of 12" in page.inner_text("#tally")
    page.click("#reset")
    assert page.locator('[data-role="attacked"]').count() == 1


def test_names_stay_text_and_cut_links_count(show):
    names = ["</script><script>console.log(1)</script>", '"><img src=x>', "$data", "<!--"]
    result = fp.attack(nx.path_graph(names), attack_size=1, at=names[:1], target="links")
    page = show(result)
    assert page.inner_text("#lost") == "Cut off: " + "; ".join(names[1:])
    assert names[0] in page.inner_text("dl")
    assert names[0] in page.inner_text("#answer")
    page.fill("#search", "img")
    page.keyboard.press("Enter")
    assert names[1] in page.inner_text("#chosen")
    assert (page.locator("script").count(), page.locator("img").count()) == (2, 0)


def weighted_with_parallels():
    graph, rng = nx.MultiGraph(fp.read("sndlib/cost266").to_networkx()), random.Random(0)
    nx.set_node_attributes(graph, {node: rng.randint(0, 40) / 4 for node in graph}, "weight")
    graph.add_edge("Dublin", "London", length=500)
    return fp.read(graph)


MODELS = {
    "weights": {},
    "pairs": {"measure": "pairs"},
    "links": {"target": "links"},
    "quorum": {"quorum": 3},
    "majority": {"quorum": "majority", "measure": "pairs", "target": "both"},
    "disaster": {"disaster": 200},
    "risks": {"risks": {"d": [("Rome", "Milan"), "Paris"]}},
}


@pytest.mark.parametrize("screen", SCREENS)
@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_the_tally_equals_the_library(model, screen, show):
    network = weighted_with_parallels()
    result = fp.attack(network, at=AT, attack_size=2, **model)
    page = show(result, screen)
    assert tally(page) == pytest.approx(result.value)
    assert page.locator("#map .disk").count() == 2 * ("disaster" in model)
    assert page.evaluate("document.documentElement.scrollWidth") <= SCREENS[screen][0]
    assert overlapping_labels(page) == []
    page.click("#clear")
    page.click("#names")  # a name may lie over a link
    counting, attack, values = {k: model[k] for k in ("measure", "quorum") if k in model}, [], []
    dublin = [("Dublin", "Glasgow"), ("Dublin", "London"), ("Dublin", "London")]
    for each in [*dublin, ("Madrid",), ("Palermo", "Athens"), ("Rome",), ("Berlin",)]:
        press(page, result, *each, screen=screen)
        attack.append(each if each[1:] else each[0])
        values.append(fp.evaluate(network, at=AT, attack=attack, target="both", **counting).value)
        assert tally(page) == pytest.approx(values[-1]), attack
    assert values[0] == values[1] > values[2] > values[-1]


def test_critical_counts_all_connected_pairs(show):
    result = fp.critical(weighted_with_parallels(), attack_size=3, target="both", iterations=2)
    assert tally(show(result)) == pytest.approx(result.value)


def test_the_opening_and_the_sites(show):
    result = fp.place("sndlib/cost266", controllers=6, attack_size=4)
    page, figures = show(result), fp.evaluate(result.network, at=result, attack=result.attack)
    first, second = page.inner_text("#answer").removesuffix(".").split(". ")
    assert ("29 of the 37 sites" in first, second.startswith("It is proven")) == (True, True)
    assert page.locator("#map .land").count() > 20
    rows = page.locator('[aria-label="Sites"] tbody tr').all_inner_texts()
    listed = {name: rest for name, *rest in (row.split("\t") for row in rows)}
    for site in figures.sites:
        assert listed[site["node"]][:2] == [site["controller"], f"{site['delay']:,.0f}"]
        assert listed[site["node"]][2] in (site["controller_after"] or "attacked, cut off")
    assert page.locator('[aria-label="Load on each controller"] tbody tr').count() == 6


def test_the_keyboard_alone_finds_a_site_and_cuts_its_links(show):
    page = show(fp.evaluate("sndlib/polska", at=["Gdansk"]))
    page.keyboard.press("Tab")
    assert page.eval_on_selector("#map", "map => getComputedStyle(map).outlineStyle") == "solid"
    spot = page.locator('[data-node="0"]').get_attribute("transform")
    for key in ("+", "ArrowLeft"):
        page.keyboard.press(key)
        assert spot != (spot := page.locator('[data-node="0"]').get_attribute("transform"))
    for _ in range(4):
        page.keyboard.press("Tab")
    page.keyboard.type("RZESZÓW\n")
    for expected in (12, 11):
        page.keyboard.press("Tab")
        page.keyboard.press("Enter")
        assert tally(page) == expected
    assert page.inner_text("#lost") == "Cut off: Rzeszow"


@pytest.mark.parametrize("screen", SCREENS)
def test_zoom_and_search_on_thousands_of_nodes(screen, show):
    result = fp.evaluate("backbone/world", at=["Bude", "Mumbai"])
    page = show(result, screen)
    assert (page.locator("#map text").count(), tally(page)) == (2, 3815)
    page.fill("#search", "fortaleza")
    page.keyboard.press("Enter")
    assert "Fortaleza" in page.locator("#map text").all_text_contents()
    assert (page.locator("#map text").count() > 3, overlapping_labels(page)) == (True, [])
    press(page, result, "Fortaleza", screen=screen)
    assert tally(page) == fp.evaluate(result.network, at=result, attack=["Fortaleza"]).value
    page.click("#whole")
    assert page.locator("#map text").count() == 3


@pytest.mark.parametrize("problem", PROBLEMS)
def test_each_report_fits_a_phone_and_opens_with_its_answer(problem, show):
    page = show(fp.load(ROOT / "tests" / "fixtures" / f"{problem}.json"), "phone")
    assert page.evaluate("document.documentElement.scrollWidth") <= SCREENS["phone"][0]
    assert len(re.findall(r"\.(?: |$)", page.inner_text("h1 + #answer"))) == 2


@pytest.mark.parametrize("problem", PROBLEMS)
def test_each_report_prints_its_answer_and_its_map_on_the_first_sheet(problem, show, tmp_path):
    page = show(fp.load(ROOT / "tests" / "fixtures" / f"{problem}.json"))
    first = " ".join(printed(page, tmp_path)[0].split())
    assert page.inner_text("#answer strong")[:30] in first
    assert page.inner_text("#tally")[:14] in first


def test_a_plan_shows_each_worst_case_on_a_click(show):
    goals = ["survivors", "max_delay_after"]
    plan = fp.plan("sndlib/cost266", today=AT, attack_size=2, optimize=goals, require={"moves": 1})
    page = show(plan)
    assert tally(page) == 37
    for name in goals:
        page.locator("tr", has=page.locator("[data-situation]"), has_text=name).first.locator(
            "[data-situation]"
        ).click()
        hit = fp.evaluate(plan.network, at=plan.controllers, attack=plan.worst_cases[name])
        assert tally(page) == hit.value


def test_a_point_of_a_front_shows_its_plan(show):
    goals = ["mean_delay", "mean_delay_between"]
    plan = fp.plan("sndlib/polska", today=["Gdansk", "Rzeszow"], optimize=goals, front=True)
    page = show(plan)
    points = page.locator("svg [data-situation]")
    assert points.count() == len(plan.front) + 1  # today is one
    points.nth(len(plan.front) - 1).click()
    assert ", ".join(plan.front[-1]["controllers"]) in page.inner_text("dl")
