"""A report says nothing false, and can be read without the manual."""

import csv
import dataclasses
import math
import re

import networkx as nx
import numpy as np
import openpyxl
import pytest

import fastplace as fp
from fastplace.jobs.job import wrapping_solver
from fastplace.search.budget import OutOfTime
from tests.report.browser import press, printed, tally
from tests.support import checked

POLSKA, TODAY = "sndlib/polska", ["Gdansk", "Krakow", "Poznan"]


def rows_of(page, title):
    return [
        row.split("\t")
        for row in page.locator(f'[aria-label="{title}"] tbody tr').all_inner_texts()
    ]


def read_csv(result, path, table=None):
    result.save(path / "a.csv", table=table)
    return list(csv.DictReader((path / "a.csv").read_text("utf-8").splitlines()))


@pytest.mark.parametrize("model", [{}, {"quorum": 2, "measure": "pairs"}])
def test_a_mixed_strategy_counts_what_is_expected(model, show):
    game = fp.place(POLSKA, controllers=3, attack_size=2, mixed=True, **model)
    page, attack = show(game), game.strategy[0]["controllers"]
    for node in attack:
        press(page, game, node)
    values = [
        fp.evaluate(POLSKA, at=e["controllers"], attack=attack, **model).value
        for e in game.strategy
    ]
    assert tally(page) == pytest.approx(np.dot(values, [e["probability"] for e in game.strategy]))
    assert "are expected to survive" in page.inner_text("#tally")


def test_the_whole_page_follows_the_point_of_a_front(show):
    goals = ["mean_delay", "mean_delay_between", "max_load"]
    front = fp.plan(POLSKA, controllers=2, optimize=goals, front=True)
    page, last, count = show(front), front.front[-1], len(front.front)
    first_answer, charts = page.inner_text("#answer"), page.locator("svg.plot")
    assert page.inner_text("#showing") == f"The map shows plan 1 of {count}."
    assert ["largest load" in each for each in charts.all_text_contents()] == [False, True, True]
    charts.last.locator("[data-situation]").last.dispatch_event("click")
    assert page.inner_text("#showing") == f"The map shows plan {count} of {count}."
    assert " and ".join(last["controllers"]) in page.inner_text("#answer")
    assert [row[0] for row in rows_of(page, "Load on each controller")] == last["controllers"]
    assert f"{math.ceil(last['metrics']['mean_delay'])} km" in page.inner_text(
        '[aria-label="Metrics"]'
    )
    page.click("#reset")
    assert page.inner_text("#answer") == first_answer
    assert [row[0] for row in rows_of(page, "Load on each controller")] == front.controllers


def test_a_click_on_the_map_ends_a_stored_worst_case(show):
    card = fp.plan(POLSKA, today=TODAY, attack_size=1)
    page = show(card)
    page.locator("[data-situation]").first.click()
    assert "worst case for the number of sites served" in page.inner_text("#showing")
    press(page, card, "Lodz")
    assert page.inner_text("#showing") == "The map shows the failures that you chose."
    assert page.locator('[data-situation][aria-pressed="true"]').count() == 0


def test_a_click_on_a_name_takes_its_site_down(show):
    page = show(fp.evaluate(POLSKA, at=TODAY))
    for name in page.locator("#map text").all_text_contents():
        page.locator("#map").scroll_into_view_if_needed()
        box = page.locator("#map text", has_text=name).bounding_box()
        page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        assert page.inner_text("#tally").startswith("1 site down:")
        assert page.get_attribute('[data-role="attacked"]', "data-node") == str(
            fp.read(POLSKA).index(name)
        )
        page.click("#clear")


def test_a_scorecard_says_what_each_figure_means(show):
    page = show(fp.plan(POLSKA, today=TODAY, attack_size=1))
    row = page.locator(
        '[aria-label="Metrics"] tr', has=page.locator("small", has_text="max_load_after")
    )
    text = " ".join(row.inner_text().split())
    assert text == "largest load after a failure max_load_after 6 of 12 sites (50%)"
    assert "quorum" not in page.inner_text('[aria-label="Metrics"]')


