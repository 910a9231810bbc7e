"""The file in which a study's rows are kept as they end."""

import json
import os
import re
import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from fastplace.errors import InputError
from fastplace.io.writing import require_writable
from fastplace.study.definition import FORMAT

Record = dict[str, Any]

# The error of bad input is a message alone. Any other starts with the name of its exception.
_CRASH = re.compile(r"\w*(Error|Exception|Worker): ")


class Journal:
    """One JSON line for each finished run. A line that a kill cut short is passed over."""

    def __init__(self, path: Path | None, inputs: Iterable[str]) -> None:
        """Without a path, the rows are kept in memory alone."""
        if path:
            require_writable(path, inputs)
        self._path, self.rows = path, dict[str, Record]()
        self._replaced: set[str] = set()  # the keys of rows that were found to be in doubt
        self._next_sync = 0.0
        content = path.read_bytes() if path and path.exists() else b""
        self._torn = bool(content) and not content.endswith(b"\n")
        for line in content.splitlines():
            try:
                entry = json.loads(line)
            except ValueError:
                continue
            if not isinstance(entry, dict) or entry.get("format") != FORMAT:
                raise InputError(f"{path} is not a journal of format {FORMAT}; move it away")
            self.rows[entry["key"]] = entry["row"]
            self._replaced.update(entry.get("replaces", ()))

    def is_done(self, key: str) -> bool:
        """Whether a run need not be repeated. One that crashed, as for lack of memory, must be."""
        if key not in self.rows or key in self._replaced:
            return False
        return not _CRASH.match(self.rows[key].get("error", ""))

    def add(self, key: str, row: Record, replaces: Sequence[str] = ()) -> None:
        """The rows that it `replaces` stay in the file, and are never used again."""
        entry = {"format": FORMAT, "key": key, "row": row}
        line = json.dumps(entry | {"replaces": replaces} if replaces else entry, default=str)
        self.rows[key] = json.loads(line)["row"]
        if self._path:
            self._append(self._path, line)

    def _append(self, path: Path, line: str) -> None:
        with path.open("a", encoding="utf-8") as file:
            file.write(f"\n{line}\n" if self._torn else f"{line}\n")
            if time.monotonic() > self._next_sync:  # closing is enough to outlast a kill
                file.flush()
                os.fsync(file.fileno())
                self._next_sync = time.monotonic() + 1
        self._torn = False
