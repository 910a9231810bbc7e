"""What a network holds that a problem does not use."""

from collections.abc import Collection, Iterator, Sequence

from fastplace.network import NODE_DEFAULTS, Network
from fastplace.results.result import Result

SITING = ("candidate", "fixed")


def unused_parts(
    kind: type[Result], network: Network, honours: Collection[str], earlier: Sequence[Result]
) -> Iterator[str]:
    """The problem `honours` some attributes, and was given some `earlier` results."""
    used = {*honours}
    if any(each.parameters.get("controllers") for each in earlier):
        used.update(SITING)  # the earlier search honoured them
    if "waypoint" in str(network.notes):
        used.add("candidate")
    for attribute, values in network.node_data.items():
        if attribute not in used and (values != NODE_DEFAULTS[attribute]).any():
            yield f'the node attribute "{attribute}"'
    if network.node_availability and "availability" not in used:
        yield 'the node attribute "availability"'
    if network.availability is not None and "link availability" not in used:
        yield 'the link attribute "availability"'
    if network.risks and "risks" not in used:
        yield "the risk groups"
    for result in earlier:
        buys = result.solution.get("hardened") or result.solution.get("new_links")
        is_other = kind is not type(result)
        if buys and is_other and result.network.fingerprint == network.fingerprint:
            yield "what the saved result buys; its GraphML file has that network"
