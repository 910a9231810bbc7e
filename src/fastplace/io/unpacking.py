"""From a path to the content that it holds: compression, archives, and their size limit."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from fastplace.errors import InputError, listed
from fastplace.io import limits

_COMPRESSIONS: dict[bytes, Callable[[IO[bytes]], IO[bytes]]] = {
    rb"\x1f\x8b": gzip.open,  # type: ignore[dict-item]
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_MAX_LAYERS = 4  # as in a gzip file in a tar archive in a gzip file
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile)
_IN_WORKBOOKS = {"[Content_Types].xml", "mimetype", "content.xml", "xl/workbook.xml"}
_ABOUT_THE_DATA = re.compile(
    r"(?i)(^|/)(__MACOSX/|\.[^/]*$|(readme|licen[cs]e|copying|citation|meta\.|ent\.)[^/]*$)"
    r"|\.(html?|pdf|md|bib|png|jpe?g|svg)$"
)
_ABOUT_THE_NODES = re.compile(
    r"(?i)(nodes?|labels?|names?|nodenames?|coords?|types|attrs?|gprops|\.co|_b)(\.\w+)?$"
)


class Content(NamedTuple):
    """The bytes of a file, and its own name within whatever packed it."""

    name: str
    data: bytes


def _bounded(file: IO[bytes], source: str) -> bytes:
    data = file.read(limits.MAX_BYTES + 1)
    limits.within(len(data), limits.MAX_BYTES, "bytes when unpacked", source)
    return data


def _member(
    members: Mapping[str, Callable[[], IO[bytes] | None]], source: str, notes: list[str]
) -> Content:
    """Take the one file of an archive that holds data. Files that describe the nodes go last."""
    data = [name for name in members if not _ABOUT_THE_DATA.search(name)]
    shapes = [name for name in data if name.lower().endswith(".shp")]
    chosen = shapes[:1] or [name for name in data if not _ABOUT_THE_NODES.search(name)] or data
    if len(chosen) != 1:
        held = f"several files of data ({listed(chosen)})" if chosen else "no file of data"
        raise InputError(f"{source} is an archive with {held}; unpack it, and name the one to read")
    if others := [name for name in data if name != chosen[0]]:
        notes.append(f"{source}: {chosen[0]} read, and not {listed(others)}")
    with members[chosen[0]]() or io.BytesIO() as file:
        return Content(PurePosixPath(chosen[0]).name, _bounded(file, source))


def _without_one_layer(content: Content, source: str, notes: list[str]) -> Content | None:
    """Return None if the content is not packed. A workbook is a zip file, and stays whole."""
    name, data = content
    for signature, opener in _COMPRESSIONS.items():
        if re.match(signature, data):
            inner = re.sub(r"(?i)\.(gz|bz2|xz)$", "", name)
            return Content(inner, _bounded(opener(io.BytesIO(data)), source))
    if data[257:262] == b"ustar":
        with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as tar:
            files = {each.name: partial(tar.extractfile, each) for each in tar if each.isfile()}
            return _member(files, source, notes)
    if data.startswith(b"PK\x03\x04"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        if _IN_WORKBOOKS.isdisjoint(names := archive.namelist()):
            entries = {each: partial(archive.open, each) for each in names if each[-1] != "/"}
            return _member(entries, source, notes)
    return None


def unpack(path: Path, notes: list[str]) -> Content:
    """Return what a file holds. It may be in gzip, bzip2 or xz, and in a zip or tar archive."""
    source = str(path)
    try:
        limits.within(path.stat().st_size, limits.MAX_BYTES, "bytes", source)
        with path.open("rb") as file:
            content = Content(path.name, _bounded(file, source))
        for _ in range(_MAX_LAYERS):
            if (inner := _without_one_layer(content, source, notes)) is None:
                return content
            content = inner
    except (*_DAMAGE, NotImplementedError, RuntimeError) as error:  # the last: a password
        damage = f"the gzip, bzip2, xz, zip or tar data is damaged or locked ({error})"
        raise InputError(f"{source}: {getattr(error, 'strerror', None) or damage}") from None
    raise InputError(f"{source} is packed more than {_MAX_LAYERS - 1} times over; unpack it")


def load_bytes(path: Path) -> bytes:
    return unpack(path, []).data
