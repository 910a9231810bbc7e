"""From a path to text: size limits, compression and character encodings."""

import bz2
import codecs
import gzip
import io
import json
import re
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from fastplace.errors import InputError, read_option
from fastplace.io import limits

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,100}encoding\s*=\s*[\"']([\w.-]+)")


def load_bytes(path: Path) -> bytes:
    """Return a file's content, unpacked if it is in gzip or bzip2."""
    try:
        limits.within(path.stat().st_size, limits.MAX_BYTES, "bytes", str(path))
        with path.open("rb") as file:
            data = file.read(limits.MAX_BYTES + 1)
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.MAX_BYTES + 1)
        elif re.match(rb"BZh[1-9]1AY&SY", data):
            data = bz2.BZ2File(io.BytesIO(data)).read(limits.MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        why = getattr(error, "strerror", None) or f"the gzip or bzip2 data is damaged ({error})"
        raise InputError(f"{path}: {why}") from None
    limits.within(len(data), limits.MAX_BYTES, "bytes when unpacked", str(path))
    return data


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > max(len(data[:400]) / 8, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = _DECLARED.match(data)
    # A declaration that is readable as single bytes cannot be right about UTF-16.
    return declared[1].decode() if declared and b"16" not in declared[1] else None


def _looks_like_utf8(data: bytes) -> bool:
    """Text in a code page hardly ever holds a valid sequence of several bytes."""
    text = data.decode("utf-8", "ignore")
    return len(text.encode()) - len(text) >= max((len(data) - len(text.encode())) / 2, 1)


def decode(data: bytes, source: str, encoding: str | None, notes: list[str]) -> str:
    """Return the text with Unix line ends. A guessed code page is noted."""
    chosen = _marked_encoding(data) or encoding
    try:
        try:
            text = data.decode(chosen or "utf-8")
        except UnicodeDecodeError as error:
            if chosen:
                raise
            if _looks_like_utf8(data):
                line = data.count(b"\n", 0, error.start) + 1
                why = (
                    "a byte is not UTF-8, though the rest is; retype it, "
                    f"or set {read_option('encoding')}"
                )
                raise InputError(f"{source}, line {line}: {why}") from None
            text = data.decode(chosen := "cp1252")
            notes.append(
                f"{source} is not UTF-8: "
                f"read as Windows-1252 ({read_option('encoding')} sets another)"
            )
    except LookupError:
        raise InputError(f'{source}: unknown encoding "{chosen}"') from None
    except UnicodeError as error:
        raise InputError(
            f"{source} is not {chosen} text ({error}); set {read_option('encoding')}"
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if "\x00" in text:
        line = text.count("\n", 0, text.index("\x00")) + 1
        raise InputError(f"{source}, line {line}: a NUL byte; the file is binary or damaged")
    while "\r\n" in text and "\r\r\r" not in text:
        text = text.replace("\r\n", "\n")
    text = re.sub(r"\r*\n|\r", "\n", text) if "\r" in text else text
    fenced = text[:1000].lstrip().startswith("```")  # pasted from a chat or a README
    return re.sub(r"(?m)^```\w*$", "", text) if fenced else text


def chunks(text: str, size: int = 2**16) -> Iterator[str]:
    """Cut text at line ends, which are dropped."""
    start = 0
    while start < len(text):
        end = text.find("\n", min(start + size, len(text) - 1))
        yield text[start : end if end >= 0 else None]
        start = end + 1 if end >= 0 else len(text)


def lines(text: str) -> Iterator[str]:
    return (line for chunk in chunks(text) for line in chunk.split("\n"))


def content_lines(text: str, comment: str = "#") -> Iterator[tuple[int, str]]:
    """Number the lines that are neither empty nor comments."""
    for number, line in enumerate(lines(text), 1):
        if (line := line.strip()) and line[0] != comment:
            yield number, line


def parse_json(text: str, source: str) -> Any:
    limits.within(text.count("{"), limits.MAX_OBJECTS, "objects", source)
    try:
        return json.loads(text)
    except RecursionError:
        raise InputError(f"{source}: too many levels of nesting") from None
    except ValueError as error:
        raise InputError(f"{source} is not valid JSON: {error}") from None
