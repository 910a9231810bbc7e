"""Which format a result needs. Each problem declares the parameters that came with each."""

from typing import Any

from fastplace.catalogue import info_in


def _needs_format_4(result: Any) -> bool:
    asked, network, origin = result.parameters, result.network, result.network.origin
    names = [*asked.get("optimize", ()), *asked.get("require", ())]
    names += result.solution.get("metrics") or ()
    return bool(
        isinstance(origin.get("nodes"), list)
        or origin.get("all_sheets")
        or origin.get("opposite") == "longer"
        or "removal_cost" in network.node_data
        or asked.keys() & result._since_format_4
        or any(info_in(asked, name).since_format == 4 for name in names)
    )


def _needs_format_3(result: Any) -> bool:
    asked, network, origin = result.parameters, result.network, result.network.origin
    return bool(
        network.direct
        or origin.get("round_trip")
        or isinstance(origin.get("columns"), list)
        or (network.routes and "disaster" in asked)
        or "cut_copies" in result.solution
        or "hardening_cost" in network.node_data
        or asked.keys() & result._since_format_3
    )


def earliest_format(result: Any) -> int:
    if _needs_format_4(result):
        return 4
    if _needs_format_3(result):
        return 3
    return 2 if result.parameters.keys() & result._since_format_2 else 1
