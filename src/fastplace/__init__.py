"""Place network controllers to survive attacks and failures, with proofs."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fastplace.errors import InputError, InputWarning

if TYPE_CHECKING:
    from fastplace.evaluator import Evaluator
    from fastplace.io import read
    from fastplace.network import Link, Network
    from fastplace.problems.attack.api import attack, evaluate
    from fastplace.problems.attack.critical import critical
    from fastplace.problems.backup.api import backup
    from fastplace.problems.capacity.api import capacity
    from fastplace.problems.delay.api import delay
    from fastplace.problems.delay.enumeration import enumerate, iter_placements
    from fastplace.problems.delay.robust import robust
    from fastplace.problems.info import info
    from fastplace.problems.placement.api import place
    from fastplace.problems.placement.pareto import pareto
    from fastplace.problems.upgrade.api import upgrade
    from fastplace.result import Result, Status
    from fastplace.study.spread import spread
    from fastplace.study.sweep import sweep
    from fastplace.validation import Validation, load, validate

__version__ = "0.1.0"

# Each name is imported when first used, so that a command loads only its own solver.
_HOMES = {
    "evaluator": ["Evaluator"],
    "io": ["read"],
    "network": ["Link", "Network"],
    "problems.attack.api": ["attack", "evaluate"],
    "problems.attack.critical": ["critical"],
    "problems.backup.api": ["backup"],
    "problems.capacity.api": ["capacity"],
    "problems.delay.api": ["delay"],
    "problems.delay.enumeration": ["enumerate", "iter_placements"],
    "problems.delay.robust": ["robust"],
    "problems.info": ["info"],
    "problems.placement.api": ["place"],
    "problems.placement.pareto": ["pareto"],
    "problems.upgrade.api": ["upgrade"],
    "result": ["Result", "Status"],
    "study.spread": ["spread"],
    "study.sweep": ["sweep"],
    "validation": ["Validation", "load", "validate"],
}

__all__ = [
    "Evaluator",
    "InputError",
    "InputWarning",
    "Link",
    "Network",
    "Result",
    "Status",
    "Validation",
    "attack",
    "backup",
    "capacity",
    "critical",
    "delay",
    "enumerate",
    "evaluate",
    "info",
    "iter_placements",
    "load",
    "pareto",
    "place",
    "read",
    "robust",
    "spread",
    "sweep",
    "upgrade",
    "validate",
]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"fastplace.{home}"), name)
    raise AttributeError(f"fastplace has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
