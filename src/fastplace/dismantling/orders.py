"""The order of least area for a set of targets."""

from collections.abc import Sequence

import numpy as np

from fastplace.arrays import Nodes
from fastplace.dismantling.graphs import components_without, plain_arena, quotient, sums_by
from fastplace.dismantling.kernels.windows import Sweep, new_window, sweep_windows
from fastplace.dismantling.pace import paced
from fastplace.dismantling.problem import Dismantling
from fastplace.kernels.pieces import new_pieces
from fastplace.kernels.sparse import Sparse
from fastplace.search.budget import Budget, stream

_NARROWEST = 8  # window
_TRIALS, _SAMPLES = 40, 40  # of a window
_FIRST_SAMPLES = (16, 600)  # the fewest and the most, for the greedy over the whole order
_IDLE_SWEEPS = 60


class Ordering:
    """Improves an order on a graph in which what it leaves, and each target, is one node.

    A group is thus taken to be connected, so with groups the area is only a guide.
    """

    def __init__(self, problem: Dismantling, order: Nodes) -> None:
        arena, count = problem.failures.arena, len(order)
        label, totals = components_without(arena, order)
        label = np.where(label < 0, problem.steps_of(order), count + label)
        size = count + len(totals)
        links = quotient(Sparse(arena.start, arena.neighbour, np.zeros(0)), label, size)
        self._arena = plain_arena(links.start, links.neighbour, sums_by(label, arena.weight, size))
        self._targets = order
        self._cap = problem.cap
        self._returning = np.arange(count, dtype=np.int32)[::-1].copy()
        self._window = new_window(self._arena)
        self._steps = count + int(links.start[count])
        self.area = np.inf

    @property
    def order(self) -> Nodes:
        return self._targets[self._returning[::-1]]

    def _sweep(
        self,
        sweep: Sweep,
        generator: np.random.Generator,
        budget: Budget,
        breaks: Sequence[int] = (),
    ) -> None:
        """No window reaches across a break, which is a number of removals."""
        whole, count = new_pieces(self._arena.weight), len(self._returning)
        whole.is_in[count:] = True
        self.area = 0.0
        for stretch in np.split(self._returning, [count - each for each in reversed(breaks)]):
            floor, rng = float(whole.weight[whole.is_in].max(initial=0)), stream(generator)
            self.area += sweep_windows(
                self._arena, whole, stretch, floor, sweep, self._window, rng, budget.stop
            )

    def construct(
        self, breaks: Sequence[int], work: float, generator: np.random.Generator, budget: Budget
    ) -> None:
        """Try the reverse greedy between each two breaks, and then on the whole order."""
        samples = int(np.clip(work / self._steps, *_FIRST_SAMPLES))
        sweep = Sweep(self._cap, len(self._returning), samples, 0)
        if breaks:
            self._sweep(sweep, generator, budget, breaks)
        self._sweep(sweep, generator, budget)

    def improve(self, work: float, generator: np.random.Generator, budget: Budget) -> None:
        """Sweep with windows of all widths, until the work is done or gains nothing more."""
        count, idle = len(self._returning), 0
        for _ in paced(work, (_TRIALS + _SAMPLES) * self._steps, budget):
            width = int(_NARROWEST * (2 * count / _NARROWEST + 1) ** generator.random())
            before = self.area
            self._sweep(Sweep(self._cap, width, _SAMPLES, _TRIALS), generator, budget)
            idle = 0 if self.area < before else idle + 1
            if idle > min(_IDLE_SWEEPS, count):
                return


def ordered(
    problem: Dismantling,
    stages: Sequence[Nodes],
    work: float,
    generator: np.random.Generator,
    budget: Budget,
) -> Nodes:
    """Return a good order of some targets, which is no worse than one stage after another."""
    order = np.concatenate(stages)
    if len(order) < 2 or budget.is_late_for(problem.size):
        return order
    ordering = Ordering(problem, order)
    ordering.construct(np.cumsum(list(map(len, stages[:-1]))).tolist(), work / 6, generator, budget)
    ordering.improve(work, generator, budget)
    return ordering.order
