"""A study's summary as text, as Markdown and as LaTeX."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from fastplace.errors import printable
from fastplace.report.terminal import text_table
from fastplace.report.wording import Rounding, figure, show

Rows = Sequence[Mapping[str, Any]]
_TITLES = {
    "controllers": "m",
    "attack_size": "k",
    "time_to_best": "time to best (s)",
    "p_value": "p",
}
_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
} | {each: f"\\{each}" for each in "&%$#_{}"}


def _text(key: str, value: Any) -> str:
    if value is None or not isinstance(value, float):
        return show(value)
    if key == "best_gap":
        return f"{figure(100 * value, Rounding.UP, rough=True)}%"
    is_rough = key in ("deviation", "time_to_best", "p_value")
    return f"{value:.3g}" if is_rough and value < 100 else figure(value, Rounding.NEAREST)


def _cells(
    rows: Rows, are_best: Sequence[bool], escape: Callable[[str], str], bold: str
) -> tuple[list[str], list[bool], list[list[str]]]:
    """Return the titles, which columns hold numbers, and the rows. Empty columns are left out."""
    keys = [key for key in rows[0] if any(row[key] is not None for row in rows)]
    body = []
    for row, is_best in zip(rows, are_best, strict=True):
        texts = {key: escape(printable(_text(key, row[key]))) for key in keys}
        if is_best:
            texts["mean"] = bold.replace("...", texts["mean"])
        body.append(list(texts.values()))
    numeric = [all(isinstance(row[key], int | float | None) for row in rows) for key in keys]
    return [escape(_TITLES.get(key, key.replace("_", " "))) for key in keys], numeric, body


def as_text(rows: Rows, are_best: Sequence[bool]) -> str:
    return "\n".join(text_table(*_cells(rows, are_best, str, "*...")))


def as_markdown(rows: Rows, are_best: Sequence[bool]) -> str:
    def escape(text: str) -> str:
        return re.sub(r"([\\`*_\[\]<>|&~$])", r"\\\1", text)

    titles, numeric, body = _cells(rows, are_best, escape, "**...**")
    rule = ["---:" if each else "---" for each in numeric]
    return "".join(f"| {' | '.join(line)} |\n" for line in [titles, rule, *body])


def as_latex(rows: Rows, are_best: Sequence[bool]) -> str:
    def escape(text: str) -> str:
        return "".join(_LATEX.get(each, each) for each in text)

    titles, numeric, body = _cells(rows, are_best, escape, r"\textbf{...}")
    head, *lines = (" & ".join(line) + r" \\" for line in [titles, *body])
    alignment = "".join("r" if each else "l" for each in numeric)
    opening = [
        r"% It needs \usepackage{booktabs}.",
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
    ]
    return "\n".join([*opening, head, r"\midrule", *lines, r"\bottomrule", r"\end{tabular}", ""])
