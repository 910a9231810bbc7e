"""Options that take a number or a range of numbers, such as `--backups 0..5`."""

import re
from collections.abc import Iterable
from fractions import Fraction

from fastplace.errors import InputError, amount, named, whole
from fastplace.options.groups import Counts
from fastplace.options.values import as_number

_MAX_LENGTH = 10_000


def counts(name: str, given: Counts, least: int) -> list[int]:
    """Return the numbers in rising order. "3..5" includes both ends."""
    if isinstance(given, str):
        match = re.fullmatch(r"\s*(-?\d{1,9})(?:\s*\.\.\s*(\d{1,9}))?\s*", given)
        if not match:
            raise InputError(f'{named(name)} "{given}" is not a number or a range such as 3..9')
        given = range(int(match[1]), int(match[2] or match[1]) + 1)
    if not isinstance(given, Iterable):
        return [whole(name, given, least)]
    numbers = {
        whole(name, each, least) for each, _ in zip(given, range(_MAX_LENGTH + 1), strict=False)
    }
    if not 0 < len(numbers) <= _MAX_LENGTH:
        raise InputError(f"the range of {named(name)} must hold 1 to {_MAX_LENGTH:,} numbers")
    return sorted(numbers)


def share_of(share: float, whole_of: float) -> float:
    """A share that was typed as a percentage, taken exactly: 7% of 100 is 7, and not a bit more."""
    return float(Fraction(f"{share:.15g}") * Fraction(whole_of))


def amounts(name: str, given: float | str, whole_of: float | None = None) -> list[float]:
    """Return one amount, or the two ends of a range. "95%" is a share of `whole_of`."""

    def one(text: float | str) -> float:
        share = isinstance(text, str) and text.strip().endswith("%")
        if share and whole_of is None:
            raise InputError(f'{named(name)} is a plain number, not "{text}"')
        value = amount(name, as_number(text, named(name)) if isinstance(text, str) else text)
        return share_of(value, whole_of or 0) if share else value

    ends = [one(each) for each in (given.split("..", 1) if isinstance(given, str) else [given])]
    if ends[0] > ends[-1]:
        raise InputError(f'the range "{given}" must rise')
    return ends
