"""Confirming that no placement beats a bound, from cuts that are offered and not trusted.

Each cut is an attack and some of the components that it leaves. Plain code works out how many
controllers a better placement needs in those, and HiGHS shows that no placement meets every need.
"""

import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import compress, pairwise
from typing import Any, NamedTuple

import highspy
import numpy as np

from fastplace.checking.audit import Audit
from fastplace.checking.claims import BOUND
from fastplace.checking.findings import TOLERANCE

CLAIM = BOUND
_SOUND = "each cut of the certificate holds"
Constraint = tuple[dict[Any, float], float, float]  # coefficients by site, least, most


class Cut(NamedTuple):
    """Sites among which every better placement has some number of controllers."""

    attack: list[Any]
    inside: list[Any]  # a node of each component, or more


class Certificate(NamedTuple):
    """The cuts from which the bound of a placement follows."""

    min_max_attack: list[Any]  # it may settle the matter alone
    cuts: list[Cut]


def _spare(audit: Audit, attack: list[Any]) -> int:
    """Check that the attack is one that may happen. Return how many more targets it could take."""
    audit.attack(attack, None)
    if (listed := audit.parameters.get("attacks")) is not None:
        audit.require(_SOUND, attack in listed, f"{attack} is not in the list")
        return 0
    audit.require(_SOUND, len(attack) <= audit.parameters["attack_size"], f"{attack} is too large")
    return audit.parameters["attack_size"] - len(attack)


def _need(audit: Audit, cut: Cut) -> Constraint:
    spare, inside, sites, cap = _spare(audit, cut.attack), set(cut.inside), set(), 0.0
    for component in audit.components(cut.attack):
        if not component.isdisjoint(inside):
            sites |= component & audit.sites
        elif not component.isdisjoint(audit.sites):
            cap += audit.worth(component)
    audit.at_most(_SOUND, int(cap) if cap % 1 == 0 else cap, audit.result.bound)
    # With no more controllers there than it has targets to spare, the attacker takes them too.
    return dict.fromkeys(sites, 1.0), 1 + spare * (sites <= audit.targets.keys()), np.inf


def _twins_in_order(audit: Audit) -> Iterator[Constraint]:
    """Nodes that nothing tells apart may be filled in order."""
    if any(audit.parameters.get(key) is not None for key in ("attacks", "max_sc", "max_cc")):
        return
    classes = defaultdict(list)
    for node in audit.graph:
        if node in audit.sites and node not in audit.fixed:
            around = frozenset((v, link["multiplicity"]) for v, link in audit.graph[node].items())
            own = audit.attribute(node, "weight", 1), audit.attribute(node, "hardened", False)
            classes[around, own].append(node)
    for members in classes.values():
        yield from (({first: 1.0, second: -1.0}, 0, np.inf) for first, second in pairwise(members))


def _broken_bounds(audit: Audit, placement: list[Any], count: int) -> Iterator[Constraint]:
    max_sc, max_cc = (audit.parameters.get(key) for key in ("max_sc", "max_cc"))
    if max_sc is not None:
        nearest = audit.nearest(placement)
        node = max(audit.graph, key=lambda each: nearest.get(each, np.inf))
        near = [v for v, d in audit.distances(node).items() if d <= max_sc * (1 + TOLERANCE)]
        if set(near).isdisjoint(placement):
            yield dict.fromkeys(audit.sites.intersection(near), 1.0), 1, np.inf
    for node in placement if max_cc is not None else ():
        reach = float(max_cc or 0) * (1 + TOLERANCE)
        far = {v for v, d in audit.distances(node).items() if d > reach}
        if not far.isdisjoint(placement):
            yield dict.fromkeys(audit.sites & far, 1.0) | {node: count}, 0, count


def _can_be_met(audit: Audit, constraints: Sequence[Constraint], deadline: float) -> bool | None:
    """Whether m sites meet the constraints and the delay bounds. None if time runs out."""
    sites = [node for node in audit.graph if node in audit.sites]
    count = audit.parameters["controllers"]
    highs, column = highspy.Highs(), {site: index for index, site in enumerate(sites)}
    everyone = np.arange(len(sites), dtype=np.int32)
    highs.setOptionValue("output_flag", False)
    fixed = np.array([site in audit.fixed for site in sites], float)
    highs.addVars(len(sites), fixed, np.ones(len(sites)))
    highs.changeColsIntegrality(len(sites), everyone, np.ones(len(sites), np.uint8))
    highs.changeColsCost(len(sites), everyone, np.ones(len(sites)))
    constraints = [(dict.fromkeys(sites, 1.0), count, count), *constraints]
    while constraints:
        for row, least, most in constraints:
            indices = np.array([column[site] for site in row], np.int32)
            highs.addRow(least, most, len(row), indices, np.array([*row.values()], float))
        highs.setOptionValue("time_limit", min(max(deadline - time.monotonic(), 1e-3), 1e6))
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return False if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible else None
        placement = list(compress(sites, np.round(highs.getSolution().col_value)))
        constraints = list(_broken_bounds(audit, placement, count))
    return True


def confirm_bound(audit: Audit, certificate: Certificate, deadline: float) -> None:
    _spare(audit, certificate.min_max_attack)
    best, beaten = audit.best_reply(certificate.min_max_attack), False
    if best > audit.result.bound * (1 + TOLERANCE * (best % 1 != 0)):
        needs = [_need(audit, cut) for cut in certificate.cuts]
        if (met := _can_be_met(audit, [*needs, *_twins_in_order(audit)], deadline)) is None:
            return
        beaten = met
    audit.settle(CLAIM, "a placement meets every cut of the certificate" if beaten else "")
