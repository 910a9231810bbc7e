"""What a map shows, for both the picture and the page.

Colours are Okabe and Ito's, and no two roles differ by colour alone.
"""

from typing import NamedTuple

import numpy as np

from fastplace.network import Array, Link
from fastplace.report.layout import layout
from fastplace.report.tables import roles
from fastplace.result import Result

BLUE, SKY, ORANGE, VERMILION, GREEN, GREY = (
    "#0072B2",
    "#56B4E9",
    "#E69F00",
    "#D55E00",
    "#009E73",
    "#B4B9BF",
)


class Stroke(NamedTuple):
    label: str
    ends: Array
    colour: str
    width: float  # relative to a plain link
    dashed: bool = False


class Scene(NamedTuple):
    points: Array
    remark: str
    members: dict[str, list[int]]  # by role
    strokes: list[Stroke]
    wraps: float  # links wider than this go round the globe, and are drawn faintly


def _strokes(result: Result) -> list[Stroke]:
    network, solution = result.network, result.solution

    def ends(pairs: list[object]) -> Array:
        return np.array([[network.index(end) for end in pair] for pair in pairs], int)  # type: ignore[attr-defined]

    cut = [each for each in solution.get("attack", ()) if isinstance(each, Link)]
    strokes = [Stroke("cut link", ends([*cut]), VERMILION, 3, dashed=True)]
    levels = {frozenset(each["link"]): each["level"] for each in solution.get("upgrades", ())}
    bare = [link for link in solution.get("spine", ()) if frozenset(link) not in levels]
    strokes.append(Stroke("spine, not upgraded", ends(bare), "#555555", 1.5, dashed=True))
    shades, top = (SKY, BLUE, GREEN, "#000000"), max(levels.values(), default=1)
    for level in sorted(set(levels.values())):
        links = ends([link for link, at in levels.items() if at == level])
        strokes.append(
            Stroke(
                f"level {level}", links, shades[min(level, 4) - 1], 1 + 4.5 * level / max(top, 4)
            )
        )
    for level, (label, colour) in reversed(
        list(enumerate((("primary", BLUE), ("first backup", ORANGE))))
    ):
        served = [each for each in solution.get("assignments", ()) if len(each["sites"]) > level]
        pairs = ends([(each["node"], each["sites"][level]) for each in served])
        strokes.append(
            Stroke(f"{label} assignment", pairs, colour, 1.2 - 0.5 * level, dashed=level > 0)
        )
    return [stroke for stroke in strokes if len(stroke.ends)]


def scene_of(result: Result) -> Scene:
    network = result.network
    points, remark = layout(network)
    members: dict[str, list[int]] = {"lost": [], "controller": [], "backup": [], "attacked": []}
    for name, held in roles(result).items():
        for role in held:
            members[role].append(network.index(name))
    if result.problem == "enumerate" and result.placements:
        members["controller"] = network.indices(result.placements[0]).tolist()
        remark = f"The first placement is shown. {remark}"
    span = (
        np.ptp(network.positions[:, 0][~np.isnan(network.positions[:, 0])])
        if network.geographic and network.positions is not None
        else 0
    )
    wraps = np.ptp(points[:, 0]) * 180 / span if span > 180 else np.inf
    return Scene(points, remark.strip(), members, _strokes(result), float(wraps))
