"""An answer, what is proven about it, and its JSON form."""

import hashlib
import json
import math
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fastplace.errors import InputError
from fastplace.network import FLAGS, Link, Network, nullable, plain

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = 1


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    ESTIMATE = "estimate"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The answer to one problem.

    The fields of `solution` differ by problem, and can be read as attributes: `result.controllers`
    is `result.solution["controllers"]`.
    """

    problem: str
    network: Network
    parameters: Mapping[str, Any]
    status: Status
    value: float | None
    bound: float | None  # no solution is better than this
    solution: Mapping[str, Any]
    method: str = "auto"
    seed: int = 0
    seconds: float = 0.0  # without compilation
    message: str = ""
    interrupted: bool = False
    history: list[Any] = field(default_factory=list)  # (seconds, value, bound)
    _stated: Mapping[str, Any] = field(default_factory=dict)  # a loaded file's own digests
    _files: tuple[str, ...] = ()  # the lists and earlier results that were read for it
    _path: str | None = None  # of a loaded result

    def __getattr__(self, name: str) -> Any:
        if name in self.__dict__.get("solution", ()):
            return self.solution[name]
        raise AttributeError(f"this result has no {name!r}")

    def __dir__(self) -> Iterator[str]:
        return iter([*super().__dir__(), *self.solution])

    def __repr__(self) -> str:
        return f"<Result {self.problem} on {self.network.name}: {self.value}, {self.status}>"

    @property
    def inputs(self) -> tuple[str, ...]:
        """The files that the answer came from. `save` refuses to replace them."""
        return self.network.inputs + self._files

    def summary(self) -> str:
        """Return the answer as the terminal shows it."""
        from fastplace.report.terminal import summary

        return summary(self)

    def plot(self) -> "Figure":
        """Return a Matplotlib figure: the map, and the front or the search's convergence."""
        from fastplace.report.figure import figure

        return figure(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write .json, .csv, .graphml, .png, .svg or .html. A failure leaves an old file whole."""
        from fastplace.report.files import save

        save(self, Path(path))

    def _repr_html_(self) -> str:
        from fastplace.report.page import fragment

        return fragment(self)

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON form, which holds everything needed to recheck the result."""
        network = self.network
        about = self._stated.get("network") or self._about()
        fields = {name: getattr(self, name) for name in _COMMON}
        graph = network.content() | {
            "positions": nullable(network.positions),
            "geographic": network.geographic,
            "why_no_lengths": network.why_no_lengths,
            "notes": list(network.notes),
            "origin": dict(network.origin),
        }
        head = {"format": FORMAT, "problem": self.problem, "network": about}
        seal = self._stated.get("seal") or self._seal()
        return head | _plain({**fields, **self.solution}) | {"seal": seal, "graph": graph}

    def _about(self) -> dict[str, Any]:
        network = self.network
        about = {
            "name": network.name,
            "nodes": network.node_count,
            "links": network.link_count,
            "fingerprint": network.fingerprint,
        }
        return about | dict(self.solution if self.problem == "info" else {})

    def _seal(self) -> str:
        """A digest of the claims. It shows an edit to what cannot be recomputed, like a proof."""
        claims = [self.problem, self.parameters, self.status, self.value, self.bound, self.solution]
        return hashlib.sha256(json.dumps(_plain(claims), sort_keys=True).encode()).hexdigest()[:32]

    def to_json(self) -> str:
        lines = (
            f" {json.dumps(key)}: {json.dumps(value, allow_nan=False)}"
            for key, value in self.to_dict().items()
        )
        return "{\n" + ",\n".join(lines) + "\n}\n"


_COMMON = (
    *("parameters", "status", "value", "bound", "method", "seed", "seconds"),
    *("message", "interrupted", "history"),
)


def number(value: Any) -> Any:
    """Return a value as a Python number: an int where it is whole, None where it is not finite."""
    if value is None or not math.isfinite(value):
        return None
    return int(value) if float(value).is_integer() and abs(value) < 2**53 else float(value)


def _plain(value: Any) -> Any:
    """Make JSON values. Tuples other than links are the names of nodes."""
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | Link):
        return [_plain(each) for each in value]
    if isinstance(value, float):
        return number(value)
    return value if value is None or isinstance(value, bool) else plain(value)


def _restore_network(name: str, graph: Mapping[str, Any], path: str) -> Network:
    def floats(values: Any, *shape: int) -> Any:
        return None if values is None else np.array(values, float).reshape(shape)

    names = tuple(graph["names"])
    ends = np.array(graph["ends"], np.int32).reshape(-1, 2)
    multiplicity = np.array(graph["multiplicity"], np.int32).reshape(len(ends))
    data = {key: floats(values, len(names)) for key, values in graph["node_data"].items()}
    lengths = floats(graph["lengths"], len(ends))
    sound = (
        len(set(names)) == len(names) > 0
        and ((ends >= 0) & (ends < len(names))).all()
        and (ends[:, 0] != ends[:, 1]).all()
        and ((multiplicity > 0) & (multiplicity < 10**6)).all()
        and (lengths is None or (lengths >= 0).all())
        and not any((values < 0).any() for values in data.values())
    )
    if not sound:
        raise ValueError("its network is inconsistent")
    return Network(
        name=name,
        names=names,
        ends=ends,
        multiplicity=multiplicity,
        lengths=lengths,
        unit=graph["unit"],
        why_no_lengths=graph["why_no_lengths"],
        positions=floats(graph["positions"], len(names), 2),
        geographic=graph["geographic"],
        node_data={key: values > 0 if key in FLAGS else values for key, values in data.items()},
        availability=floats(graph["availability"], len(ends)),
        notes=tuple(graph["notes"]),
        origin=graph["origin"],
        inputs=tuple(
            os.path.abspath(os.path.join(folder, graph["origin"][key]))
            for key in ("source", "nodes")
            for folder in ("", os.path.dirname(path))
            if key in graph["origin"]
        ),
    )


def _with_links(fields: dict[str, Any]) -> dict[str, Any]:
    """Restore the links inside attacks, which JSON holds as pairs."""

    def attack(elements: Any) -> Any:
        if isinstance(elements, dict):
            return elements | {"nodes": attack(elements["nodes"])}
        return [Link(*each) if isinstance(each, list) else each for each in elements]

    if fields.get("attack"):
        fields["attack"] = attack(fields["attack"])
    if fields.get("attacks"):
        fields["attacks"] = [attack(each) for each in fields["attacks"]]
    return fields


def from_dict(data: Any, source: str) -> Result:
    if not isinstance(data, dict) or "format" not in data or "problem" not in data:
        raise InputError(f"{source} is not a fastplace result")
    if data["format"] != FORMAT:
        raise InputError(
            f"{source} has format {data['format']}; this version reads format {FORMAT}"
        )
    try:
        rest = dict(data)
        stated = {key: rest.pop(key) for key in ("network", "seal")}
        network = _restore_network(stated["network"]["name"], rest.pop("graph"), source)
        common = {name: rest.pop(name) for name in ("problem", *_COMMON)}
        common["status"] = Status(common["status"])
        common["parameters"] = _with_links(dict(common["parameters"]))
        del rest["format"]
        return Result(
            network=network,
            solution=_with_links(rest),
            _stated=stated,
            _path=os.path.abspath(source),
            **common,
        )
    except KeyError as error:
        raise InputError(f"{source}: the result has no {error}") from None
    except (TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"{source}: the result is damaged ({error})") from None
