"""The part of an ILP that every placement problem shares: where the controllers go."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fastplace.arrays import Nodes, Reals
from fastplace.kernels.basics import unpack
from fastplace.search.budget import Budget
from fastplace.search.milp import Expression, Model, Variable, total, weighted
from fastplace.search.modelling import Decision
from fastplace.search.space import Space

_TIE_SLACK = 1e-4


class SitingModel(Model):
    """A model with one binary for each node, constrained to the placements of a space."""

    def __init__(self, name: str, space: Space, budget: Budget, *, any_size: bool = False) -> None:
        """With `any_size`, the space's sizes must be consecutive."""
        super().__init__(name, budget)
        self.space, size = space, len(space.candidate)
        fixed = set(space.fixed.tolist())
        self.sited = [
            self.binary(
                "controller",
                node in fixed,
                node in fixed or space.candidate[node],
                of=Decision("controller", node),
            )
            for node in range(size)
        ]
        extra: Expression = 0  # the controllers beyond the size of the space
        if any_size and space.other_sizes:
            self.require("fewest_controllers", total(self.sited) >= space.sizes[0])
            self.require("most_controllers", total(self.sited) <= space.sizes[-1])
            extra = total(self.sited) - space.size
        else:
            self.require("controller_count", total(self.sited) == space.size)
        for row, demand, grows in zip(space.rows, space.demand.tolist(), space.grows, strict=True):
            held = self.among(np.flatnonzero(unpack(row, size)))
            self.require("covered", held >= (demand + extra if grows else demand))
        for node, compatible in enumerate(space.compatible):
            for other in np.flatnonzero(~unpack(compatible, size)[:node]):
                self.require("too_far_apart", self.sited[node] + self.sited[other] <= 1)

    def among(self, nodes: Any) -> Expression:
        """The number of controllers on these nodes."""
        return total(self.sited[node] for node in nodes)

    def priced(self, prices: Reals) -> Expression:
        return weighted(zip(self.sited, prices.tolist(), strict=True))

    def roughly_within(self, name: str, expression: Expression, limit: float) -> Expression:
        """Limit and return an expression of about 1,000, in a model whose solutions are recounted.

        A solver may refuse a solution whose slack is near its tolerance, so a tie gets far more.
        """
        if limit < np.inf:
            self.require(name, expression <= limit + (0 if self.is_exact else _TIE_SLACK))
        return expression

    def exclude(self, placement: Nodes) -> None:
        self.require("not_again", self.among(placement) <= len(placement) - 1)

    def starting_at(self, placement: Nodes | None) -> Iterator[tuple[Variable, float]]:
        if placement is not None:
            chosen = set(placement.tolist())
            yield from ((each, node in chosen) for node, each in enumerate(self.sited))

    def placement(self) -> Nodes:
        free = np.setdiff1d(self.chosen(self.sited), self.space.fixed)
        return np.concatenate([self.space.fixed, free], dtype=np.int32)
