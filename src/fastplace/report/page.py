"""The HTML report: one file that works offline."""

import base64
import hashlib
from collections.abc import Iterable
from dataclasses import replace
from html import escape
from importlib.resources import files
from string import Template

from fastplace.errors import printable
from fastplace.io.writing import csv_line
from fastplace.report import wording
from fastplace.report.assignment import with_assignment
from fastplace.report.figure import Picture, chart_figure, figure
from fastplace.report.html_tables import table_html
from fastplace.report.map_data import map_data
from fastplace.report.plots import clickable
from fastplace.report.spread import describe_spread
from fastplace.report.view import Situation, Table, View

_NOTEBOOK_ROWS = 20
_SITE_ROWS = 40_000  # up to which each further plan says who serves whom
_SCRIPTS = ("tally.js", "map.js", "page.js")


def _asset(name: str) -> str:
    return (files("fastplace.report") / "assets" / name).read_text("utf-8")


def _image(picture: Picture, about: str) -> str:
    data = base64.b64encode(picture._repr_png_()).decode()
    return f'<img alt="{escape(about)}" style="max-width:100%" src="data:image/png;base64,{data}">'


def _opening(view: View) -> str:
    """The answer and what is proven of it, in two sentences."""
    answer, proof = map(wording.sentence, (view.answer, view.proof))
    return (
        f'<p id="answer"><strong data-part="answer">{escape(answer)}</strong> {escape(proof)}</p>'
    )


def _facts(view: View) -> str:
    facts = [("status", view.status), *view.facts] if view.status else view.facts
    items = "".join(f"<dt>{escape(label)}</dt><dd>{escape(text)}</dd>" for label, text in facts)
    return f"<dl>{items}</dl>"


def _downloads(view: View) -> str:
    links = []
    for table in view.needed:
        text = "".join(map(csv_line, filter(None, [table.header, *table.rows])))
        data = base64.b64encode(text.encode(errors="backslashreplace")).decode()
        address = f"data:text/csv;base64,{data}"
        links.append(f'<a download="{table.title}" href="{address}">{table.title}</a>')
    return f'<p class="screen">First save {" and ".join(links)}.</p>' if links else ""


def _title(view: View) -> str:
    return escape(f"{view.title}: {printable(view.network.name)}")


def fragment(view: View) -> str:
    """What a notebook shows."""
    tables = (
        table_html(view, e, _NOTEBOOK_ROWS, has_buttons=False) for e in view.tables if e.brief
    )
    picture = _image(figure(view), "Map")
    return f"<h3>{_title(view)}</h3>{_opening(view)}{picture}{_facts(view)}{''.join(tables)}"


def _tables(view: View, tables: Iterable[Table]) -> str:
    """Those that the terminal shows too come first."""
    return "".join(
        table_html(view, each) for each in sorted(tables, key=lambda each: not each.brief)
    )


def _parts(view: View) -> dict[str, str]:
    """What the page replaces when it shows another plan."""
    own = [each for each in view.tables if not each.is_common]
    return {
        "answer": escape(wording.sentence(view.answer)),
        "leading": _tables(view, (each for each in own if each.leading)),
        "facts": _facts(view),
        "tables": _tables(view, (each for each in own if not each.leading)),
    }


def _template(view: View, number: int, situation: Situation) -> str:
    roles = {"controller": list(situation.controllers), "attacked": list(situation.attacked)}
    other = replace(
        view,
        answer=situation.answer,
        facts=list(situation.facts),
        tables=list(situation.tables),
        roles=roles,
        cuts=list(situation.cuts),
        cut_copies=[],
        has_assignment=len(view.situations) * view.network.node_count > _SITE_ROWS,
    )
    parts = _parts(with_assignment(other)).items()
    content = "".join(f'<div data-part="{name}">{html}</div>' for name, html in parts)
    return f'<template id="situation-{number}">{content}</template>'


def _scripts(view: View, script: str) -> str:
    plans = (_template(view, *each) for each in enumerate(view.situations) if each[1].answer)
    data = f'<script id="data" type="application/json">{map_data(view)}</script>'
    return f"{''.join(plans)}\n{data}\n<script>{script}</script>"


def page(view: View) -> str:
    describe_spread(with_assignment(view))
    script, parts = "\n".join(map(_asset, _SCRIPTS)), _parts(view)
    charts = (
        clickable(view, each)
        if each.series[0].situations
        else _image(chart_figure(each), f"{each.up} against {each.across}")
        for each in view.charts
    )
    no_map = "<p>The nodes have no coordinates, and are too many for a map to say anything.</p>"
    return Template(_asset("page.html")).substitute(
        title=_title(view),
        style=_asset("page.css"),
        opening=_opening(view),
        leading=parts["leading"],
        map=_asset("map.html") if view.has_map else no_map,
        facts=parts["facts"],
        charts="".join(f'<section class="chart">{each}</section>' for each in charts),
        common=_tables(view, (each for each in view.tables if each.is_common)),
        tables=parts["tables"],
        command=escape(view.command),
        needed=_downloads(view),
        scripts=_scripts(view, script) if view.has_map else "",
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
