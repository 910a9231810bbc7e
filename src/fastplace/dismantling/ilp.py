"""The ILPs, whose rows are spanning trees of what a solution leaves connected.

Removing a node of a rooted tree takes at most its subtree from the root's component. So the
subtrees of the removed nodes must weigh at least as much as the tree has above the cap.
"""

import contextlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fastplace.arrays import Nodes
from fastplace.attacks.ilp_values import Units, arena_graph, attack_on
from fastplace.checking.plain import pieces, worth
from fastplace.dismantling.problem import Dismantling, Incumbent
from fastplace.search.budget import Budget, OutOfTime
from fastplace.search.milp import Expression, Model, Variable, total, weighted

_MULTIPLES = (1, 1.5, 2.5)  # of the cap: the weights that trees just exceed
_LEAST_SHARE = 1e-3  # of a row's right side, below which a solver might drop a term


class Tree(NamedTuple):
    """A tree's weight, and by target the most that its removal takes from the root's component."""

    weight: float
    losses: tuple[tuple[int, float], ...]


class _TreeModel(Model):
    """What the two models share: the trees, and the loop that adds them."""

    def __init__(self, problem: Dismantling, budget: Budget) -> None:
        super().__init__("dismantle", budget)
        self._dismantling = problem
        self._graph = arena_graph(problem.failures)
        self._weight = problem.failures.arena.weight.tolist()
        self._targets: list[int] = problem.failures.targets.tolist()
        self._causes = defaultdict(list)  # by node: the targets that take it
        for target in self._targets:
            for node in problem.failures.failed(np.array([target])).tolist():
                self._causes[node].append(target)
        self._known: set[Tree] = set()

    def _tree(self, root: int, inside: set[int], enough: float) -> Tree:
        """Grow a tree by breadth until it weighs more than enough, or spans its component."""
        parent, order, weight = {root: root}, [root], self._weight[root]
        for node in order:
            for other in self._graph[node]:
                if weight <= enough and other in inside and other not in parent:
                    parent[other] = node
                    order.append(other)
                    weight += self._weight[other]
        subtree = {node: self._weight[node] for node in order}
        losses = defaultdict[int, float](float)
        for node in reversed(order):
            for target in self._causes[node]:
                losses[target] += subtree[node]
            if node != root:
                subtree[parent[node]] += subtree[node]
        return Tree(weight, tuple(sorted(losses.items())))

    def _trees(self, component: set[int], weights: Iterable[float]) -> Iterator[Tree]:
        """The new trees of these weights, from each node that weighs something."""
        for enough in weights:
            for root in sorted(node for node in component if self._weight[node]):
                if self._budget.expired:
                    raise OutOfTime
                if (tree := self._tree(root, component, enough)) not in self._known:
                    self._known.add(tree)
                    yield tree

    def _left_by(self, order: Iterable[int]) -> list[tuple[float, set[int]]]:
        failed = self._dismantling.failures.failed(np.array(order, int)).tolist()
        return [(worth(self._graph, each, False), each) for each in pieces(self._graph, failed)]

    def _breaks(self, tree: Tree, removed: dict[int, Variable]) -> Expression:
        """Something that is at least 1 if no more than the cap is left of a tree."""
        excess = tree.weight - self._dismantling.cap
        shares = ((target, loss / excess) for target, loss in tree.losses if loss)
        return weighted(
            (removed[target], min(max(1.000001 * share, _LEAST_SHARE), 1))
            for target, share in shares
        )


