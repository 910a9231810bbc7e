"""One upgrade problem as numbers, its solutions, and the placements that could serve it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from fastplace.arrays import Array, Integers, Mask, Nodes, Reals
from fastplace.delays.feasibility import no_placement, settle
from fastplace.delays.matrix import SLACK, Delays
from fastplace.downtime.outages import HOURS
from fastplace.errors import Infeasible, InputError, counted, listed
from fastplace.kernels.basics import pack
from fastplace.kernels.paths import weighted_graph
from fastplace.network import Network
from fastplace.problems.upgrade.result import UpgradeQuestion
from fastplace.routing.distances import distance_rows
from fastplace.search.budget import Budget, OutOfTime
from fastplace.search.space import Space


class UpgradeSolution(NamedTuple):
    unserved: int  # nodes without their routes
    cost: float
    placement: Nodes
    level: Integers  # by link
    routes: dict[int, list[list[int]]]  # by node: its one or two paths, as nodes

    @property
    def key(self) -> tuple[int, float]:
        return self.unserved, round(self.cost, 6)


def unavailabilities(network: Network, mttr: float, cut_distance: float) -> Reals:
    """Each link's own figure where it has one, and otherwise what its length implies."""
    lengths = network.require_lengths()
    down = mttr * lengths / (cut_distance * HOURS)
    if network.availability is not None:
        given = ~np.isnan(network.availability)
        down[given] = 1 - network.availability[given]
        for link in np.flatnonzero(given & ((down <= 0) | (down >= 1))).tolist():
            raise InputError(
                f"the availability of link {network.link(link)} must lie strictly between 0 and 1"
            )
    for link in np.flatnonzero(down >= 1).tolist():
        raise InputError(f"link {network.link(link)} ({lengths[link]:g} km) would never be up")
    return down


@dataclass(frozen=True)
class Instance:
    delays: Delays
    redundancy: str
    burden: Reals  # [link, level]: minus the logarithm of the availability
    price: Reals  # [link, level]
    targets: tuple[float, float]  # for the primary path and the backup path
    needs: "list[Need]" = field(default_factory=list)

    @classmethod
    def of(cls, delays: Delays, down: Reals, asked: UpgradeQuestion, budget: Budget) -> "Instance":
        levels, kept = np.arange(asked.levels + 1), 1 - asked.reduction
        burden = -np.log1p(-np.outer(down, kept**levels))
        price = np.outer(delays.network.require_lengths(), -levels * np.log(kept))
        instance = cls(delays, asked.redundancy, burden, price, (asked.primary, asked.backup))
        instance.needs.extend(_needs_of(instance, budget))
        return instance

    @property
    def network(self) -> Network:
        return self.delays.network

    @property
    def kinds(self) -> range:
        return range(1 if self.redundancy == "none" else 2)

    @cached_property
    def limits(self) -> Reals:
        return -np.log(self.targets) * SLACK

    @cached_property
    def graph(self) -> Any:
        graph: Any = nx.empty_graph(self.network.node_count)
        for link, ends in enumerate(self.network.ends.tolist()):
            graph.add_edge(*ends, link=link)
        return graph

    def cost(self, level: Integers) -> float:
        return float(self.price[np.arange(len(level)), level].sum())

    def links_of(self, path: list[int]) -> list[int]:
        return [self.graph.edges[pair]["link"] for pair in nx.utils.pairwise(path)]

    def serves(self, plan: UpgradeSolution) -> bool:
        """Whether each route meets its limits in truth, and not only to a solver's tolerance."""
        for paths in plan.routes.values():
            for kind, links in enumerate(map(self.links_of, paths)):
                length = self.network.require_lengths()[links].sum() if kind == 0 else 0.0
                burden = self.burden[links, plan.level[links]].sum()
                if burden > self.limits[kind] * SLACK or length > self.delays.max_sc * SLACK:
                    return False
        return True

    def spine(self, level: Integers) -> list[tuple[int, int]]:
        """A spanning tree through the upgraded links, without leaf links that are not upgraded."""
        upgraded = [(u, v) for u, v, link in self.graph.edges(data="link") if level[link]]
        if self.redundancy == "none":
            return upgraded
        lengths, tree = self.network.require_lengths(), self.graph.copy()
        for _, _, data in tree.edges(data=True):
            data["weight"] = -1 if level[data["link"]] else lengths[data["link"]]
        tree, anchors = nx.minimum_spanning_tree(tree), {node for link in upgraded for node in link}
        while leaves := [node for node in tree if tree.degree(node) <= 1 and node not in anchors]:
            tree.remove_nodes_from(leaves)
        return list(tree.edges)


