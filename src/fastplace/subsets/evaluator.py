"""The survival kernels for your own searches: checked, threaded, and on node numbers."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fastplace.arrays import Distances, Integers, Nodes, Weights
from fastplace.attacks.interdiction import Interdiction
from fastplace.attacks.pool import PoolObjective, label_pool
from fastplace.attacks.worst import worst_attack
from fastplace.delays.service import Service
from fastplace.errors import InputError, whole
from fastplace.failures.model import FailureModel
from fastplace.failures.outcome import cause_fields
from fastplace.io import Source, as_network
from fastplace.jobs.keywords import described
from fastplace.kernels.components import label_components, new_components
from fastplace.options.groups import Quorum, Radius, Risks, Target
from fastplace.search.budget import Budget


class WorstAttack(NamedTuple):
    """The targets of an attack, and what it leaves."""

    attack: Nodes
    value: float
    is_proven: bool


@described
class Evaluator:
    """Scores placements and attacks that are given as positions in `network.names`.

    Node weights count in every value. An attack may repeat a node, so attacks of different sizes
    fit in one array. With links as the `target`, `risks` or a `disaster`, an attack may hold any
    number in `targets`, and `describe` says what one stands for.

    >>> evaluator = Evaluator("sndlib/polska")
    >>> evaluator.survivors_batch([0], [[4, 5], [1, 1]]).tolist()
    [9.0, 11.0]
    """

    def __init__(
        self,
        network: Source,
        *,
        measure: str = "nodes",
        quorum: Quorum = 1,
        risks: Risks = None,
        disaster: Radius = None,
        threads: int | None = None,
        target: Target = "nodes",
    ) -> None:
        self.network = as_network(network)
        self._budget = Budget(time_limit=np.inf, threads=threads)
        self._failures = FailureModel(
            self.network,
            measure,
            target,
            quorum=quorum,
            risks=risks,
            disaster=disaster,
            listing=self._budget,
        )
        self._settings: dict[str, Any] = {"measure": measure, "target": target, "threads": threads}
        self.arena, self.targets = self._failures.arena, self._failures.targets.copy()
        self._attackable = np.pad(
            self.arena.attackable, (0, self._failures.group_count), constant_values=True
        )
        if isinstance(self._failures.quorum, int):
            self.arena = self.arena._replace(quorum=self._failures.quorum)

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Evaluator, **self._settings, **self._failures.parameters), (self.network,)

    def describe(self, attack: ArrayLike) -> dict[str, Any]:
        """Return the nodes and links that fail, and any `groups` and `disasters` behind that."""
        targets = self._attack(attack)
        return {"attack": self._failures.describe(targets)} | cause_fields(self._failures, targets)

    def _placement(self, given: ArrayLike) -> Nodes:
        nodes = self._nodes("controllers", given)
        if self._failures.quorum != 1 and len(np.unique(nodes)) < len(nodes):
            raise InputError("under a quorum, the controllers must be distinct")
        return nodes

    def _nodes(self, name: str, given: ArrayLike, dimensions: int = 1, limit: int = 0) -> Nodes:
        limit = limit or self.network.node_count
        try:
            nodes = np.asarray(given)
        except ValueError:
            raise InputError(f"the rows of {name} must be equally long") from None
        if nodes.ndim != dimensions or (nodes.size and nodes.dtype.kind not in "iu"):
            raise InputError(f"{name} must be a {dimensions}-dimensional array of node numbers")
        if nodes.size and (nodes.min() < 0 or nodes.max() >= limit):
            raise InputError(f"{name} must lie between 0 and {limit - 1}")
        return np.require(nodes, np.int32, ["C", "W"])

    def _attack(self, given: ArrayLike, dimensions: int = 1) -> Nodes:
        attackable = self._attackable
        attack = self._nodes("attacks", given, dimensions, len(attackable))
        if len(self.targets) != len(attackable) and not attackable[attack].all():
            why = "is no link" if self._failures.target == "links" else "is hardened"
            raise InputError(f"node {attack[~attackable[attack]][0]} {why} and cannot be attacked")
        return attack

    def components(self, attack: ArrayLike) -> Integers:
        """Label each node with its component, from 0. Attacked nodes get -1."""
        found = new_components(self.arena)
        label_components(self.arena, self._attack(attack), found)
        return found.label[: self.network.node_count]

    def survivors(self, controllers: ArrayLike, attack: ArrayLike) -> float:
        """Return the value of one placement under one attack."""
        return self._failures.value(self._placement(controllers), self._attack(attack))

    def survivors_batch(self, controllers: ArrayLike, attacks: ArrayLike) -> Weights:
        """Return the value of one placement under each row of attacks, 512 at a time."""
        placement = self._placement(controllers)
        return self._failures.values(placement, self._attack(attacks, 2), self._budget)

    def worst_attack(
        self, controllers: ArrayLike, attack_size: int, *, time_limit: float | str = 10.0
    ) -> WorstAttack:
        """Return the attack that leaves a placement the least, its value, and whether it is proven.

        Args:
            time_limit: Seconds for the search and its proof. Example: time_limit=1.
        """
        placement = self._placement(controllers)
        failures = self._failures.sized(len(placement))
        problem = Interdiction.against(failures, [placement], failures.attack_size(attack_size))
        budget = Budget(time_limit=time_limit, threads=self._budget.threads)
        worst = budget.run(lambda: worst_attack(problem, budget))
        if budget.interrupted:
            raise KeyboardInterrupt
        return WorstAttack(np.sort(worst.attack), worst.value, problem.proven(worst))

    def delays(self, controllers: ArrayLike, attack: ArrayLike = ()) -> Distances:
        """Return each node's delay to its nearest controller, or infinity if none serves it."""
        self.network.require_lengths()
        placement = np.unique(self._placement(controllers))
        delays = self._service.nearest(placement, self._attack(attack)).delay
        return np.where(np.isnan(delays), np.inf, delays)

    @cached_property
    def _service(self) -> Service:
        return Service(self._failures, 0, 0, self._budget)

    def attack_swaps(self, controllers: ArrayLike, attack: ArrayLike) -> Weights:
        """Return values[i, v] with v in place of attack[i], in one pass for each i.

        It is infinite where v is hardened or elsewhere in the attack.
        """
        nodes = self._attack(attack)
        problem = Interdiction.against(self._failures, [self._placement(controllers)], len(nodes))

        def row(slot: int) -> Weights:
            rest = np.delete(nodes, slot)
            values = problem.additions(rest, self._budget)
            for node in np.flatnonzero(values < self._failures.precision.trusted):
                values[node] = problem.score(np.append(rest, node)).value
            return values

        rows = self._budget.map(row, range(len(nodes)))
        return np.reshape(rows, (len(nodes), len(self._attackable)))

    def placement_swaps(
        self, controllers: ArrayLike, attacks: Sequence[ArrayLike] | Nodes
    ) -> Weights:
        """Return the least values[i, v] over the attacks, with controllers[i] moved to v.

        It is minus infinity where controllers[i] is fixed, or v is no candidate or has another.
        """
        placement, size = self._placement(controllers), self.network.node_count
        whole("the number of attacks", len(attacks), 1)
        listed = [self._attack(each) for each in attacks]
        objective = PoolObjective(label_pool(self._failures.sized(len(placement)), listed))
        nodes, fixed = np.arange(size, dtype=np.int32), self.network.column("fixed")

        def row(slot: int) -> Weights:
            legal = self.arena.candidate[:size] & ~fixed[placement[slot]]
            legal[placement] &= nodes[placement] == placement[slot]
            return np.where(legal, -objective.swap_keys(placement, slot, nodes)[:, 0], -np.inf)

        return np.reshape(self._budget.map(row, range(len(placement))), (len(placement), size))
