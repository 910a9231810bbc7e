"""Rows of cells from delimited text or a worksheet."""

import csv
import re
import shlex
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice, zip_longest
from typing import NamedTuple

from fastplace.errors import InputError
from fastplace.io import limits
from fastplace.io.tables.titles import Fit, fit
from fastplace.io.text import chunks, lines
from fastplace.options.values import looks_numeric, tidy

DELIMITERS = ("\t", ";", "|", ",", " ", "#")  # in order of preference
_IN_NAMES = (" ", "#")  # these delimit only where little else does
_MARKDOWN_RULE = re.compile(r"(?m)^ *\|? *:?-+:? *(?:\| *:?-+:? *)+\|? *$")
SAMPLE_ROWS = 200
_HEAD_ROWS = 2000
_HEADER_COMMENTS = 8  # the comments above a table among which its header is sought


class Row(NamedTuple):
    number: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def width(self) -> int:
        return sum(map(bool, self.cells))


class Block(NamedTuple):
    """Successive rows, by column."""

    numbers: Sequence[int]
    columns: list[Sequence[str]]

    @classmethod
    def of(cls, rows: list[Row]) -> "Block":
        cells = zip_longest(*(row.cells for row in rows), fillvalue="")
        return cls([row.number for row in rows], list(cells))

    def column(self, index: int) -> Sequence[str]:
        return self.columns[index] if index < len(self.columns) else [""] * len(self.numbers)

    def rows(self) -> Iterator[Row]:
        return map(Row, self.numbers, map(list, zip(*self.columns, strict=True)))


class Sheet:
    """A table without its empty rows. A long one is best taken in blocks."""

    delimiter = ""

    def __init__(self, source: str, rows: Iterable[Row] = ()) -> None:
        self.source, self._given = source, list(rows)

    def __iter__(self) -> Iterator[Row]:
        return iter(self._given)

    @cached_property
    def head(self) -> list[Row]:
        return list(islice(self, _HEAD_ROWS))

    @cached_property
    def rows(self) -> list[Row]:
        limits.within(self.count, limits.MAX_LINKS, "rows", self.source)
        return list(self)

    @property
    def count(self) -> int:
        return len(self._given)

    def blocks(self) -> Iterator[Block]:
        rows = iter(self)
        while batch := list(islice(rows, 500)):
            yield Block.of(batch)

    @property
    def usual_mark(self) -> str:
        """The decimal mark, where no cell shows it."""
        return "," if self.delimiter == ";" else "."

    def refuse_overflow(self, row: Row, width: int) -> None:
        if any(row.cells[width:]):
            raise InputError(
                f"{self.source}, row {row.number}: more cells than the header has; "
                f'quote any name or number that holds "{self.delimiter}"'
            )


Fitness = Callable[[list[Row]], float]


def regularity(rows: list[Row]) -> float:
    """The share of rows that split into the same number of cells, two or more."""
    widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
    return round(max(widths.values()) / len(rows), 1) if widths else 0.0


def _words(line: str) -> list[str]:
    return shlex.split(line.replace("'", "\\'")) if '"' in line else line.split()


class TextSheet(Sheet):
    def __init__(self, source: str, text: str, delimiter: str) -> None:
        self.source, self._text, self.delimiter = source, text, delimiter

    def with_header(self, header: Row) -> "TextSheet":
        """This sheet with a header on a line that is empty, above all its rows."""
        cells = (re.sub(rf'["{re.escape(self.delimiter)}]', "_", each) for each in header.cells)
        above = header.number - 1
        *skipped, _, rest = self._text.split("\n", above + 1)
        text = "\n".join([*skipped, self.delimiter.join(cells), rest])
        return TextSheet(self.source, text, self.delimiter)

    def _split(self, text: str, first: int = 1) -> Iterator[Row]:
        if self.delimiter == " ":
            numbered = enumerate(map(_words, lines(text)), first)
        else:
            ended = (f"{line}\n" for line in lines(text))
            reader = csv.reader(ended, delimiter=self.delimiter, skipinitialspace=True)
            numbered = ((reader.line_num + first - 1, cells) for cells in reader)  # type: ignore[assignment]
        try:
            for number, cells in numbered:
                limits.within(len(cells), limits.MAX_COLUMNS, "columns", self.source)
                if any(cells := list(map(tidy, cells))):
                    yield Row(number, cells)
        except InputError:
            raise
        except (csv.Error, ValueError) as error:
            why = f"a quote is not closed, or a cell is huge ({error})"
            raise InputError(f"{self.source}: {why}") from None

    def __iter__(self) -> Iterator[Row]:
        return self._split(self._text)

    @cached_property
    def count(self) -> int:
        """The lines that are not blank."""
        return sum(sum(map(bool, map(str.strip, each.split("\n")))) for each in chunks(self._text))

    def _regular(self, chunk: str, first: int) -> Block | None:
        """Split many lines in one call, if all are equally wide. A NUL marks each line's end."""
        mark, count = self.delimiter, chunk.count("\n") + 1
        cells = f"{chunk}\n".replace("\n", f"{mark}\0{mark}")[:-1].split(
            mark if mark != " " else None
        )
        width = cells.index("\0")
        if len(cells) != (width + 1) * count or cells[width :: width + 1].count("\0") != count:
            return None
        if not chunk.isascii():
            cells = list(map(tidy, cells))
        elif mark != " " and (" " in chunk or ("\t" in chunk and mark != "\t")):
            cells = list(map(str.strip, cells))
        return Block(range(first, first + count), [cells[i :: width + 1] for i in range(width)])

    def blocks(self) -> Iterator[Block]:
        if '"' in self._text:
            yield from super().blocks()
            return
        first = 1
        for chunk in chunks(self._text):
            yield self._regular(chunk, first) or Block.of(list(self._split(chunk, first)))
            first += chunk.count("\n") + 1


