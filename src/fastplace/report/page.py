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

from fastplace.errors import printable
from fastplace.network import quorum_of
from fastplace.report.figure import Picture, chart_figure, figure
from fastplace.report.scene import scene_of
from fastplace.report.view import Table, View
from fastplace.report.wording import show

_ROWS = 5000


def _table(table: Table, most: int) -> str:
    def cell(value: Any) -> str:
        return (
            "<td>" + ("yes" * value if isinstance(value, bool) else escape(show(value))) + "</td>"
        )

    rows = [row for row in table.rows if table.title != "Nodes" or any(row[1:])]
    head = "".join(f"<th>{escape(title.replace('_', ' '))}</th>" for title in table.header)
    body = "".join(f"<tr>{''.join(map(cell, row))}</tr>" for row in rows[:most])
    more = f"<p>The first {most:,} of {len(rows):,} rows.</p>" * (len(rows) > most)
    return f"<h2>{escape(table.title)}</h2><table><tr>{head}</tr>{body}</table>{more}" * bool(rows)


def _image(picture: Picture | None, about: str) -> str:
    if picture is None:
        return ""
    data = base64.b64encode(picture._repr_png_()).decode()
    return f'<img alt="{about}" style="max-width:100%" src="data:image/png;base64,{data}">'


def _opening(view: View) -> str:
    listed = "".join(f"<dt>{label}</dt><dd>{escape(text)}</dd>" for label, text in view.facts)
    claim = f"<p><strong>{escape(view.status)}</strong>: {escape(view.proof)}.</p>"
    return f"{claim * bool(view.status)}<dl>{listed}</dl>"


def _title(view: View) -> str:
    return escape(f"{printable(view.network.name)}: {view.headline}")


def fragment(view: View) -> str:
    """What a notebook shows."""
    brief = "".join(_table(table, 20) for table in view.tables if table.brief)
    return f"<h3>{_title(view)}</h3>{_opening(view)}{_image(figure(view), 'Map')}{brief}"


def _shades(view: View) -> list[tuple[str, str]] | None:
    """Each node's colour, and the figure behind it."""
    if view.shading is None:
        return None
    values = [view.shading.values[name] for name in view.network.names]
    colours = np.asarray(colormaps["viridis"](Normalize()(values)))
    return [
        (to_hex(c), f"{v:g} {view.shading.label}") for c, v in zip(colours, values, strict=True)
    ]


def _map_data(view: View) -> str:
    scene, network = scene_of(view), view.network
    scale = 1000 / (np.ptp(scene.points, axis=0).max() or 1)
    data = {
        "names": [printable(name) for name in network.names],
        "points": (scene.points * (scale, -scale)).round(2).tolist(),
        "links": network.ends.tolist(),
        "copies": network.multiplicity.tolist(),
        "hardened": np.flatnonzero(network.column("hardened")).tolist(),
        "cuts": [[network.index(end) for end in each] for each in view.cuts],
        "members": scene.members,
        "strokes": [each._asdict() for each in scene.strokes],
        "disks": [(each * (scale, -scale)).round(2).tolist() for each in scene.disks],
        "quorum": quorum_of(
            view.quorum, len({*scene.members["controller"], *scene.members["backup"]})
        ),
        "weights": network.column("weight").tolist() if "weight" in network.node_data else None,
        "shades": _shades(view),
        "wraps": min(scene.wraps * scale, 1e9),
        "remark": scene.remark,
    }
    return json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")


def page(view: View) -> str:
    folder = files("fastplace.report")
    script = (folder / "page.js").read_text("utf-8")
    return Template((folder / "page.html").read_text("utf-8")).substitute(
        title=_title(view),
        opening=_opening(view),
        chart=_image(chart_figure(view), "Chart"),
        tables="".join(_table(table, _ROWS) for table in view.tables),
        command=escape(view.command),
        data=_map_data(view),
        script=script,
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