@pytest.mark.parametrize("size", [200, 201])
def test_a_table_prints_whole_or_says_what_it_leaves_out(size, show, tmp_path):
    page = show(fp.evaluate(nx.path_graph([f"site{n}x" for n in range(size)]), at=["site0x"]))
    is_hidden = "box => box.scrollHeight > box.clientHeight + 1"
    assert page.eval_on_selector('[aria-label="Sites"]', is_hidden) == (size > 200)
    assert ("This box scrolls through 201 rows" in page.inner_text("body")) == (size > 200)
    paper = "".join(printed(page, tmp_path))
    assert len(re.findall(r"site\d+x +site0x", paper)) == 200
    assert ("1 more row is left out" in paper) == (size > 200)


def test_a_front_prints_whole(show, tmp_path):
    front = fp.pareto("sndlib/germany50", controllers=10, attack_size=2, iterations=3)
    paper = "".join(printed(show(front), tmp_path))
    assert len(re.findall(r"\d +(?:optimal|feasible)\b", paper)) == len(front.front) > 10


def test_the_worst_site_has_its_own_causes(show):
    links = [("hub", "far", 400), ("hub", "city", 100)]
    graph = fp.read(links, unit="km").to_networkx()
    graph.nodes["city"]["weight"] = 1000
    found = checked(fp.availability(graph, at=["hub"]))
    assert (found.causes[0]["failed"], found.worst_causes[0]["failed"]) == (
        [("hub", "city")],
        [("hub", "far")],
    )
    page = show(found)
    assert "the worst site, far," in page.inner_text("#answer")
    assert rows_of(page, "Main causes for far") == [["100%", "hub--far"]]


def test_what_is_bought_has_a_total(show):
    offer = {"harden": True, "hardening_cost": 1200, "budget": 2400}
    page = show(fp.reinforce(POLSKA, at=TODAY[:2], attack_size=2, **offer))
    assert page.inner_text("tfoot").split() == ["total", "2,400"]
    text = fp.capacity(POLSKA, load=10, capacity=50, cost="100k").summary()
    assert "at a cost of 300,000" in text.splitlines()[0]
    assert len(re.findall(r"\n \w+ +\d+ +50 +\d+% +100,000", text)) == 3


def test_names_are_found_as_they_are_typed(show):
    names = {
        "lodz": "Łódź",
        "tromso": "Tromsø",
        "diyarbakir": "Diyarbak\u0131r",
        "giessen": "Gießen",
    }
    page = show(fp.info(nx.path_graph(names.values())))
    for typed, name in names.items():
        page.fill("#search", typed)
        assert page.inner_text("#found") == name


def test_a_waypoint_is_called_one(show, tmp_path):
    found = fp.evaluate("backbone/europe", at=["Vienna"], attack=["6281"])
    page = show(found)
    assert "after the loss of waypoint 6281" in page.inner_text("#answer")
    assert "waypoint 6281" in page.locator("#map text").all_text_contents()
    assert rows_of(page, "Sites")[0][0] == "waypoint 6281"
    assert "6281" in [row["node"] for row in read_csv(found, tmp_path)]


def test_files_have_no_noise_and_further_tables(tmp_path):
    links = [("a", "b", 0.1), ("b", "c", 0.2), ("c", "d", 0.3), ("d", "e", 0.1)]
    plan = fp.plan(fp.read(links, unit="km"), today=["a"])
    assert plan.metrics["max_delay"] == 0.7000000000000001
    row = next(each for each in read_csv(plan, tmp_path) if each["metric"] == "max_delay")
    assert (list(row)[:5], row["plan"], row["unit"]) == (
        ["metric", "today", "plan", "level", "estimated"],
        "0.7",
        "km",
    )
    assert plan.to_frame("controllers").to_dict("records") == [{"controller": "a", "load": 5}]
    served = read_csv(fp.delay(plan.network, controllers=1), tmp_path, "sites")
    assert served[0] == {"node": "a", "controller": "c", "delay": "0.3", "unit": "km"}
    with pytest.raises(fp.InputError, match="takes metrics, nodes, controllers, sites"):
        plan.to_frame("plans")