def _outside_quotes(text: str, delimiter: str) -> str:
    """Take the delimiter out of the cells that stand in quotes after another delimiter."""
    others = re.escape("".join({*DELIMITERS} - {delimiter, " "}))
    quoted = rf'(?<![^\n{others}]) *"[^"\n]*"(?![^\n{others}])'

    def masked(cell: re.Match[str]) -> str:
        whole_line = {text[cell.start() - 1 : cell.start()], text[cell.end() : cell.end() + 1]}
        return cell[0] if whole_line <= {"", "\n"} else cell[0].replace(delimiter, "_")

    return re.sub(quoted, masked, text) if '"' in text else text


def _fitness(text: str, delimiter: str, fitness: Fitness) -> float:
    try:
        sheet = TextSheet("", _outside_quotes(text, delimiter), delimiter)
        return fitness(list(islice(sheet, SAMPLE_ROWS)))
    except InputError:
        return -1.0


def _without_markdown(text: str) -> str:
    """Leave the cells between bars. Lines keep their numbers."""
    text = _MARKDOWN_RULE.sub("", text)
    text = re.sub(r"\*\*(.+?)\*\*|`(.+?)`", lambda marked: marked[1] or marked[2], text)
    return re.sub(r"(?m)^ *\||\| *$", "", text)


def _delimiter(text: str, fitness: Fitness) -> str:
    scores = {each: _fitness(text[:100_000], each, fitness) for each in DELIMITERS}
    scores["#"] -= 0.4
    if any(score > 0 for each, score in scores.items() if each not in _IN_NAMES):
        scores[" "] -= 0.35
    best = max(scores, key=scores.__getitem__)
    sample = [line for line in text[:100_000].split("\n")[:-1][:SAMPLE_ROWS] if line.strip()]
    counts = {line.count("#") for line in sample}
    is_only_in_cells = len(sample) > 1 and best not in sample[0]  # the header has none
    return "#" if is_only_in_cells and len(counts) == 1 and 0 not in counts else best


def _titles_in(comment: str, width: int) -> list[str]:
    """Split a comment into so many titles, if it has that many."""
    text = re.sub(r"(?i)^[#%\s]+((columns?|fields?|format|header)\s*:\s*)?", "", comment).strip()
    for separator in ("\t", ";", ",", r"\|", r"\s{2,}", r"\s+(?![(\[])"):
        titles = [each.strip(" <>") for each in re.split(separator, text)]
        if len(titles) == width and all(titles) and not any(map(looks_numeric, titles)):
            return titles
    return []


def _with_commented_header(sheet: TextSheet, text: str, fitness: Fitness) -> TextSheet:
    """Put back a comment above the table that is its header, as in "# source target length_m"."""
    rows = list(islice(sheet, SAMPLE_ROWS))
    if not rows:
        return sheet
    first, plain = rows[0], fitness(rows)
    above = list(islice(lines(text), first.number - 1))
    for number, comment in list(enumerate(above, 1))[: -_HEADER_COMMENTS - 1 : -1]:
        titles = _titles_in(comment, len(first.cells))
        names_lengths = any(
            looks_numeric(cell) and max(fit(title, "length"), fit(title, "latency")) >= Fit.PLAIN
            for title, cell in zip(titles[2:], first.cells[2:], strict=False)
        )
        if titles and (names_lengths or fitness([Row(number, titles), *rows]) > plain + 0.5):
            return sheet.with_header(Row(number, titles))
    return sheet


def text_sheet(
    text: str, source: str, fitness: Fitness = regularity, delimiter: str | None = None
) -> TextSheet:
    """Split text by the delimiter that fits best. Lines that start with "# " are comments."""
    has_comments = "#" in text or "%" in text
    bare = re.sub(r"(?m)^[#%]+(?:[ \t].*)?$", "", text) if has_comments else text
    if delimiter:
        return TextSheet(source, bare, delimiter)
    if declared := re.match(r'"?sep=(.)"?\n', bare):
        return TextSheet(source, bare[declared.end() - 1 :], declared[1])
    if _MARKDOWN_RULE.search(bare[:20_000]) and "--" in bare[:20_000]:
        return TextSheet(source, _without_markdown(bare), "|")
    sheet = TextSheet(source, bare, _delimiter(bare, fitness))
    return _with_commented_header(sheet, text, fitness) if has_comments else sheet
