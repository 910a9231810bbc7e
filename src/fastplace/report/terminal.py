"""A result as terminal text."""

import io
import shutil
import textwrap
from collections.abc import Callable, Sequence
from typing import Any

from fastplace.errors import counted, printable
from fastplace.report.view import Table, View

_ROWS = 20
_FACT_LINES = 6
_GAP = 3
_UNBROKEN = 26  # characters; a column of such cells is wrapped only as a last resort


def _width() -> int:
    return max(shutil.get_terminal_size((100, 24)).columns, 60)


def _limits(texts: Sequence[str], measure: Callable[[str], int], unbroken: int) -> tuple[int, int]:
    """The least and the most that a column needs. `texts` has its title and then its cells."""
    longest_word = max(map(measure, " ".join(texts).split()), default=1)
    longest_cell = max(map(measure, texts[1:]), default=0)
    least = max(longest_word, longest_cell if longest_cell <= unbroken else 0)
    return least, max(least, *map(measure, texts))


def _fitted(columns: Sequence[Sequence[str]], measure: Callable[[str], int]) -> list[int]:
    """Narrow the widest columns until all fit. A long line is better than a name that is split."""
    room = _width() - _GAP * len(columns) + 1
    for unbroken in (_UNBROKEN, 0):
        limits = [_limits(texts, measure, unbroken) for texts in columns]
        for most in range(room, 0, -1):
            widths = [max(least, min(wanted, most)) for least, wanted in limits]
            if sum(widths) <= room:
                return widths
    return [least for least, _ in limits]


def text_table(
    titles: Sequence[str], are_numbers: Sequence[bool], rows: Sequence[Sequence[str]]
) -> list[str]:
    """Return the lines of a table that fits the terminal, if no word has to be split for that."""
    from rich import box
    from rich.cells import cell_len
    from rich.console import Console
    from rich.table import Table as RichTable
    from rich.text import Text

    rule = box.Box("    \n    \n -- \n" + "    \n" * 5, ascii=True)  # any console can show it
    rendered = RichTable(box=rule, show_edge=False)
    columns = list(zip(titles, *rows, strict=True))
    widths = _fitted(columns, cell_len)
    for title, numeric, own in zip(titles, are_numbers, widths, strict=True):
        rendered.add_column(Text(title), justify="right" if numeric else "left", width=own)
    width = sum(widths) + _GAP * len(widths)
    for row in rows:
        rendered.add_row(*map(Text, row))
    text = io.StringIO()
    console = Console(file=text, width=width, color_system=None, force_jupyter=False)
    console.print(rendered, crop=False)
    return [line.rstrip() for line in text.getvalue().splitlines()]


def _texts(table: Table, row: list[Any]) -> list[str]:
    cells = zip(table.texts(row), table.fine_print(row), strict=True)
    return [text if small in ("", text) else f"{text} ({small})" for text, small in cells]


def _render(view: View, table: Table) -> str:
    shown = table.visible_rows if table.is_whole else table.visible_rows[:_ROWS]
    rows = [_texts(table, row) for row in [*shown, *filter(None, [table.total])]]
    lines = [printable(table.title), *text_table(table.titles(view.network), table.numeric, rows)]
    if left_out := len(table.visible_rows) - len(shown):
        lines.append(f" and {counted(left_out, 'more row')}; --out saves them all")
    return "\n".join(lines)


def summary(view: View) -> str:
    width = _width()
    lines = [f"{printable(view.network.name)}: {view.answer}"]
    shown = view.facts
    if view.status:
        shown = [(view.status, view.proof), *view.facts, ("time", view.effort)]
    margin = max([10, *(len(label) for label, _ in shown)])
    for label, text in shown:
        lines += textwrap.wrap(
            text[: 2 * width * _FACT_LINES],
            width,
            initial_indent=f"  {label:<{margin}}  ",
            subsequent_indent=" " * (margin + 4),
            break_on_hyphens=False,
            break_long_words=False,
            max_lines=_FACT_LINES,
            placeholder=" ... (--json has all)",
        )
    brief = [_render(view, table) for table in view.tables if table.brief and table.visible_rows]
    return "\n\n".join(["\n".join(lines), *brief])
