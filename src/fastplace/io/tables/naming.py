"""The columns that a user names: SOURCE,TARGET[,LENGTH] for links, and ROLE=TITLE for any table."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from fastplace.errors import InputError, option, suggest
from fastplace.options.values import words

Columns: TypeAlias = str | Sequence[str | int] | Mapping[str, str | int | Sequence[str | int]]

_ROLES = words(
    "source target link length latency availability multiplicity unit route node weight candidate "
    "fixed hardened load capacity cost lat lon x y group member copy probability"
)
_SYNONYMS = {"delay": "latency", "price": "cost", "risks": "group", "srlg": "group"}
_SYNONYMS |= dict.fromkeys(("name", "key", "site", "id"), "node")


class NamedColumn(NamedTuple):
    role: str
    title: str  # or a number from 1

    def __str__(self) -> str:
        return f"{self.role}={self.title}"


class Naming(NamedTuple):
    positional: tuple[str, ...] = ()  # of the link list
    named: tuple[NamedColumn, ...] = ()

    def written(self) -> str | list[str]:
        """As `read` takes it again."""
        positional = ",".join(self.positional)
        return [*filter(None, [positional]), *map(str, self.named)] if self.named else positional


def _named(role: str, title: object) -> NamedColumn:
    role = role.strip().casefold()
    role = _SYNONYMS.get(role, role)
    if role not in _ROLES:
        hint = suggest(role, _ROLES) or f"; the roles are {', '.join(_ROLES)}"
        raise InputError(f'{option("columns")}: no table has the role "{role}"{hint}')
    if not str(title).strip():
        raise InputError(f"{option('columns')}: {role} needs a title, or a number from 1")
    return NamedColumn(role, str(title).strip())


def _from_mapping(given: Mapping[str, object]) -> Iterable[NamedColumn]:
    for role, titles in given.items():
        for title in titles if isinstance(titles, list | tuple) else [titles]:
            yield _named(str(role), title)


def _from_items(items: list[str]) -> Naming:
    positional: list[str] = []
    named: list[NamedColumn] = []
    for item in items:
        if not re.match(r"\s*[\w-]+\s*=", item):
            positional.append(item)
            continue
        for piece in re.split(rf",(?=\s*(?:{'|'.join(_ROLES)})\s*=)", item):
            named.append(_named(*piece.split("=", 1)))
    titles = positional[0].split(",") if len(positional) == 1 else positional
    return Naming(tuple(title.strip() for title in titles), tuple(named))


def naming_of(given: Columns | None) -> Naming:
    if given is None:
        return Naming()
    if isinstance(given, Mapping):
        naming = Naming((), tuple(_from_mapping(given)))
    else:
        items = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        naming = _from_items([str(each) for each in items])
    ends = naming.positional
    if len(ends) not in (0, 2, 3) or len(set(ends) - {""}) < len(ends):
        raise InputError(
            f"{option('columns')} must be ROLE=TITLE, SOURCE,TARGET or SOURCE,TARGET,LENGTH, "
            f"not {given!r}"
        )
    return naming._replace(named=tuple(dict.fromkeys(naming.named)))
