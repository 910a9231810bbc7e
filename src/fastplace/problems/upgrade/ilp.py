"""The ILP of Santos and Gomes (5)-(34), its disaggregated form, and their two-step heuristic."""

import contextlib
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import networkx as nx
import numpy as np

from fastplace.delays.matrix import SLACK
from fastplace.problems.upgrade.instance import Instance, UpgradeSolution
from fastplace.search.budget import Budget, OutOfTime
from fastplace.search.milp import Expression, Variable, total
from fastplace.search.modelling import Decision
from fastplace.search.siting import SitingModel
from fastplace.search.space import Space

Arc = tuple[int, int]
_SCALE = 100  # what a route's whole allowance of burden counts for, far above solver tolerances


class BoundedSolution(NamedTuple):
    solution: UpgradeSolution | None
    bound: float  # infinite if it is proven that nothing is better


class UpgradeModel(SitingModel):
    """A route takes each of its arcs at the level of that arc's link."""

    def __init__(
        self, instance: Instance, space: Space, levels: Sequence[int], budget: Budget
    ) -> None:
        super().__init__("upgrade", space, budget)
        self.instance, self._levels, self._graph = instance, levels, instance.graph
        self.raised = [
            {
                level: self.binary("raised", of=Decision("upgraded", (link, level)))
                for level in levels[1:]
            }
            for link in range(len(instance.price))
        ]
        for link in self.raised:
            self.require("one_level", total(link.values()) <= 1)
        prices = zip(self.raised, instance.price.tolist(), strict=True)
        costs = (price[level] * z for link, price in prices for level, z in link.items())
        self.minimise(total(costs))
        self._taken: dict[tuple[int, int], dict[Arc, dict[int, Variable]]] = {}
        for node in self._graph:
            self._serve(node)
        if instance.redundancy != "none":
            self._require_forest()

    def _arcs(self, node: int, kind: int) -> Iterator[tuple[Arc, int]]:
        """The arcs that a route can use at all."""
        delays, lengths = self.instance.delays, self.instance.network.require_lengths()
        for u, v, link in self._graph.edges(data="link"):
            for tail, head in ((u, v), (v, u)):
                near = delays.matrix[node, tail] + lengths[link] <= delays.max_sc * SLACK
                if head != node and (kind or near):
                    yield (tail, head), link

    def _take_arcs(
        self, node: int, kind: int, uses: dict[tuple[int, int], list[Variable]]
    ) -> Expression:
        """Make one route's variables, list them by link and level, and return its burden."""
        taken, burden = {}, []
        for arc, link in self._arcs(node, kind):
            taken[arc] = {level: self.binary("taken") for level in self._levels}
            for level, variable in taken[arc].items():
                uses[link, level].append(variable)
                burden.append(self.instance.burden[link, level] * variable)
        self._taken[node, kind] = taken
        return total(burden)

    def _serve(self, node: int) -> None:
        instance = self.instance
        sited = self.sited
        lengths = self.instance.network.require_lengths()
        sites = [site for site in np.flatnonzero(self.space.candidate).tolist() if site != node]
        goals = [{site: self.binary("goal") for site in sites}]
        if instance.redundancy != "none":
            same = instance.redundancy == "path"
            goals.append(goals[0] if same else {site: self.binary("goal") for site in sites})
        for site in sites:
            ending = [goal[site] for goal in goals[: 1 + (instance.redundancy == "controller")]]
            self.require("ends_at_a_controller", total(ending) <= sited[site])
        uses, entering = defaultdict[tuple[int, int], list[Variable]](list), defaultdict(list)
        for kind, goal in enumerate(goals):
            burden = self._take_arcs(node, kind, uses) * (_SCALE / instance.limits[kind])
            self.require("available_enough", burden <= _SCALE * (1 - sited[node]))
            balance, length = defaultdict(list), []
            for (tail, head), variables in self._taken[node, kind].items():
                flow = total(variables.values())
                balance[tail].append(flow)
                balance[head].append(-flow)
                entering[head].append(flow)
                length.append(lengths[self._graph.edges[tail, head]["link"]] * flow)
            for other in self._graph:
                supply = 1 - sited[node] if other == node else -goal.get(other, 0)
                self.require("conserves_flow", total(balance[other]) == supply)
            if kind == 0 and instance.delays.max_sc < math.inf:
                self.require("short_enough", total(length) <= instance.delays.max_sc * SLACK)
        for other, flows in entering.items():
            meeting = goals[0].get(other, 0) if instance.redundancy == "path" else 0
            self.require("node_disjoint", total(flows) <= 1 + meeting)
        for (link, level), users in uses.items():  # the two routes share no link
            raised = self.raised[link]
            at_level = raised[level] if level else 1 - total(raised.values())
            self.require("at_the_links_level", total(users) <= at_level)

    def _require_forest(self) -> None:
        """The upgraded links lie in a spanning tree, along which every node reaches node 0."""
        graph = self._graph
        tree = {(u, v): self.binary("tree") for u in graph for v in graph[u]}
        for node in graph:
            parents = total(tree[node, other] for other in graph[node])
            self.require("one_parent", parents == int(node > 0))
        for u, v, link in graph.edges(data="link"):
            raised = total(self.raised[link].values())
            self.require("upgraded_in_tree", raised <= tree[u, v] + tree[v, u])
        for source in range(1, len(graph)):
            flow = {arc: self.real("to_root", 1) for arc in tree}
            for arc, variable in flow.items():
                self.require("follows_tree", variable <= tree[arc])
            for node in range(1, len(graph)):
                out = total(flow[node, other] - flow[other, node] for other in graph[node])
                self.require("reaches_root", out == int(node == source))

    def _starting_values(self, start: UpgradeSolution) -> Iterator[tuple[Variable, float]]:
        yield from self.starting_at(start.placement)
        for link, at in zip(self.raised, start.level, strict=True):
            yield from ((variable, level == at) for level, variable in link.items())
        for (node, kind), taken in self._taken.items():
            path = set(nx.utils.pairwise(start.routes[node][kind] if node in start.routes else ()))
            for arc, variables in taken.items():
                yield from ((each, 0) for each in variables.values() if arc not in path)

    def _path(self, node: int, kind: int) -> list[int]:
        taken = self._taken[node, kind]
        onward = dict(arc for arc in taken if len(self.chosen(taken[arc].values())))
        path = [node]
        while path[-1] in onward:
            path.append(onward.pop(path[-1]))
        return path

    def best_plan(self, start: UpgradeSolution | None) -> BoundedSolution:
        outcome = self.solve(self._starting_values(start) if start else ())
        bound = math.inf if outcome.proven else max(outcome.bound, 0.0)
        if not outcome.solved:
            return BoundedSolution(None, bound)
        plan = self.plan()
        return BoundedSolution(plan, bound if plan else max(outcome.bound, 0))

    def plan(self) -> UpgradeSolution | None:
        """The current solution, unless it serves every node only within the solver's tolerance."""
        levels = [sum(j for j, z in link.items() if self.value(z) > 0.5) for link in self.raised]
        level, placement = np.array(levels, np.int32), self.placement()
        routes = {
            node: [self._path(node, kind) for kind in self.instance.kinds]
            for node in self._graph
            if node not in placement
        }
        plan = UpgradeSolution(0, self.instance.cost(level), placement, level, routes)
        return plan if self.instance.serves(plan) else None


