"""The nodes, links and groups that are down before anything fails, as users name them."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from fastplace.errors import InputError, option, suggest
from fastplace.io.risks import members_named, read_risks
from fastplace.io.sets import find_element
from fastplace.network import WHOLE_NODE, Name, Network, RiskMember
from fastplace.network.outage import Groups, in_service
from fastplace.options.groups import Risks


class Outage(NamedTuple):
    """What is down, and what that leaves."""

    things: list[Name]  # as a result states them
    groups: Groups  # of the whole network
    network: Network


def _one_more(network: Network, thing: Any, down: set[RiskMember]) -> RiskMember:
    """Of parallel links, each mention takes the shortest that is left, as in an attack."""
    members = [each for each in members_named(network, thing) if each not in down]
    if not members:
        raise InputError(f'"{thing}" is listed twice')
    if len(members) == 1:
        return members[0]
    lengths = network.copy_lengths(members[0].number)
    return min(members, key=lambda each: lengths[each.parallel])


def _names_nothing(network: Network, thing: Any) -> bool:
    return isinstance(thing, str) and find_element(network, thing) is None


def outage_of(network: Network, things: Iterable[Any], risks: Risks) -> Outage:
    """A node's name goes before a group's. A group leaves its hardened nodes up."""
    if isinstance(things, str) or not isinstance(things, Iterable):
        raise InputError(f"{option('down')} is a list of nodes, links and groups, not {things!r}")
    groups, hardened = (
        read_risks(network, risks, uses_availability=True),
        network.column("hardened"),
    )
    singles: set[RiskMember] = set()
    grouped: set[RiskMember] = set()
    stated = []
    for thing in things:
        if _names_nothing(network, thing) and thing in groups:
            grouped.update(
                e for e in groups[thing] if e.parallel != WHOLE_NODE or not hardened[e[0]]
            )
            stated.append(thing)
            continue
        if _names_nothing(network, thing):
            hint = suggest(thing, [*groups, *map(str, network.names[:20_000])])
            raise InputError(f'{option("down")}: "{thing}" is no node, link or risk group{hint}')
        try:
            member = _one_more(network, thing, singles)
        except InputError as error:
            raise InputError(f"{option('down')}: {error}") from None
        singles.add(member)
        is_node = member.parallel == WHOLE_NODE
        stated.append(network.names[member.number] if is_node else network.link(member.number))
    return Outage(stated, groups, in_service(network, singles | grouped, groups))
