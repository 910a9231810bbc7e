"""Holding the metrics and the requirements that a result states against their recounts."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from fastplace import catalogue
from fastplace.catalogue import MetricInfo, Unit
from fastplace.checking.audit import Audit
from fastplace.checking.causes import as_attack
from fastplace.checking.downtime import unavailabilities
from fastplace.checking.recounts import Situation
from fastplace.network import Link
from fastplace.report.metrics import meets

_MINUTES = 525_600


def _shortest_copies(audit: Audit, attack: list[Any]) -> list[list[Any]]:
    """Of parallel links, a listed attack cuts the shortest first."""
    network, copies = audit.network, []
    for ends, count in Counter(
        frozenset(each) for each in attack if isinstance(each, Link)
    ).items():
        lengths = network.copy_lengths(network.link_between(*network.indices(ends)))
        if count < len(lengths) and network.lengths is not None:
            copies += [[*ends, int(nth) + 1] for nth in lengths.argsort(kind="stable")[:count]]
    return copies


class MetricCheck:
    """The check of one placement's metrics. `repeats` is how many such checks the result needs."""

    def __init__(self, audit: Audit, controllers: list[Any], repeats: int = 1) -> None:
        self._audit = audit
        self._controllers = controllers
        self._repeats = repeats
        self._intact = Situation(audit, controllers)
        self.doubtful: set[str] = set()  # the metrics that `check` could not recount in full

    def _after(self, info: MetricInfo, attack: list[Any], cut_copies: Any) -> float:
        return Situation(self._audit, self._controllers, attack, cut_copies).recount(info)

    def _worst(self, info: MetricInfo) -> float | None:
        """The value under the worst attack on at most k targets, if they are few enough."""
        audit, values = self._audit, []
        if attacks := audit.parameters.attacks:
            values = [self._after(info, each, _shortest_copies(audit, each)) for each in attacks]
            values.append(self._after(info, [], ()))
            return min(values) if info.maximize else max(values)
        repeats = self._repeats * (3 * len(self._controllers) if info.needs_lengths else 1)
        for size in range(audit.parameters["attack_size"], -1, -1):
            if (causes := audit.all_causes(size, repeats)) is None:
                return None
            for taken in causes:
                copies = [[*each[0], each[1]] for each in taken if each not in audit.graph]
                values.append(self._after(info, as_attack(audit.graph, taken), copies))
        return min(values) if info.maximize else max(values)

    def _same(self, info: MetricInfo, stated: Any, actual: float) -> None:
        """A difference of weights is exact only to the rounding of their total."""
        stated = math.inf if stated is None else stated
        noise = 1e-11 * sum(self._intact.weights.values())
        if info is catalogue.IMBALANCE and math.isclose(stated, actual, abs_tol=noise):
            actual = stated
        self._audit.same(f"the metric {info.name}", stated, actual)

    def _check_downtime(self, stated: float, estimated: bool) -> None:
        lost, rest = unavailabilities(self._audit, self._controllers)
        low = _MINUTES * max((lost[node] for node in self._intact.weights), default=0)
        high = math.inf if estimated else low + _MINUTES * rest
        holds = low <= stated * (1 + 1e-6) and stated <= high * (1 + 1e-6)
        claim = "the metric downtime is right"
        if _MINUTES * rest > 1e-6 * stated or estimated:
            claim = "the metric downtime is within what the likely failures allow"
            self._audit.leave("the metric downtime, to better than the rarest failures allow")
            self.doubtful.add(catalogue.DOWNTIME.name)
        self._audit.require(claim, holds, f"it is about {low}")

    def check(
        self, metrics: Mapping[str, Any], estimated: list[str], entry: Mapping[str, Any]
    ) -> list[str]:
        """Return the worst cases that have too many attacks. `entry` may have the worst."""
        audit, deferred = self._audit, []
        for name, stated in metrics.items():
            info = catalogue.info_in(audit.parameters, name)
            if info.unit is Unit.OWN:
                audit.leave(f"the metric {name}, whose function is not saved")
                self.doubtful.add(name)
            elif info is catalogue.DOWNTIME:
                self._check_downtime(stated, name in estimated)
            elif not info.worst_case:
                self._same(info, stated, self._intact.recount(info))
            elif not self._check_worst_case(info, stated, name in estimated, entry):
                self.doubtful.add(name)
                if name not in estimated:
                    deferred.append(name)
        return deferred

    def _check_worst_case(
        self, info: MetricInfo, stated: Any, is_estimate: bool, entry: Mapping[str, Any]
    ) -> bool:
        """Return whether every attack was tried."""
        if "worst_cases" in entry:
            self._check_attack(info, stated, entry)
        if is_estimate:
            self._audit.leave(f"the metric {info.name}, which is an estimate")
            return False
        if (worst := self._worst(info)) is not None:
            self._same(info, stated, worst)
        return worst is not None

    def _check_attack(self, info: MetricInfo, stated: Any, entry: Mapping[str, Any]) -> None:
        name = info.name
        audit, attack = self._audit, entry["worst_cases"][name]
        causes, most = entry["causes"].get(name, {}), audit.parameters.attack_size
        if listed := audit.parameters.attacks:
            audit.require("the attack is allowed", attack in [[], *listed], "it is not listed")
        else:
            audit.attack(attack, most if audit.has_causes else None, causes)
            audit.at_most("the attack is allowed", 0 if audit.has_causes else len(attack), most)
        actual = self._after(info, attack, causes.get("cut_copies", ()))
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
    """A metric's value as a key, of which less is better."""
    return math.inf if value is None else catalogue.info_in(asked, name).sign * value


def worst_cases_among(asked: Mapping[str, Any], names: Iterable[str]) -> set[str]:
    return {name for name in names if catalogue.info_in(asked, name).worst_case}
