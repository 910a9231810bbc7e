"""The proof by trying all sets of targets, the smaller ones first."""

import math

import numpy as np

from fastplace.arrays import Integers, Nodes, Reals
from fastplace.dismantling.kernels.subsets import Layer, score_sets
from fastplace.dismantling.problem import Incumbent
from fastplace.kernels.components import new_components
from fastplace.search.budget import Budget

_MAX_SETS = 40_000_000  # whose values are kept
_LEAST_SLICE = 4096


def _positions_of(number: int, size: int, binomial: Integers) -> Integers:
    positions = np.empty(size, np.int64)
    for slot in range(size, 0, -1):
        positions[slot - 1] = np.searchsorted(binomial[:, slot], number, side="right") - 1
        number -= binomial[positions[slot - 1], slot]
    return positions


def _best_order(positions: list[int], layers: list[Reals], price: Reals) -> Nodes:
    """Walk back from a set through the best of its subsets."""

    def value_if_last(last: int) -> float:
        rest = (each for each in positions if each != last)
        number = sum(math.comb(each, slot) for slot, each in enumerate(rest, 1))
        return layers[len(positions) - 1][number] + price[last]

    order = []
    while positions:
        order.append(min(positions, key=value_if_last))
        positions.remove(order[-1])
    return np.array(order[::-1], np.int32)


def _add_layer(best: Incumbent, layers: list[Reals], budget: Budget) -> None:
    problem, size = best.problem, len(layers)
    arena, targets = problem.failures.arena, problem.failures.targets
    binomial = np.ones((len(targets) + 1, size + 1), np.int64)
    for column in range(1, size + 1):
        binomial[:, column] = np.append(0, binomial[:-1, column - 1].cumsum())
    is_area = problem.goal == "area"
    price = np.zeros(len(targets)) if is_area else problem.price[targets]
    layer = Layer(targets, price, float(is_area), problem.cap, binomial, layers[-1])
    values, found = np.empty(binomial[-1, -1]), list[tuple[float, int]]()

    def score(part: slice) -> None:
        first, attack = _positions_of(part.start, size, binomial), np.empty(size, np.int32)
        value, index = score_sets(
            arena,
            layer,
            first,
            best.to_beat,
            values[part],
            attack,
            new_components(arena),
            budget.stop,
        )
        if index >= 0:
            found.append((value, part.start + index))

    budget.map_slices(score, len(values), _LEAST_SLICE)
    if found:
        positions = _positions_of(min(found)[1], size, binomial).tolist()
        best.offer(targets[_best_order(positions, layers, price)], budget)
    if not budget.expired:
        best.raise_bound(float(values.min() + price.min()), budget)
        layers.append(values)


def is_within_reach(best: Incumbent, most_steps: float) -> bool:
    """Whether all sets that are smaller than the best can be tried."""
    count = len(best.problem.failures.targets)
    sets = sum(math.comb(count, size) for size in range(len(best.order)))
    return sets <= min(_MAX_SETS, most_steps / best.problem.graph.pass_steps)


def try_all(best: Incumbent, budget: Budget, most_steps: float = math.inf) -> None:
    """Each size that is finished raises the bound. It ends before a size that is too much work."""
    problem, layers, sets = best.problem, [np.zeros(1)], 0
    while not (best.is_proven or budget.expired):
        sets += math.comb(len(problem.failures.targets), len(layers))
        if sets > _MAX_SETS or sets * problem.graph.pass_steps > most_steps:
            return
        _add_layer(best, layers, budget)
