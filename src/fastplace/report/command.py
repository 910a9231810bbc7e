"""The command line that asks a result's question again, and the tables that it needs."""

import shlex
from collections.abc import Iterable, Mapping
from typing import Any

from fastplace.errors import flag, printable
from fastplace.network import Network
from fastplace.report import columns
from fastplace.report.view import Table

_REPEATED = {"at", "attack", "columns", "compare", "down", "fix", "forbid", "nodes", "today"}
_REPEATED |= {"optimize"}


def _risks(network: Network, groups: Mapping[str, list[Any]]) -> list[list[Any]]:
    """The rows of a table of the groups. None if the network's own file has them all."""
    sizes = {name: len(members) for name, members in groups.items()}
    if sizes == {name: len(members) for name, members in network.risks.items()}:
        return []
    return [
        [name, None, *each] if isinstance(each, list) else [name, each, None, None, None]
        for name, members in groups.items()
        for each in members
    ]


def _table(network: Network, key: str, value: Any) -> Table | None:
    """The table behind an option that only a file can give."""
    if key == "risks" and value:
        header = columns.plain("group", "node", "source", "target", "copy")
        return Table("risks.csv", header, _risks(network, value))
    if key in ("attacks", "placements") and value:
        return Table(f"{key}.csv", (), [list(map(str, each)) for each in value])
    if key == "new_links" and isinstance(value, list):
        return Table("new_links.csv", columns.plain("source", "target", "cost"), value)
    return None


def _words(key: str, value: Any) -> Iterable[str]:
    word = flag(key)
    if key == "risks" and value is False:
        return [word, "none"]
    if value is None or value is False:
        return []
    if value is True:
        return [word]
    if isinstance(value, Mapping):
        return [part for name, each in value.items() for part in (word, f"{name}={each}")]
    if key in _REPEATED and isinstance(value, list):
        return [part for each in value for part in (word, str(each))]
    if isinstance(value, list):
        return [word, f"{value[0]}..{value[-1]}" if len(value) > 1 else str(value[0])]
    return [word, str(value)]


def command(
    problem: str, network: Network, options: Mapping[str, Any], files: Mapping[str, str]
) -> tuple[str, list[Table]]:
    """`files` are the user's own, by option. What came from no file needs one of the tables."""
    origin = {**network.origin, "direct": network.direct}
    words = ["fastplace", problem, origin.pop("source", "NETWORK")]
    needed = []
    for key, value in {**options, **origin}.items():
        table = _table(network, key, value)
        if key in files:
            words += [flag(key), files[key]]
        elif table is None:
            words += _words(key, value)
        elif table.rows:
            words += [flag(key), table.title]
            needed.append(table)
    return printable(shlex.join(words)), needed