class Need(NamedTuple):
    """Any solution has a controller among these sites."""

    sites: Mask
    node: int
    why: str


def _disjointness_needs(instance: Instance, reachable: Array, budget: Budget) -> list[Need]:
    graph, size, needs = instance.graph, len(reachable), []
    if instance.redundancy == "path":  # both paths stay inside one block
        together = np.eye(size, dtype=bool)
        for block in nx.biconnected_components(graph):
            together[np.ix_(list(block), list(block))] |= len(block) > 2
        why = "has no two disjoint paths to a controller beyond a few nodes"
        return [Need(row & reachable[v], v, why) for v, row in enumerate(together) if not row.all()]
    for cut in nx.articulation_points(graph) if instance.redundancy == "controller" else ():
        if budget.expired:
            raise OutOfTime
        for piece in nx.connected_components(nx.restricted_view(graph, [cut], [])):
            why = f'has no two disjoint paths past "{instance.network.names[cut]}"'
            needs.append(Need(np.isin(np.arange(size), list(piece)), min(piece), why))
    return needs


def _needs_of(instance: Instance, budget: Budget) -> list[Need]:
    """What holds even with every link at its top level."""
    network = instance.network
    graph = weighted_graph(network)._replace(length=instance.burden[:, -1][network.arcs.link])
    burden = distance_rows(graph, np.arange(network.node_count, dtype=np.int32), budget)
    near = instance.delays.within(instance.delays.max_sc)
    limit = instance.limits[: 2 if instance.redundancy == "path" else 1].min()
    reachable = near & (burden <= limit)
    why = "reaches few nodes at the target availability, whatever is upgraded"
    weak = np.flatnonzero((reachable != near).any(axis=1)).tolist()
    needs = _disjointness_needs(instance, reachable, budget)
    needs += [Need(reachable[v], v, why) for v in weak]
    if instance.redundancy == "controller":  # a node that reaches no two sites must be one
        why = "reaches no two nodes at the backup availability, whatever is upgraded"
        lonely = np.flatnonzero((burden <= instance.limits.max()).sum(axis=1) <= 2).tolist()
        needs += [Need(np.arange(len(near)) == v, v, why) for v in lonely]
    return needs


def usable_placements(
    instance: Instance, anywhere: Space, hint: Nodes, budget: Budget
) -> tuple[Space, Array]:
    """Return the placements that meet the bounds and the needs, and one of them."""
    delays, needs, names = instance.delays, instance.needs, instance.network.names
    if instance.redundancy == "controller" and anywhere.size == 1 < len(names):
        raise Infeasible(
            f'node "{names[0]}" cannot reach two controllers of one; 2 would be needed'
        )
    space = bounded = delays.restrict(anywhere)
    if needs:
        space = bounded.covering(pack(np.array([need.sites for need in needs])))
    found, settled = settle(space, budget, hint, effort=6)
    if found is not None:
        return space, found
    if not settled:
        raise OutOfTime
    if not needs or (found := settle(bounded, budget, hint).found) is None:
        raise no_placement(delays, anywhere, budget)
    unmet = [each for each in needs if not each.sites[found].any()]
    unmet.sort(key=lambda each: each.sites.sum())
    nodes = list(dict.fromkeys(names[need.node] for need in unmet))
    raise Infeasible(
        f'node "{nodes[0]}" {unmet[0].why}, so it needs a controller on '
        f"{listed(instance.network.named(np.flatnonzero(unmet[0].sites)))}; no placement of "
        f"{counted(anywhere.size, 'controller')} within the bounds meets all such needs "
        f"(as of {listed(nodes)}); more controllers or levels, or lower targets, may work"
    )
