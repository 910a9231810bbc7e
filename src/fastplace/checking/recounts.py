"""Each metric of a placement, recounted in plain code that shares nothing with the search."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from fastplace import catalogue
from fastplace.catalogue import MetricInfo
from fastplace.checking.audit import Audit
from fastplace.checking.findings import TOLERANCE
from fastplace.checking.plain import shortest_paths
from fastplace.checking.service import Served, service


@dataclass
class Situation:
    """Controllers on a network, and what has failed. Only worst-case metrics see a failure."""

    audit: Audit
    controllers: Sequence[Any]
    attack: Sequence[Any] | None = None
    cut_copies: Iterable[Any] = ()
    metric: str = ""  # the one that is being recounted

    def recount(self, info: MetricInfo) -> float:
        self.metric = info.name
        return RECOUNTS[info.declared_as](self)

    @cached_property
    def weights(self) -> dict[Any, float]:
        """The nodes of positive weight."""
        pairs = self.audit.graph.nodes(data="weight", default=1)
        return {node: weight for node, weight in pairs if weight}

    @cached_property
    def served(self) -> Served:
        if self.attack is None:
            return service(self.audit, self.controllers, [], needs_quorum=False)
        return service(self.audit, self.controllers, self.attack, self.cut_copies)

    @cached_property
    def between(self) -> list[float]:
        """The delay between each two controllers."""
        pairs = itertools.combinations(self.controllers, 2)
        return [self.audit.distances(u).get(v, math.inf) for u, v in pairs] or [0]

    def mean(self, delays: Mapping[Any, float]) -> float:
        total = sum(delays.get(node, math.inf) * weight for node, weight in self.weights.items())
        return total / (sum(self.weights.values()) or 1)

    def to_quorum(self, leader: Any) -> float:
        apart = sorted(self.audit.distances(leader).get(v, math.inf) for v in self.controllers)
        needed = self.audit.quorum(len(apart))
        return apart[needed - 1] if needed <= len(apart) else math.inf

    def commit(self, leader: Any) -> float:
        return 2 * (self.mean(self.audit.distances(leader)) + self.to_quorum(leader))


Recount = Callable[[Situation], float]
RECOUNTS: dict[str, Recount] = {}  # by the name of the metric


def recounts(*records: MetricInfo) -> Callable[[Recount], Recount]:
    """Declare a function as the recount of some metrics."""

    def register(recount: Recount) -> Recount:
        RECOUNTS.update((info.name, recount) for info in records)
        return recount

    return register


def _by_value(situation: Situation) -> Counter[str]:
    """How many controllers have each value of the metric's column."""
    network = situation.audit.network
    cells = network.labels[situation.audit.parameters["per"][situation.metric]]
    counts = Counter(dict.fromkeys(filter(None, cells), 0))
    counts.update(filter(None, (cells[network.index(each)] for each in situation.controllers)))
    return counts


@recounts(catalogue.PER_COLUMN)
def _most_alike(situation: Situation) -> float:
    return max([1, *_by_value(situation).values()])


@recounts(catalogue.MIN_PER_COLUMN)
def _fewest_alike(situation: Situation) -> float:
    return min(_by_value(situation).values(), default=0)


@recounts(catalogue.CONTROLLERS)
def _controllers(situation: Situation) -> float:
    return len(situation.controllers)


@recounts(catalogue.MOVES)
def _moves(situation: Situation) -> float:
    asked = situation.audit.parameters
    return len(set(asked.get("today") or asked.get("at", ())) - set(situation.controllers))


@recounts(catalogue.COST)
def _cost(situation: Situation) -> float:
    return sum(situation.audit.attribute(node, "cost", 1) for node in situation.controllers)


@recounts(catalogue.MAX_DELAY, catalogue.MAX_DELAY_AFTER)
def _max_delay(situation: Situation) -> float:
    delays = situation.served.delay
    return max((delays[node] for node in delays if node in situation.weights), default=0)


@recounts(catalogue.MEAN_DELAY)
def _mean_delay(situation: Situation) -> float:
    return situation.mean(situation.served.delay)


@recounts(catalogue.MAX_LOAD, catalogue.MAX_LOAD_AFTER)
def _max_load(situation: Situation) -> float:
    return max(situation.served.load.values(), default=0)


@recounts(catalogue.IMBALANCE)
def _imbalance(situation: Situation) -> float:
    loads = situation.served.load.values()
    return max(loads) - min(loads)


@recounts(catalogue.MAX_DELAY_BETWEEN)
def _max_delay_between(situation: Situation) -> float:
    return max(situation.between)


@recounts(catalogue.MEAN_DELAY_BETWEEN)
def _mean_delay_between(situation: Situation) -> float:
    return sum(situation.between) / len(situation.between)


@recounts(catalogue.QUORUM_DELAY)
def _quorum_delay(situation: Situation) -> float:
    return max(map(situation.to_quorum, situation.controllers))


@recounts(catalogue.COMMIT_DELAY)
def _commit_delay(situation: Situation) -> float:
    return min(map(situation.commit, situation.controllers))


@recounts(catalogue.SURVIVORS)
def _survivors(situation: Situation) -> float:
    return situation.audit.survivors(situation.controllers, situation.attack or ())


@recounts(catalogue.CUT_OFF)
def _cut_off(situation: Situation) -> float:
    unserved = situation.audit.unserved(situation.controllers, situation.attack or ())
    return sum(situation.weights.get(node, 0) for each in unserved for node in each)


@recounts(catalogue.COVERAGE, catalogue.COVERAGE_AFTER)
def _coverage(situation: Situation) -> float:
    radius = situation.audit.parameters["radius"] * (1 + TOLERANCE)
    delays = situation.served.delay.items()
    return sum(situation.weights.get(node, 0) for node, delay in delays if delay <= radius)


@recounts(catalogue.PERCENTILE, catalogue.PERCENTILE_AFTER)
def _percentile(situation: Situation) -> float:
    delays, down = situation.served.delay, set(situation.attack or ())
    up = [(node, weight) for node, weight in situation.weights.items() if node not in down]
    farthest_first = sorted(((delays.get(node, math.inf), w) for node, w in up), reverse=True)
    beyond = 1 - Fraction(str(catalogue.percent_in(situation.metric))) / 100
    spare = float(beyond) * (1 + 1e-11) * sum(weight for _, weight in up)
    for delay, weight in farthest_first:
        spare -= weight
        if spare < 0:
            return delay
    return 0


@recounts(catalogue.UTILIZATION, catalogue.UTILIZATION_AFTER)
def _utilization(situation: Situation) -> float:
    most = 0.0
    for site, load in situation.served.load.items():
        if load:
            capacity = situation.audit.attribute(site, "capacity", 0)
            most = max(most, load / capacity if capacity else math.inf)
    return most


@recounts(catalogue.COMMIT_DELAY_AFTER)
def _commit_delay_after(situation: Situation) -> float:
    audit, served, least = situation.audit, situation.served, math.inf
    links = {} if audit.direct else audit.links(situation.attack or (), situation.cut_copies)
    for leader in served.load:
        delays = audit.distances(leader) if audit.direct else shortest_paths(links, [leader])
        reached = {node: delays[node] for node in served.delay if node in delays}
        weights = {node: weight for node, weight in situation.weights.items() if node in reached}
        total = sum(reached[node] * weight for node, weight in weights.items())
        apart = sorted(reached[site] for site in served.load if site in reached)
        to_quorum = apart[audit.quorum(len(situation.controllers)) - 1]
        least = min(least, 2 * (total / (sum(weights.values()) or 1) + to_quorum))
    return least
