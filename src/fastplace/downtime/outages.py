"""How likely each node, link and risk group is to be down."""

import copy
import os
from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from fastplace.arrays import Reals
from fastplace.errors import InputError, listed, option, suggest, warn
from fastplace.failures.model import FailureModel
from fastplace.io.risks import group_availabilities
from fastplace.network import Network
from fastplace.options.groups import Risks
from fastplace.options.values import KM_PER_MS, as_number

HOURS = 8760
MINUTES = 60 * HOURS


def chance_down(what: str, availability: Any) -> float:
    """Take 0.9999 or "99.99%". The subtraction is decimal, so that no digit is lost."""
    value = as_number(availability, what)
    if not 0 < value <= 1:
        hint = f'; write "{value:.12g}%" for a percentage' if 1 < value <= 100 else ""
        raise InputError(f"{what} must be above 0 and at most 1, not {availability}{hint}")
    return float(1 - Decimal(f"{value:.15g}"))


def _links(network: Network, mttr: float, cut_distance: float) -> Reals:
    lengths, given = network.physical_links.T
    lengths = lengths * {"km": 1, "": 1, "ms": KM_PER_MS}.get(network.unit, np.nan)
    down = mttr * lengths / (cut_distance * HOURS)
    link_of = np.arange(network.link_count).repeat(network.multiplicity)
    for index in np.flatnonzero(~np.isnan(given)).tolist():
        what = f"the availability of link {network.link(link_of[index])}"
        down[index] = chance_down(what, float(given[index]))
    if len(bare := np.unique(link_of[np.isnan(down)])):
        why = network.why_no_lengths or f"the lengths are in {network.unit}"
        links = listed(list(map(network.link, bare)))
        raise InputError(f"there is neither a length nor an availability for {links}: {why}")
    for link in link_of[down >= 1].tolist():
        raise InputError(
            f"link {network.link(link)} would never be up; check its length and the failure rates"
        )
    return down


class Outages:
    """`down` holds a probability for each target of the failure model."""

    def __init__(
        self,
        failures: FailureModel,
        mttr: float,
        cut_distance: float,
        node_availability: Any,
        group_availability: Mapping[str, Any],
    ) -> None:
        network, names = failures.network, list(failures.parameters.get("risks") or ())
        usual = chance_down(option("node_availability"), node_availability)
        nodes = np.full(network.node_count, usual)
        for node, cell in network.node_availability.items():
            nodes[node] = chance_down(f'the availability of node "{network.names[node]}"', cell)
        for name in group_availability.keys() - set(names):
            raise InputError(f'there is no risk group "{name}"{suggest(name, names)}')
        groups = [
            chance_down(f'the availability of group "{name}"', group_availability.get(name, 1))
            for name in names
        ]
        if idle := [name for name in names if name not in group_availability]:
            warn(f"risk groups without an availability never fail here: {listed(idle)}")
        nodes *= ~network.column("hardened")
        self.failures = failures
        self.down = np.concatenate([nodes, _links(network, mttr, cut_distance), groups])
        size = len(failures.arena.weight)
        failing = (size + np.flatnonzero(groups)).tolist()
        self.groups = {group: failures.failed(np.array([group])).tolist() for group in failing}
        self.groups_of = defaultdict[int, list[int]](list)
        for group, taken in self.groups.items():
            for element in taken:
                self.groups_of[element].append(group)
        self.rates = {
            "nodes": nodes.tolist(),
            "links": self.down[network.node_count : size].tolist(),
            "groups": {name: down for name, down in zip(names, groups, strict=True) if down},
        }

    def sized(self, count: int) -> "Outages":
        """These outages for a number of controllers, which settles what a majority is."""
        outages = copy.copy(self)
        outages.failures = self.failures.sized(count)
        return outages

    def alone(self) -> Reals:
        """By arena node: the probability that it is down, by itself or with a group."""
        logs = np.log1p(-self.down)
        for element, groups in self.groups_of.items():
            logs[element] += logs[groups].sum()
        return -np.expm1(logs[: len(self.failures.arena.weight)])


def stated_for(network: Network, risks: Risks, given: Mapping[str, Any] | None) -> dict[str, Any]:
    """The groups' availabilities: those in the table, unless others are given."""
    filed = {}
    if risks is not False and "risks" in network._sheets:
        filed = group_availabilities(Path(network._sheets["risks"]), network)
    if isinstance(risks, str | os.PathLike):
        filed |= group_availabilities(Path(risks), network)
    return filed | {str(name): value for name, value in (given or {}).items()}
