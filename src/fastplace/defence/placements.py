"""The placements that a network allows."""

from fastplace.errors import InputError, counted, listed, named, whole
from fastplace.network import Network
from fastplace.network.placements import sites
from fastplace.search.space import Space


def placements_of(network: Network, controllers: object) -> Space:
    """Return all placements of this many controllers."""
    candidate, fixed = sites(network)
    most = int(candidate.sum())
    why = f" ({network.name} has {counted(most, 'candidate node')})"
    count = whole("controllers", controllers, 1, most, why)
    if len(fixed) > count:
        raise InputError(
            f"{counted(len(fixed), 'node')} are fixed ({listed(network.named(fixed))}), "
            f"so {named('controllers')} cannot be {count}"
        )
    return Space.of(count, candidate, fixed)
