"""The progress of an annealing run, by its work or by the clock."""

from collections.abc import Iterator

from fastplace.search.budget import Budget


def paced(work: float, stride: float, budget: Budget) -> Iterator[float]:
    """Before each stride of steps, yield how far the run has got, from 0 to 1.

    It ends with the work or with the budget, and is compressed to fit if that comes first.
    """
    began, allowed = budget.elapsed, budget.remaining
    done = progress = 0.0
    while progress < 1 and not budget.expired:
        yield progress
        done += stride
        progress = done / work
        if not budget.repeatable:
            progress = max(progress, (budget.elapsed - began) / allowed)
