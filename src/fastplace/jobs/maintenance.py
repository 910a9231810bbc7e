"""How what is down changes a call: its network, its controllers, its quorum and its groups."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from fastplace.arrays import Nodes
from fastplace.errors import InputError, counted, listed, option
from fastplace.io.down import outage_of
from fastplace.io.risks import name_groups
from fastplace.network import Name, Network, quorum_of
from fastplace.options.groups import Down, Quorum, Risks


class Maintenance:
    """With nothing down, it changes nothing."""

    def __init__(self, whole: Network, down: Down, risks: Risks) -> None:
        self._whole = whole
        self.network = whole
        self.things: list[Name] = []
        self.parameters: dict[str, Any] = {}  # they name the groups of the whole network
        self._absent: dict[Name, None] = {}  # the given controllers that are down
        if down is None:
            return
        outage = outage_of(whole, down, risks)
        if outage.things:
            self.network, self.things = outage.network, outage.things
            self.parameters["down"] = outage.things
        if outage.things and (outage.groups or whole.risks):
            self.parameters["risks"] = name_groups(whole, outage.groups) or False

    def _down_among(self, nodes: Nodes) -> list[Name]:
        """The names of those among some nodes of the whole network that are down."""
        down = set(self.network._down)
        return [name for name in self._whole.named(nodes) if name in down] if down else []

    def up_among(self, nodes: Nodes) -> Nodes:
        """The others, by their numbers in the network that is in service."""
        if not self.things:
            return nodes
        self._absent |= dict.fromkeys(self._down_among(nodes))
        return self.network.indices(e for e in self._whole.named(nodes) if e not in self._absent)

    def quorum_among(self, placed: Nodes, quorum: Quorum) -> Quorum:
        """A controller that is down still counts towards what a majority is."""
        live = len(placed) - len(self._down_among(placed))
        if quorum != "majority" or live == len(placed):
            return quorum
        if live < (needed := quorum_of(quorum, len(placed))):
            raise InputError(
                f"{option('down')} leaves {live} of {counted(len(placed), 'controller')}, "
                "which is no majority, so no site is under control"
            )
        return needed

    def risks(self, given: Risks) -> Risks:
        """The network in service has what is left of the groups as its own."""
        return None if self.things else given

    def of_groups_left(self, by_group: Mapping[str, Any]) -> dict[str, Any]:
        gone = set(self.parameters.get("risks") or ()) - self.network.risks.keys()
        return {name: value for name, value in by_group.items() if name not in gone}

    def notes(self, quorum: Quorum | None) -> Iterator[str]:
        fixed = self._down_among(np.flatnonzero(self._whole.column("fixed")))
        if absent := list(self._absent | dict.fromkeys(fixed)):
            yield f"these controllers are down, and are left out: {listed(absent)}"
        if absent and quorum == "majority":
            yield f"a majority is counted without those; {option('quorum')} also takes a number"
