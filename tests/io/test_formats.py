"""Every format gives the same network, and bad files give one clear error."""

import contextlib
import gzip
import io
import json
import pickle
import re
import zipfile

import networkx as nx
import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings, strategies as st

import fastplace as fp
from fastplace.io import limits
from fastplace.io.topohub import topohub_names
from tests.support import data_file

PLACES = {"A": (10.5, 50.25), "B": (11.5, 50.25), "C": (11.5, 51.5)}
PAIRS = [("A", "B"), ("B", "C")]


def gnpy(spans):
    elements = [{"uid": f"roadm {name}", "type": "Roadm"} for name in "AB"] + [
        {"uid": "trx A", "type": "Transceiver"}
    ]
    chains = [["trx A", "roadm A", "trx A"]]
    for way in ("AB", "BA"):
        line = []
        for index, params in enumerate(spans):
            line += [
                {"uid": f"f{way}{index}", "type": "Fiber", "params": params},
                {"uid": f"e{way}{index}", "type": "Edfa"},
            ]
        elements += line
        chains.append([f"roadm {way[0]}", *(each["uid"] for each in line), f"roadm {way[1]}"])
    connections = [
        {"from_node": u, "to_node": v} for chain in chains for u, v in nx.utils.pairwise(chain)
    ]
    return json.dumps({"elements": elements, "connections": connections})


def samples():
    graph = nx.Graph(PAIRS)
    for name, (lon, lat) in PLACES.items():
        graph.nodes[name].update(Longitude=lon, Latitude=lat)
    nodes = "".join(
        f'<node id="{n}"><coordinates><x>{x}</x><y>{y}</y></coordinates></node>'
        for n, (x, y) in PLACES.items()
    )
    links = "".join(f"<link><source>{u}</source><target>{v}</target></link>" for u, v in PAIRS)
    return {
        "gml": "\n".join(nx.generate_gml(graph)),
        "graphml": "\n".join(nx.generate_graphml(graph)),
        "links": json.dumps(nx.node_link_data(graph, edges="links")),
        "edges": json.dumps(nx.node_link_data(graph, edges="edges")),
        "sndlib-xml": f'<network xmlns="urn:x"><networkStructure><nodes>{nodes}</nodes>'
        f"<links>{links}</links></networkStructure></network>",
        "sndlib": "?SNDlib native format\nNODES (\n"
        + "".join(f" {n} ( {x} {y} )\n" for n, (x, y) in PLACES.items())
        + ")\nLINKS (\n L1 ( A B ) 0 0 0 0 ( )\n L2 ( B C ) 0 0 0 0 ( 1 2 )\n)\n",
    }


SAMPLES = samples()
OTHERS = {
    "dimacs": "c a path\np edge 4 2\ne 1 2\ne 2 3\n",
    "adjacency": "4\n0: 1\n1: 0 2\n2: 1\n",
    "rocketfuel": "X,+Y1 X,+Y2 7\nX,+Y2 X,+Y1 7\n",
    "gnpy": gnpy([{"length": 80}, {"length": 20_500, "length_units": "m"}]),
    "csv": 'source,target,length\na,"b, c",1.5\n"b, c",d,2\n',
}


@pytest.mark.parametrize(
    "save",
    [
        str.encode,
        lambda t: t.encode("utf-16"),
        lambda t: gzip.compress(t.encode()),
        lambda t: t.replace("\n", "\r\n").encode("utf-8-sig"),
    ],
)
@pytest.mark.parametrize("name", SAMPLES)
def test_formats_are_told_by_content_and_agree(write, name, save):
    net = fp.read(write(save(SAMPLES[name])))
    assert (net.names, net.ends.tolist(), net.unit) == (("A", "B", "C"), [[0, 1], [1, 2]], "km")
    assert net.lengths.tolist() == pytest.approx([71.102, 138.994], abs=1e-3)


def test_numbered_formats_keep_isolated_nodes(write):
    assert fp.read(write(OTHERS["dimacs"])).names == (1, 2, 3, 4)
    net = fp.read(write(OTHERS["adjacency"]))
    assert (net.names, net.multiplicity.tolist()) == ((0, 1, 2, 3), [1, 1])


def test_rocketfuel_is_in_milliseconds_and_gnpy_adds_up_spans(write):
    net = fp.read(write(OTHERS["rocketfuel"]))
    assert (net.names, net.lengths.tolist(), net.unit) == (("X,+Y1", "X,+Y2"), [7], "ms")
    net = fp.read(write(OTHERS["gnpy"]))
    assert (net.names, net.lengths.tolist(), net.multiplicity.tolist()) == (
        ("A", "B"),
        [100.5],
        [1],
    )


def test_each_change_is_noted(write):
    nodes = 'node [ id 0 label "X" ] node [ id 1 label "X" ] node [ id 2 ] '
    nodes += 'node [ id 3 label "Y &amp; Z" ]'
    links = "".join(
        f"edge [ source {u} target {v} length {d} ]"
        for u, v, d in [(0, 1, 9), (0, 1, 4), (1, 0, 9), (1, 1, 1), (1, 2, 3)]
    )
    path = write(f"graph [ directed 1 {nodes} {links} ]")
    assert fp.read(path).names[3] == "Y & Z"
    net = fp.read(path, largest_component=True)
    assert (net.names, net.lengths.tolist(), net.multiplicity.tolist()) == (
        ("X#0", "X#1", "2"),
        [4, 3],
        [2, 1],
    )
    for word, note in zip(
        ["name", "largest component", "self-loop", "directed", "parallel"], net.notes, strict=True
    ):
        assert word in note
    assert pickle.loads(pickle.dumps(net)).fingerprint == net.fingerprint


