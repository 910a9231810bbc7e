"""Place network controllers to survive attacks and failures, with proofs."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fastplace.errors import InputError, InputWarning
from fastplace.problems.registry import PROBLEMS

if TYPE_CHECKING:
    from fastplace.evaluator import Evaluator
    from fastplace.io import read
    from fastplace.io.topohub import networks
    from fastplace.metrics.own import Metric
    from fastplace.network import Link, Network
    from fastplace.problems.attack.api import attack
    from fastplace.problems.attack.result import AttackResult
    from fastplace.problems.availability.api import availability
    from fastplace.problems.availability.result import AvailabilityResult
    from fastplace.problems.backup.api import backup
    from fastplace.problems.backup.result import BackupResult
    from fastplace.problems.capacity.api import capacity
    from fastplace.problems.capacity.result import CapacityResult
    from fastplace.problems.critical.api import critical
    from fastplace.problems.critical.result import CriticalResult
    from fastplace.problems.delay.api import delay
    from fastplace.problems.delay.result import DelayResult
    from fastplace.problems.enumerate.api import enumerate, iter_placements
    from fastplace.problems.enumerate.result import EnumerateResult
    from fastplace.problems.evaluate.api import evaluate
    from fastplace.problems.evaluate.result import EvaluateResult
    from fastplace.problems.info.api import info
    from fastplace.problems.info.result import InfoResult
    from fastplace.problems.pareto.api import pareto
    from fastplace.problems.pareto.result import ParetoResult
    from fastplace.problems.place.api import place
    from fastplace.problems.place.result import PlaceResult
    from fastplace.problems.plan.api import plan
    from fastplace.problems.plan.result import PlanResult
    from fastplace.problems.reinforce.api import reinforce
    from fastplace.problems.reinforce.result import ReinforceResult
    from fastplace.problems.robust.api import robust
    from fastplace.problems.robust.result import RobustResult
    from fastplace.problems.upgrade.api import upgrade
    from fastplace.problems.upgrade.result import UpgradeResult
    from fastplace.result import Result, Status
    from fastplace.search.stopping import Progress
    from fastplace.study.spread import spread
    from fastplace.study.sweep import sweep
    from fastplace.subsets.api import OptimizeResult, optimize
    from fastplace.validation import Validation, load, validate

__version__ = "0.1.0"

# Each name is imported when first used, so that a command loads only its own solver.
_HOMES = {
    "evaluator": ["Evaluator"],
    "io": ["read"],
    "io.topohub": ["networks"],
    "metrics.own": ["Metric"],
    "network": ["Link", "Network"],
    "problems.enumerate.api": ["iter_placements"],
    "result": ["Result", "Status"],
    "search.stopping": ["Progress"],
    "study.spread": ["spread"],
    "study.sweep": ["sweep"],
    "subsets.api": ["OptimizeResult", "optimize"],
    "validation": ["Validation", "load", "validate"],
}

__all__ = [
    "AttackResult",
    "AvailabilityResult",
    "BackupResult",
    "CapacityResult",
    "CriticalResult",
    "DelayResult",
    "EnumerateResult",
    "EvaluateResult",
    "Evaluator",
    "InfoResult",
    "InputError",
    "InputWarning",
    "Link",
    "Metric",
    "Network",
    "OptimizeResult",
    "ParetoResult",
    "PlaceResult",
    "PlanResult",
    "Progress",
    "ReinforceResult",
    "Result",
    "RobustResult",
    "Status",
    "UpgradeResult",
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
    "optimize",
    "pareto",
    "place",
    "plan",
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
    if (problem := name.removesuffix("Result").lower()) in PROBLEMS and name in __all__:
        return PROBLEMS[problem].result_type
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"fastplace.{home}"), name)
    raise AttributeError(f"fastplace has no attribute {name!r}")


if not TYPE_CHECKING:  # a type checker must see only the names above
    __getattr__ = _load


def __dir__() -> list[str]:
    return __all__
