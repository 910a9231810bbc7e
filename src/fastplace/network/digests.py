"""One digest of all that a network holds, and of each of its parts alone."""

import hashlib
import json
from collections.abc import Callable, Iterable
from enum import StrEnum
from typing import Any

import numpy as np

from fastplace.arrays import Reals, nullable
from fastplace.network import WHOLE_NODE, Network, RiskMember


class Part(StrEnum):
    """What can change an answer. `Network.fingerprint` covers only the first."""

    GRAPH = "nodes, links and their values"
    ORDER = "order of the nodes"
    IDS = "ids of the nodes"
    GROUPS = "risk groups"
    NODE_AVAILABILITY = "availability of the nodes"
    LABELS = "further columns of the nodes"
    COORDINATES = "coordinates"
    ROUTES = "routes"
    PARALLELS = "values of parallel links"


def digest_of(content: Any) -> str:
    text = json.dumps(content, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def _figures(values: Reals) -> list[str]:
    """Nine digits hide the last bits of a computed length, which vary by platform."""
    return [f"{each:.9g}" for each in values.ravel().tolist()]


def _ends(network: Network, link: int) -> list[str]:
    return sorted(map(str, network.link(link)))


def _by_name(network: Network, values: Iterable[Any]) -> dict[str, Any]:
    pairs = zip(network.names, values, strict=True)
    return {str(name): value for name, value in pairs if value is not None}


def _member(network: Network, member: RiskMember) -> list[str]:
    if member.parallel == WHOLE_NODE:
        return [str(network.names[member.number])]
    return [*_ends(network, member.number), str(member.parallel)]


def _groups(network: Network) -> dict[str, Any]:
    groups = network.risks.items()
    return {name: sorted(_member(network, each) for each in members) for name, members in groups}


def _node_availability(network: Network) -> dict[str, str]:
    return {str(network.names[node]): cell for node, cell in network.node_availability.items()}


def _labels(network: Network) -> dict[str, Any]:
    return {title: _by_name(network, cells) for title, cells in network.labels.items()}


def _coordinates(network: Network) -> list[Any]:
    if network.positions is None:
        return []
    return [network.geographic, _by_name(network, nullable(network.positions.round(9)))]


def _routes(network: Network) -> list[Any]:
    routes = network.routes.items()
    return sorted([*_ends(network, link), nth, _figures(points)] for (link, nth), points in routes)


def _parallels(network: Network) -> list[Any]:
    if network.parallels is None:
        return []
    found = []
    for link in np.flatnonzero(network.multiplicity > 1).tolist():
        copies = network.parallels[network.first_copy[link] :][: network.multiplicity[link]]
        found.append([*_ends(network, link), _figures(copies)])
    return sorted(found)


_CONTENT: dict[Part, Callable[[Network], Any]] = {
    Part.GRAPH: lambda network: network.fingerprint,
    Part.ORDER: lambda network: list(map(str, network.names)),
    Part.IDS: lambda network: list(network.ids),
    Part.GROUPS: _groups,
    Part.NODE_AVAILABILITY: _node_availability,
    Part.LABELS: _labels,
    Part.COORDINATES: _coordinates,
    Part.ROUTES: _routes,
    Part.PARALLELS: _parallels,
}


def content_of(network: Network, part: Part) -> Any:
    """A part as JSON values, by the nodes' names. It is empty if the network lacks it."""
    return _CONTENT[part](network)


def network_digest(network: Network) -> str:
    """A digest of everything in a network that can change an answer."""
    return digest_of([content_of(network, part) for part in Part])
