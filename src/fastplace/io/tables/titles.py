"""What the title of a column says: its role, how plainly, and its unit."""

import re
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from fastplace.options.values import CURRENCIES, UNITS, Unit, words


class Fit(IntEnum):
    """How well a title fits a role."""

    NONE = 0
    DOUBTFUL = 1  # about the role, but something else: "Cost per km", "Risk level"
    WEAK = 2  # "Power group"
    LOOSE = 3  # "Backup SRLG", "Installation cost"
    PLAIN = 4  # "Distance (km)", "Total cost"
    EXACT = 5  # the role's own name


class _Vocabulary(NamedTuple):
    plain: str  # whole titles, once the fillers and units are gone
    fillers: str = ""  # words that change nothing for this role
    loose: str = ""  # words that suggest the role in a longer title
    weak: str = ""


_AVERAGES = "avg average mean median"
_SERIAL = "no nr number code"
_VOCABULARIES = {
    "source": _Vocabulary("source src from start origin tail head1 u a aend enda near local"),
    "target": _Vocabulary(
        "target tgt dst dest destination to end head sink v b z bend zend endb endz far remote"
    ),
    "name": _Vocabulary(
        "name node label site city location switch router pop vertex hostname "
        "nodename nodeid sitename siteid"
    ),
    "id": _Vocabulary("id"),
    "length": _Vocabulary(
        "length len distance dist km kilometres kilometers miles metres meters",
        fillers="route path total line circuit",
        loose="length distance",
    ),
    "latency": _Vocabulary(
        "latency delay ms rtt ping owd roundtrip roundtriptime",
        fillers=f"{_AVERAGES} one way oneway propagation total measured",
        loose="latency delay rtt ping",
    ),
    "availability": _Vocabulary(
        "availability avail",
        fillers="percent pct annual yearly",
        loose="availability avail",
        weak="uptime",
    ),
    "multiplicity": _Vocabulary("multiplicity"),
    "unit": _Vocabulary("unit units uom lengthunit distanceunit"),
    "status": _Vocabulary("status"),
    "route": _Vocabulary("route geometry geom wkt thegeom shape linestring"),
    "lat": _Vocabulary("lat latitude"),
    "lon": _Vocabulary("lon long lng longitude"),
    "x": _Vocabulary("x", fillers="coord coordinate"),
    "y": _Vocabulary("y", fillers="coord coordinate"),
    "pos": _Vocabulary("pos"),
    "type": _Vocabulary("type"),
    "weight": _Vocabulary("weight importance"),
    "probability": _Vocabulary("probability weight importance likelihood"),
    "candidate": _Vocabulary("candidate eligible"),
    "fixed": _Vocabulary("fixed existing"),
    "hardened": _Vocabulary("hardened protected"),
    "load": _Vocabulary("load demand"),
    "capacity": _Vocabulary("capacity"),
    "cost": _Vocabulary("cost"),
    "hardening_cost": _Vocabulary(
        "hardeningcost hardeningprice hardencost costtoharden costofhardening"
    ),
    "removal_cost": _Vocabulary("removalcost removalprice costtoremove costofremoval attackcost"),
    "price": _Vocabulary(
        "cost costs price capex",
        fillers="total",
        loose="cost costs price capex",
        weak="opex quote investment budget fee amount spend",
    ),
    "risks": _Vocabulary(
        "risks srlg srlgs riskgroup riskgroups", fillers=f"shared ids {_SERIAL}", loose="srlg srlgs"
    ),
    "group": _Vocabulary(
        "group groups risk risks srlg srlgs srg duct ducts conduit conduits riskgroup riskgroups",
        fillers=f"shared ids {_SERIAL}",
        loose="srlg srlgs srg duct conduit",
        weak="group groups risk risks",
    ),
    "member": _Vocabulary(
        "member members element elements node nodes link links site sites span cable label city "
        "location switch router pop vertex hostname nodename nodeid sitename siteid",
        fillers="group",
    ),
    "link": _Vocabulary("link span cable route connection newlink"),
    "city": _Vocabulary("city"),
    "copy": _Vocabulary("copy"),
}
_FILLERS = frozenset(words("node site city name id link fibre fiber cable span in is deg"))
_REPEATED = {"risks", "group", "member"}  # roles whose columns are numbered: "SRLG 2"
_OTHER_THINGS = frozenset(
    words(
        "per rate unit level type class category kind description desc owner status score rating "
        "note notes comment comments remarks count size date year zone centre center currency "
        "severity priority probability likelihood impact length depth jitter variation deviation "
        "std stddev loss limit threshold hardening removal"
    )
)
_PLACES = words(
    "node site city end endpoint router switch vertex device host hostname pop location side point "
    "station office termination name id code object region bus"
)
_NUMBERED_END = re.compile(rf"(?:{'|'.join(_PLACES)}|n|v)([12abz])")
_GLUED_UNIT = re.compile(rf"(length|len|distance|dist|latency|delay|rtt)({'|'.join(UNITS)})")
_SET_HEADING = re.compile(
    r"(?:attack|node|controller|placement|link|site|target|name|member|set|scenario|id|n|c|k)s?"
    r"[\s_#.-]*(?:\d+|[a-z])?",
    re.IGNORECASE,
)
_LONGEST = 60  # characters in a title


def _parts(title: str) -> list[str]:
    parts: list[str] = []
    for word in words(title):
        glued = _GLUED_UNIT.fullmatch(word)
        parts += glued.groups() if glued else [word]
    return parts


def _spellings(parts: list[str], fillers: str = "") -> set[str]:
    skipped = {*_FILLERS, *UNITS, *CURRENCIES, *fillers.split()}
    return {"".join(parts), "".join(word for word in parts if word not in skipped)}


