"""A table as HTML. Paper gets up to 200 rows, and each medium says how many it leaves out."""

from html import escape
from typing import Any

from fastplace.errors import counted
from fastplace.report.view import Table, View

ON_SCREEN, ON_PAPER = 5000, 200  # rows


def _cells(table: Table, kinds: list[str], row: list[Any]) -> str:
    cells, parts = (
        [],
        zip(kinds, table.texts(row), table.fine_print(row), table.misses(row), strict=True),
    )
    for kind, text, small, is_missed in parts:
        content = f'<span class="missed">{escape(text)}</span>' if is_missed else escape(text)
        fine_print = "" if small in ("", text) else f" <small>{escape(small)}</small>"
        cells.append(f"<td{kind}>{content}{fine_print}</td>")
    return "".join(cells)


def _left_out(table: Table, most: int, medium: str) -> str:
    count = len(table.visible_rows)
    if count <= most:
        return ""
    rest = f"{counted(count - most, 'more row')} {'is' if count - most == 1 else 'are'}"
    where = f"a workbook, or a CSV file of the table {escape(table.name)}, has all {count:,}"
    return f'<p class="{medium}">{rest} left out; {where}.</p>'


def table_html(view: View, table: Table, most: int = ON_SCREEN, *, has_buttons: bool = True) -> str:
    if not (table.shown and table.visible_rows):
        return ""
    kinds = [' class="number"' if each else "" for each in table.numeric]
    titles = map(escape, table.titles(view.network))
    head = "".join(f"<th{kind}>{title}</th>" for kind, title in zip(kinds, titles, strict=True))
    rows = [_cells(table, kinds, row) for row in table.visible_rows[:most]]
    if table.situations and has_buttons and view.has_map:
        head += '<th class="screen"></th>'
        for index, situation in enumerate(table.situations[:most]):
            button = f'<button data-situation="{situation}">Show</button>'
            rows[index] += f'<td class="screen">{button}</td>'
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    foot = f"<tfoot><tr>{_cells(table, kinds, table.total)}</tr></tfoot>" if table.total else ""
    title, is_long = escape(table.title), len(rows) > ON_PAPER
    notes = _left_out(table, most, "screen")
    if is_long:
        notes = f'<p class="screen">This box scrolls through {len(rows):,} rows.</p>{notes}'
        notes += _left_out(table, ON_PAPER, "paper")
    return (
        f'<section><h2>{title}</h2><div class="rows{" long" if is_long else ""}" tabindex="0" '
        f'role="region" aria-label="{title}"><table><thead><tr>{head}</tr></thead>'
        f"<tbody>{body}</tbody>{foot}</table></div>{notes}</section>"
    )
