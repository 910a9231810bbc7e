"""Who serves whom after an attack, by plain shortest paths."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from fastplace.checking.audit import Audit
from fastplace.checking.findings import TOLERANCE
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
    rows = {
        host: audit.nearest([host], attack, cut_copies) if attack else audit.distances(host)
        for host in live
    }
    found = Served({}, dict.fromkeys(live, 0))
    for node in served:
        delays = {host: rows[host].get(node, math.inf) for host in live}
        found.delay[node] = least = min(delays.values())
        nearest = (host for host in live if delays[host] <= least * (1 + TOLERANCE))
        host = node if node in hosts else next(nearest)
        found.load[host] += audit.attribute(node, "weight", 1)
    return found


def has_unequal_copies(audit: Audit, attacks: Iterable[Sequence[Any]]) -> bool:
    """Whether an attack cuts one of some parallel links, so that it matters which."""
    network = audit.network
    links = {each for attack in attacks for each in attack if isinstance(each, Link)}
    numbers = (network.link_between(*network.indices(link)) for link in links)
    return any(len(set(network.copy_lengths(each).astype(str))) > 1 for each in numbers)