class SetModel(_TreeModel):
    """The least count or cost."""

    def __init__(self, problem: Dismantling, budget: Budget) -> None:
        super().__init__(problem, budget)
        self.units = Units(problem.precision, problem.price.max(), is_exact=self.is_exact)
        self._removed = {
            t: self.binary("removed", of=attack_on(problem.failures, t)) for t in self._targets
        }
        costs = ((each, self.units.at_most(problem.price[t])) for t, each in self._removed.items())
        self.minimise(weighted(costs))

    def order(self) -> Nodes:
        return np.array(self._targets, np.int32)[self.chosen(self._removed.values())]

    def learn_from(self, order: Nodes) -> bool:
        """Add the rows that an order breaks, and return whether it reaches the cap."""
        cap = self._dismantling.cap
        heavy = [each for weight, each in self._left_by(order) if weight > cap]
        for component in heavy:
            for tree in self._trees(component, [each * cap for each in _MULTIPLES]):
                if tree.weight > cap:
                    self.require("breaks_tree", self._breaks(tree, self._removed) >= 1)
        return not heavy

    def exclude(self, order: Nodes) -> None:
        """Rule out a set that reaches the cap, and all that hold it."""
        self.require("differs", total(self._removed[t] for t in order) <= len(order) - 1)


class OrderModel(_TreeModel):
    """The least area, with a variable for each target being gone after each step."""

    def __init__(self, problem: Dismantling, known_area: float, budget: Budget) -> None:
        super().__init__(problem, budget)
        self.units = Units(problem.precision, problem.failures.total, is_exact=self.is_exact)
        longest = min(known_area / problem.cap + 1 if problem.cap else np.inf, len(self._targets))
        self._gone = [{t: self.binary("gone") for t in self._targets} for _ in range(int(longest))]
        counts = [0, *(total(each.values()) for each in self._gone)]
        self._is_taken = [self.real("step_taken", 1) for _ in self._gone]
        self._largest = [self.real("largest") for _ in self._gone]
        for is_taken, (before, after) in zip(self._is_taken, pairwise(counts), strict=True):
            self.require("one_a_step", is_taken == after - before)
        if problem.needed(problem.curve(problem.failures.targets[:0])):
            self.require("begins", self._is_taken[0] == 1)
        for earlier, later in pairwise(self._is_taken):
            self.require("no_pause", later <= earlier)
        for before, after in pairwise(self._gone):
            for target in self._targets:
                self.require("stays_gone", after[target] >= before[target])
        for target, gone in self._gone[-1].items():
            self.offer(attack_on(problem.failures, target), gone)
        self.minimise(total(self._largest))

    def order(self) -> Nodes:
        by_step = (self.chosen(each.values()).tolist() for each in self._gone)
        positions = dict.fromkeys(position for each in by_step for position in each)
        return np.array([self._targets[each] for each in positions], np.int32)

    def _require(self, tree: Tree) -> None:
        weight = self.units.at_most(tree.weight)
        for step, gone in enumerate(self._gone):
            losses = weighted(
                (gone[t], min(self.units.at_least(x), weight)) for t, x in tree.losses
            )
            self.require("outweighs", self._largest[step] >= weight * self._is_taken[step] - losses)
            if tree.weight > self._dismantling.cap:
                goes_on = total(self._is_taken[step + 1 : step + 2])
                self.require("breaks_tree", goes_on + self._breaks(tree, gone) >= 1)

    def learn_from(self, order: Nodes) -> bool:
        """As for a set."""
        cap = self._dismantling.cap
        for count in range(len(order) + 1):
            weight, heaviest = max(
                self._left_by(order[:count]), key=lambda x: x[0], default=(0, set())
            )
            for tree in self._trees(heaviest, (cap, np.inf)):
                self._require(tree)
        return weight <= cap

    def exclude(self, order: Nodes) -> None:
        """Rule out an order that reaches the cap, and all that begin with it."""
        steps = zip(self._gone, order.tolist(), strict=False)
        self.require("differs", total(gone[target] for gone, target in steps) <= len(order) - 1)


def solve_ilp(best: Incumbent, budget: Budget) -> None:
    """Look for a better order than the best, until there is none."""
    problem = best.problem

    def recount() -> float:
        if model.learn_from(order := model.order()):
            best.offer(order, budget)
            model.exclude(problem.scored(order).order)
        return best.to_beat

    with contextlib.suppress(OutOfTime):
        is_area = problem.goal == "area"
        model = OrderModel(problem, best.value, budget) if is_area else SetModel(problem, budget)
        model.learn_from(best.order[:0])
        best.raise_bound(model.refine(recount, model.units.lower_bound), budget)
