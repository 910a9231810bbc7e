"""Place network controllers to survive attacks and failures, with proofs."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fastplace.errors import InputError, InputWarning
from fastplace.problems.registry import PROBLEMS

if TYPE_CHECKING:
    from fastplace.evaluator import Evaluator
    from fastplace.io import read
    from fastplace.io.topohub import networks
    from fastplace.network import Link, Network
    from fastplace.problems.attack.api import attack
    from fastplace.problems.availability.api import availability
    from fastplace.problems.backup.api import backup
    from fastplace.problems.capacity.api import capacity
    from fastplace.problems.critical.api import critical
    from fastplace.problems.delay.api import delay
    from fastplace.problems.enumerate.api import enumerate, iter_placements
    from fastplace.problems.evaluate.api import evaluate
    from fastplace.problems.info.api import info
    from fastplace.problems.pareto.api import pareto
    from fastplace.problems.place.api import place
    from fastplace.problems.reinforce.api import reinforce
    from fastplace.problems.robust.api import robust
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
    "io.topohub": ["networks"],
    "network": ["Link", "Network"],
    "problems.enumerate.api": ["iter_placements"],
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
    "availability",
    "backup",
    "capacity",
    "critical",
    "delay",
    "enumerate",
    "evaluate",
    "info",
    "iter_placements",
    "load",
    "networks",
    "pareto",
    "place",
    "read",
    "reinforce",
    "robust",
    "spread",
    "sweep",
    "upgrade",
    "validate",
]


def _load(name: str) -> Any:
    if name in PROBLEMS:
        return PROBLEMS[name].solve
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"fastplace.{home}"), name)
    raise AttributeError(f"fastplace has no attribute {name!r}")


if not TYPE_CHECKING:  # a type checker must see only the names above
    __getattr__ = _load


def __dir__() -> list[str]:
    return __all__
