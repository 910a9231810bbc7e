"""Files of kinds that look like a list of links and are none, and files that come packed."""

import gzip
import io
import json
import lzma
import struct
import tarfile
import zipfile
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest

import fastplace as fp
from fastplace.io import formats, limits
from fastplace.io.tables import extents

CASES = Path(__file__).with_name("formats")
GRAPH = nx.convert_node_labels_to_integers(nx.barabasi_albert_graph(3000, 2, seed=1), 1)
LINKS = "".join(f"{u} {v}\n" for u, v in GRAPH.edges)


def pairs(network):
    return {frozenset(map(str, network.named(ends))) for ends in network.ends}


def is_the_graph(network, graph=GRAPH):
    assert network.multiplicity.max() == 1
    return pairs(network) == {frozenset(map(str, link)) for link in graph.edges}


@pytest.mark.parametrize(
    "case", json.loads((CASES / "expected.json").read_text()), ids=lambda case: case["file"]
)
def test_each_case_is_read_right_or_refused_with_its_cause(cli, case, monkeypatch):
    monkeypatch.chdir(CASES)
    code, data, said = cli("info", case["file"], "--json", *case["args"])
    expect, said = case["expect"], said.replace(case["file"], "").casefold()
    if "refuse" in expect or (code and "or_refuse" in case):
        assert code == 2
        assert expect.get("refuse", case.get("or_refuse")).casefold() in said
        return
    assert code == 0, said
    assert case.get("warn", "") in said
    assert (data["value"], data["network"]["links"]) == (expect["nodes"], expect["links"])
    assert data["diameter"] == pytest.approx(expect.get("diameter"), abs=1e-6)


def test_each_format_has_a_record_and_a_row_in_the_manual():
    manual = (Path(__file__).parents[2] / "docs" / "formats.md").read_text("utf-8")
    assert [name for name in formats.FORMATS if f"`{name}`" not in manual] == []


@pytest.mark.parametrize("code", ["", " 0", " 1", " 10", " 011 2"])
def test_metis(write, code):
    graph = GRAPH.copy()
    graph.remove_edges_from(list(graph.edges(2999)))
    weights = {" 10": ["4"], " 011 2": ["4", "9"]}.get(code, [])
    after = " 7" if code in (" 1", " 011 2") else ""
    rows = (" ".join([*weights, *(f"{v}{after}" for v in graph[u])]) for u in graph)
    text = f"% a mesh\n3000 {len(graph.edges)}{code}\n" + "\n".join(rows) + "\n"
    network = fp.read(write(text))
    assert is_the_graph(network, graph)
    assert network.node_count == 3000
    assert network.lengths is None
    assert set(network.column("weight")) == {4 if weights else 1}


def test_a_ring_is_metis_or_links_by_its_name(write):
    text = "5 5\n2 5\n1 3\n2 4\n3 5\n1 4\n"
    with pytest.raises(fp.InputError, match=r"list of links, or metis"):
        fp.read(write(text))
    assert is_the_graph(fp.read(write(text, "a.graph")), nx.cycle_graph(range(1, 6)))


@pytest.mark.parametrize("delimiter", [" ", "\t", ","])
@pytest.mark.parametrize("graph", [GRAPH, nx.cycle_graph(9), nx.petersen_graph()])
def test_adjacency_lines_as_networkx_writes_them(tmp_path, graph, delimiter):
    nx.write_adjlist(graph, tmp_path / "a.txt", delimiter=delimiter)
    assert is_the_graph(fp.read(tmp_path / "a.txt"), graph)


@pytest.mark.parametrize("graph", [GRAPH, nx.petersen_graph()])
def test_adjacency_lines_in_both_directions(write, graph):
    text = "".join(" ".join(map(str, [node, *graph[node]])) + "\n" for node in graph)
    assert is_the_graph(fp.read(write(text)), graph)


def test_a_tree_with_small_lengths_stays_a_list_of_links(write):
    assert fp.read(write("2 1 3\n3 1 2\n4 2 3\n5 2 4\n")).lengths.tolist() == [3, 2, 3, 4]


