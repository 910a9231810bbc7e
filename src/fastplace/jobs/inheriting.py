"""What a call takes over from the result that gives it its controllers."""

import functools
import inspect
import os
from collections.abc import Callable, Collection, Mapping
from typing import Any, ParamSpec, TypeVar

from fastplace.errors import FAILURE_OPTIONS, option, warn
from fastplace.io import as_network
from fastplace.jobs.arguments import network_for
from fastplace.jobs.saved_risks import current_risks
from fastplace.network import Network
from fastplace.options.question import RATES, Question
from fastplace.results.result import Result

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

_TAKEN = ("measure", "target", *FAILURE_OPTIONS, *RATES, "group_availability")


def _shown(settings: Mapping[str, Any]) -> str:
    return ", ".join(
        option(key, None if isinstance(value, Mapping) else value)
        for key, value in settings.items()
    )


def _clashes(key: str, given: Mapping[str, Any]) -> bool:
    """A disaster has no choice of target."""
    if key == "target":
        return given.get("disaster") is not None
    return key == "disaster" and given.get("target", "nodes") != "nodes"


def _differences(earlier: Result, given: Collection[str]) -> dict[str, Any]:
    stated = {key: earlier.parameters[key] for key in _TAKEN if key in earlier.parameters}
    return {key: v for key, v in stated.items() if v != getattr(Question, key) and key not in given}


def inherited(
    earlier: Result, network: Network, given: Mapping[str, Any], known: Collection[str]
) -> dict[str, Any]:
    """The earlier failure model, where it is not given. `known` names the options that exist."""
    saved = _differences(earlier, given)
    if "optimize" in known and "optimize" not in earlier.parameters:
        known = set(known) - {"measure"}  # it would change what the levels mean
    taken = {key: v for key, v in saved.items() if key in known and not _clashes(key, given)}
    if taken:
        warn(f"taken over from the saved result: {_shown(taken)}")
    if left := {key: value for key, value in saved.items() if key not in taken}:
        warn(f"not taken over from the saved result, as it does not apply here: {_shown(left)}")
    if "down" in earlier.parameters and "down" not in given:
        warn(f"not taken over from the saved result: {option('down')}, so all is in service")
    if taken.get("risks"):
        taken |= current_risks(earlier, network, taken)
    return taken


def inheriting(solve: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """Let a function take over the failure model of a result that it gets `at` or as `today`."""
    known = inspect.signature(solve).parameters

    @functools.wraps(solve)
    def call(*args: Arguments.args, **given: Arguments.kwargs) -> Answer:
        earlier = given.get("at", given.get("today"))
        start = given.get("start")
        if isinstance(earlier, Result) and (args or "network" in given):
            source: Any = args[0] if args else given.pop("network")
            is_file = isinstance(source, str | os.PathLike)
            network = network_for(source, [earlier]) if is_file else as_network(source)
            given.update(inherited(earlier, network, given, known))
            return solve(network, *args[1:], **given)  # type: ignore[arg-type]
        if isinstance(start, Result) and (saved := _differences(start, given)):
            warn(f"only a start, so not taken over from the saved result: {_shown(saved)}")
        return solve(*args, **given)

    return call
