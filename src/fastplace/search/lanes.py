"""Searches side by side, each with its own random numbers."""

from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np

from fastplace.search.budget import Budget

Found = TypeVar("Found")
Move = Callable[[int, np.random.Generator], Found]  # it is given the number of its lane


def side_by_side(move: Move[Found], budget: Budget) -> list[Found]:
    """Make a move in each lane."""
    generators = [budget.generator() for _ in range(budget.lanes)]
    found = budget.map(lambda lane: move(lane, generators[lane]), range(budget.lanes))
    budget.count(len(found))
    return found


def in_lanes(move: Move[Found], budget: Budget) -> Iterator[list[Found]]:
    """Yield what the lanes find, round after round. Between two rounds no move is running."""
    for _ in budget.rounds():
        yield side_by_side(move, budget)