@pytest.mark.parametrize("weighted", [False, True])
def test_lgl_as_igraph_writes_it(tmp_path, weighted):
    graph = igraph.Graph.TupleList((f"n{u}", f"n{v}") for u, v in GRAPH.edges)
    graph.es["weight"] = 2.5
    graph.write_lgl(str(tmp_path / "a.txt"), weights="weight" if weighted else None)
    network = fp.read(tmp_path / "a.txt")
    assert is_the_graph(network, nx.relabel_nodes(GRAPH, "n{}".format))
    assert network.lengths is None or set(network.lengths) == {2.5}
    assert (network.lengths is not None) == weighted


def test_konect_with_ratings_and_times(write):
    text = "% bip weighted\n% 3 2 2\n1 1 -1 1100000000\n1 2\t5 1100000500\n2 2 3 1100000900\n"
    network = fp.read(write(text))
    assert pairs(network) == {frozenset(each.split()) for each in ("L1 R1", "L1 R2", "L2 R2")}
    assert network.lengths is None


@pytest.mark.parametrize(
    "top", ["", "% by hand\n", "%MatrixMarket matrix coordinate real general\n"]
)
def test_matrix_market_with_or_without_its_banner(write, top):
    network = fp.read(write(f"{top}3000 3000 {len(GRAPH.edges)}\n{LINKS}"))
    assert is_the_graph(network)
    assert "self-loop" not in str(network.notes)


@pytest.mark.parametrize(
    ("header", "delimiter"),
    [
        ("# Made by a script\n# source target length_m\n# ------\n", " "),
        ("# Columns: from, to, length (m)\n", "\t"),
        ("% id1 id2 dist_m\n", ","),
        ("#source\ttarget\tlength [m]\n", "\t"),
        ("## u v length (m)\n\n", ";"),
    ],
)
def test_a_header_in_a_comment(write, header, delimiter):
    network = fp.read(write(header + "1 2 5000\n2 3 7000\n3 1 9000\n".replace(" ", delimiter)))
    assert network.lengths.tolist() == [5, 7, 9]


def test_a_comment_in_prose_is_no_header(write):
    network = fp.read(write("# links from A to B\n# by our team\n1 2 5\n2 3 7\n"))
    assert network.lengths.tolist() == [5, 7]


@pytest.mark.parametrize(
    "row", ["{u} {v} {t}", "{u},{v},-3,{t}.5", "{t}\t{u}\t{v}", "{u} {v} {t}000"]
)
def test_times_are_no_lengths(write, row):
    events = enumerate([*GRAPH.edges] * 2, 1_082_040_961)
    network = fp.read(write("\n".join(row.format(u=u, v=v, t=t) for t, (u, v) in events)))
    assert is_the_graph(network)
    assert network.lengths is None
    assert "Unix times" in str(network.notes)


def test_the_values_of_a_flow_are_lengths_only_on_request(write):
    path = write("c flow\np min 3 2\nn 1 4\nn 3 -4\na 1 2 0 40 7\na 2 3 0 50 9\n")
    assert fp.read(path).lengths is None
    assert fp.read(path, lengths="cost").lengths.tolist() == [7, 9]


def packed(kind, files):
    buffer = io.BytesIO()
    if kind == "zip":
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in files.items():
                archive.writestr(name, content)
        return buffer.getvalue()
    with tarfile.open(fileobj=buffer, mode=f"w:{kind}") as archive:
        for name, content in files.items():
            (entry := tarfile.TarInfo(name)).size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return buffer.getvalue()


@pytest.mark.parametrize("kind", ["zip", "", "gz", "bz2", "xz"])
def test_archives(write, kind, monkeypatch):
    about = dict.fromkeys(("a/README.a", "a/meta.a", "__MACOSX/._out.a", "a/a.nodes"), b"words")
    path = write(packed(kind, about | {"a/out.a.gz": gzip.compress(LINKS.encode())}))
    assert is_the_graph(fp.read(path))
    with pytest.raises(fp.InputError, match=r"several files of data \(a.txt, b.txt\)"):
        fp.read(write(packed(kind, {"a.txt": b"1 2", "b.txt": b"2 3"}), "two"))
    monkeypatch.setattr(limits, "MAX_BYTES", 500_000)
    with pytest.raises(fp.InputError, match="the limit"):
        fp.read(write(packed(kind, {"a.txt": b"1 2\n" * 200_000}), "bomb"))


