"""What a result says about an attack: what it takes, what causes it, and what is lost."""

from typing import Any

import numpy as np

from fastplace.arrays import Nodes
from fastplace.failures.model import FailureModel, unserved


def outcome_fields(failures: FailureModel, controllers: Nodes, attack: Nodes) -> dict[str, Any]:
    """The fields of a result that say what an attack does to a placement."""
    network, found = failures.network, failures.labelled(controllers, attack)
    lost = unserved(found)
    lost = lost[lost < network.node_count]
    fields = {
        "controllers": network.named(np.sort(controllers)),
        "attack": failures.describe(attack),
    }
    fields |= cause_fields(failures, attack) | {"lost": network.named(lost)}
    fields |= copy_fields(failures, attack)
    if "quorum" in failures.parameters:
        fields["no_quorum"] = network.named(lost[found.controllers[found.label[lost]] > 0])
    return fields


def copy_fields(failures: FailureModel, attack: Nodes) -> dict[str, Any]:
    copies = failures.damage(attack).telling_copies(failures.network)
    return {"cut_copies": copies} if copies else {}


def cause_fields(failures: FailureModel, attack: Nodes) -> dict[str, Any]:
    """The fields of a result that name an attack's groups and place its disks."""
    if failures.listed:
        attack = np.concatenate(
            [attack[:0], *(failures.listed[failures.name(each)] for each in attack)]
        )
    causes: list[Any] = failures.names(np.unique(attack[attack >= len(failures.arena.weight)]))
    fields: dict[str, Any] = {}
    if failures.parameters.get("risks"):
        fields["groups"] = [each for each in causes if isinstance(each, str)]
    if failures.disasters:
        fields["disasters"] = [
            failures.disasters.describe(each) for each in causes if not isinstance(each, str)
        ]
    return fields


def remark_on(failures: FailureModel, controllers: Nodes, attack: Nodes) -> str:
    """What a planner should know about a worst attack."""
    if failures.needed(len(controllers)) > 1 and failures.value(controllers, attack) == 0:
        return "the attacker can break the quorum"
    advice = "the attacker can take every controller; place more than k, or harden one"
    return advice if np.isin(controllers, failures.failed(attack)).all() else ""
