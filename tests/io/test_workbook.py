"""A planner's workbook as it is: its further sheets, its columns and its numbers."""

import runpy

import openpyxl
import pytest

import fastplace as fp
from tests.support import ROOT, checked

TODAY = ["Madrid", "Lisbon", "Barcelona"]


@pytest.fixture
def carrier(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(ROOT / "examples" / "carrier.py"))
    capsys.readouterr()
    return "carrier.xlsx"


def _edit(path, change):
    book = openpyxl.load_workbook(path)
    change(book)
    book.save(path)


def test_all_sheets_is_the_file_named_for_each_table(carrier):
    whole = fp.read(carrier, all_sheets=True)
    assert whole.notes[0] == (
        'carrier.xlsx: "Links" read as the network; "Sites" read as the sites; "Ducts" read as 2 '
        'risk groups (risks=False leaves them out); "Offers" read as the new links that reinforce '
        "may buy"
    )
    asked = {"at": TODAY, "attack_size": 1, "target": "links", "require": {"cut_off": 0}}
    found = fp.reinforce(whole, **asked)
    named = fp.reinforce(fp.read(carrier, nodes=carrier), **asked, risks=carrier, new_links=carrier)
    assert (found.parameters, found.cost) == (named.parameters, 640_000)
    found.save("a.json")
    assert checked(fp.load("a.json")).to_dict()["format"] == 4
    _edit(carrier, lambda book: book["Ducts"].delete_rows(2))
    assert "risk groups" in fp.validate(fp.load("a.json")).fails[0]


def test_sheets_that_are_not_read_are_named(carrier):
    assert 'but not "Sites", "Ducts", "Offers"' in fp.read(carrier).notes[0]
    assert 'but not "Ducts", "Offers"' in fp.read(carrier, nodes=carrier).notes[0]

    def spoil(book):
        del book["Sites"], book["Offers"]
        book.create_sheet("Remarks").append(["Checked in May", "by the network team"])

    _edit(carrier, spoil)
    network = fp.read(carrier, all_sheets=True)
    assert (network.notes[0].endswith('; not read: "Remarks"'), network.node_data) == (True, {})
    with pytest.raises(fp.InputError, match="no workbook"):
        fp.read("sndlib/polska", all_sheets=True)


def test_the_order_and_the_titles_of_the_sheets_do_not_matter(carrier):
    before = fp.read(carrier, all_sheets=True)

    def shuffle(book):
        book.move_sheet("Sites", -1)
        book.move_sheet("Ducts", -2)
        for number, sheet in enumerate(book):
            sheet.title = f"Tabelle{number + 1}"

    _edit(carrier, shuffle)
    after = fp.read(carrier, all_sheets=True)
    assert (after.fingerprint, after.risks) == (before.fingerprint, before.risks)
    assert after._sheets == before._sheets


def test_sites_with_no_known_attribute(carrier):
    def strip(book):
        book["Sites"].delete_cols(2, 2)
        book["Sites"].delete_cols(3, 2)
        book["Sites"]["B1"] = "Customers"

    _edit(carrier, strip)
    network = fp.read(carrier, all_sheets=True)
    assert (list(network.labels), len(network.risks)) == (["Customers", "Region"], 2)
    assert any('"Customers" could be' in each for each in network.notes)


def test_a_ducts_availability_counts(carrier):
    def add(book):
        for row, value in enumerate(["Availability", 0.999, 0.999, 0.99, 0.99], 1):
            book["Ducts"].cell(row, 4, value)

    _edit(carrier, add)
    found = checked(fp.availability(fp.read(carrier, all_sheets=True), at=TODAY))
    assert found.rates["groups"] == pytest.approx({"Madrid east": 0.001, "Douro bridge": 0.01})


def test_a_column_that_could_be_the_weight_is_named(write):
    nodes = write(
        "node,Households 2026,town\nGdansk,250k,p\nLodz,1.5M,q\nPoznan,1,z\n", "nodes.csv"
    )
    notes = fp.read("sndlib/polska", nodes=nodes).notes
    assert any('"Households 2026" could be' in each for each in notes)
    network = fp.read("sndlib/polska", nodes=nodes, columns={"weight": "Households 2026"})
    assert network.column("weight").sum() == 1_750_010


def test_thousands_and_millions_in_options(carrier):
    network = fp.read(carrier, all_sheets=True)
    found = fp.reinforce(network, at=TODAY, attack_size=1, budget="250k..1.5M")
    assert found.parameters.budget == [250_000, 1_500_000]
    assert fp.dismantle(network, largest="0.1M").parameters.largest == 100_000
    with pytest.raises(fp.InputError, match='"1m" is not a number'):
        fp.reinforce(network, at=TODAY, attack_size=1, budget="1m")


def test_a_node_column_gives_risk_groups(carrier, cli, write):
    words = "attack", carrier, "--nodes", carrier, "--at", "Madrid", "--at", "Lisbon", "-k", 1
    found = cli(*words, "--risks", "region", "--json", "--out", "a.json")[1]
    assert found["parameters"]["risks"]["West"] == ["Lisbon", "Porto", "Vigo", "Badajoz"]
    assert cli("check", "a.json")[0] == 0
    assert "neither a file nor a node column; there are Region" in cli(*words, "--risks", "x")[2]
    write("group,node\nhall,Vigo\n", "region")
    assert list(cli(*words, "--risks", "region", "--json")[1]["parameters"]["risks"]) == ["hall"]


def test_a_study_takes_a_column_and_all_sheets(carrier, write):
    study = f'command = "critical"\nnetworks = "{carrier}"\n[options]\nk = 1\nall_sheets = true\n'
    rows = fp.sweep(write(study + 'risks = "Region"\n', "study.toml"), workers=1)
    network = fp.read(carrier, all_sheets=True)
    assert rows[0]["value"] == fp.critical(network, attack_size=1, risks="Region").value


@pytest.mark.parametrize("direct", [False, True])
def test_the_slower_direction(direct, write):
    path = write("from,to,ms\na,b,4\nb,a,6\nb,c,3\nc,b,1\na,c,9\nc,a,9\n", "delays.csv")
    assert fp.read(path, direct=direct).lengths.tolist() == [4, 1, 9]
    slower = fp.read(path, direct=direct, opposite="longer")
    assert (slower.lengths.tolist(), slower.multiplicity.tolist()) == ([6, 3, 9], [1, 1, 1])
    assert "differ for 2 pairs, and the longer is taken" in slower.notes[0]