def test_a_bound_has_few_digits_and_its_unit():
    found = fp.plan(fp.read(POLSKA, lengths="hops"), controllers=2, optimize="mean_delay")
    found = dataclasses.replace(found, status="feasible", bound=0.8499999)
    assert "below 0.849 hops" in " ".join(found.summary().split())


def test_an_unknown_table_costs_no_other_file(cli, tmp_path):
    outs = "--out", tmp_path / "a.csv", "--out", tmp_path / "a.json"
    code, _, said = cli("delay", POLSKA, "-m", 2, *outs, "--table", "site")
    assert (code, "--table takes" in said, (tmp_path / "a.json").exists()) == (2, True, True)
    assert cli("delay", POLSKA, "-m", 2, "--table", "sites")[0] == 2


def test_a_workbook_has_numbers_units_and_names_as_text(tmp_path):
    names = ["=1+1", 7, "@home", "http://a"]
    graph = nx.cycle_graph(names)
    nx.set_edge_attributes(graph, 100.5, "length")
    nx.set_node_attributes(graph, 8, "capacity")
    table = fp.evaluate(
        fp.read(graph, unit="km"), at=["=1+1"], attack_size=1, require="p90_delay_after=1ms"
    )
    table.save(tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert book.sheetnames == [
        "Failures",
        "Requirements",
        "Nodes",
        "Controllers",
        "Sites",
        "Summary",
    ]
    titles, first, second, *_ = book["Failures"].values
    assert dict(zip(titles, first, strict=True))["delay for 90% of the sites (km)"] == "infinite"
    row = dict(zip(titles, second, strict=True))
    assert (row["worst delay (km)"], row["highest utilization (%)"]) == (201, 0.375)
    assert {(each.value, each.data_type) for each in book["Sites"]["A"][1:]} == {
        (str(e), "s") for e in names
    }
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)


def test_a_large_map_is_coloured_by_delay_and_has_no_crowd_of_names(show):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(40, 40))
    nx.set_node_attributes(graph, {v: {"x": v % 40, "y": v // 40} for v in graph})
    found = fp.evaluate(fp.read(graph, lengths="hops"), at=range(0, 1600, 32))
    page = show(found)
    fills = page.eval_on_selector_all(
        '[data-role="site"]', "all => all.map(e => e.getAttribute('fill'))"
    )
    assert (len(set(fills)) > 3, page.locator("#map text").count()) == (True, 0)
    assert "one-way delay to controller (hops)" in page.inner_text("#legend")
    assert len(found.plot().axes[0].texts) == 1  # the remark


def test_names_can_be_turned_off(show, cli, tmp_path):
    found = fp.evaluate(POLSKA, at=TODAY)
    page = show(found)
    page.click("#names")
    assert (page.locator("#map text").count(), len(found.plot(labels=False).axes[0].texts)) == (
        0,
        1,
    )
    cli("info", POLSKA, "--no-labels", "--out", tmp_path / "a.svg")
    assert "Warsaw" not in (tmp_path / "a.svg").read_text("utf-8")


def test_a_histogram_stands_where_a_map_says_nothing(show):
    found = fp.plan(fp.read(nx.balanced_tree(3, 8), lengths="hops"), today=[0])
    (axes,) = found.plot().axes
    assert [bar.get_height() for bar in axes.patches] == [3**depth for depth in range(9)]
    page = show(found)
    assert (page.locator("#map").count(), page.locator("img").count()) == (0, 1)


def _give_up(*_arguments):
    raise OutOfTime


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({"time_limit": 1e-9}, "time ran out before .*; raise the time limit"),
        ({"iterations": 2}, "the iterations ran out before .*; raise iterations$"),
        ({"method": "local"}, 'this method gave up before .*; try method="auto"$'),
        ({}, "the search gave up before a solution or a proof was found$"),
    ],
)
def test_advice_fits_its_cause(options, advice):
    with wrapping_solver(lambda _: _give_up):
        found = fp.place(POLSKA, controllers=2, attack_size=1, **options)
    assert re.match(advice, found.message)
