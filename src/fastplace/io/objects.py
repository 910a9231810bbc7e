"""Networks that are Python objects: lists of links, matrices, pandas DataFrames and igraph graphs.

Each is known by its shape, so that none of their libraries is imported.
"""

from collections.abc import Hashable, Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from fastplace.errors import InputError
from fastplace.io.draft import Draft
from fastplace.io.formats import read_table
from fastplace.io.frames import frame_cells, is_frame, sheet_of
from fastplace.io.readers.nodelink import read_graph
from fastplace.io.tables.workbooks import cell_text

_KINDS = "a file, a built-in name, a list of links, a matrix, a DataFrame, or a graph"


def _read_frame(frame: Any, draft: Draft) -> None:
    """It is read as its CSV file would be, except that names which are numbers stay numbers."""
    cells = frame_cells(frame)
    if len(cells[0]) == 1 and len(cells) > 1:
        raise InputError(
            f'{draft.source}: its only column is "{cells[0][0]}", and a link has two ends; '
            "if it came from a file, pass the file itself, or give read_csv its sep"
        )
    if len(cells) > 1:
        read_table(sheet_of(cells, draft.source), draft)
    numbers = {cell_text(cell) for row in cells for cell in row if isinstance(cell, Real)}
    numbers -= {cell for row in cells for cell in row if isinstance(cell, str)}
    whole = (text for text in numbers & draft.nodes.keys() if text.removeprefix("-").isdecimal())
    draft.rename({text: int(text) for text in whole})


def _read_igraph(graph: Any, draft: Draft) -> None:
    import networkx as nx

    copy: Any = nx.MultiDiGraph() if graph.is_directed() else nx.MultiGraph()
    copy.graph.update({key: graph[key] for key in graph.attributes()})
    titles = [key for key in ("_nx_name", "name", "label") if key in graph.vs.attributes()]
    names = graph.vs[titles[0]] if titles else list(range(graph.vcount()))
    if None in names or len(set(names)) < len(names):
        draft.notes.append("some vertices have no name of their own, so all go by their index")
        names = list(range(graph.vcount()))
    copy.add_nodes_from(zip(names, (each.attributes() for each in graph.vs), strict=True))
    copy.add_edges_from((names[e.source], names[e.target], e.attributes()) for e in graph.es)
    read_graph(copy, draft)


def _read_links(links: Iterable[Any], draft: Draft) -> None:
    if isinstance(links, np.ndarray):
        if links.shape in ((2, 2), (3, 3)) and not links.diagonal().any():
            raise InputError(
                'this array may be a matrix or a list of links; pass format="matrix", or a list'
            )
        links = links.tolist()
    elif callable(links):  # the edges of a NetworkX graph, whose third part may be a key
        links = links(data=True)
    for index, link in enumerate(links):
        parts = list(link) if isinstance(link, tuple | list) else []
        ends = [
            int(end) if isinstance(end, float) and end.is_integer() else end for end in parts[:2]
        ]
        named = all(isinstance(end, Hashable) and end is not None and end == end for end in ends)
        if len(parts) not in (2, 3) or not named:
            raise InputError(
                f"{draft.source}, item {index}: a link is (source, target), with a length or a "
                f"dictionary of attributes as a third part, not {link!r:.80}"
            )
        more = parts[2] if parts[2:] else {}
        attributes = more if isinstance(more, Mapping) else {"length": more}
        draft.add_link(ends[0], ends[1], {str(key): each for key, each in attributes.items()})


def _is_matrix(source: Any, draft: Draft) -> bool:
    """An array of two or three columns is a list of links, unless it is called a matrix."""
    if hasattr(source, "tocoo"):
        return True
    is_table = isinstance(source, np.ndarray) and source.ndim == 2
    return is_table and (
        source.shape[1] not in (2, 3) or source.dtype == bool or draft.reading.format == "matrix"
    )


def _read_matrix(matrix: Any, draft: Draft) -> None:
    """An entry is a length, unless all are 1. One that is 0, infinite or NaN is no link."""
    import networkx as nx

    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind not in "biuf":
        raise InputError(
            f"an array of shape {matrix.shape} is no adjacency matrix, which is square and holds "
            "numbers; in a list of links, a link is (source, target), perhaps with a length"
        )
    if matrix.shape[0] and np.all(np.isfinite(diagonal := matrix.diagonal()) & (diagonal != 0)):
        raise InputError(
            "every entry on this array's diagonal is set, so it is no adjacency matrix; "
            "in a list of links, a link is (source, target), perhaps with a length"
        )
    if hasattr(matrix, "tocoo"):
        entries = matrix.tocsr().tocoo()  # which adds up repeated entries
        rows, columns, values = entries.row, entries.col, entries.data
    else:
        rows, columns = np.nonzero(matrix)
        values = np.asarray(matrix)[rows, columns]
    kept = np.isfinite(values) & (values != 0)
    links = dict(
        zip(
            zip(rows[kept].tolist(), columns[kept].tolist(), strict=True),
            values[kept].astype(float).tolist(),
            strict=True,
        )
    )
    is_symmetric = all(links.get((v, u)) == length for (u, v), length in links.items())
    graph: Any = nx.empty_graph(matrix.shape[0], nx.Graph if is_symmetric else nx.DiGraph)
    has_lengths = any(length != 1 for length in links.values())
    graph.add_edges_from(
        (u, v, {"length": length} if has_lengths else {}) for (u, v), length in links.items()
    )
    read_graph(graph, draft)


def read_object(source: Any, draft: Draft) -> None:
    """Fill the draft, and give it the source's name."""
    if is_frame(source):
        draft.source = "DataFrame"
        _read_frame(source, draft)
    elif _is_matrix(source, draft):
        draft.source = "matrix"
        _read_matrix(source, draft)
    elif hasattr(source, "vcount"):
        draft.source = str(source["name"]) if "name" in source.attributes() else "graph"
        _read_igraph(source, draft)
    elif hasattr(source, "is_directed"):
        draft.source = str(source.name or "graph")
        read_graph(source, draft)
    elif isinstance(source, Iterable) and not isinstance(source, dict | bytes):
        draft.source = "links"
        _read_links(source, draft)
    else:
        raise InputError(f"a network is {_KINDS}, not {type(source).__name__}")
