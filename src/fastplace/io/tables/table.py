"""A sheet whose columns have their roles."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from fastplace.arrays import Reals
from fastplace.errors import InputError, listed, read_option
from fastplace.io.tables import titles as vocabulary
from fastplace.io.tables.cells import Cells, read_numbers
from fastplace.io.tables.kinds import Kind
from fastplace.io.tables.naming import NamedColumn
from fastplace.io.tables.rows import Row, Sheet, regularity
from fastplace.io.tables.titles import Fit
from fastplace.options.values import is_blank, looks_numeric

TITLE_ROWS = 20
_ENDS = ("source", "target")


class Heading(NamedTuple):
    """What stands above the body of a table."""

    titles: list[str]  # "" where there is none
    first_row: int  # the number of the first row of the body
    cells: list[str] | None = None  # the header as it stands, since long tables repeat it
    settled: Mapping[str, int] = {}  # roles that no title gives


def _named_columns(
    titles: Sequence[str], kind: Kind, named: Iterable[NamedColumn]
) -> dict[NamedColumn, tuple[str, list[int]]]:
    """The role and the columns of each name that applies here."""
    found = {}
    for each in named:
        role = next((role for role, about in kind.roles.items() if each.role in about.names), None)
        columns = [i for i, title in enumerate(titles) if vocabulary.same_title(title, each.title)]
        if not columns and each.title.isdecimal() and 0 < int(each.title) <= len(titles):
            columns = [int(each.title) - 1]
        if role and columns:
            found[each] = role, columns
    return found


def _candidates(titles: Sequence[str], kind: Kind) -> dict[str, dict[int, Fit]]:
    """Give each column to the role that its title fits best."""
    found: dict[str, dict[int, Fit]] = {}
    for column, title in enumerate(titles):
        fits = {role: vocabulary.fit(title, each.vocabulary) for role, each in kind.roles.items()}
        role = max(fits, key=fits.__getitem__)
        if fits[role]:
            found.setdefault(role, {})[column] = fits[role]
    return found


def roles_in(row: Row, kind: Kind, named: Iterable[NamedColumn] = ()) -> dict[str, list[int]]:
    """The roles that a row would give, if it were the header."""
    found = {}
    for role, fits in _candidates(row.cells, kind).items():
        least = Fit.DOUBTFUL if kind.roles[role].loose else Fit.PLAIN
        if columns := [column for column, fit in fits.items() if fit >= least]:
            found[role] = columns
    by_title = (each for each in named if not each.title.isdecimal() or each.title in row.cells)
    return found | dict(_named_columns(row.cells, kind, by_title).values())


def header_index(rows: Sequence[Row], kind: Kind, named: Sequence[NamedColumn] = ()) -> int | None:
    """Find the header among the first rows."""
    for index, row in enumerate(rows[:TITLE_ROWS]):
        roles = {*roles_in(row, kind, named)}
        if not any(map(looks_numeric, row.cells)):
            roles |= {role for role, _ in _named_columns(row.cells, kind, named).values()}
        if row.width > 1 and any(roles.issuperset(each) for each in kind.headed_by):
            return index
    return None


def title_among(titles: Iterable[str], wanted: str) -> str | None:
    return next((each for each in titles if vocabulary.same_title(each, wanted)), None)


def header_fitness(rows: list[Row], kind: Kind, named: Sequence[NamedColumn] = ()) -> float:
    """How much some rows look like a table of this kind."""
    return regularity(rows) + (header_index(rows, kind, named) is not None)


def heading_at(rows: Sequence[Row], index: int) -> Heading:
    header = rows[index]
    return Heading([cell.lstrip("#") for cell in header.cells], header.number + 1, header.cells)


def is_footer(row: Row, keys: Iterable[int]) -> bool:
    text = "".join(row.cell(column) for column in keys)
    return text.casefold().rstrip(":") in {"total", "totals", "sum", "grand total"}


class InputTable:
    """The user's word goes first, then the plainest title. Each doubtful choice gets a note.

    A reader asks for the roles that it wants, and ends with `note_unused`.
    """

    def __init__(
        self,
        sheet: Sheet,
        kind: Kind,
        heading: Heading,
        named: Sequence[NamedColumn],
        notes: list[str],
    ) -> None:
        self.sheet, self.source = sheet, sheet.source
        self.titles, self.heading = heading.titles, heading
        self._kind, self._notes = kind, notes
        self._used: set[int] = set()
        self._roles = {role: [column] for role, column in heading.settled.items()}
        applying = _named_columns(self.titles, kind, named)
        self.claimed = tuple(applying)
        for name, (role, columns) in applying.items():
            if role not in heading.settled:
                self._take_named(name, role, columns)
        self._given = {*self._roles}
        taken = {column for columns in self._roles.values() for column in columns}
        free = ["" if column in taken else title for column, title in enumerate(self.titles)]
        self._fits = _candidates(free, kind)

    def _take_named(self, name: NamedColumn, role: str, columns: list[int]) -> None:
        columns = self._roles.get(role, []) + columns
        if len(columns) > 1 and not self._kind.roles[role].several:
            raise self.undecided(role, columns)
        self._roles[role] = columns
        if not vocabulary.same_title(name.title, self.titles[columns[-1]]):
            self.note(f"{self.describe(columns[-1])} read as the {name.role}")

    def note(self, text: str) -> None:
        self._notes.append(f"{self.source}: {text}")

    def title(self, column: int) -> str:
        return self.titles[column] if column < len(self.titles) else ""

    def describe(self, column: int) -> str:
        title = self.title(column)
        if title and self.titles.count(title) == 1:
            return f'"{title}"'
        return f"column {column + 1}" + (f' ("{title}")' if title else "")

    def _naming(self, role: str) -> str:
        name = next(iter(self._kind.roles[role].names), "length")
        return read_option("columns", f"{name}=TITLE")

    def undecided(self, role: str, columns: Iterable[int]) -> InputError:
        rivals = " or ".join(map(self.describe, columns))
        return InputError(
            f"{self.source}: cannot tell whether {rivals} gives the {role}; "
            f"name the column with {self._naming(role)}"
        )

    @cached_property
    def sample(self) -> list[Row]:
        return [row for row in self.sheet.head if self._in_body(row)]

    def _in_body(self, row: Row) -> bool:
        return row.number >= self.heading.first_row and row.cells != self.heading.cells

    def holds_numbers(self, column: int) -> bool:
        cells = [row.cell(column) for row in self.sample if not is_blank(row.cell(column))]
        return 2 * sum(map(looks_numeric, cells)) > len(cells)

    def _rivals(self, role: str) -> dict[int, Fit]:
        about = self._kind.roles[role]
        least = Fit.DOUBTFUL if about.loose else Fit.PLAIN
        return {
            column: fit
            for column, fit in self._fits.get(role, {}).items()
            if fit >= Fit.PLAIN
            or (fit >= least and (not about.numeric or self.holds_numbers(column)))
        }

    def fit(self, role: str) -> int:
        """How plainly the table has a role. The user's word beats any title."""
        if role in self._given:
            return Fit.EXACT + 1
        return max(self._rivals(role).values(), default=Fit.NONE)

    def _choose(self, role: str, needed: bool) -> list[int]:
        rivals, best = self._rivals(role), self.fit(role)
        if best <= Fit.DOUBTFUL:
            if rivals and needed:
                raise self.undecided(role, rivals)
            return []
        chosen = [column for column, fit in rivals.items() if fit == best]
        if self._kind.roles[role].several and best >= Fit.LOOSE:
            chosen = [column for column, fit in rivals.items() if fit >= Fit.LOOSE]
        elif role in _ENDS:
            chosen = [min(chosen, key=lambda column: vocabulary.end_rank(self.titles[column]))]
        elif len(chosen) > 1:
            first, *others = (self.titles[column] for column in chosen)
            if not all(vocabulary.differ_only_by_unit(first, other) for other in others):
                raise self.undecided(role, chosen)
            chosen = chosen[:1]
        if len(chosen) < len(rivals) or min(map(rivals.__getitem__, chosen)) < Fit.PLAIN:
            taken = " and ".join(map(self.describe, chosen))
            self.note(f"{taken} read as the {role} ({self._naming(role)} sets another)")
        return chosen

    def columns(self, role: str, *, needed: bool = False) -> list[int]:
        """The columns of a role, which then count as used.

        If the role is `needed`, a title that is only near it is refused, and not passed over.
        """
        if role not in self._roles:
            self._roles[role] = self._choose(role, needed)
        self._used.update(self._roles[role])
        return self._roles[role]

    def column(self, role: str, *, needed: bool = False) -> int | None:
        return next(iter(self.columns(role, needed=needed)), None)

    def holds(self, role: str, text: str) -> bool:
        """Whether the user names a column for a role, or one with its title has this text."""
        cells = (row.cell(column) for column in self._rivals(role) for row in self.sample)
        return self.is_named(role) or any(text in cell.upper() for cell in cells)

    def is_named(self, role: str) -> bool:
        return role in self._given

    def titled(self, title: str) -> int | None:
        """Use the column that has this title."""
        columns = [i for i, each in enumerate(self.titles) if vocabulary.same_title(each, title)]
        if len(columns) > 1:
            raise self.undecided("length", columns)
        self._used.update(columns)
        return next(iter(columns), None)

    def candidates(self, role: str) -> list[int]:
        """The columns that are named or titled for a role. None counts as used yet."""
        return self._roles[role] if role in self._roles else list(self._rivals(role))

    def settle(self, role: str, columns: list[int]) -> None:
        """For a reader that knows the columns of a role by their content."""
        self._used.difference_update(self._roles.get(role, ()))
        self._roles[role] = columns
        self._used.update(columns)

    def free_columns(self) -> list[int]:
        """Those that are not used so far, and hold something."""
        return [
            column
            for column, title in enumerate(self.titles)
            if column not in self._used and (title or any(r.cell(column) for r in self.sample))
        ]

    def note_unused(self, exception: str = "") -> None:
        titles = [self.titles[i] or f"column {i + 1}" for i in self.free_columns()]
        if titles:
            way_out = read_option("columns", "ROLE=TITLE")
            self.note(
                f"columns not used{exception}: {listed(titles, len(titles))} ({way_out} takes one)"
            )

    def body(self, keys: Sequence[int] = ()) -> list[Row]:
        """The rows below the header. A last row with "Total" in the key columns is left out."""
        rows = [row for row in self.sheet.rows if self._in_body(row)]
        if rows and is_footer(rows[-1], keys):
            self.note(f"row {rows.pop().number} skipped as a total")
        for row in rows:
            self.sheet.refuse_overflow(row, len(self.titles))
        return rows

    def cells(self, rows: Sequence[Row], column: int, called: str = "") -> Cells:
        texts = [row.cell(column) for row in rows]
        return Cells(
            title=self.title(column),
            texts=texts.__iter__,
            place=lambda i: f"{self.source}, row {rows[i].number}: {called or self.title(column)}",
            usual_mark=self.sheet.usual_mark,
        )

    def numbers(self, rows: Sequence[Row], role: str) -> Reals | None:
        """Read the column of a role, with NaN for blanks. None if there is no such column."""
        if (column := self.column(role)) is None:
            return None
        return read_numbers(self.cells(rows, column, role), share=role == "availability")
