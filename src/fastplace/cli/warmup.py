"""`fastplace compile`: small questions that between them call every kernel."""

import multiprocessing
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from functools import cache
from typing import Any

import numpy as np

import fastplace as fp
from fastplace.catalogue import COMMIT_DELAY, IMBALANCE, MAX_DELAY, MAX_DELAY_AFTER, MAX_LOAD_AFTER
from fastplace.search.threads import core_count

Question = tuple[str, str, dict[str, Any]]  # a command, a network of `_network`, and options
_SIDES = {"small": 4, "medium": 12, "wide": 45, "large": 115}
_AT = [0, 7, 13]
_BOUNDS = {"max_sc": "60%", "max_cc": "80%"}
_GROUPS = {"duct": [0, 5]}
_BRIEF: dict[str, Any] = {"iterations": 1, "time_limit": 3, "threads": 1}


@cache
def _network(name: str) -> fp.Network:
    """A square grid with coordinates, or a network of hubs."""
    import networkx as nx

    size, _, kind = name.partition(" ")
    side, generator = _SIDES[size], np.random.default_rng(0)
    graph: Any = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side))
    if kind == "hubs":
        graph = nx.barabasi_albert_graph(side * side, 2, seed=0)
    for node, attributes in graph.nodes(data=True):
        attributes.update(lon=0.5 * (node % side), lat=0.5 * (node // side))
    for *_, attributes in graph.edges(data=True):
        attributes["length"] = 50 if kind == "hops" else int(generator.integers(30, 70))
    graph.graph["length_unit"] = "km"
    return fp.read(graph)


def _survival() -> Iterator[Question]:
    for model in ({}, {"measure": "pairs"}, {"quorum": 2}, {"risks": _GROUPS}, {"disaster": 40}):
        yield "place", "medium", {"controllers": 4, "attack_size": 2, **model}
    for method in ("auto", "local", "genetic", "exhaustive"):
        yield "attack", "small", {"controllers": 3, "attack_size": 2, "method": method}
        yield "critical", "medium", {"attack_size": 3, "top": 2, "method": method}
        yield "place", "small", {"controllers": 3, "attack_size": 2, "method": method, **_BOUNDS}
    yield "attack", "small", {"controllers": 3, "attack_size": 2, "risks": _GROUPS}
    yield "attack", "large hubs", {"at": list(range(20, 40)), "attack_size": 4}
    yield "place", "wide", {"controllers": 12, "attack_size": 9}
    yield "place", "small", {"controllers": 3, "attack_size": 2, "mixed": True}
    yield "critical", "wide", {"attack_size": 40}
    yield "critical", "small", {"attack_size": 2, "by": "betweenness"}
    yield "backup", "small", {"controllers": 2, "backups": 1, "attack_size": 2}
    yield "pareto", "small", {"controllers": 3, "attack_size": 2}
    yield "dismantle", "small", {"largest": 4}
    yield "dismantle", "medium", {"largest": 9, "minimize": "area", "compare": ["closeness"]}


def _delays() -> Iterator[Question]:
    for network in ("medium", "wide", "large", "large hops", "large hubs"):
        for goal in ("avg-sc", "max-sc"):
            yield "delay", network, {"controllers": 20, "minimize": goal}
    yield "delay", "large", {"controllers": 5, **_BOUNDS}
    yield "enumerate", "medium", {"controllers": 3, "method": "walk", "iterations": 20, **_BOUNDS}
    yield "enumerate", "small", {"controllers": 3, "method": "walk", "restart": "ilp", **_BOUNDS}
    yield "robust", "small", {"controllers": 3, **_BOUNDS}
    yield "upgrade", "small", {"controllers": 3, "method": "local"}
    yield "upgrade", "small", {"controllers": 3, "method": "genetic"}
    yield "capacity", "medium", {"load": 1, "capacity": 40, "backups": 1}
    yield "capacity", "small", {"load": 1, "capacity": 9, "method": "genetic"}
    yield "availability", "small", {"at": _AT}
    yield "availability", "small", {"controllers": 3, "quorum": 2}
    yield "evaluate", "small", {"at": _AT, "attacks": [[1], [2, 7]]}
    yield "evaluate", "small", {"at": _AT, "attacks": [["@0"]], "disaster": 40}
    yield "evaluate", "small", {"at": _AT, "attack_size": 2, "radius": 80}


def _planning() -> Iterator[Question]:
    for network in ("small", "medium", "large"):
        asked = {"controllers": 3, "attack_size": 1}
        yield "plan", network, {"today": _AT, "attack_size": 1}
        yield "plan", network, {"optimize": "controllers", "require": {"max_delay": "30%"}}
        yield (
            "plan",
            network,
            asked | {"optimize": [MAX_LOAD_AFTER.name, MAX_DELAY_AFTER.name, IMBALANCE.name]},
        )
        yield "plan", network, asked | {"optimize": "mean_delay", "require": {"cut_off": 1}}
    yield (
        "plan",
        "medium",
        {"controllers": 4, "optimize": [MAX_DELAY.name, COMMIT_DELAY.name], "front": True},
    )
    yield "plan", "medium", {"controllers": 4, "optimize": "max_load", "method": "anneal()"}
    levels = {"attack_size": 1, "radius": 80, "optimize": "coverage_after"}
    yield "plan", "small", {"controllers": 3, **levels}
    yield "plan", "wide", {"controllers": 9, "radius": 200, "optimize": "coverage"}
    yield "reinforce", "small", {"at": _AT, "attack_size": 3, "harden": 2}
    yield "reinforce", "small", {"at": _AT, "attack_size": 2, "new_links": 90, "budget": 200}
    yield "optimize", "small", {"size": 3, "conflicts": [(0, 1)], "method": "anneal"}


def questions() -> list[Question]:
    return [*_survival(), *_delays(), *_planning()]


def ask(question: Question) -> None:
    command, network, options = question
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if command == "optimize":
            fp.optimize(np.sum, among=_network(network), **options, **_BRIEF)
        else:
            getattr(fp, command)(_network(network), **(_BRIEF | options))


def compile_all(workers: int | None, tell: Callable[[int, int], None]) -> None:
    """The processes share the cache on disk, whose locks keep two from compiling one kernel."""
    waiting, context = questions(), multiprocessing.get_context("spawn")
    count = min(workers or core_count(), len(waiting))
    np.random.default_rng(0).shuffle(order := np.arange(len(waiting)))  # neighbours share kernels
    pool = ProcessPoolExecutor(count, context)
    try:
        tell(0, len(waiting))
        futures = [pool.submit(ask, waiting[each]) for each in order]
        for done, future in enumerate(as_completed(futures), 1):
            future.result()
            tell(done, len(waiting))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
