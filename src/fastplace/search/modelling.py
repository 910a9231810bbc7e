"""What an ILP must know when a caller sees it, or has added constraints to it."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

_PART_LENGTH = 24  # three parts and a role stay within the 100 characters of an LP name


class Decision(NamedTuple):
    """A variable that a caller may constrain, such as ("controller", 3)."""

    role: str
    key: Any


class OwnVariable(NamedTuple):
    """A variable that the caller has made."""

    name: str
    least: float | None
    most: float | None
    category: str


class SideConstraint(NamedTuple):
    """The terms plus the constant are at least 0 if the sense is 1, at most if -1, or else 0."""

    terms: Sequence[tuple[Decision | OwnVariable, float]]
    constant: float
    sense: int


def _slug(part: Any) -> str:
    letters = unicodedata.normalize("NFKD", str(part)).encode("ascii", "ignore").decode()
    return "_".join(re.findall("[A-Za-z0-9]+", letters))[:_PART_LENGTH]


@dataclass
class Modelling:
    """It applies to the models of one name, and not to those that solve their subproblems."""

    model_name: str
    user_key: Callable[[Decision], Any]  # in the user's own names
    is_exact: bool  # whether coefficients are as they are, and not made safe for a solver
    rows: Sequence[SideConstraint] = ()
    _taken: set[str] = field(default_factory=set)

    def name_of(self, decision: Decision) -> str:
        """A name that LP and MPS files allow, and that differs from all earlier ones."""
        key = self.user_key(decision)
        parts = key[:3] if isinstance(key, tuple) else [key]
        name = stem = "_".join([decision.role, *filter(None, map(_slug, parts))])
        while name.casefold() in self._taken:
            name = f"{stem}_{len(self._taken)}_" if name == stem else f"{name}_"
        self._taken.add(name.casefold())
        return name
