"""The checker for `dismantle`. It recounts a curve backwards, by merging sets."""

import heapq
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from fastplace.checking.audit import Audit
from fastplace.checking.causes import group_members
from fastplace.checking.claims import INEXACT_RULE, Claim
from fastplace.network import Link


class _Components:
    """The components of a graph that grows, with the figures of a curve."""

    def __init__(self, audit: Audit) -> None:
        self._weights = dict(audit.graph.nodes(data="weight", default=1))
        self._hosts = set(audit.parameters.get("at", ()))
        self._quorum = audit.quorum(len(self._hosts))
        self._leader: dict[Any, Any] = {}
        self._members: dict[Any, list[Any]] = {}  # by leader, as are the next two
        self._weight: dict[Any, float] = {}
        self._hosted: dict[Any, int] = {}
        self.figures: dict[str, float] = dict.fromkeys(("largest", "pairs", "survivors"), 0)

    def add(self, node: Any) -> None:
        weight = self._weights[node]
        self._leader[node], self._members[node] = node, [node]
        self._weight[node] = weight
        self._hosted[node] = int(node in self._hosts)
        self.figures["largest"] = max(self.figures["largest"], weight)
        if self._hosted[node] >= self._quorum:
            self.figures["survivors"] += weight

    def link(self, u: Any, v: Any) -> None:
        if self._leader[u] == self._leader[v]:
            return
        both = self._leader[u], self._leader[v]
        small, large = sorted(both, key=lambda each: len(self._members[each]))
        self.figures["pairs"] += self._weight[small] * self._weight[large]
        if self._hosted[small] + self._hosted[large] >= self._quorum:
            newly_served = (each for each in both if self._hosted[each] < self._quorum)
            self.figures["survivors"] += sum(self._weight[each] for each in newly_served)
        self._leader.update(dict.fromkeys(self._members[small], large))
        self._members[large] += self._members.pop(small)
        self._weight[large] += self._weight.pop(small)
        self._hosted[large] += self._hosted.pop(small)
        self.figures["largest"] = max(self.figures["largest"], self._weight[large])


def _curve(audit: Audit, takes: Sequence[set[Any]]) -> dict[str, list[float]]:
    """Each removal takes nodes, and links as (their two ends, which copy)."""
    end, gone = len(takes), dict[Any, int]()
    for step, taken in reversed(list(enumerate(takes))):
        gone.update(dict.fromkeys(taken, step))
    nodes, links = ([list[Any]() for _ in range(end + 1)] for _ in range(2))
    for node in audit.graph:
        nodes[gone.get(node, end)].append(node)
    cuts_links = any(each not in audit.graph for each in gone)
    for u, v, copies in audit.graph.edges(data="multiplicity"):
        last = end
        if cuts_links:
            last = max(gone.get((frozenset((u, v)), nth + 1), end) for nth in range(copies))
        links[min(gone.get(u, end), gone.get(v, end), last)].append((u, v))
    components, rows = _Components(audit), []
    for step in range(end, -1, -1):
        for node in nodes[step]:
            components.add(node)
        for u, v in links[step]:
            components.link(u, v)
        rows.append(dict(components.figures))
    return {key: [row[key] for row in reversed(rows)] for key in components.figures}


def _removals(audit: Audit, entry: Mapping[str, Any]) -> tuple[list[set[Any]], list[Any]]:
    """What each removal takes, and the single targets among them."""
    claim, graph, cuts = "the attack is allowed", audit.graph, Counter[Any]()
    groups, takes, singles = list(entry.get("groups", ())), [], []
    for index, each in enumerate(entry["attack"]):
        listed = group_members(graph, entry["taken"][index]) if "taken" in entry else None
        is_next_group = groups[:1] == [each]
        if is_next_group and listed == group_members(graph, audit.parameters["risks"][each]):
            groups.pop(0)
            takes.append(listed or set())
            continue
        singles.append(each)
        own = {each}
        if isinstance(each, Link):
            cuts[ends := frozenset(each)] += 1
            own = {(ends, entry["taken"][index][0][2] if listed else cuts[ends])}
        audit.require(claim, listed in (None, own), f"{each} takes something else")
        takes.append(own)
    audit.require(claim, not groups, "a group is named that is not removed")
    audit.attack(singles, None)
    return takes, singles


