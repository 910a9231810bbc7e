"""The figures of a saved result, to show beside those on a network that has changed since."""

from typing import Any

from fastplace import catalogue
from fastplace.network import Network
from fastplace.network.digests import Part, content_of
from fastplace.options.question import Question
from fastplace.results.result import Result

_FAILURE_MODEL = ("attack_size", "attacks", "measure", "target", "quorum", "disaster")
_CHANGES = ("risks", "down")


def _differ(first: Question, second: Question, keys: tuple[str, ...]) -> bool:
    return any(getattr(first, key) != getattr(second, key) for key in keys)


def _has_changed(saved: Result, network: Network, asked: Question) -> bool:
    parts = (part for part in Part if part not in (Part.IDS, Part.ORDER))
    is_edited = any(content_of(saved.network, part) != content_of(network, part) for part in parts)
    return is_edited or _differ(saved.parameters, asked, _CHANGES)


def figures_to_compare(saved: Result, network: Network, asked: Question) -> dict[str, Any]:
    """Those that were counted under the same failures and radius. None, if nothing has changed."""
    if not _has_changed(saved, network, asked):
        return {}
    before, figures = saved.parameters, {}
    for name, value in saved._metrics().items():
        info = catalogue.info_in(before, name)
        has_other_failures = info.worst_case and _differ(before, asked, _FAILURE_MODEL)
        has_other_radius = info.has_radius and before.get("radius") != asked.get("radius")
        if not (has_other_failures or has_other_radius or info is catalogue.MOVES):
            figures[name] = value
    return figures
