"""Who serves whom after an attack, by plain shortest paths."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from fastplace.checking.audit import Audit
from fastplace.checking.findings import TOLERANCE
from fastplace.checking.plain import Links, shortest_paths
from fastplace.network import Link


class Served(NamedTuple):
    """The delay of each node, and the load of each controller."""

    delay: dict[Any, float]  # of each node that is served
    load: dict[Any, float]  # of each controller that serves


def service(
    audit: Audit,
    controllers: Sequence[Any],
    attack: Sequence[Any],
    cut_copies: Iterable[Any] = (),
    *,
    needs_quorum: bool = True,
) -> Served:
    """Among equally near controllers, the first in the order of the nodes serves."""
    hosts = set(controllers)
    served = set().union(*audit.served(hosts, attack)) if needs_quorum else set(audit.graph)
    live = [node for node in audit.graph if node in hosts and node in served]
    if audit.direct:
        delay, server = _directly(audit, live, served)
    else:
        links = audit.links(attack, cut_copies)
        delay = shortest_paths(links, live)
        server = _servers(links, live, delay)
    found = Served({node: delay.get(node, math.inf) for node in served}, dict.fromkeys(live, 0))
    for node in served & server.keys():
        found.load[node if node in hosts else server[node]] += audit.attribute(node, "weight", 1)
    return found


def _directly(
    audit: Audit, hosts: list[Any], served: set[Any]
) -> tuple[dict[Any, float], dict[Any, Any]]:
    rows = {host: audit.distances(host) for host in hosts}
    delay = {node: min(row[node] for row in rows.values()) for node in served}
    server = {
        node: next(host for host in hosts if rows[host][node] <= delay[node] * (1 + TOLERANCE))
        for node in served
    }
    return delay, server


def _servers(links: Links, hosts: list[Any], delay: dict[Any, float]) -> dict[Any, Any]:
    """Each host in turn takes the free nodes that it reaches along shortest paths."""
    server: dict[Any, Any] = {}
    for host in hosts:
        waiting = [host]
        while waiting:
            if (node := waiting.pop()) not in server:
                server[node] = host
                waiting += (
                    other
                    for other, length in links[node]
                    if delay[node] + length <= delay[other] * (1 + TOLERANCE)
                )
    return server


def has_unequal_copies(audit: Audit, attacks: Iterable[Sequence[Any]]) -> bool:
    """Whether an attack cuts one of some parallel links, so that it matters which."""
    network = audit.network
    links = {each for attack in attacks for each in attack if isinstance(each, Link)}
    numbers = (network.link_between(*network.indices(link)) for link in links)
    return any(len(set(network.copy_lengths(each).astype(str))) > 1 for each in numbers)
