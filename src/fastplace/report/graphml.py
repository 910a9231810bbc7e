"""A view as GraphML, with all that it takes to read the same network again."""

import json
from collections import defaultdict
from typing import Any, BinaryIO

import networkx as nx
import numpy as np

from fastplace.arrays import Reals
from fastplace.errors import printable
from fastplace.network import WHOLE_NODE, Network
from fastplace.report.view import View

_ROLES = ("controller", "backup", "attacked", "lost")


def _well_known_text(route: Reals) -> str:
    parts = np.split(route, np.flatnonzero(np.isnan(route[:, 0])))
    stretches = (each[~np.isnan(each[:, 0])] for each in parts)
    lines = (", ".join(f"{x!r} {y!r}" for x, y in each.tolist()) for each in stretches)
    return f"MULTILINESTRING ({', '.join(f'({line})' for line in lines)})"


def _further(network: Network) -> dict[tuple[int, int], dict[str, Any]]:
    """The attributes that `to_networkx` leaves out, by node or by copy of a link."""
    groups = defaultdict(list)
    for name, members in network.risks.items():
        for member in members:
            groups[member].append(name)
    further: dict[tuple[int, int], dict[str, Any]] = defaultdict(dict)
    for member, names in groups.items():
        further[member]["risks"] = json.dumps(names)
    for node, availability in network.node_availability.items():
        further[node, WHOLE_NODE]["availability"] = availability
    for copy, route in network.routes.items():
        further[copy]["route"] = _well_known_text(route)
    return further


def _with_further(network: Network, graph: Any) -> Any:
    """Parallel links stay one edge with a multiplicity, unless they differ."""
    further = _further(network)
    for node in (node for node, nth in list(further) if nth == WHOLE_NODE):
        graph.nodes[network.names[node]].update(further[node, WHOLE_NODE])
    special = {link for link, nth in further if nth != WHOLE_NODE}
    physical = network.physical_links
    for link in special.union(np.flatnonzero(network.multiplicity > 1).tolist()):
        copies = []
        for nth in range(network.multiplicity[link]):
            own = physical[network.first_copy[link] + nth].tolist()
            figures = zip(("length", "availability"), own, strict=True)
            copies.append({key: v for key, v in figures if not np.isnan(v)} | further[link, nth])
        ends = network.link(link)
        if all(each == copies[0] for each in copies):
            graph.edges[(*ends, 0) if graph.is_multigraph() else ends].update(copies[0])
            continue
        graph = graph if graph.is_multigraph() else nx.MultiGraph(graph)
        shared = {key: v for key, v in graph.edges[*ends, 0].items() if key != "availability"}
        graph.remove_edge(*ends)
        graph.add_edges_from((*ends, shared | each | {"multiplicity": 1}) for each in copies)
    return graph


def write_graphml(view: View, file: BinaryIO) -> None:
    graph = view.network.to_networkx()
    graph.graph |= {"name": printable(graph.name), **view.about}
    members = {role: set(view.roles.get(role, ())) for role in _ROLES}
    for node, data in graph.nodes(data=True):
        labels = {title: data.pop(title) for title in view.network.labels.keys() & data.keys()}
        data |= {printable(title): printable(text) for title, text in labels.items()}
        data |= {role: node in nodes for role, nodes in members.items()}
        data["role"] = " ".join(role for role in members if data[role]) or "switch"
    for node, attributes in view.node_marks:
        graph.nodes[node].update(attributes)
    for link, attributes in [*((link, {"attacked": True}) for link in view.cuts), *view.link_marks]:
        graph.edges[link].update(attributes)
    nx.write_graphml_xml(nx.relabel_nodes(_with_further(view.network, graph), printable), file)
