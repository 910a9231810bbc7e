"""The Lagrangian subproblem of capacitated placement."""

import numpy as np

from fastplace.arrays import Reals, Weights
from fastplace.compiler.jit import kernel
from fastplace.kernels.basics import copy
from fastplace.problems.capacity.kernels.assignment import Facilities


@kernel
def price_sites(
    facilities: Facilities,
    prices: Reals,
    amounts: Reals,
    gains: Reals,
    values: Weights,
    served: Reals,
) -> None:
    """Let each site earn prices[node, level] for each assignment.

    Sets values[i] to the least net cost of market.sites[i], by a fractional knapsack. Its
    assignments are added to `served`, times amounts[i]. `gains` is memory: four numbers a node.
    """
    for index in range(len(facilities.sites)):
        site, count = facilities.sites[index], 0
        for node in range(len(facilities.load)):
            distance, load = facilities.matrix[site, node], facilities.load[node]
            most, best = 0.0, 0
            for level in range(len(facilities.rate)):
                gain = prices[node, level] - load * facilities.rate[level] * distance
                if gain > most:
                    most, best = gain, level
            if most > 0 and distance <= facilities.limit and load <= facilities.capacity[site]:
                gains[count, 0], gains[count, 1] = most / load if load else np.inf, most
                gains[count, 2], gains[count, 3] = node, best
                count += 1
        room, values[index] = facilities.capacity[site], facilities.cost[site]
        while count:
            top = 0
            for item in range(count):
                top = item if gains[item, 0] > gains[top, 0] else top
            node, level = int(gains[top, 2]), int(gains[top, 3])
            part = 1.0 if facilities.load[node] <= room else room / facilities.load[node]
            values[index] -= part * gains[top, 1]
            served[node, level] += part * amounts[index]
            room, count = room - facilities.load[node], count - 1 if part == 1 else 0
            copy(gains[count], gains[top])