def test_damaged_packing_is_named(write):
    with pytest.raises(fp.InputError, match="damaged"):
        fp.read(write(lzma.compress(LINKS.encode())[:500]))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (struct.pack(">i", 9994) + bytes(96), "shapefile.*ogr2ogr"),
        (packed("zip", {"a.dbf": b"\3", "a.shp": struct.pack(">i", 9994)}), "shapefile.*ogr2ogr"),
        ("// made by hand\n/* two\nlines */\ndigraph G\n{\n a -> b\n}\n", "DOT.*gv2gml"),
        ("# data\ndata;\nset NODES := a b c;\nset LINKS := (a,b) (b,c);\n", "AMPL.*CSV"),
        ("c coordinates\np aux sp co 1\nv 1 5 7\n", "coordinates, and no links"),
    ],
)
def test_formats_that_are_not_read_are_named_with_a_way_out(write, content, words):
    with pytest.raises(fp.InputError, match=words):
        fp.read(write(content))


def test_dimacs_coordinates_below_comments(write):
    nodes = write(
        "c 9th Challenge: Shortest Paths\nc\np aux sp co 2\nc\nv 1 -73530767 41085396\nv 2 0 7\n"
    )
    network = fp.read(write("p sp 2 1\na 1 2 5\n", "a.gr"), nodes=nodes)
    assert network.positions.tolist() == [[-73.530767, 41.085396], [0, 0.000007]]


@pytest.mark.parametrize("size", [5, 300])
@pytest.mark.parametrize("form", ["numbered rows", "measured", "measured and numbered", "units"])
def test_matrices(write, size, form):
    entries = np.random.default_rng(0).integers(20, 90, (size, size)).astype(float)
    entries = np.minimum(entries, entries.T)
    np.fill_diagonal(entries, 0.4 if "measured" in form else 0)
    frame = pd.DataFrame(entries, columns=[f"s{i}" for i in range(size)])
    text = frame.to_csv()
    if form == "measured":
        text = frame.to_csv(header=False, index=False, sep="\t")
    elif form == "measured and numbered":
        text = pd.DataFrame(entries).to_csv()
    elif form == "units":
        text = frame.set_index(frame.columns).to_csv().replace("\n", "\n" + ",ms" * size + "\n", 1)
    network = fp.read(write(text))
    assert network.node_count == size
    assert network.lengths.tolist() == entries[tuple(network.ends.T)].tolist()
    assert network.unit == ("ms" if form == "units" else "")


def test_a_long_table_split_by_hashes_whose_cells_hold_semicolons_and_commas(write):
    rows = (f"{u}#{v}#1;2#SRID=4326;LINESTRING(0 1,2 3)#4000" for u, v in GRAPH.edges)
    path = write("\n".join(["v_id_1#v_id_2#wires#wkt#length_m", *rows]))
    assert is_the_graph(fp.read(path, columns="v_id_1,v_id_2,length_m"))


def test_routes_without_named_ends_meet_where_they_end(write):
    branches = [[[0, 50], [1, 50]], [[1, 50], [2, 51]], [[1.000001, 50], [1, 49]]]
    feature = {"geometry": {"type": "MultiLineString", "coordinates": branches}, "properties": None}
    rows = (f'{i},"LINESTRING ({a[0]} {a[1]}, {b[0]} {b[1]})"' for i, (a, b) in enumerate(branches))
    for text in json.dumps({"features": [feature]}), "\n".join(["fid,WKT", *rows]):
        degrees = dict(fp.read(write(text)).to_networkx().degree)
        assert degrees == {"50 0": 1, "50 1": 3, "51 2": 1, "49 1": 1}


def test_a_row_of_units_below_the_header(write):
    links = write("a,b\nb,c\n", "links.csv")
    table = write("node,weight,availability,lat,lon\n,customers,%,deg,deg\na,5,99.9,50,7\n")
    network = fp.read(links, nodes=table)
    assert network.column("weight").tolist() == [5, 1, 1]
    assert float(network.node_availability[0]) == pytest.approx(0.999)
    points = fp.read(write("name,x,y\n[-],[km],[km]\np,0,0\nq,3,4\n"), direct=True)
    assert fp.info(points).diameter == 5
    with pytest.raises(fp.InputError, match='"heavy" is not a number'):
        fp.read(links, nodes=write("node,weight\na,heavy\nb,2\n"))


