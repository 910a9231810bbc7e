"""Place network controllers to survive attacks and failures, with proofs."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fastplace.options.version import __version__ as __version__
from fastplace.problems.registry import PROBLEMS

if TYPE_CHECKING:
    from fastplace.catalogue import metrics as metrics
    from fastplace.criteria.own import Metric as Metric
    from fastplace.errors import InputError as InputError, InputWarning as InputWarning
    from fastplace.io import read as read
    from fastplace.io.topohub import networks as networks
    from fastplace.laboratory.api import Ilp as Ilp, ilp as ilp
    from fastplace.network import Link as Link, Network as Network
    from fastplace.options.methods import (
        Annealing as Annealing,
        Genetic as Genetic,
        LocalSearch as LocalSearch,
    )
    from fastplace.problems.attack.api import attack as attack
    from fastplace.problems.attack.result import AttackResult as AttackResult
    from fastplace.problems.availability.api import availability as availability
    from fastplace.problems.availability.result import AvailabilityResult as AvailabilityResult
    from fastplace.problems.backup.api import backup as backup
    from fastplace.problems.backup.result import BackupResult as BackupResult
    from fastplace.problems.capacity.api import capacity as capacity
    from fastplace.problems.capacity.result import CapacityResult as CapacityResult
    from fastplace.problems.critical.api import critical as critical
    from fastplace.problems.critical.result import CriticalResult as CriticalResult
    from fastplace.problems.delay.api import delay as delay
    from fastplace.problems.delay.result import DelayResult as DelayResult
    from fastplace.problems.dismantle.api import dismantle as dismantle
    from fastplace.problems.dismantle.result import DismantleResult as DismantleResult
    from fastplace.problems.enumerate.api import (
        enumerate as enumerate,
        iter_placements as iter_placements,
    )
    from fastplace.problems.enumerate.result import EnumerateResult as EnumerateResult
    from fastplace.problems.evaluate.api import evaluate as evaluate
    from fastplace.problems.evaluate.result import EvaluateResult as EvaluateResult
    from fastplace.problems.info.api import info as info
    from fastplace.problems.info.result import InfoResult as InfoResult
    from fastplace.problems.pareto.api import pareto as pareto
    from fastplace.problems.pareto.result import ParetoResult as ParetoResult
    from fastplace.problems.place.api import place as place
    from fastplace.problems.place.result import PlaceResult as PlaceResult
    from fastplace.problems.plan.api import plan as plan
    from fastplace.problems.plan.result import PlanResult as PlanResult
    from fastplace.problems.reinforce.api import reinforce as reinforce
    from fastplace.problems.reinforce.result import ReinforceResult as ReinforceResult
    from fastplace.problems.robust.api import robust as robust
    from fastplace.problems.robust.result import RobustResult as RobustResult
    from fastplace.problems.upgrade.api import upgrade as upgrade
    from fastplace.problems.upgrade.result import UpgradeResult as UpgradeResult
    from fastplace.results.result import Result as Result, Status as Status
    from fastplace.search.stopping import Progress as Progress
    from fastplace.search.task import Task as Task
    from fastplace.study.spread import spread as spread
    from fastplace.study.sweep import sweep as sweep
    from fastplace.subsets.api import optimize as optimize
    from fastplace.subsets.evaluator import Evaluator as Evaluator
    from fastplace.subsets.result import OptimizeResult as OptimizeResult
    from fastplace.validation.api import (
        Validation as Validation,
        load as load,
        validate as validate,
    )

# Each name is imported when first used, so that a command loads only its own solver.
_EXPORTS = {
    "catalogue": ["metrics"],
    "errors": ["InputError", "InputWarning"],
    "subsets.evaluator": ["Evaluator"],
    "io": ["read"],
    "io.topohub": ["networks"],
    "criteria.own": ["Metric"],
    "laboratory.api": ["Ilp", "ilp"],
    "network": ["Link", "Network"],
    "options.methods": ["Annealing", "Genetic", "LocalSearch"],
    "search.task": ["Task"],
    "results.result": ["Result", "Status"],
    "search.stopping": ["Progress"],
    "study.spread": ["spread"],
    "study.sweep": ["sweep"],
    "subsets.api": ["optimize"],
    "subsets.result": ["OptimizeResult"],
    "validation.api": ["Validation", "load", "validate"],
}
_HOMES = {name: home for home, names in _EXPORTS.items() for name in names}
_HOMES |= {name: f"problems.{name}.api" for name in PROBLEMS}
_HOMES |= {f"{name.title()}Result": f"problems.{name}.result" for name in PROBLEMS}
_HOMES["iter_placements"] = _HOMES["enumerate"]

if not TYPE_CHECKING:  # a type checker must see only the names that are imported above
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"fastplace has no attribute {name!r}")
        return getattr(import_module(f"fastplace.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(_HOMES)
