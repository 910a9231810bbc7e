"""A result on the network without what is down, where its figures hold."""

from dataclasses import replace
from typing import Any

from fastplace.io.down import outage_of
from fastplace.io.risks import name_groups


def in_service(result: Any) -> Any:
    asked = dict(result.parameters)
    if "down" not in asked:
        return result
    network = outage_of(result.network, asked.pop("down"), asked.pop("risks", None)).network
    if network.risks:
        asked["risks"] = name_groups(network, network.risks)
    rates = asked.pop("group_availability", None) or {}
    if left := {name: rates[name] for name in rates if name in network.risks}:
        asked["group_availability"] = left
    return replace(result, network=network, parameters=result.parameters.stored(asked))
