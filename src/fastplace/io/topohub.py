"""The networks that come with the `topohub` package."""

import fnmatch
import json
import re
from pathlib import Path
from typing import TypedDict

from fastplace.errors import InputError, suggest


class BuiltIn(TypedDict):
    name: str
    nodes: int
    links: int


def topohub_names() -> list[str]:
    import topohub

    folder = Path(topohub.__file__).parent / "data"
    return sorted(path.relative_to(folder).as_posix()[:-5] for path in folder.rglob("*.json"))


def topohub_file(name: str) -> Path | None:
    """Return the file of a TopoHub network. topohub.get would decode it by the locale."""
    import topohub

    path = Path(topohub.__file__).parent / "data" / f"{name}.json"
    return (
        path if re.fullmatch(r"[\w-]{1,99}(/[\w-]{1,99}){1,3}", name) and path.is_file() else None
    )


def _sized(name: str, path: Path) -> BuiltIn:
    data = json.loads(path.read_bytes())
    pairs = {
        frozenset((link["source"], link["target"])) for link in data.get("edges") or data["links"]
    }
    return BuiltIn(name=name, nodes=len(data["nodes"]), links=sum(len(each) > 1 for each in pairs))


def networks(pattern: str = "") -> list[BuiltIn]:
    """List the built-in networks whose names hold this text, or match it as a glob.

    >>> networks("polska")
    [{'name': 'sndlib/polska', 'nodes': 12, 'links': 18}]
    """
    known, wanted = topohub_names(), pattern.casefold()
    names = [
        n for n in known if wanted in n.casefold() or fnmatch.fnmatchcase(n.casefold(), wanted)
    ]
    if not names:
        hint = suggest(pattern, (name.rpartition("/")[2] for name in known))
        raise InputError(f'no built-in network matches "{pattern}"{hint}')
    names.sort(key=lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(9), name))
    return [_sized(name, path) for name in names if (path := topohub_file(name))]
