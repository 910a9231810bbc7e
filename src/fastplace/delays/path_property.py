"""The path property: every other node reaches every controller without crossing one."""

import numpy as np

from fastplace.arrays import Nodes, Reals
from fastplace.delays.feasibility import no_placement, settle
from fastplace.delays.kernels.path_property import count_path_faults
from fastplace.delays.matrix import Delays
from fastplace.errors import Infeasible, counted, option
from fastplace.kernels.components import Arena, new_components
from fastplace.search.budget import Budget
from fastplace.search.space import Space


def path_faults(arena: Arena, placements: Nodes) -> Reals:
    faults = np.empty(len(placements))
    count_path_faults(arena, placements, new_components(arena), faults)
    return faults


def why_no_paths(delays: Delays, space: Space, budget: Budget) -> Infeasible:
    """Explain why no placement both meets the bounds and has the path property."""
    if settle(delays.restrict(space), budget).found is None:
        return no_placement(delays, space, budget)
    return Infeasible(
        f"no placement of {counted(space.size, 'controller')} within the bounds has the path "
        "property; fewer controllers or looser bounds may work, "
        f"and enumerate with {option('delay_only', True)} does"
    )
