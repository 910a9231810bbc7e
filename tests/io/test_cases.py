"""Files as other programs write them, and the options that settle a doubt."""

import io
import json
import zipfile
from pathlib import Path

import networkx as nx
import numpy as np
import openpyxl
import pytest

import fastplace as fp
from fastplace.io import limits

CASES = Path(__file__).with_name("cases")


@pytest.mark.parametrize(
    "case", json.loads((CASES / "expected.json").read_text()), ids=lambda case: case["file"]
)
def test_each_case_is_read_right_or_refused_with_its_cause(cli, case):
    code, data, said = cli("info", CASES / case["file"], "--json", *case["args"])
    expect, said = case["expect"], said.replace(case["file"], "").casefold()
    assert (case.get("warn") or expect.get("refuse", "")).casefold() in said
    assert code == (2 if "refuse" in expect else 0)
    if code == 0:
        links = data["network"]["links"], sum(data["graph"]["multiplicity"])
        assert (data["value"], *links) == (expect["nodes"], expect["links"], expect["links"])
        assert data["diameter"] == pytest.approx(expect.get("diameter", data["diameter"]), abs=1e-6)


def test_dimacs_weights_are_read():
    assert fp.read(CASES / "dimacs_node_weights.col").column("weight").tolist() == [10, 3, 7, 25, 1]


def links(net):
    lengths = [None] * net.link_count if net.lengths is None else net.lengths.round(9).tolist()
    rows = zip(net.ends, lengths, net.multiplicity.tolist(), strict=True)
    return sorted((*sorted(map(str, net.named(ends))), *rest) for ends, *rest in rows)


PATH = [("1", "2", 5, 1), ("2", "3", 7, 1)]


@pytest.mark.parametrize(
    ("content", "options", "unit"),
    [
        (
            "von;nach;Kosten;weit\n1;2;9;5000\n2;3;9;7000\n",
            {"columns": "VON,nach,weit", "unit": "m"},
            "km",
        ),
        ("x 1 2 5\ny 2 3 7\n", {"columns": [2, 3, 4], "unit": "ms"}, "ms"),
        ("a,b,length,length\n1,2,9,5\n2,3,9,7\n", {"columns": "1,2,4"}, "km"),
        ("from,to,length\n1,2,5000 m\n2,3,7 Kilometers\n", {}, "km"),
        ("from,to,length (km)\n1,2,5000\n2,3,7000\n", {"unit": "us"}, "ms"),
        ("1,2,5\n2,1,5\n2,3,7\n", {"opposite": "merge"}, "km"),
        ("delay (ms),1,2,3\n1,0,5,\n2,5,0,7\n3,inf,7,0\n", {}, "ms"),
        ("Delays\n;3;2;1\n1;-;5,0;0\n2;7;0;5\n3;0;7;-\n", {"unit": "ms"}, "ms"),
        ("0 5 0\n5 0 7\n0 7 0\n", {}, ""),
        ("0 5 0\n0 0 7\n0 0 0\n", {"format": "matrix"}, ""),
        ("%%MatrixMarket matrix array real symmetric\n3 3\n0\n5\n0\n0\n7\n0\n", {}, ""),
        (
            "%%MatrixMarket matrix coordinate real general\n%\n3 3 3\n1 2 5\n2 1 5\n3 2 7e0\n",
            {},
            "",
        ),
        ("1,2,{'length': np.float64(5.0), 'kind': 'a, b'}\n2,3,{'length': 7}\n", {}, "km"),
        (
            "Side A,Termination A,Side B,Status,Length\n"
            "1,e0,2,Planned,5 km\n2,e1,3,Connected,7000 m\n"
            "3,e2,\u2014,Connected,1 m\n",
            {},
            "km",
        ),
        (
            "side_a_site,side_a_device,side_b_site,side_b_device,length\nx,1,x,2,5\nx,2,y,3,7\n",
            {},
            "km",
        ),
    ],
    ids=range(15),
)
def test_each_spelling_gives_the_same_path(write, content, options, unit):
    net = fp.read(write(content), **options)
    assert (links(net), net.unit) == (PATH, unit)


@pytest.mark.parametrize("save", [nx.write_gexf, nx.write_edgelist, nx.write_graphml, nx.write_gml])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_what_networkx_writes_reads_back(tmp_path, save, kind):
    save(kind(nx.Graph([("1", "2", {"length": 5}), ("2", "3", {"length": 7})])), tmp_path / "a")
    assert links(fp.read(tmp_path / "a")) == PATH