class DisaggregatedModel(UpgradeModel):
    """Constraints (41)-(44): the product of taking an arc and its level is linearised."""

    def _take_arcs(
        self, node: int, kind: int, uses: dict[tuple[int, int], list[Variable]]
    ) -> Expression:
        taken, burden = {}, []
        for arc, link in self._arcs(node, kind):
            used, row = self.binary("taken"), self.instance.burden[link]
            taken[arc] = {0: used}
            burden.append(row[0] * used)
            for level, raised in self.raised[link].items():
                both = self.binary("taken_raised")
                self.require("needs_the_arc", both <= used)
                self.require("needs_the_level", both <= raised)
                self.require("follows_from_both", both >= used + raised - 1)
                burden.append((row[level] - row[0]) * both)
        self._taken[node, kind] = taken
        for arc in set(taken) & set(self._taken[node, 0]) if kind else ():
            self.require("link_disjoint", taken[arc][0] + self._taken[node, 0][arc][0] <= 1)
        return total(burden)


def solve(
    instance: Instance, space: Space, start: UpgradeSolution | None, budget: Budget, method: str
) -> BoundedSolution:
    """Raising links to the top never breaks a plan, so two levels show whether there is one."""
    levels = range(instance.price.shape[1])
    model = DisaggregatedModel if method == "disaggregated" else UpgradeModel
    found = None
    with contextlib.suppress(OutOfTime):
        if method != "two-step" and (start or method != "auto"):
            return model(instance, space, levels, budget).best_plan(start)
        phase = budget if method == "auto" else budget.share(0.7)
        coarse = model(instance, space, [0, levels[-1]], phase)
        if method == "auto":
            coarse.minimise(0)
        found, bound = coarse.best_plan(None)
        if found is None and bound == math.inf:
            return BoundedSolution(None, bound)
        if found and method == "two-step":  # fit the levels to these sites
            sited = replace(space, fixed=found.placement)
            found = model(instance, sited, levels, budget).best_plan(found).solution or found
    return BoundedSolution(found, 0.0)
