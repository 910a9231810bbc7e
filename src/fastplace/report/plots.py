"""A chart of points as SVG, each of which can be clicked to show its situation on the map."""

import textwrap
from collections.abc import Callable, Sequence
from html import escape
from itertools import zip_longest

from matplotlib.ticker import MaxNLocator

from fastplace.errors import printable
from fastplace.report.view import BLUE, VERMILION, Chart, View

_WIDTH, _HEIGHT = 540, 330
_LEFT, _RIGHT, _TOP, _BOTTOM = 92, 520, 28, 282


def _axis(
    values: Sequence[float], first: int, last: int
) -> tuple[Callable[[float], float], list[float]]:
    """Return the way from a value to a pixel, and the ticks."""
    low, high = min(values), max(values)
    margin = 0.07 * (high - low or abs(high) or 1)
    whole = all(type(each) is int for each in values)
    ticks = MaxNLocator(5, integer=whole, steps=[1, 2, 5, 10], min_n_ticks=1).tick_values(
        low - margin, high + margin
    )

    def pixel(value: float) -> float:
        return round(first + (value - low + margin) / (high - low + 2 * margin) * (last - first), 1)

    return pixel, [each for each in ticks if low - margin <= each <= high + margin]


def clickable(view: View, chart: Chart) -> str:
    across, across_ticks = _axis([x for each in chart.series for x in each.x], _LEFT, _RIGHT)
    up, up_ticks = _axis([y for each in chart.series for y in each.y], _BOTTOM, _TOP)
    parts = []
    for tick in across_ticks:
        parts.append(f'<path class="grid" d="M{across(tick)} {_TOP}V{_BOTTOM}"/>')
        parts.append(f'<text x="{across(tick)}" y="{_BOTTOM + 16}">{tick:,.10g}</text>')
    for tick in up_ticks:
        parts.append(f'<path class="grid" d="M{_LEFT} {up(tick)}H{_RIGHT}"/>')
        parts.append(f'<text class="left" x="{_LEFT - 6}" y="{up(tick) + 4}">{tick:,.10g}</text>')
    x, y = (_LEFT + _RIGHT) // 2, (_TOP + _BOTTOM) // 2
    parts.append(f'<text x="{x}" y="{_HEIGHT - 8}">{escape(printable(chart.across))}</text>')
    for line, text in enumerate(textwrap.wrap(printable(chart.up), 46)):
        turn = f"translate({12 + 14 * line} {y}) rotate(-90)"
        parts.append(f'<text transform="{turn}">{escape(text)}</text>')
    looks = ((BLUE, "m-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0"), (VERMILION, "m0-8l7 13h-14z"))
    for index, (series, (colour, shape)) in enumerate(zip(chart.series, looks, strict=False)):
        key = _LEFT + 8 + 90 * index
        parts.append(
            f'<path fill="{colour}" d="M{key} 12{shape}"/>'
            f'<text class="key" x="{key + 12}" y="16">{escape(series.label)}</text>'
        )
        for x, y, situation in zip_longest(series.x, series.y, series.situations):
            if situation is None or not view.has_map:
                parts.append(f'<path fill="{colour}" d="M{across(x)} {up(y)}{shape}"/>')
                continue
            title = escape(printable(view.situations[situation].title))
            parts.append(
                f'<path class="point" data-situation="{situation}" tabindex="0" role="button" '
                f'fill="{colour}" d="M{across(x)} {up(y)}{shape}"><title>{title}</title></path>'
            )
    return f'<svg class="plot" viewBox="0 0 {_WIDTH} {_HEIGHT}">{"".join(parts)}</svg>'