def test_half_a_position_and_a_site_without_a_link_are_named(write):
    links = write("site 1,site 2\nsite 2,site 3\n", "links.csv")
    network = fp.read(links, nodes=write("node,lat,lon\nsite 1,50,7\nsite 2,,8\n"))
    assert "no position without both lat and lon: row 3" in str(network.notes)
    rows = "".join(f"site {i},1\n" for i in range(1, 5))
    with pytest.raises(fp.InputError, match=r'"site 4", as it has no link there; give it a link'):
        fp.read(links, nodes=write("node,weight\n" + rows))


@pytest.mark.parametrize(
    ("name", "survivors", "groups"), [("version1", 2, 1), ("version3", 4, 0), ("dynamic", 4, 1)]
)
def test_net2plan_groups(name, survivors, groups):
    network = fp.read(CASES / f"{name}.n2p")
    assert len(network.risks) == groups
    assert fp.attack(network, at=["a"], attack_size=1, target="links").value == survivors
    assert ("other layers" in str(network.notes)) == (name == "version3")


def test_net2plan_nodes_in_groups_and_unknown_rules(write):
    text = (CASES / "version1.n2p").read_text().replace('linkEntry id="3"', 'nodeEntry id="3"')
    assert fp.attack(write(text), at=["a"], attack_size=1, target="links").value == 2
    with pytest.raises(fp.InputError, match='dynamic group of the class "OwnRule"'):
        fp.read(
            write(
                (CASES / "dynamic.n2p")
                .read_text()
                .replace("DynamicSrgAllBidiLinksTwoNodes", "OwnRule")
            )
        )


def ods(rows):
    spaces = " ".join(
        f'xmlns:{each}="urn:oasis:names:tc:opendocument:xmlns:{each}:1.0"'
        for each in ("office", "table", "text")
    )
    body = (
        f'<office:spreadsheet><table:table table:name="a">{rows}</table:table></office:spreadsheet>'
    )
    return packed(
        "zip",
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content {spaces}><office:body>{body}</office:body>"
            "</office:document-content>",
        },
    )


def test_a_stray_cell_is_refused_before_the_cells_are_laid_out(write, tmp_path):
    cell = '<table:table-cell office:value-type="float" office:value="{}"/>'.format
    gap = '<table:table-cell table:number-columns-repeated="1023"/>'
    rows = "".join(
        f"<table:table-row>{cell(i)}{cell(i % 3 + 1)}{gap}</table:table-row>" for i in (1, 2, 3)
    )
    rows += f'<table:table-row table:number-rows-repeated="65532">{gap}</table:table-row>'
    assert fp.read(write(ods(rows))).link_count == 3
    with pytest.raises(fp.InputError, match="column AMJ, row 65536"):
        fp.read(write(ods(f"{rows}<table:table-row>{gap}{cell(7)}</table:table-row>")))
    book = openpyxl.Workbook()
    book.active.append(["a", "b"])
    book.active["Z1048576"] = "x"
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(fp.InputError, match="column Z, row 1048576"):
        fp.read(tmp_path / "a.xlsx")


def test_a_stray_cell_in_the_binary_workbooks(write):
    data = (CASES.parent / "cases" / "excel_97_workbook.xls").read_bytes()
    assert max(each.filled for each in extents._in_xls(data)) > 6
    number = data.rindex(struct.pack("<2H", 0x203, 14)) + 4
    stray = data[:number] + struct.pack("<2H", 65535, 255) + data[number + 4 :]
    with pytest.raises(fp.InputError, match="column IV, row 65536"):
        fp.read(write(stray))
    records = struct.pack("<2BI2B2Id", 0, 4, 999_999, 5, 16, 25, 0, 1.0)
    with pytest.raises(fp.InputError, match="column Z, row 1000000"):
        fp.read(
            write(packed("zip", {"[Content_Types].xml": "", "xl/worksheets/sheet1.bin": records}))
        )
