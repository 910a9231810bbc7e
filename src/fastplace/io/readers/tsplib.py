"""TSPLIB's files of points. Distances are not rounded, as TSPLIB's own tours have them."""

from fastplace.errors import InputError
from fastplace.io.detection import Format, signature
from fastplace.io.draft import Draft
from fastplace.io.readers.numbered import whole_number
from fastplace.io.readers.points import require_direct
from fastplace.io.text import content_lines
from fastplace.options.values import parse_number

_PLANAR = ("EUC_2D", "CEIL_2D")


def _degrees(written: float) -> float:
    """GEO coordinates are degrees, a point, and minutes."""
    whole = int(written)
    return whole + (written - whole) * 100 / 60


def read_tsplib(text: str, draft: Draft) -> None:
    require_direct(draft)
    head, _, body = text.partition("NODE_COORD_SECTION")
    settings = (line.partition(":") for _, line in content_lines(head))
    about = {key.strip(): value.strip() for key, _, value in settings}
    kind = about.get("EDGE_WEIGHT_TYPE")
    if kind not in (*_PLANAR, "GEO") or not body:
        raise InputError(f"{draft.source}: of TSPLIB, EUC_2D, CEIL_2D and GEO are read, not {kind}")
    for offset, line in content_lines(body):
        number, fields = head.count("\n") + offset, line.split()
        if not fields[0].isdecimal():
            if fields[0] != "EOF":
                draft.notes.append(f"not read: {fields[0]}, and what follows it")
            break
        if len(fields) != 3:
            raise InputError(
                f"{draft.source}, line {number}: expected a number and two coordinates"
            )
        x, y = (parse_number(each, f"{draft.source}, line {number}:") for each in fields[1:])
        point = {"x": x, "y": y} if kind in _PLANAR else {"lat": _degrees(x), "lon": _degrees(y)}
        draft.add_node(whole_number(fields[0], draft, number), point)
    if (declared := about.get("DIMENSION", str(len(draft.nodes)))) != str(len(draft.nodes)):
        raise InputError(f"{draft.source} declares {declared} points, but has {len(draft.nodes)}")


FORMAT = Format("tsplib", (".tsp",), signature(r"^EDGE_WEIGHT_TYPE\s*:"), read_tsplib)
