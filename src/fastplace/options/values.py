"""Numbers, quantities and yes-or-no cells as people write them, in files and in options."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from fastplace.errors import InputError, amount, named, option, probability

KM_PER_MS = 200.0  # light in fibre


class Unit(NamedTuple):
    """A unit of length or delay."""

    kind: str  # the standard unit: "km" or "ms"; "" if there is none
    factor: float = 1.0  # converts to it


class Quantity(NamedTuple):
    """A number with the unit that was written after it."""

    value: float
    unit: str  # as written, in lower case; "" for a plain number


class DecimalMark(NamedTuple):
    """The sign that marks decimals in a column."""

    mark: str = "."
    proven: bool = False  # by a cell such as 12,5 or 1.234,5


def _spelled(spellings: Mapping[Any, str]) -> dict[str, Any]:
    return {word: sense for sense, known in spellings.items() for word in known.split()}


UNITS: dict[str, Unit] = _spelled(
    {
        Unit("km"): "km kms kilometre kilometres kilometer kilometers",
        Unit("km", 1e-3): "m metre metres meter meters",
        Unit("km", 1e-5): "cm centimetres centimeters",
        Unit("km", 1.609344): "mi mile miles",
        Unit("km", 0.0003048): "ft foot feet",
        Unit("km", 0.0000254): "inch inches",
        Unit("ms"): "ms msec msecs millis millisecond milliseconds",
        Unit("ms", 1e-3): "us usec usecs microsecond microseconds",
        Unit("ms", 1e-6): "ns nsec nanosecond nanoseconds",
        Unit("ms", 1e3): "s sec secs second seconds",
    }
)
_SECONDS: dict[str, float] = _spelled(
    {
        1e-3: "ms",
        1: "s sec secs second seconds",
        60: "min mins minute minutes",
        3600: "h hr hrs hour hours",
        86_400: "d day days",
        604_800: "w week weeks",
    }
)
CURRENCIES: dict[str, str] = _spelled(
    {"$": "$ us$ usd", "€": "€ eur euro euros", "£": "£ gbp", "¥": "¥ jpy cny", "₹": "₹ inr"}
    | {"pln": "pln zł", "brl": "brl r$", "kr": "kr sek nok dkk", "czk": "czk kč"}
    | {code: code for code in ("chf", "cad", "aud", "nzd", "zar", "sgd")}
)
_MULTIPLES = {"": 1.0, "k": 1e3, "m": 1e6, "bn": 1e9}
_CURRENCY = "|".join(map(re.escape, sorted(CURRENCIES, key=len, reverse=True)))
_MONEY = re.compile(rf"([+-]?)({_CURRENCY}|)([+-]?[\d.,]*\d)(?:[.,]-)?(k|m|bn|)({_CURRENCY}|)")
_BLANKS = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "\u2013", "\u2014"}
_YES = {"1", "1.0", "1,0", "true", "t", "yes", "y", "x", "on", "wahr", "ja", "vrai", "oui"}
_NO = {"0", "0.0", "0,0", "false", "f", "no", "n", "off", "falsch", "nein", "faux", "non"}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_WRITTEN = re.compile(r"([+-]?[\d.,]*\d\.?(?:e[+-]?\d+)?)(%|[^\W\d_]*)\.?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*")
_NO_MARK = DecimalMark()


def words(text: str) -> list[str]:
    """Split a title or a name at signs and at capitals, in lower case."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub("[\u00b5\u03bc]", "u", text))
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", spaced).casefold())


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
    text = unicodedata.normalize("NFKC", cell).lower()
    return re.sub(r"[\s'\u2019]", "", text).replace("\u2212", "-").replace("\u03bc", "u")


def _money(bare: str, *, has_millions: bool = False) -> re.Match[str] | None:
    """With no currency, an m is a metre unless the caller saw that it is a capital."""
    found = _MONEY.fullmatch(bare)
    is_multiple = found and (found[4] in ("k", "bn") or (found[4] and has_millions))
    return found if found and (found[2] or found[5] or is_multiple) else None


def currency_of(cell: str) -> str:
    found = _money(_bare(cell))
    return CURRENCIES.get(found[2] or found[5], "") if found else ""


def _digits(cell: str) -> str:
    """The number in a cell, without its unit or currency. Empty if the cell is no number."""
    bare = _bare(cell)
    if (written := _WRITTEN.fullmatch(bare)) and (written[2] in ("", "%") or written[2] in UNITS):
        return written[1]
    money = _money(bare)
    return money[3] if money and (money[2] or money[5]) else ""


def looks_numeric(cell: str) -> bool:
    return bool(_digits(cell))


def decimal_mark(cells: Iterable[str], usual: str = ".") -> DecimalMark:
    """Return the decimal mark that a column's cells share."""
    for cell in cells:
        if ("," in cell or "." in cell) and re.search("[.,]", digits := _digits(cell)):
            grouped = _GROUPED.fullmatch(digits)
            if not grouped:
                return DecimalMark("," if digits.rfind(",") > digits.rfind(".") else ".", True)
            if grouped[2]:
                return DecimalMark("," if grouped[1] == "." else ".", True)
    return DecimalMark(usual)


