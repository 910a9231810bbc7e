"""Names stay text in every output, and files are written whole."""

import csv
import xml.etree.ElementTree as ET

import networkx as nx
import pytest

import fastplace as fp
from fastplace.report import files

NAMES = ["</script><b>x", "=1+1", "[red]x[/]", "\x1b[2Jx", r"$\frac$", "Washington, DC", "-5", "@a"]


@pytest.fixture(scope="module")
def result():
    return fp.critical(nx.cycle_graph(NAMES), attack_size=2, top=28)


def test_the_terminal_gets_no_markup_or_escape_codes(result):
    text = result.summary()
    assert "\x1b" not in text
    assert r"\x1b[2Jx" in text
    assert "[red]x[/]" in text


def test_csv_cells_are_no_formulas_and_read_back_as_attacks(result, tmp_path):
    result.save(path := tmp_path / "attacks.csv")
    cells = [cell for row in csv.reader(path.read_text().splitlines()) for cell in row]
    assert "'=1+1" in cells
    assert not any(cell.startswith(tuple("=+-@")) for cell in cells)
    again = fp.evaluate(result.network, at=NAMES[:1], attacks=path)
    assert again.parameters["attacks"] == [each["nodes"] for each in result.attacks]


def test_pictures_graphml_and_notebooks_hold_names_as_text(result, tmp_path):
    for end in ("svg", "graphml"):
        result.save(tmp_path / f"a.{end}")
        assert ET.parse(tmp_path / f"a.{end}").find(".//{*}b") is None
    assert r"$\frac$" in [text.get_text() for text in result.plot().axes[0].texts]
    assert "<b>" not in result._repr_html_()
    assert result.plot()._repr_png_().startswith(b"\x89PNG")


def test_a_failure_leaves_the_older_file_whole(result, tmp_path, monkeypatch):
    def fail(_view, file):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    (path := tmp_path / "a.csv").write_text("older")
    monkeypatch.setitem(files._WRITERS, ".csv", fail)
    with pytest.raises(fp.InputError, match="No space"):
        result.save(path)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["older"]


def test_tuple_names_are_saved_as_text_and_still_check(tmp_path):
    plan = fp.place(nx.grid_2d_graph(3, 3), controllers=3, attack_size=2, target="both")
    assert fp.validate(plan).ok
    plan.save(tmp_path / "a.json")
    assert fp.validate(fp.load(tmp_path / "a.json")).fails == []
