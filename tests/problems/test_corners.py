"""Degenerate networks give a checked answer or an input error, by every method."""

import networkx as nx
import pytest

import fastplace as fp
from tests.support import checked


def graph(shape, length=100, **attributes):
    nx.set_edge_attributes(shape, length, "length")
    for name, value in attributes.items():
        nx.set_node_attributes(shape, value, name)
    return shape


GRAPHS = {
    "one node": graph(nx.empty_graph(1)),
    "one link": graph(nx.path_graph(2)),
    "no links": graph(nx.empty_graph(4)),
    "no lengths": graph(nx.cycle_graph(4), length=0),
    "no weight": graph(nx.cycle_graph(4), weight=0),
    "huge weights": graph(nx.path_graph(4), weight={0: 1e9, 1: 3, 2: 2e9 + 1, 3: 0.5}),
    "all hardened": graph(nx.complete_graph(3), hardened=True),
    "all fixed": graph(nx.complete_graph(3), fixed=True),
}
SEARCHES = ["auto", "local", "genetic", "exhaustive", "ilp"]
CALLS = {
    "attack": (lambda m: {"controllers": m, "attack_size": 1, "measure": "pairs"}, SEARCHES),
    "place": (lambda m: {"controllers": m, "attack_size": 1}, SEARCHES),
    "critical": (lambda m: {"attack_size": m, "top": 9}, SEARCHES),
    "dismantle": (lambda m: {"largest": m - 1, "minimize": "area" if m % 2 else "count"}, SEARCHES),
    "delay": (lambda m: {"controllers": m, "max_sc": "100%"}, SEARCHES),
    "enumerate": (lambda m: {"controllers": m}, ["auto", "walk", "ilp"]),
    "robust": (lambda m: {"controllers": m}, SEARCHES[:4]),
    "backup": (lambda m: {"backups": m - 1, "attack_size": 1}, SEARCHES),
    "pareto": (lambda m: {"controllers": m, "attack_size": 1}, ["auto", "genetic"]),
    "upgrade": (lambda m: {"controllers": m}, ["auto", "genetic", "ilp"]),
    "capacity": (lambda m: {"backups": m - 1, "load": m - 1, "capacity": 9}, ["auto", "ilp"]),
}


@pytest.mark.parametrize("name", GRAPHS)
@pytest.mark.parametrize("command", CALLS)
def test_degenerate_networks(command, name):
    arguments, methods = CALLS[command]
    for count in (1, 2, 3):
        outcomes = []
        for method in methods:
            try:
                result = getattr(fp, command)(
                    GRAPHS[name], **arguments(count), method=method, iterations=9
                )
            except fp.InputError as error:
                outcomes.append(str(error))
            else:
                assert checked(result).summary()
                assert result.to_json()
                outcomes.append(result.value)
        first = outcomes[0]
        assert outcomes == [pytest.approx(first) if type(first) is float else first] * len(methods)


@pytest.mark.parametrize("name", GRAPHS)
def test_degenerate_networks_can_be_drawn(name):
    result = checked(fp.evaluate(GRAPHS[name], at=[0]))
    assert "while nothing is down" in result._repr_html_()
