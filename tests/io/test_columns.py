"""Every column of every table is used, or named."""

import ast
import csv
import io
import json
import warnings
from pathlib import Path

import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings, strategies as st

import fastplace as fp
from tests.support import ROOT

TABLES = Path(__file__).with_name("tables")
BASE = TABLES / "base-a.csv"


@pytest.mark.parametrize(
    "case", json.loads((TABLES / "expected.json").read_text()), ids=lambda case: case["file"]
)
def test_each_case_gives_its_result(cli, monkeypatch, case):
    monkeypatch.chdir(TABLES)
    code, data, said = cli(*case["command"], "--json")
    expect = dict(case["expect"])
    assert code == (2 if "refuse" in expect else 0), said
    assert expect.pop("refuse", case.get("warn", "")) in said
    for key, value in expect.items():
        found = data["network"][key] if key in ("nodes", "links") else data[key]
        assert found == pytest.approx(value)


def said_by(call):
    """The result of a call, and all its notes and warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = call()
    return result, "\n".join([*result.network.notes, *(str(each.message) for each in caught)])


def bought(path, **reading):
    net = fp.read(BASE, **reading)
    return fp.reinforce(net, new_links=path, at=["Alder"], attack_size=2, target="links", survive=2)


def attacked(path, **reading):
    net = fp.read(BASE, **reading)
    return fp.attack(net, risks=path, at=["Alder"], attack_size=1, target="links")


def weighed(path, **reading):
    return fp.evaluate(fp.read(BASE, nodes=path, **reading), at=["Alder"])


KINDS = {
    "links": (BASE.read_text(), lambda path: fp.info(path), "diameter", 318),
    "nodes": ("site,weight\nAlder,5\nBrook,2\nCliff,3\n", weighed, "value", 13),
    "risks": ("group,source,target\nG,Alder,Brook\nG,Frome,Alder\n", attacked, "value", 1),
    "members": ("SRLG,link\nG,Alder - Brook\nG,Frome - Alder\n", attacked, "value", 1),
    "offers": ("from,to,cost\nAlder,Cliff,12\nAlder,Downs,9\n", bought, "cost", 9),
    "attacks": (
        "node 1,node 2\nBrook,Frome\nCliff,Downs\n",
        lambda path: fp.evaluate(BASE, at=["Alder"], attacks=path),
        "values",
        [1, 4],
    ),
    "points": (
        "site,x,y\nP,0,0\nQ,3,4\nR,1,1\n",
        lambda path: fp.info(fp.read(path, direct=True)),
        "diameter",
        5,
    ),
}
STRAYS = ["Remarks", "Owner", "Risk level", "Cost centre", "Jitter (ms)", "Year", "Vendor", "Größe"]


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    strays=st.lists(
        st.tuples(st.sampled_from(STRAYS), st.integers(0, 5), st.sampled_from(["high", "7", ""])),
        min_size=1,
        max_size=3,
        unique_by=lambda stray: stray[0],
    ),
    delimiter=st.sampled_from(",;\t"),
)
def test_a_stray_column_changes_nothing_and_is_named(write, kind, strays, delimiter):
    text, call, field, value = KINDS[kind]
    rows = list(csv.reader(io.StringIO(text)))
    for title, place, cell in strays:
        for index, row in enumerate(rows):
            row.insert(place, cell if index else title)
    csv.writer(saved := io.StringIO(), delimiter=delimiter).writerows(rows)
    result, said = said_by(lambda: call(write(saved.getvalue())))
    assert getattr(result, field) == value
    unused = [line for line in said.splitlines() if "columns not used" in line]
    assert all(title in "".join(unused) for title, _, _ in strays)


@pytest.mark.parametrize(
    ("titles", "first", "second"),
    [
        ("Distance (km),Price (EUR)", "120,12000", "150,9000"),
        ("Unit cost,Installation cost", "1,12000", "2,9000"),
        ("OPEX,CAPEX", "1,12000", "2,9000"),
        ("Cost/km,Amount (£)", "1,12000", "2,9000"),
        ("km,cost", '1,"$12,000"', '2,"$9,000"'),
        ("km,cost", '1,"12.000,00 €"', '2,"9.000,00 €"'),
        ("km,cost", "1,12.000 €", "2,9.000 €"),
        ("km,cost", "1,USD 12k", "2,$9 000"),
    ],
)
def test_the_cost_of_an_offer_is_the_column_that_plainly_fits(write, titles, first, second):
    path = write(f"source,target,{titles}\nAlder,Cliff,{first}\nAlder,Downs,{second}\n")
    result, said = said_by(lambda: bought(path))
    assert result.cost == 9000
    assert titles.split(",")[0] in said


@pytest.mark.parametrize(
    ("call", "content", "why"),
    [
        (bought, "a,b,Build cost,Lease cost\nAlder,Cliff,1,2\n", '"Build cost" or "Lease cost"'),
        (bought, "a,b,km,Cost per km\nAlder,Cliff,1,2\n", '"Cost per km".*cost=TITLE'),
        (bought, "a,b,cost\nAlder,Cliff,$1\nAlder,Downs,2 €\n", "row 3.*currency"),
        (attacked, "Risk level,Risk type,node\nHigh,Fire,Brook\n", '"Risk level" or "Risk type"'),
        (weighed, "site,partner site,weight\nAlder,Brook,2\nBrook,Brook,3\nOak,Alder,1\n", "Oak"),
        (weighed, "p,q,weight\nAlder,Brook,2\nBrook,Alder,3\n", '"p" or "q"'),
        (weighed, "node,Availability (%)\nAlder,99.9\nBrook,0.999\n", "row 3.*percentage"),
        (fp.info, "a,b,Planned length,Built length\np,q,1,2\n", '"Planned length" or "Built'),
        (fp.info, "a,b,length (km)\np,q,60 ms\n", "no unit of this column"),
        (fp.info, "a,b,length\np,q,60 ms\nq,r,5\n", "give every cell a unit"),
    ],
)
def test_a_doubt_is_refused_with_both_sides(write, call, content, why):
    with pytest.raises(fp.InputError, match=why):
        call(write(content))


@pytest.mark.parametrize(
    "content",
    [
        "a,b,Primary SRLG,Backup SRLG\nAlder,Brook,G7,G2\nFrome,Alder,G2,\n",
        "a,b,srlg1,srlg2,srlg3\nAlder,Brook,,,G2\nFrome,Alder,G2,G5,\nBrook,Cliff,,,\n",
        "a,b,Risk owner,Duct ID\nAlder,Brook,Ops,D1\nFrome,Alder,Field,D1\n",
        "a,b,Duct north,Duct south\nAlder,Brook,x,\nFrome,Alder,x,\nBrook,Cliff,,x\n",
        'a,b,group\nAlder,Brook,"bridge, tunnel"\nFrome,Alder,bridge\n',
        "group,Link 1,Link 2\nG,Alder \u2013 Brook,Frome <-> Alder\n",
        "group,members,\nG,Alder-Brook,Frome/Alder\n",
        "group,members\nG,Alder - Brook; Frome - Alder\n",
        "Link,From,To,SRLG\nL1,Alder,Brook,G\nL2,Frome,Alder,G\n",
    ],
    ids=range(9),
)
def test_each_way_of_listing_a_duct_cuts_alder_off(write, content):
    assert attacked(write(content)).value == 1


def test_a_comma_in_a_groups_name_gets_a_warning(write):
    result, said = said_by(lambda: attacked(write('group,node\n"Depot, north",Brook\n')))
    assert (list(result.parameters["risks"]), "comma" in said) == (["Depot, north"], True)


def test_several_group_columns_count_in_a_link_list_and_a_node_table(write):
    links = write("a,b,SRLG 1,SRLG 2\np,q,G1,G2\nq,r,G2,\n")
    net = fp.read(links, nodes=write("node,SRLG A,SRLG B\np,G3,G4\n", "nodes"))
    sizes = {name: len(members) for name, members in net.risks.items()}
    assert sizes == {"G1": 1, "G2": 2, "G3": 1, "G4": 1}


@pytest.mark.parametrize(
    ("title", "cell", "length", "unit"),
    [
        ("Route km", "5", 5, "km"),
        ("lengthm", "5000", 5, "km"),
        ("rtt_ms", "5", 5, "ms"),
        ("Fibre distance [mi]", "5", 8.04672, "km"),
        ("latency", "118555 us", 118.555, "ms"),
        ("length", "60 ms", 60, "ms"),
        ("one-way delay", '"1,5 ms"', 1.5, "ms"),
    ],
)
def test_titles_and_cells_give_lengths(write, title, cell, length, unit):
    net = fp.read(write(f"from,to,{title}\np,q,{cell}\n"))
    assert (net.lengths.tolist(), net.unit) == ([pytest.approx(length)], unit)


def test_a_measure_that_gives_no_lengths_is_named(write):
    path = write("from,to,length,latency,cost\np,q,5,1,high\n")
    assert "not used: latency, cost" in fp.read(path).notes[0]
    assert "not used: length, latency, cost" in fp.read(path, lengths="hops").notes[0]


def test_a_link_may_stand_in_one_column(write):
    assert fp.read(write("Link,km\nAlder - Brook,5\nBrook - Bad-Ems,7\n")).names[2] == "Bad-Ems"
    assert bought(write("Link,Price\nAlder - Cliff,12\nAlder - Downs,9\n")).cost == 9


def test_a_user_names_a_column_in_any_table(cli, write):
    nodes = write("Ort,Customers (k)\nAlder,5\n", "nodes")
    risks = write("Trasse,Von,Nach\nG,Alder,Brook\nG,Frome,Alder\n", "risks")
    names = ["weight=Customers (k)", "group=Trasse", "source=Von,target=Nach", "1,2,3"]
    words = [word for name in names for word in ("--columns", name)]
    words += ["--nodes", nodes, "--risks", risks, "--at", "Alder", "-k", 1, "--target", "links"]
    code, data, _ = cli("attack", BASE, *words, "--json")
    assert (code, data["value"], data["format"]) == (0, 5, 3)
    assert cli("check", write(json.dumps(data), "saved"))[0] == 0
    offers = write("a,b,Build cost,Lease cost\nAlder,Cliff,1,8\nAlder,Downs,2,7\n")
    assert bought(offers, columns={"cost": "lease  COST"}).cost == 7
    assert bought(offers, columns={"cost": 3}).cost == 1
    attacks = write("Erster,Zweiter,Odds\nBrook,Frome,3\nCliff,Downs,1\n")
    net = fp.read(BASE, columns={"weight": "Odds", "member": ["Erster", "Zweiter"]})
    found = fp.backup(net, at=["Alder"], backups=0, attacks=attacks)
    assert found.parameters["attack_weights"] == [3, 1]


def test_a_named_column_that_no_table_has_is_not_dropped(write):
    with pytest.raises(fp.InputError, match='no table has a column "Custmers"'):
        weighed(write("node,load\nAlder,1\n"), columns={"weight": "Custmers"})
    with pytest.raises(fp.InputError, match='no table has a column "CAPX"'):
        bought(write("a,b,km\nAlder,Cliff,1\n"), columns={"cost": "CAPX"})
    with pytest.warns(fp.InputWarning, match="cost=CAPEX.*is not used"):
        fp.info(fp.read(BASE, columns={"cost": "CAPEX"}))
    with pytest.raises(fp.InputError, match="did you mean weight"):
        fp.read(BASE, columns="wieght=Customers")


@pytest.mark.parametrize("titled", [True, False])
@pytest.mark.parametrize("step", [1, -1])
def test_one_workbook_serves_every_option(write, titled, step):
    sheets = {
        "Links": BASE.read_text(),
        "Sites": KINDS["nodes"][0],
        "Ducts": KINDS["risks"][0],
        "Offers": "from,to,km,cost\nAlder,Cliff,1,12\nAlder,Downs,2,9\n",
    }
    book = openpyxl.Workbook()
    for number, (title, text) in enumerate([*sheets.items()][::step]):
        sheet = book.create_sheet(title if titled else f"Sheet {number}")
        for row in csv.reader(io.StringIO(text)):
            sheet.append(row)
    book.save(content := io.BytesIO())
    path = write(content.getvalue())
    net = fp.read(path, nodes=path)
    asked = {"at": ["Alder"], "attack_size": 1, "target": "links", "risks": path}
    found = fp.reinforce(net, new_links=path, survive="100%", **asked)
    assert (net.link_count, found.before, found.value, found.cost) == (7, 5, 13, 9)


def test_options_take_values_as_people_type_them(cli):
    typed = ["--mttr", "240 min", "--cut-distance", "450km", "--time-limit", "1min"]
    asked = cli("availability", BASE, "--at", "Alder", *typed, "--json")[1]["parameters"]
    assert (asked["mttr"], asked["cut_distance"], asked["time_limit"]) == (4, 450, 60)
    for bound in ("1,5 ms", "1500 us", "300000m"):
        assert fp.delay(BASE, controllers=2, max_sc=bound).parameters["max_sc"] == 300
    found = fp.upgrade(BASE, controllers=6, primary="99.9%", mttr="1d", cut_distance="450 km")
    assert (found.parameters["primary"], found.parameters["mttr"]) == (0.999, 24)
    offers = [("Alder", "Downs", "$9,000")]
    found = fp.reinforce(BASE, at=["Alder"], attack_size=1, new_links=offers, budget="$12,000")
    assert found.parameters["budget"] == [12000]
    assert fp.evaluate(BASE, at=["Alder"], attack=["Alder - Brook"], target="links").value == 6
    with pytest.raises(fp.InputError, match="duration"):
        fp.availability(BASE, at=["Alder"], mttr="4 km")


def test_numbered_columns_leave_a_header_in_any_words_out(write):
    path = write("Art,Von,Nach\nKern,p,q\nKern,q,r\nRand,r,p\n")
    assert fp.read(path, columns="2,3").names == ("p", "q", "r")
    assert fp.read(path, columns={"source": 2, "target": 3}).names == ("p", "q", "r")


def test_only_the_table_reader_matches_titles():
    matchers = {"fit", "same_title"}
    for path in (ROOT / "src").rglob("*.py"):
        imports = (
            n for n in ast.walk(ast.parse(path.read_text())) if isinstance(n, ast.ImportFrom)
        )
        names = {each.name for n in imports if "tables" in n.module for each in n.names}
        assert path.parent.name == "tables" or not names & {*matchers, "titles"}, path
