"""What a file offers to tell its format by, and the record in which a format declares itself."""

import re
from collections.abc import Callable
from functools import cached_property
from pathlib import PurePath
from typing import Any, NamedTuple

from fastplace.io.draft import Draft

_HEAD = 20_000  # characters
XML_PROLOGUE = r"\A(?:<\?[^>]*>\s*|<!--(?s:.*?)-->\s*|<!DOCTYPE[^[>]*(?:\[[^]]*\])?>\s*)*+"


class Evidence:
    """A text file's name and content."""

    def __init__(self, name: str, text: str) -> None:
        self.suffix = PurePath(name).suffix.lower()
        self.text = text
        self.opening = text[:_HEAD]  # with its comments

    @cached_property
    def head(self) -> str:
        """The first lines that are neither empty nor comments, stripped."""
        text = re.sub(r"(?ms)^[ \t]*/\*.*?\*/", "", self.opening)
        lines = (line.strip() for line in text.split("\n"))
        return "\n".join(line for line in lines if line and not line.startswith(("#", "//")))


def _never(_evidence: Evidence) -> bool:
    return False


class Format(NamedTuple):
    """One format of network files.

    `test` and `read` take what suits the format's family in `formats.py`: for text, the `Evidence`
    and the text; for JSON, the parsed data; for tables, the sheet.
    """

    name: str  # as --format takes it
    suffixes: tuple[str, ...]  # of file names that suggest it
    test: Callable[..., bool]
    read: Callable[[Any, Draft], None]
    is_also_links: Callable[[Evidence], bool] = _never  # of a file that passes the test


def signature(pattern: str) -> Callable[[Evidence], bool]:
    """The test of a format whose first lines show a pattern."""
    return lambda evidence: re.search(pattern, evidence.head, re.MULTILINE) is not None


def has_keys(*keys: str) -> Callable[[Any], bool]:
    """The test of a JSON format whose top level has one of some keys."""
    return lambda data: isinstance(data, dict) and not data.keys().isdisjoint(keys)
