"""The HTML report: one file that works offline."""

import base64
import hashlib
import json
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import Normalize, to_hex

from fastplace.arrays import Reals
from fastplace.errors import printable
from fastplace.io.writing import csv_line
from fastplace.report import wording
from fastplace.report.assignment import describe_assignment
from fastplace.report.figure import Picture, chart_figure, figure
from fastplace.report.plots import clickable
from fastplace.report.scene import scene_of
from fastplace.report.view import Situation, Table, View

_ROWS, _PRINTED_ROWS = 5000, 10
_SCRIPTS = ("tally.js", "map.js", "page.js")


def _table(view: View, table: Table, most: int) -> str:
    if not (table.shown and table.rows):
        return ""
    kinds = [' class="number"' if each else "" for each in table.numeric]
    titles = map(escape, table.titles(view.network))
    head = "".join(f"<th{kind}>{title}</th>" for kind, title in zip(kinds, titles, strict=True))
    cells = (zip(kinds, table.texts(row), strict=True) for row in table.rows[:most])
    rows = ["".join(f"<td{kind}>{escape(text)}</td>" for kind, text in row) for row in cells]
    if table.situations and most > 2 * _PRINTED_ROWS:
        head += '<th class="screen"></th>'
        for index, situation in enumerate(table.situations[:most]):
            button = f'<button data-situation="{situation}">Show</button>'
            rows[index] += f'<td class="screen">{button}</td>'
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    more = "".join(
        f'<p class="{medium}">The first {count:,} of {len(table.rows):,} rows.</p>'
        for medium, count in (("screen", most), ("paper", _PRINTED_ROWS))
        if len(table.rows) > count and (medium == "screen" or most > _PRINTED_ROWS * 2)
    )
    title = escape(table.title)
    return (
        f'<section class="{"brief" if table.brief else "screen"}"><h2>{title}</h2>'
        f'<div class="rows" tabindex="0" role="region" aria-label="{title}">'
        f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>{more}</section>"
    )


def _image(picture: Picture, about: str) -> str:
    data = base64.b64encode(picture._repr_png_()).decode()
    return f'<img alt="{escape(about)}" style="max-width:100%" src="data:image/png;base64,{data}">'


def _opening(view: View) -> str:
    """The answer and what is proven of it, in two sentences."""
    answer, proof = map(wording.sentence, (view.answer or view.headline, view.proof))
    return f'<p id="answer"><strong>{escape(answer)}</strong> {escape(proof)}</p>'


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
    brief = "".join(_table(view, table, 2 * _PRINTED_ROWS) for table in view.tables if table.brief)
    picture = _image(figure(view), "Map")
    return f"<h3>{_title(view)}</h3>{_opening(view)}{picture}{_facts(view)}{brief}"


def _shading(view: View) -> dict[str, Any] | None:
    """Each node's colour and the figure behind it, and a key of both."""
    if view.shading is None:
        return None
    values = [view.shading.values[name] for name in view.network.names]
    values += list(dict.fromkeys(np.linspace(*view.shading.span, 4).round(1).tolist()))
    colours = np.asarray(colormaps["viridis"](Normalize(*view.shading.span)(values)))
    shades = [
        (to_hex(c), f"{v:g} {view.shading.label}") for c, v in zip(colours, values, strict=True)
    ]
    return {"nodes": shades[: view.network.node_count], "key": shades[view.network.node_count :]}


def _numbered(view: View, situation: Situation) -> dict[str, Any]:
    index = view.network.index
    return {
        "title": printable(situation.title),
        "controllers": list(map(index, situation.controllers)),
        "attacked": list(map(index, situation.attacked)),
        "cuts": [list(map(index, link)) for link in situation.cuts],
    }


def _map_data(view: View) -> str:
    scene, network = scene_of(view), view.network
    (left, _), (_, top) = scene.box
    scale = 1000 / np.ptp(scene.box, axis=0).max()

    def drawn(points: Reals, digits: int = 1) -> Any:
        return ((points - (left, top)) * (scale, -scale)).round(digits).tolist()

    data = {
        "names": [printable(name) for name in network.names],
        "points": drawn(scene.points, 4),
        "size": (np.ptp(scene.box, axis=0) * scale).round(1).tolist(),
        "period": scene.period * scale,
        "direct": network.direct,
        "links": scene.links.tolist(),
        "copies": network.multiplicity[: len(scene.links)].tolist(),
        "routes": {
            str(sorted(pair))[1:-1]: drawn(scene.segments([list(pair)]), 4) for pair in scene.routes
        },
        "hardened": np.flatnonzero(network.column("hardened")).tolist(),
        "cuts": scene.cuts,
        "members": scene.members,
        "strokes": [each._asdict() for each in scene.strokes],
        "disks": [drawn(each) for each in scene.disks],
        "land": [drawn(each) for each in scene.land],
        "quorum": view.quorum,
        "frequencies": [
            each._asdict() | {"shares": [[network.index(n), p] for n, p in each.shares.items()]}
            for each in view.frequencies
        ],
        "situations": [_numbered(view, each) for each in view.situations],
        "pairs": view.pairs,
        "weights": network.column("weight").tolist() if "weight" in network.node_data else None,
        "shading": _shading(view),
        "remark": scene.remark,
    }
    return json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")


def page(view: View) -> str:
    def text(name: str) -> str:
        return (files("fastplace.report") / "assets" / name).read_text("utf-8")

    if view.roles.get("controller") and not view.has_assignment:
        describe_assignment(view)
    script = "\n".join(map(text, _SCRIPTS))
    charts = (
        clickable(view, each)
        if each.series[0].situations
        else _image(chart_figure(each), f"{each.up} against {each.across}")
        for each in view.charts
    )
    tables = sorted(view.tables, key=lambda each: not each.brief)
    leading = [table for table in tables if table.leading]
    following = [table for table in tables if not table.leading]
    return Template(text("page.html")).substitute(
        title=_title(view),
        style=text("page.css"),
        opening=_opening(view),
        leading="".join(_table(view, table, _ROWS) for table in leading),
        facts=_facts(view),
        charts="".join(f'<section class="brief">{each}</section>' for each in charts),
        tables="".join(_table(view, table, _ROWS) for table in following),
        command=escape(view.command),
        needed=_downloads(view),
        data=_map_data(view),
        script=script,
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
