"""The HTML report, in headless Chromium."""

import random
import re
import shutil

import networkx as nx
import pytest
from playwright.sync_api import sync_playwright

import fastplace as fp
from fastplace.problems.registry import PROBLEMS
from tests.support import ROOT

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
]
SCREENS = {"desktop": (1280, 900), "phone": (360, 740)}
AT = ["London", "Berlin", "Rome", "Madrid", "Athens"]


@pytest.fixture(scope="module")
def browser():
    found = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    if not (chromium := next(filter(None, found), None)):
        pytest.skip("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def show(browser, tmp_path):
    trouble, pages = [], []

    def open_page(result, screen="desktop"):
        size = dict(zip(("width", "height"), SCREENS[screen], strict=True))
        pages.append(page := browser.new_page(viewport=size, has_touch=screen == "phone"))
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("console", lambda message: trouble.append(message.text))
        page.on("request", lambda r: r.url.startswith(("file:", "data:")) or trouble.append(r.url))
        result.save(tmp_path / "report.html")
        page.goto((tmp_path / "report.html").as_uri())
        return page

    yield open_page
    for page in pages:
        page.close()
    assert trouble == []


def tally(page):
    return float(page.get_attribute("#tally", "data-value"))


def press(page, result, *names, screen="desktop"):
    """Click or tap a node, or the middle of a link."""
    page.locator("#map").scroll_into_view_if_needed()
    boxes = [page.locator(f'[data-node="{result.network.index(n)}"]').bounding_box() for n in names]
    x = sum(box["x"] + box["width"] / 2 for box in boxes) / len(boxes)
    y = sum(box["y"] + box["height"] / 2 for box in boxes) / len(boxes)
    (page.touchscreen.tap if screen == "phone" else page.mouse.click)(x, y)


def overlapping_labels(page):
    boxes = page.eval_on_selector_all("#map text", "all => all.map(e => e.getBoundingClientRect())")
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
    assert page.locator("h1 + #answer + #frame > #map .land").count() > 20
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


def test_a_long_front_prints_on_a_page(show):
    front = fp.pareto("sndlib/germany50", controllers=10, attack_size=2, iterations=3)
    assert len(front.front) > 10
    assert len(re.findall(rb"/Type\s*/Page\b", show(front).pdf(format="Letter"))) == 1


@pytest.mark.parametrize("problem", PROBLEMS)
def test_each_report_fits_a_phone_and_prints_on_a_page(problem, show):
    page = show(fp.load(ROOT / "tests" / "fixtures" / f"{problem}.json"), "phone")
    assert page.evaluate("document.documentElement.scrollWidth") <= SCREENS["phone"][0]
    assert len(re.findall(r"\.(?: |$)", page.inner_text("#answer"))) == 2
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) == 1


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
    assert ", ".join(plan.front[-1]["controllers"]) in page.inner_text("body").split("ers at ")[1]
