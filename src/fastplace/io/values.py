"""Headers, numbers and yes-or-no cells as people write them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from fastplace.errors import InputError

_SYNONYMS = {
    "source": "source src from start origin tail head1 u a aend enda near local",
    "target": "target tgt dst dest destination to end head sink v b z bend zend endb endz "
    "far remote",
    "name": "name node label site city location switch router pop vertex hostname",
    "id": "id",
    "length": "length len distance dist km kilometres kilometers miles metres meters",
    "latency": "latency delay ms",
    "availability": "availability avail",
    "multiplicity": "multiplicity",
    "unit": "unit units uom lengthunit distanceunit",
    "lat": "lat latitude",
    "lon": "lon long lng longitude",
    "x": "x",
    "y": "y",
    "pos": "pos",
    "type": "type",
    "weight": "weight importance",
    "candidate": "candidate eligible",
    "fixed": "fixed existing",
    "hardened": "hardened protected",
    "load": "load demand",
    "capacity": "capacity",
    "cost": "cost",
    "risks": "risks srlg srlgs riskgroup riskgroups",
}
_MEANING = {word: meaning for meaning, known in _SYNONYMS.items() for word in known.split()}
_FILLERS = {
    "node",
    "site",
    "city",
    "name",
    "id",
    "link",
    "fibre",
    "fiber",
    "cable",
    "span",
    "in",
    "is",
    "deg",
}
_PLACES = (
    "node site city end endpoint router switch vertex device host hostname pop location side point "
    "station office termination name id"
)
_ENDS = re.compile(rf"(?:{_PLACES.replace(' ', '|')}|n|v)([12abz])")
_SPELLINGS = {
    ("km", 1.0): "km kms kilometre kilometres kilometer kilometers",
    ("km", 1e-3): "m metre metres meter meters",
    ("km", 1e-5): "cm centimetres centimeters",
    ("km", 1.609344): "mi mile miles",
    ("km", 0.0003048): "ft foot feet",
    ("km", 0.0000254): "inch inches",
    ("ms", 1.0): "ms msec msecs millisecond milliseconds",
    ("ms", 1e-3): "us usec usecs microsecond microseconds",
    ("ms", 1e-6): "ns nsec nanosecond nanoseconds",
    ("ms", 1e3): "s sec secs second seconds",
}
UNITS = {word: unit for unit, known in _SPELLINGS.items() for word in known.split()}
LINK_NUMBERS = {"length", "latency", "weight", "cost", "availability", "multiplicity"}
_BLANKS = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "\u2013", "\u2014"}
_YES = {"1", "1.0", "1,0", "true", "t", "yes", "y", "x", "on", "wahr", "ja", "vrai", "oui"}
_NO = {"0", "0.0", "0,0", "false", "f", "no", "n", "off", "falsch", "nein", "faux", "non"}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*")


def words(header: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub("[\u00b5\u03bc]", "u", header))
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", spaced).casefold())


@lru_cache(maxsize=4096)
def meaning(header: str) -> str | None:
    """The attribute that a header stands for: "Length (km)" and "DIST" both give "length"."""
    parts = words(header)
    if end := _ENDS.fullmatch("".join(parts)):
        return "source" if end[1] in "1a" else "target"
    core = [word for word in parts if word not in _FILLERS and word not in UNITS]
    for spelling in ("".join(parts), "".join(core)):
        if spelling in _MEANING:
            return _MEANING[spelling]
    marks = [word for word in parts if word not in _PLACES.split()]  # as in "Side A" or "Far End"
    if len(marks) == 1 < len(parts) and marks[0] not in {"u", "v"}:
        side = {"1": "source", "2": "target"}.get(marks[0], _MEANING.get(marks[0]))
        if side in {"source", "target"}:
            return side
    return "name" if "".join(parts) in {"nodename", "nodeid", "sitename", "siteid"} else None


@lru_cache(maxsize=4096)
def unit_of(header: str) -> tuple[str, float]:
    """The unit of a column of lengths, and the factor that converts its numbers to that unit."""
    for word in reversed(words(header)):
        if word in UNITS:
            return UNITS[word]
    return {"length": "km", "latency": "ms"}.get(meaning(header) or "", ""), 1.0


def tidy(cell: str) -> str:
    """Trim a cell, and give look-alike spellings one form."""
    if cell.isascii():
        return cell.strip()
    cell = unicodedata.normalize("NFC", cell).replace("\u00a0", " ")
    return cell.replace("\u200b", "").replace("\ufeff", "").strip()


def is_blank(value: Any) -> bool:
    if isinstance(value, str):
        return value.strip().casefold() in _BLANKS
    return value is None or (isinstance(value, float) and math.isnan(value))


def _bare(cell: str) -> str:
    return re.sub(r"[\s'\u2019]", "", unicodedata.normalize("NFKC", cell)).replace("\u2212", "-")


def looks_numeric(cell: str) -> bool:
    return re.fullmatch(r"[+-]?[\d.,]*\d\.?([eE][+-]?\d+)?(km|ms|%)?", _bare(cell)) is not None


def decimal_mark(cells: Iterable[str], usual: str) -> tuple[str, bool]:
    """Return a column's decimal mark, and whether a cell such as 12,5 or 1.234,5 proves it."""
    for cell in cells:
        bare = _bare(cell)
        if ("," in bare or "." in bare) and looks_numeric(bare):
            grouped = _GROUPED.fullmatch(bare.rstrip("kms"))
            if not grouped:
                return ("," if bare.rfind(",") > bare.rfind(".") else "."), True
            if grouped[2]:
                return ("," if grouped[1] == "." else "."), True
    return usual, False


def parse_number(
    cell: str, what: str, mark: tuple[str, bool] = (".", False), unit: str = ""
) -> float:
    """Read a number. `what` names the file, place and column for the error."""
    bare = _bare(cell).removesuffix(unit)
    if bare.endswith("%"):
        return parse_number(bare.rstrip("%"), what, mark) / 100
    decimal, grouping = mark[0], "," if mark[0] == "." else "."
    if grouping in bare and (grouped := _GROUPED.fullmatch(bare.partition(decimal)[0])):
        if not mark[1]:
            raise InputError(
                f'{what} "{cell}" is ambiguous: "{grouped[1]}" could mark thousands or decimals; '
                "write it without a thousands mark, or with one more decimal"
            )
        bare = bare.replace(grouping, "")
    bare = bare.replace(",", ".")
    if not _NUMBER.fullmatch(bare):
        raise InputError(f'{what} "{cell}" is not a number')
    return float(bare)


def as_number(value: Any, what: str) -> float:
    """Read an attribute of any type as a number; NaN if it is blank."""
    if is_blank(value):
        return math.nan
    if isinstance(value, str):
        return parse_number(value, what, decimal_mark([value], "."))
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} {str(value)[:40]} is not a number") from None


def as_flag(value: Any, what: str) -> bool:
    word = str(value).strip().casefold()
    if word not in _YES and word not in _NO:
        raise InputError(f'{what} "{value}" is neither yes nor no')
    return word in _YES
