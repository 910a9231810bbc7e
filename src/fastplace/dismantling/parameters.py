"""The numbers that steer a dismantling search."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class DismantlingParameters:
    """Work is counted in passes over the graph, and temperatures in the usual cost of a node."""

    hot: float = 0.9
    cold: float = 0.12
    reheated: tuple[float, float] = (0.15, 0.4)  # the range of a second start's temperature
    polishing: tuple[float, float] = (0.12, 0.08)  # after a forest is cut
    forest_share: float = 0.7  # at most, of a run that starts from a forest
    forest_passes: int = 4000  # at most
    partition_share: float = 0.4
    smoothing: tuple[float, float] = (0.35, 0.12)  # after a partition
    penalty: tuple[float, float] = (0.05, 1.2)  # for one usual weight above the cap: first, last
    first_cap: float = 0.4  # a growing cap begins at this power of its true value
    growth_share: float = 0.12  # of a run, in which it grows
    passes_a_labelling: float = 0.8

    first_passes: int = 300  # of the first runs, which show which start suits the graph
    least_race_passes: int = 400
    most_passes: int = 20_000  # beyond which several runs do better than one
    stage_passes: int = 250  # of one stage of a cut for the area
    ordering_passes: int = 700  # over the whole graph, for the order of such a cut
    polishing_runs: float = 3.0  # the best order is polished for as long as so many runs take
    population: int = 8
    race: float = 0.08  # of the time that is left, as are those below
    ordering: float = 0.03  # kept for the order of a set
    opening: float = 0.1  # before a proof
    exhaustive: float = 0.4
    ilp: float = 0.6
    ilp_nodes: int = 120
    few_removals: int = 8  # for which all smaller sets may be tried
    opening_rounds: int = 3
