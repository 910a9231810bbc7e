"""The immutable network that every problem starts from."""

import hashlib
import json
import unicodedata
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property, partial
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from fastplace.arrays import Array, Distances, Integers, Nodes, Reals, nullable
from fastplace.errors import InputError, option, read_option, suggest

if TYPE_CHECKING:
    import networkx as nx

Name: TypeAlias = Any  # the user's own, and hashable

FLAGS = {"candidate": True, "fixed": False, "hardened": False}
AMOUNTS = {
    "weight": 1.0,
    "load": np.nan,
    "capacity": np.nan,
    "cost": np.nan,
    "hardening_cost": np.nan,
    "removal_cost": np.nan,
}
LATER_AMOUNTS = ("hardening_cost", "removal_cost")  # first read by formats 3 and 4
NODE_DEFAULTS: dict[str, Any] = FLAGS | AMOUNTS


class Link(NamedTuple):
    """A link in an attack, by the names of its two ends."""

    source: Name
    target: Name

    def __str__(self) -> str:
        return f"{self.source}--{self.target}"


WHOLE_NODE = -1


class RiskMember(NamedTuple):
    """A node or a link in a risk group."""

    number: int
    parallel: int  # which of the links between the same two nodes, or WHOLE_NODE


class Arcs(NamedTuple):
    """Compressed rows: the arcs of node v are start[v] to start[v + 1]."""

    start: Integers
    neighbour: Nodes
    link: Integers