def test_missing_coordinates_are_named_and_estimated_only_on_question_type():
    graph = nx.path_graph("ABC")
    graph.add_nodes_from([("A", {"lat": 0, "lon": 179}), ("C", {"lat": 0, "lon": -179})])
    assert fp.place(graph, controllers=2, attack_size=1).value == 2
    with pytest.raises(fp.InputError, match=r"no coordinates for B.*hops.*node table.*estimate"):
        fp.delay(graph, controllers=1)
    assert fp.read(graph, estimate_coordinates=True).lengths.tolist() == pytest.approx(
        [111.195] * 2, abs=1e-3
    )


@pytest.mark.parametrize("name", ["sndlib/atlanta", "sndlib/india35"])
@pytest.mark.parametrize("lengths", ["auto", "geo"])
def test_pixels_are_not_degrees(name, lengths):
    with pytest.raises(fp.InputError, match="pixels"):
        fp.delay(fp.read(name, lengths=lengths), controllers=2)


@pytest.mark.parametrize(
    ("name", "diameter"),
    [
        ("polska", 811),
        ("nobel-germany", 790),
        ("janos-us", 4690),
        ("cost266", 4032),
        ("germany50", 934),
    ],
)
def test_rounded_lengths_give_the_papers_diameters(name, diameter):
    assert fp.info(fp.read(f"sndlib/{name}", lengths="geo-rounded")).diameter == diameter


@pytest.mark.parametrize(
    ("content", "why"),
    [
        ("", "empty"),
        ("p edge 1000000000 1\ne 1 2\n", "2,000,000 nodes"),
        ("1000000000\n0: 1\n1: 0\n", "2,000,000 nodes"),
        ("graph [" + " a [" * 500, "nesting"),
        ('{"nodes":' + "[" * 100_000, "nesting"),
        ("<graphml>" + "<a>" * 500, "nesting"),
        ('<?xml version="1.0"?><!DOCTYPE g [<!ENTITY a "x">]><graphml>&a;</graphml>', "entities"),
        ("graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", '"2", which is not a node'),
        ("source,target,length\na,b,-1\n", "row 2: length -1 is negative"),
        ("source,target,length\na,b,12 km?\n", 'row 2: length "12 km\\?" is not a number'),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\x0dIHDR", "binary"),
        (gzip.compress(b"a,b\n" * 100)[:-9], "gzip"),
    ],
    ids=range(12),
)
def test_bad_files_are_refused_with_the_cause(write, content, why):
    with pytest.raises(fp.InputError, match=why):
        fp.read(write(content))


def test_the_size_limit_holds_after_unpacking(write, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 50_000)
    with zipfile.ZipFile(archive := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("sheet.xml", "a" * 10**6)
    for content in (gzip.compress(b"a,b\n" * 10**6), archive.getvalue()):
        with pytest.raises(fp.InputError, match="when unpacked"):
            fp.read(write(content))


def test_a_workbook_keeps_text_and_finds_its_sheet(write):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    for row in (
        [],
        ["Links"],
        [None, "From", "To", "km"],
        [None, "007", 7, 1.234],
        [None, 7, "NA", 2],
    ):
        (book["links"] if "links" in book else book.create_sheet("links")).append(row)
    book.save(content := io.BytesIO())
    net = fp.read(write(content.getvalue()))
    assert (net.names, net.lengths.tolist()) == (("007", "7", "NA"), [1.234, 2])


WORDS = st.sampled_from(
    [*'[]{}<>()",;:\n#- ', "1e999", "nan", "null", "-1", "[]", "{}", "9" * 30, "\x00", "é"]
)


@settings(max_examples=1500, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.sampled_from([*SAMPLES.values(), *OTHERS.values()]),
    st.lists(st.tuples(st.integers(0, 10**4), WORDS | st.just("")), min_size=1, max_size=4),
)
def test_a_damaged_file_gives_a_sound_network_or_an_input_error(write, text, edits):
    tokens = re.findall(r'"\w*"|[\w.]+|\W', text)
    for position, word in edits:
        tokens[position * 7919 % len(tokens)] = word
    with contextlib.suppress(fp.InputError):
        net = fp.read(write("".join(tokens)))
        assert len(set(net.names)) == net.node_count > net.ends.max(initial=0)
        assert net.lengths is None or ((net.lengths >= 0) & (net.lengths < 1e20)).all()


def passes_info_and_place(source):
    net = fp.read(source, direct=str(source).endswith(".tsp"))
    parts = 1 if net.direct else nx.number_connected_components(net.to_networkx())
    assert fp.info(net).components == parts
    plan = fp.place(net, controllers=2, attack_size=1, iterations=2)
    assert plan.status in {"optimal", "feasible"}


@pytest.mark.parametrize(
    "group",
    ["backbone", "caida", pytest.param("gabriel", marks=pytest.mark.later), "sndlib", "topozoo"],
)
def test_every_topohub_network_passes(group):
    for name in topohub_names():
        if name.startswith(group):
            passes_info_and_place(name)


@pytest.mark.later
def test_every_data_file_passes_and_twin_files_agree():
    files = sorted(data_file("").glob("*/*"))
    for path in files:
        passes_info_and_place(path)
    twins = [
        (path, path.with_suffix(end))
        for path in files
        for end in (".gml", ".xml")
        if path.suffix != end
    ]
    twins = [pair for pair in twins if pair[1].exists()]
    assert twins
    for first, second in twins:
        assert fp.read(first).fingerprint == fp.read(second).fingerprint, first
    assert round(fp.info(data_file("gnpy/CORONET_CONUS_Topology.json")).diameter) == 6472