def _plain_number(digits: str, cell: str, what: str, decimal: DecimalMark) -> float:
    grouping = "," if decimal.mark == "." else "."
    if grouping in digits and (grouped := _GROUPED.fullmatch(digits.partition(decimal.mark)[0])):
        if not decimal.proven:
            raise InputError(
                f'{what} "{cell}" is ambiguous: "{grouped[1]}" could mark thousands or decimals; '
                "write it without a thousands mark, or with one more decimal"
            )
        digits = digits.replace(grouping, "")
    digits = digits.replace(",", ".")
    if not _NUMBER.fullmatch(digits):
        raise InputError(f'{what} "{cell}" is not a number')
    return float(digits)


def parse_quantity(cell: str, what: str, decimal: DecimalMark = _NO_MARK) -> Quantity:
    """Read a number and what follows it. `what` names the file, place and column for the error."""
    if not (written := _WRITTEN.fullmatch(_bare(cell))):
        raise InputError(f'{what} "{cell}" is not a number')
    return Quantity(_plain_number(written[1], cell, what, decimal), written[2])


def parse_number(cell: str, what: str, decimal: DecimalMark = _NO_MARK) -> float:
    """Read a plain number, a percentage, a sum of money, or one such as 250k and 1.5M."""
    if money := _money(_bare(cell), has_millions=cell.rstrip().endswith("M")):
        sign, _, digits, multiple, _ = money.groups()
        grouped = _GROUPED.fullmatch(digits)
        if grouped and not (multiple or decimal.proven):  # no price has three decimals
            digits = digits.replace(grouped[1], "")
        return _plain_number(sign + digits, cell, what, decimal) * _MULTIPLES[multiple]
    value, unit = parse_quantity(cell, what, decimal)
    if unit not in ("", "%"):
        raise InputError(f'{what} "{cell}" is not a number')
    return value / 100 if unit else value


def as_number(value: Any, what: str) -> float:
    """Read an attribute of any type as a number; NaN if it is blank."""
    if is_blank(value):
        return math.nan
    if isinstance(value, str):
        return parse_number(value, what, decimal_mark([value]))
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} {str(value)[:40]} is not a number") from None


def is_flag(value: Any) -> bool:
    word = str(value).strip().casefold()
    return word in _YES or word in _NO


def as_flag(value: Any, what: str) -> bool:
    if not is_flag(value):
        raise InputError(f'{what} "{value}" is neither yes nor no')
    return str(value).strip().casefold() in _YES


def as_amount(name: str, given: Any) -> float:
    """Read an option that is not negative, such as 3 or "$12,000"."""
    return amount(name, as_number(given, named(name)) if isinstance(given, str) else given)


def as_probability(name: str, given: Any) -> float:
    """Read an option such as 0.999 or "99.9%"."""
    if isinstance(given, str):
        given = float(f"{as_number(given, named(name)):.15g}")
    return probability(name, given)


def as_quantity(name: str, given: Any, units: Iterable[str], like: str) -> Quantity:
    """Read an option that is not negative, and may end in one of some units."""
    if not isinstance(given, str):
        return Quantity(amount(name, given), "")
    written = _WRITTEN.fullmatch(_bare(given))
    if _bare(given).lstrip("+-") in ("nan", "inf"):
        amount(name, float(_bare(given)))
    if not written or (written[2] and written[2] not in units):
        raise InputError(f'{named(name)} "{given}" is not {like}')
    value, unit = parse_quantity(given, named(name), decimal_mark([written[1]]))
    return Quantity(amount(name, value), unit)


def as_duration(name: str, given: Any, unit: str) -> float:
    """Read an option such as "90min" in a unit, which is also that of a plain number."""
    value, own = as_quantity(name, given, _SECONDS, "a duration; write 30s, 90min, 4h or 2d")
    return value * _SECONDS[own] / _SECONDS[unit] if own else value


def as_km(name: str, given: Any) -> float:
    """Read an option such as "280 mi". A plain number is in km."""
    distances = [word for word, unit in UNITS.items() if unit.kind == "km"]
    value, unit = as_quantity(name, given, distances, "a distance like 150km")
    return value * UNITS[unit or "km"].factor


def converted(length: Quantity, kind: str) -> float:
    """Give a length or a delay in "km" or "ms", as light covers it in fibre."""
    own = UNITS[length.unit or kind]
    value = length.value * own.factor
    if own.kind == kind:
        return value
    return value * KM_PER_MS if kind == "km" else value / KM_PER_MS


def as_spacing(name: str, value: Any) -> float:
    """Read a distance in km that is above 0."""
    if (distance := as_km(name, value)) == 0:
        raise InputError(f"{option(name)} must be above 0")
    return distance


def as_amount_or_none(name: str, given: Any) -> float | None:
    return None if given is None else as_amount(name, given)