def _by_degree(audit: Audit, first: Sequence[Any]) -> list[Any]:
    """Continue an order with the node of most remaining links. Ties go to the earlier node."""
    graph, gone = audit.graph, dict.fromkeys(first)
    degree = {v: sum(u not in gone for u in near) for v, near in graph.adjacency() if v not in gone}
    heap = sorted(
        (-count, i, v) for i, (v, count) in enumerate(degree.items()) if v in audit.targets
    )
    while heap:
        stated, position, node = heapq.heappop(heap)
        if -stated > degree[node]:
            heapq.heappush(heap, (-degree[node], position, node))
            continue
        gone[node] = None
        for other in graph.neighbors(node):
            if other not in gone:
                degree[other] -= 1
    return list(gone)


def _other_order(attack: list[Any], answer: Any) -> str:
    is_exact = INEXACT_RULE not in answer.message
    return "another order does" if is_exact and answer.attack != attack else ""


def _check_rule(audit: Audit, entry: Mapping[str, Any], rule: str) -> None:
    claim, attack = f"the order of {rule} follows that rule", entry["attack"]
    if rule == "degree":
        nodes = _by_degree(audit, ())[: len(attack)]
        audit.require(claim, attack[: len(nodes)] == nodes)
    elif f"{rule} {INEXACT_RULE}" in audit.result.message:
        audit.leave(f"that {claim}")
    else:
        question = audit.result._question() | {"by": rule}
        fault = partial(_other_order, attack)
        audit.defer(Claim(f"that {claim}", "dismantle", question, fault, ilp=False))


def _check_order(audit: Audit, entry: Mapping[str, Any], rule: str | None) -> None:
    asked, graph, stated = audit.parameters, audit.graph, entry["curve"]
    total, cap = sum(w for _, w in graph.nodes(data="weight", default=1)), asked["largest"]
    takes, singles = _removals(audit, entry)
    count, goes_on = len(takes), []
    has_robustness = not asked.get("risks") and audit.targets == Counter(iter(graph))
    if has_robustness and rule != "random":
        goes_on = [{node} for node in _by_degree(audit, singles)[count:]]
    curve = _curve(audit, takes + goes_on)
    keys = {"largest", "pairs"} | ({"survivors"} if "at" in asked else set())
    lengths = {key: len(values) for key, values in stated.items()}
    audit.require(
        "the curve has an entry for each removal", lengths == dict.fromkeys(keys, count + 1)
    )
    for heaviest in (curve["largest"][count], stated["largest"][-1]):
        audit.at_most("no component is above the cap", heaviest, cap)
    if count and not asked.side_constraints:
        audit.require("the attack ends at the cap", stated["largest"][-2] > cap)
    audit.same("the area", entry["area"], sum(stated["largest"][1:]) / total)
    values = {"count": count, "area": entry["area"], "cost": _cost(audit, singles, count)}
    if rule == "random":
        audit.leave("the mean figures of the random orders")
        values["cost"] = entry["value"]
    else:
        for key in keys:
            for claimed, actual in zip(stated[key], curve[key], strict=False):
                audit.same("the curve", claimed, actual)
        robustness = sum(curve["largest"][1:]) / len(graph) / total if has_robustness else None
        audit.same("the robustness", entry["robustness"], robustness)
    audit.same("the value", entry["value"], values[asked["minimize"]])
    if rule not in (None, "random"):
        _check_rule(audit, entry, str(rule))


def _cost(audit: Audit, singles: Sequence[Any], count: int) -> float:
    nodes = [each for each in singles if not isinstance(each, Link)]
    return sum(audit.attribute(each, "removal_cost", 1) for each in nodes) + count - len(nodes)


def check(audit: Audit) -> None:
    result, asked = audit.result, audit.parameters
    _check_order(audit, audit.whole, asked["by"])
    audit.same("the list of rules", list(result.compared), asked["compare"])
    for rule, entry in result.compared.items():
        _check_order(audit, entry, rule)
    audit.same("the list of controllers", result.solution.get("controllers"), asked.get("at"))
    audit.quorum_delay(result.solution)
