"""Fonts for users' names, in whatever script they are."""

import contextlib
from collections.abc import Iterator
from functools import cache

from matplotlib import font_manager, rcParams
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from fastplace.errors import printable

_NO_LETTERS = ("last", "emoji")  # in the files of fonts that draw boxes or colour bitmaps


@cache
def _letters(path: str) -> frozenset[int]:
    with contextlib.suppress(OSError, RuntimeError):
        if (font := FT2Font(path)).scalable:
            return frozenset(font.get_charmap())
    return frozenset()


def _installed() -> Iterator[str]:
    """Matplotlib's own list may be older than a font, so ask the system. Plain faces go first."""
    paths = (
        p for p in font_manager.findSystemFonts() if not any(w in p.lower() for w in _NO_LETTERS)
    )
    yield from sorted(paths, key=lambda p: ("Sans" not in p, "Regular" not in p, "CJK" not in p, p))


@cache
def _cover(letters: frozenset[int]) -> tuple[list[str], frozenset[int]]:
    families, manager = [], font_manager.fontManager
    for path in _installed() if letters else ():
        if letters & _letters(path):
            if all(each.fname != path for each in manager.ttflist):
                manager.addfont(path)
            families.append(FT2Font(path).family_name)
            if not (letters := letters - _letters(path)):
                break
    return families, letters


def fonts_for(text: str) -> tuple[list[str], set[str]]:
    """Return the families that draw a text between them, and the characters that none has."""
    usual = _letters(font_manager.findfont(font_manager.FontProperties()))
    families, missing = _cover(frozenset(map(ord, text.replace("\n", ""))) - usual)
    return [*rcParams["font.family"], *families], set(map(chr, missing))


def lettered(text: str) -> tuple[str, list[str]]:
    """A text with "?" for each character that no installed font has, and its families."""
    families, missing = fonts_for(text)
    return "".join("?" if each in missing else each for each in text), families


def set_plain(label: Text) -> None:
    """Draw a label as the text that it is, and never as TeX, in fonts that have its letters."""
    text, families = lettered("\n".join(map(printable, label.get_text().split("\n"))))
    label.set(text=text, parse_math=False, fontfamily=families)
