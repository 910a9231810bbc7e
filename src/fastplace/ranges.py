"""Options that take a number or a range of numbers, such as `--backups 0..5`."""

import re
from collections.abc import Iterable
from typing import TypeAlias

from fastplace.errors import InputError, whole

Counts: TypeAlias = int | str | Iterable[int]

_MAX_LENGTH = 10_000


def counts(name: str, given: Counts, least: int) -> list[int]:
    """Return the numbers in rising order. "3..5" includes both ends."""
    if isinstance(given, str):
        match = re.fullmatch(r"\s*(-?\d{1,9})(?:\s*\.\.\s*(\d{1,9}))?\s*", given)
        if not match:
            raise InputError(f'{name} "{given}" is not a number or a range such as 3..9')
        given = range(int(match[1]), int(match[2] or match[1]) + 1)
    if not isinstance(given, Iterable):
        return [whole(name, given, least)]
    numbers = {
        whole(name, each, least) for each, _ in zip(given, range(_MAX_LENGTH + 1), strict=False)
    }
    if not 0 < len(numbers) <= _MAX_LENGTH:
        raise InputError(f"the range of {name} must hold 1 to {_MAX_LENGTH:,} numbers")
    return sorted(numbers)
