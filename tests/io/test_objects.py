"""Lists of links, DataFrames and igraph graphs go in, and DataFrames come out."""

import subprocess
import sys

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.sparse import coo_matrix, csr_array

import fastplace as fp
from fastplace.problems.registry import PROBLEMS
from tests.support import ROOT

LINKS = [
    ("A", "007", 1.125),
    ("007", "NA", 1200),
    ("NA", "A", 3),
    ("NA", "Z, east", 4),
    ("NA", "A", 9),
]
FRAME = pd.DataFrame(LINKS, columns=["From", "To", "Distance (km)"])
SHAPES = {
    "tuples": lambda: LINKS,
    "generator": lambda: ([u, v, {"km": km}] for u, v, km in LINKS),
    "frame": lambda: FRAME,
    "no-header": lambda: pd.DataFrame(LINKS),
    "shuffled": lambda: FRAME.sample(frac=1, random_state=1).iloc[:, ::-1],
    "indexed": lambda: FRAME.set_index(["From", "To"]),
    "nullable": lambda: FRAME.convert_dtypes().assign(note=pd.NA),
    "empty-row": lambda: FRAME.reindex(range(7)),
    "igraph": lambda: igraph.Graph.TupleList(LINKS, edge_attrs="length"),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_gives_the_network_of_the_graph(shape):
    graph = nx.MultiGraph()
    graph.add_weighted_edges_from(LINKS, "length")
    assert fp.read(SHAPES[shape]()).fingerprint == fp.read(graph).fingerprint
    assert fp.evaluate(SHAPES[shape](), at=["A"], attack=["NA"]).lost == ["Z, east"]


@pytest.mark.parametrize(
    "convert",
    [
        lambda graph: graph.edges,
        lambda graph: np.array(graph.edges),
        lambda graph: np.array(graph.edges, float),
        nx.to_pandas_edgelist,
        lambda graph: nx.to_pandas_edgelist(graph).astype(float),
        nx.to_pandas_adjacency,
        lambda graph: igraph.Graph(list(graph.edges)),
        igraph.Graph.from_networkx,
    ],
)
def test_numbers_stay_numbers(convert):
    found = fp.read(convert(graph := nx.petersen_graph()))
    assert {type(name) for name in found.names} == {int}
    assert nx.utils.edges_equal(found.to_networkx().edges, graph.edges)


def test_node_attributes_from_a_frame_and_from_igraph():
    nodes = pd.DataFrame(
        {"weight": [5, None], "hardened": [True, False]}, pd.Index(["NA", "A"], name="site")
    )
    graph = igraph.Graph.TupleList(LINKS)
    graph.vs.find("NA").update_attributes(weight=5, hardened=True)
    for network in (fp.read(LINKS, nodes=nodes), fp.read(graph)):
        assert network.column("weight").tolist() == [1, 1, 5, 1]
        assert network.column("hardened").tolist() == [False, False, True, False]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ([], "empty"),
        (pd.DataFrame(), "empty"),
        (["AB", "BC"], "item 0: a link is"),
        ([("A", "B"), ("B", None)], "item 1"),
        ([("A", "B", "far")], '"far" is not a number'),
        (FRAME.assign(To=["B", None, "C", "D", "E"]), "row 1: a link needs both"),
        (pd.DataFrame({"a;b": ["A;B"]}), 'only column is "a;b"'),
        (pd.DataFrame({"source": ["A"], "length": [1]}), "^DataFrame: the header has no target"),
        (FRAME.assign(To=["B", "C\0", "C", "D", "E"]), "NUL"),
        (np.ones((3, 3)) - np.eye(3), "may be a matrix"),
        (np.ones((4, 4)), "a link is"),
        ({"A": "B"}, "not dict"),
        (7, "not int"),
    ],
)
def test_bad_objects_get_a_clear_error(source, message):
    with pytest.raises(fp.InputError, match=message):
        fp.read(source)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_each_result_gives_its_main_table(problem):
    result = fp.load(ROOT / "tests" / "fixtures" / f"{problem}.json")
    table, frame = result._view().tables[0], result.to_frame()
    assert (tuple(frame.columns), len(frame)) == (table.header, len(table.rows))


def test_neither_library_is_needed():
    script = """
import sys
sys.modules.update(pandas=None, igraph=None)
import fastplace as fp
result = fp.evaluate([(1, 2), (2, 3)], at=[1], attack=[2])
print(result.lost)
result.to_frame()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.stdout, "pip install pandas" in done.stderr) == ("[3]\n", True)


def test_the_keys_of_a_multigraphs_edges_are_no_lengths():
    assert fp.read(nx.MultiGraph([(0, 1), (0, 1), (1, 2)]).edges).lengths is None


@pytest.mark.parametrize("kind", [np.array, np.asmatrix, csr_array, coo_matrix])
@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_adjacency_matrices(kind):
    matrix = np.zeros((5, 5))
    matrix[[0, 1, 2], [1, 2, 3]] = 1
    plain = fp.read(kind(matrix + matrix.T))
    assert (plain.names, plain.ends.tolist()) == ((0, 1, 2, 3, 4), [[0, 1], [1, 2], [2, 3]])
    assert plain.multiplicity.tolist() == [1, 1, 1]
    assert fp.read(kind(7.5 * matrix)).lengths.tolist() == [7.5] * 3
    with pytest.raises(fp.InputError, match="square"):
        fp.read(kind(np.ones((4, 5))))


def test_a_small_array_is_a_matrix_if_it_is_called_one():
    assert fp.read(np.ones((3, 3)) - np.eye(3), format="matrix").link_count == 3


def test_optimize_chooses_among_the_vertices_of_an_igraph_graph():
    graph = igraph.Graph.TupleList([("a", "b"), ("b", "c")])
    assert fp.optimize(lambda each: -graph.degree(int(each[0])), among=graph, size=1).chosen == [
        "b"
    ]
