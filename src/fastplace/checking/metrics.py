"""Each metric of a placement, recounted in plain code."""

import itertools
import math
from collections import Counter
from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Any

from fastplace.checking.audit import Audit
from fastplace.checking.causes import as_attack
from fastplace.checking.downtime import unavailabilities
from fastplace.checking.service import Served, service
from fastplace.report.metrics import is_maximised, meets

WORST_CASES = ("survivors", "cut_off", "max_delay_after", "max_load_after")
_MINUTES = 525_600


class Recount:
    def __init__(self, audit: Audit, controllers: list[Any], repeats: int = 1) -> None:
        self._audit = audit
        self._controllers = controllers
        self._repeats = repeats
        self.doubtful: set[str] = set()  # the metrics that `check` could not recount in full
        self._weights = {node: audit.attribute(node, "weight", 1) for node in audit.graph}
        self._counted = {node: weight for node, weight in self._weights.items() if weight}

    def _mean(self, delays: Mapping[Any, float]) -> float:
        total = sum(self._counted.values())
        return sum(delays[node] * weight for node, weight in self._counted.items()) / (total or 1)

    @cached_property
    def _intact(self) -> Served:
        return service(self._audit, self._controllers, [], needs_quorum=False)

    def _to_quorum(self, leader: Any) -> float:
        apart = sorted(self._audit.distances(leader)[each] for each in self._controllers)
        return [*apart, math.inf][min(self._audit.quorum(len(apart)) - 1, len(apart))]

    def commit(self, leader: Any) -> float:
        return 2 * (self._mean(self._audit.distances(leader)) + self._to_quorum(leader))

    def _between(self) -> list[float]:
        pairs = itertools.combinations(self._controllers, 2)
        return [self._audit.distances(u)[v] for u, v in pairs] or [0]

    def _most_alike(self, title: str) -> int:
        network = self._audit.network
        values = (network.labels[title][network.index(each)] for each in self._controllers)
        return max(Counter(filter(None, values)).values(), default=1)

    def plain(self, name: str) -> float:
        audit, controllers = self._audit, self._controllers
        if name in audit.parameters.get("per", {}):
            return self._most_alike(audit.parameters["per"][name])
        today = audit.parameters.get("today") or audit.parameters.get("at", ())
        return {
            "controllers": lambda: len(controllers),
            "cost": lambda: sum(audit.attribute(node, "cost", 1) for node in controllers),
            "moves": lambda: len(set(today) - set(controllers)),
            "max_delay": lambda: self._farthest(self._intact),
            "mean_delay": lambda: self._mean(self._intact.delay),
            "max_delay_between": lambda: max(self._between()),
            "mean_delay_between": lambda: sum(self._between()) / len(self._between()),
            "quorum_delay": lambda: max(map(self._to_quorum, controllers)),
            "commit_delay": lambda: min(map(self.commit, controllers)),
            "max_load": lambda: max(self._intact.load.values()),
            "imbalance": lambda: max(self._intact.load.values()) - min(self._intact.load.values()),
        }[name]()

    def after(self, name: str, attack: list[Any], cut_copies: Any = ()) -> float:
        audit = self._audit
        if name == "survivors":
            return audit.survivors(self._controllers, attack)
        if name == "cut_off":
            unserved = audit.unserved(self._controllers, attack)
            return sum(self._weights[node] for each in unserved for node in each)
        served = service(audit, self._controllers, attack, cut_copies)
        if name == "max_load_after":
            return max(served.load.values(), default=0)
        return self._farthest(served)

    def _farthest(self, served: Served) -> float:
        return max((d for node, d in served.delay.items() if node in self._counted), default=0)

    def worst(self, name: str) -> float | None:
        """The value under the worst attack on at most k targets, if they are few enough."""
        audit, values = self._audit, []
        repeats = self._repeats * (1 if name in WORST_CASES[:2] else 3 * len(self._controllers))
        for size in range(audit.parameters["attack_size"], -1, -1):
            if (causes := audit.all_causes(size, repeats)) is None:
                return None
            for taken in causes:
                copies = [[*each[0], each[1]] for each in taken if each not in audit.graph]
                values.append(self.after(name, as_attack(audit.graph, taken), copies))
        return min(values) if name == "survivors" else max(values)

    def _same(self, what: str, stated: Any, actual: float) -> None:
        noise = 1e-11 * sum(self._counted.values())
        if what == "imbalance" and math.isclose(stated, actual, abs_tol=noise):
            actual = stated
        self._audit.same(f"the metric {what}", math.inf if stated is None else stated, actual)

    def _check_downtime(self, stated: float, estimated: bool) -> None:
        lost, rest = unavailabilities(self._audit, self._controllers)
        low = _MINUTES * max((lost[node] for node in self._counted), default=0)
        high = math.inf if estimated else low + _MINUTES * rest
        holds = low <= stated * (1 + 1e-6) and stated <= high * (1 + 1e-6)
        claim = "the metric downtime is right"
        if _MINUTES * rest > 1e-6 * stated or estimated:
            claim = "the metric downtime is within what the likely failures allow"
            self._audit.leave("the metric downtime, to better than the rarest failures allow")
            self.doubtful.add("downtime")
        self._audit.require(claim, holds, f"it is about {low}")

    def check(
        self, metrics: Mapping[str, Any], estimated: list[str], entry: Mapping[str, Any]
    ) -> list[str]:
        """Return the worst cases that have too many attacks. `entry` may have the worst."""
        audit, deferred = self._audit, []
        for name, stated in metrics.items():
            if name in audit.parameters.get("own", {}):
                audit.leave(f"the metric {name}, whose function is not saved")
                self.doubtful.add(name)
            elif name == "downtime":
                self._check_downtime(stated, name in estimated)
            elif name not in WORST_CASES:
                self._same(name, stated, self.plain(name))
            else:
                if "worst_cases" in entry:
                    self._check_attack(name, stated, entry)
                if name in estimated:
                    audit.leave(f"the metric {name}, which is an estimate")
                    self.doubtful.add(name)
                elif (worst := self.worst(name)) is not None:
                    self._same(name, stated, worst)
                else:
                    deferred.append(name)
                    self.doubtful.add(name)
        return deferred

    def _check_attack(self, name: str, stated: Any, entry: Mapping[str, Any]) -> None:
        audit, attack = self._audit, entry["worst_cases"][name]
        causes, most = entry["causes"].get(name, {}), audit.parameters["attack_size"]
        audit.attack(attack, most if audit.has_causes else None, causes)
        audit.at_most("the attack is allowed", 0 if audit.has_causes else len(attack), most)
        actual = self.after(name, attack, causes.get("cut_copies", ()))
        claim = f"the listed attack gives the stated {name}"
        audit.equal(claim, math.inf if stated is None else stated, actual)


def check_requirements(audit: Audit, metrics: Mapping[str, Any], doubtful: Collection[str]) -> None:
    """A requirement is met only if its metric was recounted. The `doubtful` ones were not."""
    required = audit.parameters.get("require", {})
    for name in required:
        if not meets(audit.parameters, name, metrics[name]):
            audit.require("each requirement is met", False, f"not {name}")
        elif name in doubtful:
            audit.leave(requirement_met(name))
        elif required.keys().isdisjoint(doubtful):
            audit.require("each requirement is met", True)
        else:
            audit.require(requirement_met(name).removeprefix("that "), True)


def requirement_met(name: str) -> str:
    return f"that the requirement on {name} is met"


def key_of(asked: Mapping[str, Any], name: str, value: Any) -> float:
    """Less is better."""
    return math.inf if value is None else -value if is_maximised(asked, name) else value
