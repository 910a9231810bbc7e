"""Old data never passes for new: `--from` reads tables again, and `check` sees each edit."""

from pathlib import Path

import pytest

import fastplace as fp

LINKS = "source,target,length\na,b,1\nb,c,1\nc,d,1\nd,e,1\ne,f,1\nf,a,1\nc,g,1\nb,e,1\n"
SITES = "node,weight,provider\na,1,x\nb,1,x\nc,1,x\nd,1,y\ne,1,y\nf,1,y\ng,100,y\n"


@pytest.fixture
def again(cli, tmp_path, monkeypatch):
    """Save a scorecard. Return what gives another from it, and its warnings."""
    monkeypatch.chdir(tmp_path)
    Path("links.csv").write_text(LINKS)
    Path("sites.csv").write_text(SITES)
    Path("risks.csv").write_text("group,source,target\nduct,b,e\nduct,a,b\n")
    words = "--nodes sites.csv --risks risks.csv --today a --today d -k 1 --out saved.json"
    assert cli("plan", "links.csv", *words.split())[0] == 0

    def run(*words):
        code, data, said = cli(
            "plan", "links.csv", "--from", "saved.json", "-k", 1, "--json", *words
        )
        assert code == 0, said
        return data, said

    return run


def edit(name, old, new):
    Path(name).write_text(Path(name).read_text().replace(old, new))


def test_a_changed_table_is_read_again(again):
    assert "changed" not in again()[1]
    edit("sites.csv", "100", "500")
    data, said = again()
    assert data["metrics"]["cut_off"] == 500
    assert "sites.csv was read again, and has changed since the result was saved: for g" in said
    edit("risks.csv", "duct,b,e", "duct,c,g\nduct,b,c")
    data, said = again()
    assert data["metrics"]["cut_off"] == 500
    assert len(data["parameters"]["risks"]["duct"]) == 3
    assert "risks.csv was read again" in said


@pytest.mark.parametrize("is_gone", [False, True])
def test_attributes_and_risks_are_carried_over_by_name(again, is_gone):
    for name in ("sites.csv", "risks.csv") if is_gone else ():
        Path(name).unlink()
    edit("links.csv", "b,e,1" if is_gone else "e,f,1", "a,h,1")
    data, said = again("--require", "cut_off=50")
    assert data["metrics"]["cut_off"] == 100
    assert data["unmet"] == ["cut_off"]
    assert "no saved attributes: h" in said
    assert ("sites.csv is gone" in said) == is_gone
    assert ("risks.csv is gone" in said) == is_gone
    assert ("not in the network: b--e" in said) == is_gone
    assert ["a", "b", 1] in data["parameters"]["risks"]["duct"]


def test_the_networks_own_groups_come_from_the_network(cli, write, tmp_path):
    path = write("source,target,srlg\na,b,x\nb,c,\nc,a,x\n", "ring.csv")
    saved = fp.attack(path, at=["a"], attack_size=1, target="links")
    path.write_text("source,target,srlg\na,b,x\nb,c,\nc,a,\n")
    assert (saved.value, fp.attack(path, at=saved, attack_size=1).value) == (1, 3)


def test_node_tables_are_merged(again, cli):
    Path("costs.csv").write_text("node,cost\na,7\n")
    data, _ = again("--nodes", "costs.csv", "--out", "both.json")
    assert (data["metrics"]["cost"], data["metrics"]["cut_off"]) == (8, 100)
    assert data["metrics"]["per_provider"] == 1
    assert data["format"] == 4
    assert cli("check", "both.json")[0] == 0
    Path("later.csv").write_text("node,weight\ng,9\na,1\n")
    tables = "--nodes", "sites.csv", "--nodes", "later.csv"
    _, data, said = cli("attack", "links.csv", *tables, "--at", "a", "-k", 1, "--json")
    assert data["graph"]["node_data"]["weight"][-1] == 9
    assert "later.csv gives another weight than an earlier node table, and wins: for g\n" in said


@pytest.mark.parametrize(
    ("name", "old", "new", "part"),
    [
        ("links.csv", ",duct,", ",pipe,", "risk groups"),
        ("links.csv", "a,b,7", "a,b,8", "parallel links"),
        ("links.csv", "(0 0,1 1)", "(0 0,5 5,1 1)", "routes"),
        ("links.csv", "a,b,7", "b,a,7", "order of the nodes"),
        ("sites.csv", "0.99", "0.9", "availability of the nodes"),
        ("sites.csv", "blue", "red", "further columns"),
        ("sites.csv", "2,0", "2,1", "coordinates"),
        ("risks.csv", "power,c,", "power,b,", "risks.csv differs"),
        ("risks.csv", "0.999", "0.99", "risks.csv differs"),
    ],
)
def test_check_sees_each_edit(cli, tmp_path, monkeypatch, name, old, new, part):
    monkeypatch.chdir(tmp_path)
    links = 'a,b,7,duct,\na,b,2,,"LINESTRING(0 0,1 1)"\nb,c,1,,\nc,a,1,,\n'
    Path("links.csv").write_text("source,target,length,srlg,route\n" + links)
    Path("sites.csv").write_text(
        "node,lon,lat,availability,owner\na,0,0,0.99,blue\nb,1,1,,\nc,2,0,,\n"
    )
    Path("risks.csv").write_text("group,node,availability\npower,c,0.999\n")
    words = "--nodes sites.csv --risks risks.csv --today a --today b -k 1 --out saved.json"
    assert cli("plan", "links.csv", *words.split())[0] == 0
    assert cli("check", "saved.json", "--network", "links.csv")[0] == 0
    edit(name, old, new)
    code, text, _ = cli("check", "saved.json", "--network", "links.csv")
    assert code == 1
    assert part in text


@pytest.mark.parametrize(
    ("words", "table"),
    [
        ("evaluate --at a --target both --attacks", "b,c\nd,b--e\n"),
        ("attack -k 1 --placements", "a,c\nd,e\n"),
        ("reinforce --at a -k 1 --budget 5 --new-links", "source,target,cost\na,c,3\n"),
    ],
)
def test_check_sees_an_edit_to_any_table(cli, write, tmp_path, words, table):
    command, *options = words.split()
    saved = tmp_path / "saved.json"
    assert cli(command, write(LINKS), *options, write(table, "t.csv"), "--out", saved)[0] == 0
    assert "holds     the tables are the ones that were used" in cli("check", saved)[1]
    write(table.replace(",c\n", ",g\n").replace("a,c,", "a,g,"), "t.csv")
    assert cli("check", saved)[0] == 1