def _end(parts: list[str]) -> str | None:
    """Which end of a link a title names, as "from", "Side A" and "node2" do."""
    if numbered := _NUMBERED_END.fullmatch("".join(parts)):
        return "source" if numbered[1] in "1a" else "target"
    marks = [word for word in parts if word not in _PLACES]
    spellings = _spellings(parts)
    if len(marks) == 1 < len(parts) and marks[0] not in {"u", "v"}:
        spellings.add({"1": "source", "2": "target"}.get(marks[0], marks[0]))
    sides = ("source", "target")
    return next((end for end in sides if spellings & {*_VOCABULARIES[end].plain.split()}), None)


def _is_rate(title: str, parts: list[str], role: str) -> bool:
    """Whether a title is for so much a km, as "Cost/km" and "us per km" are."""
    distances = [word for word in parts if len(word) > 1 and UNITS.get(word, Unit("")).kind == "km"]
    if role == "length":
        return "per" in parts or ("/" in title and not {"length", "distance"} & {*parts})
    return role in ("latency", "cost", "price") and bool(distances) and parts[1:] != []


def _unit_alone(parts: list[str], role: str) -> Fit:
    """A title with a unit and no noun, as "Route km" has."""
    kind = {"length": "km", "latency": "ms"}.get(role)
    if not any(len(word) > 1 and UNITS.get(word, Unit("")).kind == kind for word in parts):
        return Fit.NONE
    return Fit.PLAIN if "" in _spellings(parts, _VOCABULARIES[role].fillers) else Fit.WEAK


def _suggestion(title: str, parts: list[str], role: str) -> Fit:
    vocabulary, used = _VOCABULARIES[role], set(parts)
    if used & {*vocabulary.loose.split()}:
        return Fit.LOOSE
    in_currency = any(word in CURRENCIES for word in [*parts, *re.findall(r"\W", title)])
    if used & {*vocabulary.weak.split()} or (role == "price" and in_currency):
        return Fit.WEAK
    return _unit_alone(parts, role)


@lru_cache(maxsize=16384)
def fit(title: str, role: str) -> Fit:
    if len(title) >= _LONGEST or not (parts := _parts(title)):
        return Fit.NONE
    if role in ("source", "target"):
        return Fit.PLAIN if _end(parts) == role else Fit.NONE
    if role == "route" and stated_unit(title):
        return Fit.NONE
    if role in _REPEATED:
        parts[-1] = parts[-1].rstrip("0123456789")
        parts = parts[:-1] if parts[1:] and len(parts[-1]) < 2 else parts
    vocabulary = _VOCABULARIES[role]
    plain = vocabulary.plain.split()
    if _spellings(parts, vocabulary.fillers) & {*plain}:
        found = Fit.EXACT if plain[0] in _spellings(parts) else Fit.PLAIN
    elif (found := _suggestion(title, parts, role)) and {*parts} & _OTHER_THINGS - {role}:
        return Fit.DOUBTFUL
    return Fit.DOUBTFUL if found and _is_rate(title, parts, role) else found


_ATTRIBUTES = words(
    "source target name id length latency availability multiplicity lat lon x y pos type weight "
    "candidate fixed hardened load capacity cost risks"
)
_ATTRIBUTES += ["hardening_cost", "removal_cost"]


@lru_cache(maxsize=4096)
def attribute_role(name: str) -> str | None:
    """What an attribute of a graph stands for: "Length (km)" and "DIST" both give "length"."""
    return next((role for role in _ATTRIBUTES if fit(name, role) >= Fit.PLAIN), None)


@lru_cache(maxsize=4096)
def stated_unit(title: str) -> Unit | None:
    return next((UNITS[word] for word in reversed(_parts(title)) if word in UNITS), None)


def usual_unit(title: str) -> Unit:
    """A length is in km and a latency in ms, unless more is said."""
    if fit(title, "latency") >= Fit.LOOSE:
        return Unit("ms")
    return Unit("km" if fit(title, "length") >= Fit.LOOSE else "")


def differ_only_by_unit(first: str, second: str) -> bool:
    cores = [[word for word in _parts(title) if word not in UNITS] for title in (first, second)]
    return cores[0] == cores[1] and stated_unit(first) != stated_unit(second)


def is_percentage(title: str) -> bool:
    return "%" in title or bool({"percent", "pct"} & {*words(title)})


def is_round_trip(title: str) -> bool:
    parts = _parts(title)
    return bool({"rtt", "rtts", "ping"} & {*parts}) or "roundtrip" in "".join(parts)


def end_rank(title: str) -> int:
    """Less is better. NetBox names devices beside their sites and their ports."""
    parts = words(title)
    return ("termination" in parts) - ("device" in parts)


def is_inventory(titles: list[str]) -> bool:
    """NetBox lists each physical cable or circuit once, and some with a loose end."""
    parts = {word for title in titles for word in words(title)}
    return bool(parts & {"side", "termination"}) and bool(parts & {"status", "type", "provider"})


def has_gnpy_ends(titles: list[str]) -> bool:
    return titles[:2] == ["Node A", "Node Z"]


def heads_a_set(title: str) -> bool:
    """Whether a title belongs above a list of attacks or placements."""
    return _SET_HEADING.fullmatch(title) is not None


def labels_a_set(title: str) -> bool:
    return title.casefold() in {"attack", "placement", "scenario", "id", "name", "set"}


def same_title(first: str, second: str) -> bool:
    return first.lstrip("#").casefold().split() == second.lstrip("#").casefold().split()
