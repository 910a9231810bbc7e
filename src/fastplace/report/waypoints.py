"""Marking the waypoints of sea cables, whose names are bare numbers."""

from collections.abc import Mapping
from typing import Any

from fastplace.io import read
from fastplace.io.topohub import topohub_file
from fastplace.network import Link, Name, Network
from fastplace.report.wording import Waypoint


def waypoints_of(network: Network) -> dict[Name, Waypoint]:
    """They are the numbered nodes that reading bars as sites, unless it is told not to."""
    if network.origin.get("waypoints") and topohub_file(network.name):
        network = read(network.name)
    if not any("sea-cable waypoint" in note for note in network.notes):
        return {}
    barred = network.named((~network.column("candidate")).nonzero()[0])
    return {name: Waypoint(name) for name in barred if isinstance(name, str) and name.isdecimal()}


def marked(value: Any, waypoints: Mapping[Name, Waypoint]) -> Any:
    """A result's field with each of these names in its place."""
    if isinstance(value, Mapping):
        return {key: marked(each, waypoints) for key, each in value.items()}
    if isinstance(value, Link):
        return Link(*(marked(end, waypoints) for end in value))
    if isinstance(value, list):
        return [marked(each, waypoints) for each in value]
    return waypoints.get(value, value) if isinstance(value, str) else value
