"""What the checkers share. They use plain NetworkX, and nothing of the kernels or the ILPs."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import networkx as nx

from fastplace.checking.causes import (
    as_attack,
    direct_delays,
    disk_members,
    group_members,
    routes_of,
    tally,
)
from fastplace.checking.claims import NO_WORSE, Claim, attacker, beyond
from fastplace.checking.findings import Findings
from fastplace.checking.plain import Links, pieces, shortest_paths, worth
from fastplace.errors import FAILURE_OPTIONS
from fastplace.network import Link
from fastplace.report.wording import DELAY_NAMES

_BRUTE_FORCE_STEPS = 60_000
_MAX_ROW_ENTRIES = 5_000_000


class Audit(Findings):
    """Recounts what a result says of placements, attacks and delays."""

    def __init__(self, result: Any) -> None:
        super().__init__(result)
        self.network: Any = result.network
        self.graph: Any = result.network.to_networkx()
        self.direct = result.network.direct
        about = {"direct": self.direct, "pairs": result.network.link_count}
        self.graph.graph |= about | {"routes": routes_of(result.network)}
        self.rows: dict[Any, dict[Any, float]] = {}
        self.pairs = self.parameters.get("measure") == "pairs"

    @property
    def is_plain(self) -> bool:
        """Whether single nodes or links fail, any controller serves, and nodes are counted."""
        return not (self.pairs or self.is_compound or self.direct)

    @property
    def has_causes(self) -> bool:
        return bool(self.parameters.get("risks") or self.parameters.get("disaster"))

    @property
    def is_compound(self) -> bool:
        return any(map(self.parameters.get, FAILURE_OPTIONS))

    def quorum(self, count: int) -> int:
        asked = self.parameters.get("quorum", 1)
        return count // 2 + 1 if asked == "majority" else asked

    def attribute(self, node: Any, name: str, default: Any) -> Any:
        return self.graph.nodes[node].get(name, default)

    @cached_property
    def fixed(self) -> set[Any]:
        return {node for node in self.graph if self.attribute(node, "fixed", False)}

    @cached_property
    def sites(self) -> set[Any]:
        return {node for node in self.graph if self.attribute(node, "candidate", True)} | self.fixed

    def placement(self, nodes: Sequence[Any], count: int | None = None) -> None:
        claim, distinct = "the controllers are a placement", set(nodes)
        self.require(claim, len(distinct) == len(nodes), "a node is listed twice")
        self.require(claim, count in (None, len(nodes)), f"there are {len(nodes)}, not {count}")
        self.require(claim, distinct <= self.sites, "one is not on a candidate node")
        self.require(claim, self.fixed <= distinct, "a fixed node is left out")

    @cached_property
    def targets(self) -> Counter[Any]:
        """What may be attacked, with links as sets of ends, and how often."""
        target, targets = self.parameters.get("target", "nodes"), Counter[Any]()
        if target != "links":
            targets.update(v for v in self.graph if not self.attribute(v, "hardened", False))
        if target != "nodes":
            targets.update({frozenset(e[:2]): e[2] for e in self.graph.edges(data="multiplicity")})
        return targets

    def _caused(self, entry: Mapping[str, Any], slack: float) -> set[Any]:
        """What an entry's groups and disks take."""
        asked, graph = self.parameters, self.graph
        sets = [group_members(graph, asked["risks"][name]) for name in entry.get("groups", ())]
        for centre in entry.get("disasters", ()):
            sets.append(disk_members(graph, centre, asked["disaster"] * slack))
        return set().union(*sets)

    def attack(
        self, elements: Sequence[Any], size: int | None, entry: Mapping[str, Any] | None = None
    ) -> None:
        """`entry` names the groups and the disks behind the elements."""
        used = Counter(frozenset(each) if isinstance(each, Link) else each for each in elements)
        if entry and entry.keys() & {"groups", "disasters"}:
            claim = "the groups and disks take what is listed"
            certain = tally(self.graph, self._caused(entry, 1 - 1e-6))
            self.require(claim, certain <= used, "they take more")
            if size is not None:
                singles = used - tally(self.graph, self._caused(entry, 1 + 1e-6))
                left = size - len(entry.get("groups", ())) - len(entry.get("disasters", ()))
                allowed = Counter[Any]() if "disaster" in self.parameters else self.targets
                fits = singles <= allowed and singles.total() <= left
                self.require(claim, fits, "they take less")
            return
        claim = "the attack is allowed"
        self.require(claim, size is None or not self.has_causes, "its causes are not named")
        self.require(claim, used <= self.targets, "it has a target that cannot be hit")
        self.require(claim, size in (None, len(elements)), f"its size is not {size}")

    def _failed(self, attack: Iterable[Any]) -> tuple[list[Any], list[Any]]:
        """The nodes that an attack takes, and the links of which it leaves no copy."""
        cuts = Counter(frozenset(each) for each in attack if isinstance(each, Link))
        edges = self.graph.edges
        broken = [tuple(link) for link in cuts if cuts[link] >= edges[link]["multiplicity"]]
        return [each for each in attack if not isinstance(each, Link)], broken

    def components(self, attack: Iterable[Any]) -> list[set[Any]]:
        if self.direct:
            return [live] if (live := set(self.graph).difference(attack)) else []
        return pieces(self.graph, *self._failed(attack))

    def worth(self, component: set[Any]) -> float:
        return worth(self.graph, component, self.pairs)

    def _holds_quorum(self, component: set[Any], hosts: set[Any]) -> bool:
        return len(component & hosts) >= self.quorum(len(hosts))

    def served(self, controllers: Iterable[Any], attack: Iterable[Any]) -> list[set[Any]]:
        hosts = set(controllers)
        return [each for each in self.components(attack) if self._holds_quorum(each, hosts)]

    def unserved(self, controllers: Iterable[Any], attack: Iterable[Any]) -> list[set[Any]]:
        hosts = set(controllers)
        return [each for each in self.components(attack) if not self._holds_quorum(each, hosts)]

    def survivors(self, controllers: Iterable[Any], attack: Iterable[Any]) -> float:
        return sum(map(self.worth, self.served(controllers, attack)))

    def best_reply(self, attack: list[Any]) -> float:
        """The most that any placement keeps under an attack."""
        count = self.parameters["controllers"]
        quorum = self.quorum(count)
        best: list[float] = [0] * (count - len(self.fixed) + 1)  # by the controllers spent
        for each in self.components(attack):
            if len(each & self.sites) >= quorum:
                cost, gain = max(quorum - len(each & self.fixed), 0), self.worth(each)
                for spent in range(len(best) - 1, cost - 1, -1):
                    best[spent] = max(best[spent], best[spent - cost] + gain)
        return best[-1]

    def outcome(self, entry: Mapping[str, Any], value: Any) -> None:
        """Check the value, and the lost nodes, of an entry's controllers under its attack."""
        self.same("the value", value, self.survivors(entry["controllers"], entry["attack"]))
        if "lost" in entry:
            hosts = set(entry["controllers"])
            unserved = self.unserved(hosts, entry["attack"])
            lost = [node for each in unserved for node in each]
            self.require("the lost nodes are right", Counter(lost) == Counter(entry["lost"]))
            if "no_quorum" in entry:
                short = {node for each in unserved if each & hosts for node in each}
                self.require("the lost nodes are right", short == set(entry["no_quorum"]))
        self.cut_copies(entry["attack"], entry.get("cut_copies", ()), self._caused(entry, 1 - 1e-6))
        self.quorum_delay(entry)

    def cut_copies(self, attack: Iterable[Any], copies: Iterable[Any], certain: set[Any]) -> None:
        """The named copies of parallel links are among those cut, and hold those that must be."""
        named = {(frozenset(each[:2]), each[2]) for each in copies}
        cuts = Counter(frozenset(each) for each in attack if isinstance(each, Link))
        counts = Counter(link for link, _ in named)
        needed = {each for each in certain if each not in self.graph and each[0] in counts}
        holds = named >= needed and all(cuts[link] == counts[link] for link in counts)
        if named:
            self.require("the cut copies of parallel links are right", holds)

    def quorum_delay(self, entry: Mapping[str, Any]) -> None:
        if entry.get("quorum_delay") is not None:
            everyone = [*entry["controllers"], *entry.get("backups", ())]
            rows = [sorted(self.distances(u).get(v, math.inf) for v in everyone) for u in everyone]
            worst = max(row[self.quorum(len(rows)) - 1] for row in rows)
            self.same("the quorum delay", entry["quorum_delay"], worst)

    def guarantee(self, entry: Mapping[str, Any], count: int | None, repeats: int = 1) -> None:
        """Check an entry's placement, its attack, and that no attack is worse."""
        self.placement(entry["controllers"], count)
        self.attack(entry["attack"], self.parameters.get("attack_size"), entry)
        self.outcome(entry, entry["value"])
        self.delays(entry)
        if entry["status"] != "estimate":
            self.no_attack_is_worse(entry["controllers"], entry["value"], repeats)

    def no_attack_is_worse(
        self, controllers: list[Any], value: float, repeats: int = 1, **changes: Any
    ) -> None:
        """`changes` are to the question of the worst attack. One may be its `network`."""
        network = changes.pop("network", None)
        question: dict[str, Any] = attacker(self.parameters) | {"at": controllers} | changes
        attacks = self.parameters.attacks or self.all_attacks(question["attack_size"], repeats)
        if attacks is None:
            self.defer(Claim(NO_WORSE, "attack", question, beyond(value), network))
        for attack in attacks or ():
            self.at_most("no attack is worse", value, self.survivors(controllers, attack))

    def all_causes(self, size: int, repeats: int = 1) -> list[set[Any]] | None:
        """What each attack of a size takes, unless there are too many to go through so often."""
        graph, groups = self.graph, self.parameters.get("risks") or {}
        targets = [group_members(graph, each) for each in groups.values()]
        for each, count in self.targets.items():
            is_link = isinstance(each, frozenset)
            targets += [{(each, nth + 1) if is_link else each} for nth in range(count)]
        few = math.comb(len(targets), size) * len(graph) * repeats <= _BRUTE_FORCE_STEPS
        if not few or "disaster" in self.parameters:
            return None
        return [set().union(*each) for each in itertools.combinations(targets, size)]

    def all_attacks(self, size: int, repeats: int = 1) -> list[list[Any]] | None:
        causes = self.all_causes(size, repeats)
        return None if causes is None else [as_attack(self.graph, each) for each in causes]

    def _lengths(self, cut_copies: Iterable[Any]) -> Callable[[Any, Any, Any], float]:
        """A link is as long as the shortest of its copies that is not cut. Or it is one hop."""
        network, left = self.network, dict[frozenset[Any], list[float]]()
        for u, v, nth in cut_copies:
            lengths = network.copy_lengths(network.link_between(*network.indices([u, v])))
            left.setdefault(frozenset((u, v)), lengths.tolist())[nth - 1] = math.inf
        if not left:
            return lambda _u, _v, link: link.get("length", 1)
        return lambda u, v, link: min(left.get(frozenset((u, v)), [link["length"]]))

    @cached_property
    def _intact_links(self) -> Links:
        return self._links_of(self.graph, ())

    def _links_of(self, graph: Any, cut_copies: Iterable[Any]) -> Links:
        length = self._lengths(cut_copies)
        return {
            u: [(v, length(u, v, link)) for v, link in near.items()]
            for u, near in graph.adjacency()
        }

    def links(self, attack: Iterable[Any], cut_copies: Iterable[Any]) -> Links:
        """What an attack leaves."""
        if not attack:
            return self._intact_links
        return self._links_of(nx.restricted_view(self.graph, *self._failed(attack)), cut_copies)

    def nearest(
        self, controllers: Iterable[Any], attack: Iterable[Any] = (), cut_copies: Iterable[Any] = ()
    ) -> dict[Any, float]:
        """The delay to the nearest controller, for each node that reaches one."""
        down = set(self._failed(attack)[0])
        if not (sources := [node for node in controllers if node not in down]):
            return {}
        if self.direct:
            rows = [direct_delays(self.graph, source) for source in sources]
            return {node: min(row[node] for row in rows) for node in self.graph if node not in down}
        return shortest_paths(self.links(attack, cut_copies), sources)

    def distances(self, source: Any) -> dict[Any, float]:
        if source not in self.rows:
            self.rows[source] = self.nearest([source])
        return self.rows[source]

    def diameter(self) -> float:
        rows = (self.nearest([node]).values() for node in self.graph)
        return max(delay for row in rows for delay in row if delay < math.inf)

    def delays(self, entry: Mapping[str, Any], *, over_all_nodes: bool = False) -> None:
        """Check whichever delays an entry states, and the bounds in the parameters."""
        stated = {key: entry.get(key) for key in ("avg_sc", "avg_cc", "max_sc", "max_cc")}
        bounds = {key: self.parameters.get(key) for key in ("max_sc", "max_cc")}
        if all(each is None for each in (*stated.values(), *bounds.values())):
            return
        controllers, size = entry["controllers"], len(self.graph)
        reached = self.nearest(controllers)
        nearest = [reached.get(node, math.inf) for node in self.graph]
        actual = {
            "avg_sc": sum(nearest) / max(size - len(controllers) * (not over_all_nodes), 1),
            "max_sc": max(nearest),
        }
        is_stated = stated["avg_cc"] is not None or stated["max_cc"] is not None
        is_asked = bounds["max_cc"] is not None or self.parameters.get("minimize") == "avg-cc"
        if is_asked or (is_stated and len(controllers) * size <= _MAX_ROW_ENTRIES):
            pairs = itertools.combinations(controllers, 2)
            apart = [self.distances(u).get(v, math.inf) for u, v in pairs] or [0]
            actual |= {"avg_cc": sum(apart) / len(apart), "max_cc": max(apart)}
        elif is_stated:
            self.leave("the delays between the controllers, which are too many to recount")
        for key, value in actual.items():
            if stated[key] is not None:
                self.same(f"the {DELAY_NAMES[key]}", stated[key], value)
            if bounds.get(key) is not None:
                self.at_most(f"the {DELAY_NAMES[key]} is within its bound", value, bounds[key])

    def path_property(self, controllers: Sequence[Any]) -> None:
        touching = (
            not component.isdisjoint(self.graph[node])
            for component in ([] if self.direct else pieces(self.graph, controllers))
            for node in controllers
        )
        self.require("the path property holds", all(touching), f"not for {list(controllers)}")
