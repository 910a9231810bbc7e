"""A column of cells as numbers or as lengths. Its cells share one decimal mark and one currency."""

import math
from collections.abc import Callable, Iterable
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from fastplace.arrays import Distances, Reals
from fastplace.errors import InputError
from fastplace.io.tables import titles
from fastplace.options.values import (
    UNITS,
    DecimalMark,
    Unit,
    as_flag,
    as_number,
    currency_of,
    decimal_mark,
    is_blank,
    is_flag,
    parse_number,
    parse_quantity,
    words,
)


class Cells(NamedTuple):
    title: str
    texts: Callable[[], Iterable[Any]]  # called for each pass, so that a long column is not held
    place: Callable[[int], str]  # of a cell, for messages
    usual_mark: str = "."
    plain: bool = False  # whether it is known that `float` reads each cell rightly, or fails


class Measures(NamedTuple):
    values: Distances
    unit: str  # "km", "ms", or "" if nothing says


def _mark(cells: Cells) -> DecimalMark:
    texts = (cell for cell in cells.texts() if isinstance(cell, str))
    return decimal_mark(texts, cells.usual_mark)


def _quickly(cells: Cells) -> Reals | None:
    try:
        return np.fromiter(map(float, cells.texts()), float) if cells.plain else None
    except ValueError:
        return None


def _parsed(
    cells: Cells, parse: Callable[[str, Any], float], units: Iterable[Any], factor: float = 1.0
) -> Reals:
    """Text goes to `parse`. The numbers that a graph holds are multiplied by the factor."""

    def value(index: int, cell: Any, unit: Any) -> float:
        try:
            if type(cell) is float:
                return cell * factor
            if not isinstance(cell, str):
                return as_number(cell, "") * factor
            return math.nan if is_blank(cell) else parse(cell, unit)
        except InputError as error:
            raise InputError(f"{cells.place(index)}{error}") from None

    pairs = enumerate(zip(cells.texts(), units, strict=False))
    return np.fromiter((value(index, cell, unit) for index, (cell, unit) in pairs), float)


def _as_shares(cells: Cells, values: Reals) -> Reals:
    """Under "(%)", 99.95 is a percentage. A spreadsheet holds a cell shown as 99.95% as 0.9995."""
    bare = np.fromiter(("%" not in str(cell) for cell in cells.texts()), np.bool_)
    if not (values[bare] > 1).any():
        return values
    for index in np.flatnonzero(bare & (values > 0) & (values <= 1))[:1].tolist():
        raise InputError(
            f"{cells.place(index)} {values[index]:g} may be a percentage like the others, or a "
            "share of 1; write it with a % sign"
        )
    return np.where(bare, values / 100, values)


def read_numbers(cells: Cells, *, share: bool = False) -> Reals:
    """Blanks give NaN. A `share` is a probability, which its title may put in percent."""
    if (values := _quickly(cells)) is None:
        mark, currencies = _mark(cells), dict[str, str]()

        def parse(cell: str, _unit: None) -> float:
            if currency := currency_of(cell):
                currencies.setdefault(currency, cell)
            if len(currencies) > 1:
                first = next(iter(currencies.values()))
                raise InputError(f' "{cell}" is not in the currency of "{first}"')
            return parse_number(cell, "", mark)

        values = _parsed(cells, parse, repeat(None))
    return _as_shares(cells, values) if share and titles.is_percentage(cells.title) else values


def read_lengths(
    cells: Cells, stated: Unit | None, usual: Unit, units: Iterable[str] | None = None
) -> Measures:
    """Convert to km or ms. A cell's own unit goes first, then that beside it in `units`.

    The column's unit is `stated` by the user or the title. If not, the cells may settle it.
    """
    default = stated or usual
    if units is None and (values := _quickly(cells)) is not None:
        return Measures(values * default.factor, default.kind)
    mark = _mark(cells)
    kinds = {stated.kind: ""} if stated and stated.kind else {}
    assumed: set[bool] = set()

    def parse(cell: str, beside: str) -> float:
        if currency_of(cell):
            return parse_number(cell, "", mark)
        value, spelling = parse_quantity(cell, "", mark)
        spelling = spelling or " ".join(words(beside))
        if not spelling:
            assumed.add(value != 0)
            return value * default.factor
        own = UNITS.get({"in": "inch"}.get(spelling, spelling))
        if own is None or (kinds and own.kind not in kinds):
            raise InputError(f' "{cell}" is in "{spelling}", which is no unit of this column')
        kinds[own.kind] = cell
        return value * own.factor

    values = _parsed(cells, parse, repeat("") if units is None else units, default.factor)
    if not stated and True in assumed and kinds and default.kind not in {"", *kinds}:
        example = next(iter(kinds.values()))
        index = next(i for i, cell in enumerate(cells.texts()) if cell == example)
        raise InputError(
            f'{cells.place(index)} "{example}" is in no unit of this column, where plain numbers '
            f"are {default.kind}; give every cell a unit"
        )
    return Measures(values, next(iter(kinds), default.kind))


def group_cells(cells: Cells) -> list[str]:
    """Cells that name risk groups. Where they only say yes or no, the title is the group."""
    texts = list(cells.texts())
    marks = {text.casefold() for text in texts if not is_blank(text)}
    if marks and all(is_flag(mark) and mark.isalpha() for mark in marks) and marks != {"x", "y"}:
        return [cells.title if not is_blank(text) and as_flag(text, "") else "" for text in texts]
    return texts
