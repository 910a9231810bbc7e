"""The kinds of table, and the roles that their columns can have."""

from collections.abc import Mapping
from typing import NamedTuple

from fastplace.network import LATER_AMOUNTS
from fastplace.options.values import words


class Role(NamedTuple):
    vocabulary: str  # its entry in `titles`
    names: tuple[str, ...]  # what --columns calls it
    loose: bool = False  # whether a title that only suggests the role will do
    several: bool = False  # whether all its columns count
    numeric: bool = False


class Kind(NamedTuple):
    roles: Mapping[str, Role]  # a title that fits two equally well gets the earlier
    headed_by: tuple[tuple[str, ...], ...]  # a header has all the roles of one of these
    sheets: frozenset[str]  # words in the title of a worksheet of this kind


def _plain(roles: str) -> dict[str, Role]:
    return {role: Role(role, (role,)) for role in roles.split()}


_LENGTH = Role("length", ("length",), loose=True, numeric=True)
_RISKS = Role("risks", ("group",), loose=True, several=True)
_NODE_ATTRIBUTES = _plain("weight candidate fixed hardened load capacity availability lat lon x y")
_NODE_ATTRIBUTES |= {"cost": Role("price", ("cost",), numeric=True), "risks": _RISKS}
_NODE_ATTRIBUTES |= {role: Role(role, (role,), numeric=True) for role in LATER_AMOUNTS}
_ENDS = ("source", "target")

LINKS = Kind(
    _plain("source target availability multiplicity unit route")
    | {"length": _LENGTH, "latency": Role("latency", ("latency",), loose=True, numeric=True)}
    | {role: Role(role, ()) for role in ("weight", "cost", "status")}
    | {"risks": _RISKS},
    headed_by=(_ENDS,),
    sheets=frozenset(words("links edges spans cables circuits network topology latency delays")),
)
NODES = Kind(
    _NODE_ATTRIBUTES | {"node": Role("name", ("node",))},
    headed_by=tuple((role,) for role in _NODE_ATTRIBUTES),
    sheets=frozenset(words("nodes sites pops locations regions")),
)
LABELS = NODES._replace(headed_by=(("node",),))
POINTS = NODES._replace(headed_by=(("lat", "lon"), ("x", "y")))
RISKS = Kind(
    _plain("source target copy")
    | {"availability": Role("availability", ("availability",), loose=True, numeric=True)}
    | {"group": Role("group", ("group",), loose=True, several=True)}
    | {"member": Role("member", ("member", "node", "link"), several=True)},
    headed_by=(("group", *_ENDS), ("group", "member")),
    sheets=frozenset(words("risks risk groups ducts conduits srlg srlgs")),
)
OFFERS = Kind(
    _plain("source target")
    | {"cost": Role("price", ("cost",), loose=True, numeric=True), "length": _LENGTH},
    headed_by=(_ENDS,),
    sheets=frozenset(words("offers offer quotes new candidate candidates options proposed prices")),
)
SETS = Kind(
    {"weight": Role("probability", ("weight", "probability"))}
    | {"member": Role("member", ("member", "node"), several=True)},
    headed_by=(),
    sheets=frozenset(words("attacks placements scenarios failures")),
)
GNPY_SITES = Kind(_plain("type lat lon") | {"node": Role("city", ())}, (("node",),), frozenset())
