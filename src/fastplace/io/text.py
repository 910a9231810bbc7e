"""From bytes to text: character encodings, line ends, and the binary formats that are none."""

import codecs
import json
import re
from collections.abc import Iterator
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
_TO_GEOJSON = "convert it with: ogr2ogr -t_srs EPSG:4326 network.geojson FILE"
_UNPACK = "unpack it first"
_BINARY_FORMATS = {
    rb"PAR1[\x00-\x1f]": (
        "Parquet",
        'convert it with pandas: read_parquet(FILE).to_csv("links.csv")',
    ),
    rb"ARROW1\x00": ("Feather", 'convert it with pandas: read_feather(FILE).to_csv("links.csv")'),
    rb"\x00\x00\x27\x0a": ("a shapefile", _TO_GEOJSON),
    rb"SQLite format 3\x00": ("SQLite or a GeoPackage", f"export a CSV file, or {_TO_GEOJSON}"),
    rb"MATLAB \d": ("a MATLAB file", "save its matrix with scipy.io.mmwrite"),
    rb"\x89HDF": ("HDF5", "export its links as a CSV file"),
    rb"\x93NUMPY": ("a NumPy array", "save it with numpy.savetxt"),
    rb"\x80[\x02-\x05]": ("a Python pickle", "load it yourself, and pass the graph to read()"),
    rb"%PDF-": ("a PDF", "copy its table into a spreadsheet"),
    rb"7z\xbc\xaf": ("a 7z archive", _UNPACK),
    rb"Rar!\x1a": ("a RAR archive", _UNPACK),
    rb"\x28\xb5\x2f\xfd": ("Zstandard", _UNPACK),
}


def _refuse_binary(data: bytes, source: str) -> None:
    for signature, (name, conversion) in _BINARY_FORMATS.items():
        if re.match(signature, data):
            raise InputError(f"{source} is {name}, which is not read; {conversion}")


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
    _refuse_binary(data, source)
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
