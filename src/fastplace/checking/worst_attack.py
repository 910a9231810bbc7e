"""A second search for the worst attack on one placement, in plain Python (`nodes` measure).

Some worst attack cuts off only regions that no separator of the same size could enlarge (Marx,
2006). Each is found from its first node, with the earlier nodes standing in for controllers.
"""

import contextlib
import random
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from fastplace.checking.audit import Audit
from fastplace.network import Link

_ENTER, _LEAVE = range(2)


class CutOff(NamedTuple):
    """A set of nodes that an attack can cut off."""

    members: frozenset[int]
    weight: float
    ports: dict[int, int]  # for each node of the separator, one neighbour among the members


class PlainAttacker:
    """Nodes are numbered, and each link that can be attacked is a further node of weight 0."""

    def __init__(self, audit: Audit, controllers: Iterable[Any], deadline: float) -> None:
        graph, self._deadline = audit.graph, deadline
        self._names, number = list(graph), {node: index for index, node in enumerate(graph)}
        self._weight = [audit.attribute(node, "weight", 1) for node in graph]
        self._targets = {number[node] for node in graph if node in audit.targets}
        self._around: list[list[int]] = [[] for _ in graph]
        for ends in graph.edges:
            u, v = (number[end] for end in ends)
            paths = [(u, v)] if frozenset(ends) not in audit.targets else []
            for _ in range(audit.targets[frozenset(ends)]):
                self._targets.add(middle := len(self._names))
                self._names.append(Link(*ends))
                self._weight.append(0)
                self._around.append([])
                paths += [(u, middle), (middle, v)]
            for first, second in paths:
                self._around[first].append(second)
                self._around[second].append(first)
        self._terminals = {number[node] for node in controllers}

    def _on_time(self) -> None:
        if time.monotonic() > self._deadline:
            raise TimeoutError

    def _nearest_cut(
        self, region: set[int], gone: set[int], most: int
    ) -> tuple[set[int], list[int]] | None:
        """Grow a region up to its nearest minimum cut. None if that has more than `most` nodes."""
        self._on_time()
        around, targets, terminals = self._around, self._targets, self._terminals
        through, into = defaultdict[int, int](int), defaultdict[int, list[int]](list)
        border = {other for node in region for other in around[node]} - region - gone
        for _ in range(most + 1):
            before: dict[tuple[int, int], Any] = {(node, _ENTER): None for node in border}
            queue, last = list(before), None
            for state in queue:
                node, side = state
                if side == _LEAVE and node in terminals:
                    last = state
                    break
                if side == _LEAVE:
                    steps = [(v, _ENTER) for v in around[node] if v not in region and v not in gone]
                    steps += [(node, _ENTER)] * (through[node] > 0)
                else:
                    steps = [(node, _LEAVE)] * (node not in targets or not through[node])
                    steps += [(other, _LEAVE) for other in into[node]]
                for step in steps:
                    if step not in before:
                        before[step] = state
                        queue.append(step)
            if last is None:
                grown = region | {node for node, side in before if side == _LEAVE}
                return grown, [node for node, _ in before if node not in grown]
            while (previous := before[last]) is not None:
                if previous[0] == last[0]:
                    through[last[0]] += 1 if last[1] == _LEAVE else -1
                elif last[1] == _ENTER:
                    into[last[0]].append(previous[0])
                else:
                    into[previous[0]].remove(last[0])
                last = previous
        return None

    def _regions(self, source: int, size: int) -> Iterator[CutOff]:
        branches = [(self._nearest_cut({source}, set(), size), set[int]())]
        while branches:
            found, gone = branches.pop()
            if found is None:
                continue
            region, cut = found
            if not cut:
                ports = {v: next(u for u in self._around[v] if u in region) for v in gone}
                yield CutOff(frozenset(region), sum(self._weight[v] for v in region), ports)
                continue
            larger = None
            if cut[0] not in self._terminals:
                larger = self._nearest_cut(region | {cut[0]}, gone, size - len(gone))
            branches.append((larger, gone))
            if larger is None or len(larger[1]) > len(cut):  # otherwise it grew for free
                branches.append(((region, cut[1:]), gone | {cut[0]}))

    def _search(
        self, attack: list[int], spared: set[int], regions: list[CutOff], size: int, loss: float
    ) -> list[int] | None:
        """Find an attack that begins so, and loses at least this weight.

        A region's weight is shared among the nodes that it lacks. The regions that one attack cuts
        off are disjoint, so a node gets at most one share through each neighbour.
        """
        taken, left, spared = set(attack), size - len(attack), set(spared)
        lost = taken.union(*(each.members for each in regions if each.ports.keys() <= taken))
        missing = loss - sum(self._weight[node] for node in lost)
        while missing > 0 and left:
            self._on_time()
            best, live = defaultdict[int, dict[int, float]](dict), []
            for each in regions:
                lacking = each.ports.keys() - taken
                is_open = spared.isdisjoint(lacking) and taken.isdisjoint(each.members)
                if is_open and len(lacking) <= left:
                    live.append(each)
                    for node in lacking:
                        port, shares = each.ports[node], best[node]
                        shares[port] = max(shares.get(port, 0), each.weight / len(lacking))
            free = self._targets - taken - spared
            gains = {v: self._weight[v] + sum(best[v].values()) for v in free}
            leaders, regions = sorted(gains, key=gains.__getitem__, reverse=True)[:left], live
            if not leaders or sum(gains[node] for node in leaders) * (1 + 1e-12) < missing:
                return None
            if found := self._search([*attack, leaders[0]], spared, live, size, loss):
                return found
            spared.add(leaders[0])
        return attack if missing <= 0 else None

    def attack_below(self, value: float, size: int) -> list[Any] | None:
        """Return an attack that leaves less than the value, or None if there is none."""
        sources = [v for v, w in enumerate(self._weight) if w and v not in self._terminals]
        random.Random(0).shuffle(sources)  # spread-out terminals keep each flow short
        controllers, regions = set(self._terminals), list[CutOff]()
        for source in sources:
            regions += self._regions(source, size)
            self._terminals.add(source)
        self._terminals, total = controllers, sum(self._weight)
        whole = total < 2**53 and all(weight % 1 == 0 for weight in self._weight)
        loss = total - value + (1 if whole else 1e-9 * total)
        found = self._search([], set(), regions, size, loss)
        return None if found is None else [self._names[node] for node in found]


def confirm_guarantee(
    audit: Audit, controllers: list[Any], value: float, claim: str, deadline: float
) -> None:
    """Settle the claim that no attack leaves these controllers less, if time allows."""
    if claim not in audit.unchecked or not audit.is_plain:
        return
    attacker = PlainAttacker(audit, controllers, deadline)
    with contextlib.suppress(TimeoutError):
        attack = attacker.attack_below(value, audit.parameters["attack_size"])
        audit.settle(claim, "" if attack is None else f"{attack} leaves less")