@pytest.mark.parametrize(
    ("content", "why"),
    [
        ("Dear all,\nthe network is attached, as promised.\nBest wishes\n", r"read\(format="),
        ("city,people\nOslo,700\nBergen,290\nBodo,50\n", r"read\(columns="),
        ("10.5,50.2\n11.5,50.7\n12.1,49.3\n", "no name stands in two rows"),
        ("name = ring\nsize = 5\n", "does not look like"),
        ("name: ring\nsize: five\n", "YAML"),
        (",p,q,r\np,0,1,1\nq,1,0,1\nrr,1,1,0\n", 'row 4: the matrix has no column "rr"'),
        ("graph G {\n a -- b;\n}\n", "DOT"),
        ('*Vertices 2\n1 "a"\n2 "b"\n*Edges\n1 2\n', "Pajek"),
        ("<html>\n<body>Not found</body>\n</html>\n", "HTML"),
        ('{"devices": []}', r"read\(format="),
        ("a,b,length,length\n1,2,9,5\n", r"read\(columns="),
        ("a,b,length,unit\n1,2,9,furlong\n", 'row 2.*"furlong"'),
        ("%%MatrixMarket matrix coordinate pattern general\n2 3 1\n1 2\n", "2 by 3"),
    ],
)
def test_what_fits_no_reading_is_refused_with_the_way_out(write, content, why):
    with pytest.raises(fp.InputError, match=why):
        fp.read(write(content))


def test_a_possible_header_and_an_unread_column_get_notes(write):
    path = write("Hier,Dort\np,q\nq,r\n")
    assert 'read(columns="Hier,Dort")' in fp.read(path).notes[0]
    assert fp.read(path, columns="Hier,Dort").names == ("p", "q", "r")
    assert "not used: span (leagues)" in fp.read(write("from,to,span (leagues)\np,q,1\n")).notes[0]


def test_a_path_is_no_matrix_and_a_header_may_label_one_alone(write):
    assert fp.read(write("1,2,3\n2,3,4\n3,4,5\n")).lengths.tolist() == [3, 4, 5]
    assert fp.read(write("p,q,r\n0,5,0\n5,0,7\n0,7,0\n")).names == ("p", "q", "r")
    assert fp.read(write("3 2\n1 2\n \n2 3\n")).link_count == 2


def test_the_user_has_the_last_word(write):
    both = CASES / "sndlib_native_both_directions.txt"
    assert fp.read(both, opposite="keep").multiplicity.tolist() == [2] * 6
    assert fp.read(CASES / "xlsx_hidden_first_sheet.xlsx", sheet="old plan").node_count == 3
    assert fp.read(CASES / "first_line_node_and_link_counts.txt", columns="1,2").link_count == 7
    assert fp.read(write("p,q\nr,s\nt,u\n"), format="links").link_count == 3
    with pytest.raises(fp.InputError, match=r"read\(sheet=...\) takes Old plan, Current"):
        fp.read(CASES / "xlsx_hidden_first_sheet.xlsx", sheet="Newer")


def test_geojson_lines_end_at_points_and_are_measured(write):
    shapes = [
        ("Point", [0, 0], {"name": "p"}),
        ("Point", [1, 1], {"name": "q"}),
        ("LineString", [[0, 0], [1, 0], [1, 1]], None),
    ]
    features = [{"geometry": {"type": t, "coordinates": c}, "properties": p} for t, c, p in shapes]
    net = fp.read(write(json.dumps({"features": features})))
    assert (net.names, net.lengths.tolist()) == (("p", "q"), [pytest.approx(222.39, abs=0.01)])


def test_an_opendocument_sheet_is_read(write):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    rows = "".join(
        f"<table:table-row>{''.join(map(cell.format, row))}</table:table-row>"
        for row in ("125", "237")
    )
    with zipfile.ZipFile(content := io.BytesIO(), "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        book.writestr(
            "content.xml",
            f'<office:spreadsheet><table:table table:name="a">{rows}</table:table>'
            "</office:spreadsheet>",
        )
    assert links(fp.read(write(content.getvalue()))) == PATH


def test_a_stray_far_cell_is_refused_before_it_fills_the_memory(write):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "x"
    book.save(content := io.BytesIO())
    with pytest.raises(fp.InputError, match="column XFD"):
        fp.read(write(content.getvalue()))


@pytest.mark.parametrize("line", ["{},{},{}", "{} {} {}", '"{}", "{}", {}', "{}\t{} \t{}"])
def test_a_long_list_is_read_in_blocks_up_to_the_limit(write, monkeypatch, line):
    rows = [("from", "to", "km"), *((f"n{i}", f"n{i + 1}", i % 97 + 0.5) for i in range(20_000))]
    text = "".join(line.format(*row) + "\n" * (1 + (i == 9000)) for i, row in enumerate(rows))
    monkeypatch.setattr(limits, "MAX_LINKS", 20_000)
    assert (fp.read(write(text)).lengths == np.arange(20_000) % 97 + 0.5).all()
    with pytest.raises(fp.InputError, match='row 15003: km "x"'):
        fp.read(write(text.replace(line.format(*rows[15001]), line.format("p", "q", "x"))))
    with pytest.raises(fp.InputError, match="more than 20,000 links"):
        fp.read(write(text + line.format("p", "q", 1)))


def test_sea_cable_waypoints_host_no_controller():
    net, plain = fp.read("backbone/europe"), fp.read("backbone/europe", waypoints=True)
    for each in (net, plain):
        assert (fp.read(each.to_networkx()).column("candidate") == each.column("candidate")).all()
    assert ((~net.column("candidate")).sum(), dict(plain.node_data)) == (275, {})
    assert "275 sea-cable waypoints" in net.notes[-1]