def arcs_of(node_count: int, ends: Nodes) -> Arcs:
    tails, heads = ends.ravel(), ends[:, ::-1].ravel()
    order = np.argsort(tails, kind="stable")
    start = np.zeros(node_count + 1, np.uint32)
    start[1:] = np.cumsum(np.bincount(tails, minlength=node_count))
    return Arcs(start, heads[order].astype(np.uint32), (order // 2).astype(np.uint32))


def plain(name: Name) -> str | int:
    """Return a node's name as JSON holds it."""
    if isinstance(name, int | np.integer) and not isinstance(name, bool):
        return int(name)
    return str(name)


def _fold(name: object) -> str:
    return unicodedata.normalize("NFC", str(name)).strip().casefold()


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """An undirected network without self-loops. Make one with `fastplace.read`.

    Nodes are numbered in the order of `names`. Parallel links are one row of `ends`, with the
    shortest of their lengths and their number in `multiplicity`.
    """

    name: str
    names: tuple[Name, ...]
    ends: Nodes
    multiplicity: Integers
    lengths: Distances | None = None
    unit: str = ""  # "km", "ms", "hops", or "" when the input does not say
    why_no_lengths: str = ""
    positions: Reals | None = None  # (x, y) or (longitude, latitude); NaN where unknown
    geographic: bool = False
    node_data: Mapping[str, Array] = field(default_factory=dict)
    availability: Reals | None = None  # per link; NaN where unknown
    ids: tuple[str, ...] = ()  # the file's own node ids, accepted in place of names
    notes: tuple[str, ...] = ()  # what reading changed
    origin: Mapping[str, Any] = field(default_factory=dict)  # the arguments of `read`
    inputs: tuple[str, ...] = ()  # the files behind it, which no output may replace
    risks: Mapping[str, tuple[RiskMember, ...]] = field(default_factory=dict)  # named in its file
    node_availability: Mapping[int, str] = field(default_factory=dict)  # as written
    parallels: Reals | None = None  # if any links are parallel: each one's length and availability
    _: KW_ONLY
    # By link and copy: the points that its cable passes. A row of NaN parts two stretches.
    routes: Mapping[tuple[int, int], Reals] = field(default_factory=dict)
    # The links are then the given delays, or there are none and delays are straight lines.
    direct: bool = False
    # The nodes' further columns, as text, by title.
    labels: Mapping[str, tuple[str | None, ...]] = field(default_factory=dict)
    _node_rows: Mapping[Name, int] = field(default_factory=dict)  # in the node table
    _measured: bool = False  # whether the links may have been meant as direct delays
    _columns: Mapping[Any, bool] = field(default_factory=dict)  # the user's: found in a table yet?
    _down: tuple[Name, ...] = ()  # the nodes that were taken out, since they are down
    _sheets: Mapping[str, str] = field(default_factory=dict)  # by option: a workbook that has it

    def __post_init__(self) -> None:
        arrays = (self.ends, self.multiplicity, self.lengths, self.positions, self.availability)
        for array in (*arrays, *self.node_data.values()):
            if array is not None:
                array.flags.writeable = False
        object.__setattr__(self, "node_data", MappingProxyType(dict(self.node_data)))

    def __reduce__(self) -> tuple[Any, ...]:
        values = {name: getattr(self, name) for name in self.__dataclass_fields__}
        values["node_data"] = dict(self.node_data)
        return partial(Network, **values), ()

    def __repr__(self) -> str:
        links = "direct delays" if self.direct else f"{self.link_count} links"
        return f"<Network {self.name}: {self.node_count} nodes, {links}>"

    @property
    def node_count(self) -> int:
        return len(self.names)

    @property
    def link_count(self) -> int:
        """The number of linked node pairs."""
        return len(self.ends)

    @cached_property
    def arcs(self) -> Arcs:
        return arcs_of(self.node_count, self.ends)

    @cached_property
    def has_equal_lengths(self) -> bool:
        """Whether shortest paths are those of fewest hops, which need no heap."""
        return self.lengths is not None and self.link_count > 0 and bool(np.ptp(self.lengths) == 0)

    @cached_property
    def first_copy(self) -> Integers:
        """By link: its first row in `parallels`."""
        return np.cumsum(self.multiplicity) - self.multiplicity

    @cached_property
    def wiring(self) -> "Network":
        """The graph that failures act on.

        Sites with direct delays meet at a hub. That is a last node, which weighs nothing, hosts
        no controller and never fails.
        """
        if not self.direct:
            return self
        size, hub = self.node_count, {"weight": 0.0, "candidate": False, "hardened": True}
        data = {key: np.append(self.column(key), value) for key, value in hub.items()}
        return Network(
            self.name,
            (*self.names, object()),
            np.column_stack([np.arange(size), np.full(size, size)]).astype(np.int32),
            np.ones(size, np.int32),
            node_data=data | {"fixed": np.append(self.column("fixed"), False)},
            availability=np.ones(size),
            risks=self.risks,
            node_availability=self.node_availability,
        )

    def link_between(self, first: int, second: int) -> int | None:
        start, neighbour, link = self.arcs
        found = np.flatnonzero(neighbour[start[first] : start[first + 1]] == second)
        return int(link[start[first] + found[0]]) if len(found) else None

    @property
    def physical_links(self) -> Reals:
        """`parallels`, also where no links are parallel."""
        if self.parallels is not None:
            return self.parallels
        unknown = np.full(self.link_count, np.nan)
        columns = [unknown if each is None else each for each in (self.lengths, self.availability)]
        return np.column_stack(columns).repeat(self.multiplicity, axis=0)

    def copy_lengths(self, link: int) -> Distances:
        """The length of each of the parallel links that a link stands for."""
        if self.parallels is None:
            length = np.nan if self.lengths is None else self.lengths[link]
            return np.full(self.multiplicity[link], length)
        return self.parallels[self.first_copy[link] :][: self.multiplicity[link], 0]

    def column(self, attribute: str) -> Array:
        """Return a copy of one node attribute, with its default where none was given."""
        if attribute in self.node_data:
            return self.node_data[attribute].copy()
        return np.full(self.node_count, NODE_DEFAULTS[attribute])

    def require_lengths(self) -> Distances:
        if self.lengths is None:
            raise InputError(f"{self.name}: {self.why_no_lengths}")
        return self.lengths

    def require_links(self, purpose: str) -> None:
        if self.direct:
            raise InputError(
                f"{purpose} needs links, and direct delays model none; "
                f"leave out {read_option('direct')}"
            )

    def link(self, index: int) -> Link:
        return Link(*self.named(self.ends[index].tolist()))

    def named(self, nodes: Iterable[Any]) -> list[Name]:
        return [self.names[node] for node in nodes]

    @cached_property
    def _exact(self) -> dict[Name, int]:
        return dict(zip(self.names, range(self.node_count), strict=True))

    @cached_property
    def _loose(self) -> dict[str, int | None]:
        """Names as people type them, then ids. A spelling that fits two nodes maps to None."""
        loose: dict[str, int | None] = {}
        for spellings in (self.ids, self.names):
            found: dict[str, int | None] = {}
            for index, spelling in enumerate(map(_fold, spellings)):
                found[spelling] = None if spelling in found else index
            loose |= found
        return loose | {str(name): index for index, name in enumerate(self.names)}

    def find(self, name: Any) -> int | None:
        if isinstance(name, Hashable) and name in self._exact:
            return self._exact[name]
        return self._loose.get(str(name), self._loose.get(_fold(name)))

    def index(self, name: Name) -> int:
        """Return the number of the node with this name, or with this id in its file."""
        index = self.find(name)
        if index is None and _fold(name) in map(_fold, self._down):
            raise InputError(f'"{name}" is down ({option("down")}), so it cannot be named here')
        if index is None:
            hint = suggest(name, map(str, self.names[:20_000]))
            raise InputError(f'{self.name} has no node "{name}"{hint}')
        return index

    def indices(self, names: Iterable[Name]) -> Nodes:
        """Return the numbers of these nodes, which must be distinct."""
        if isinstance(names, str) or not isinstance(names, Iterable):
            raise InputError(f"expected a list of nodes, not {names!r}")
        seen: dict[int, None] = {}
        for name in names:
            index = self.index(name)
            if index in seen:
                raise InputError(f'node "{name}" is listed twice')
            seen[index] = None
        return np.fromiter(seen, np.int32, len(seen))

    def content(self) -> dict[str, Any]:
        """Return the nodes, the links and their values, as JSON holds them."""
        return {
            "names": [plain(name) for name in self.names],
            "ends": self.ends.tolist(),
            "multiplicity": self.multiplicity.tolist(),
            "lengths": nullable(self.lengths),
            "unit": self.unit,
            "availability": nullable(self.availability),
            "node_data": {key: nullable(data) for key, data in sorted(self.node_data.items())},
        }

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the `content` that does not depend on the order of nodes or links.

        Saved results hold it, so it never changes. `network_digest` covers the whole network.
        """
        content = self.content()
        names = [str(name) for name in content["names"]]
        blank = [None] * self.link_count
        # Nine digits hide the last bits of a great-circle length, which vary by platform.
        lengths = [f"{length:.9g}" for length in content["lengths"] or []] or blank
        columns = (content["multiplicity"], lengths, content["availability"] or blank)
        links = sorted(
            (*sorted((names[u], names[v])), *rest)
            for (u, v), *rest in zip(content["ends"], *columns, strict=True)
        )
        nodes = sorted(zip(names, *content["node_data"].values(), strict=True))
        parts = [nodes, list(content["node_data"]), links, self.unit]
        if self.direct:
            points = [] if self.link_count else nullable(self.positions)
            parts.append(sorted(zip(names, points, strict=False)))
        text = json.dumps(parts)
        return hashlib.sha256(text.encode()).hexdigest()[:32]

    def to_networkx(self) -> "nx.Graph":
        """Return a graph with the node attributes, and `length` and `multiplicity` on links."""
        import networkx as nx

        graph = nx.Graph(name=self.name, length_unit=self.unit)
        columns = {key: data.tolist() for key, data in self.node_data.items()}
        columns = {
            key: [np.nan if v is None else v for v in each] for key, each in self.labels.items()
        } | columns
        if self.positions is not None:
            axes = ("lon", "lat") if self.geographic else ("x", "y")
            columns |= dict(zip(axes, self.positions.T.tolist(), strict=True))
        graph.add_nodes_from(zip(self.names, _records(columns, self.node_count), strict=True))
        per_link = {
            "length": self.lengths,
            "multiplicity": self.multiplicity,
            "availability": self.availability,
        }
        columns = {key: data.tolist() for key, data in per_link.items() if data is not None}
        records = _records(columns, self.link_count)
        for (u, v), record in zip(self.ends.tolist(), records, strict=True):
            graph.add_edge(self.names[u], self.names[v], **record)
        return graph


def _records(columns: dict[str, list[Any]], count: int) -> list[dict[str, Any]]:
    """Turn columns into one dict per row, without the unknown (NaN) cells."""
    return [
        {key: cells[row] for key, cells in columns.items() if cells[row] == cells[row]}
        for row in range(count)
    ]


def quorum_of(quorum: int | str, count: int) -> int:
    """How many of these controllers must reach each other."""
    return count // 2 + 1 if isinstance(quorum, str) else quorum
