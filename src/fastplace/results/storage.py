"""Restoring a result from its JSON form."""

import os
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from fastplace.errors import InputError
from fastplace.io.reading import tables_in
from fastplace.io.tables.naming import NamedColumn
from fastplace.network import FLAGS, WHOLE_NODE, Link, Network, RiskMember
from fastplace.results.result import COMMON, EFFORT, FORMAT, Result, Status


def _restore_network(name: str, graph: Mapping[str, Any], path: str) -> Network:
    def floats(values: Any, *shape: int) -> Any:
        return None if values is None else np.array(values, float).reshape(shape)

    names = tuple(graph["names"])
    ends = np.array(graph["ends"], np.int32).reshape(-1, 2)
    multiplicity = np.array(graph["multiplicity"], np.int32).reshape(len(ends))
    data = {key: floats(values, len(names)) for key, values in graph["node_data"].items()}
    lengths = floats(graph["lengths"], len(ends))
    risks = {
        name: tuple(RiskMember(int(i), int(nth)) for i, nth in each)
        for name, each in graph.get("risks", {}).items()
    }
    routes = {(int(i), int(nth)): floats(each, -1, 2) for i, nth, each in graph.get("routes", ())}
    sound = (
        len(set(names)) == len(names) > 0
        and ((ends >= 0) & (ends < len(names))).all()
        and (ends[:, 0] != ends[:, 1]).all()
        and ((multiplicity > 0) & (multiplicity < 10**6)).all()
        and (lengths is None or (lengths >= 0).all())
        and all(
            0 <= i < len(names)
            if nth == WHOLE_NODE
            else 0 <= i < len(ends) and 0 <= nth < multiplicity[i]
            for each in risks.values()
            for i, nth in each
        )
        and all(0 <= i < len(ends) and 0 <= nth < multiplicity[i] for i, nth in routes)
        and all(len(cells) == len(names) for cells in graph.get("labels", {}).values())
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
        risks=risks,
        node_availability={
            range(len(names))[node]: str(cell) for node, cell in graph.get("node_availability", ())
        },
        parallels=floats(graph.get("parallels"), int(multiplicity.sum()), 2),
        routes=routes,
        direct=bool(graph.get("direct")),
        labels={title: tuple(cells) for title, cells in graph.get("labels", {}).items()},
        _columns={NamedColumn(*each): False for each in graph.get("table_columns", ())},
        notes=tuple(graph["notes"]),
        origin=graph["origin"],
        inputs=tuple(
            os.path.abspath(os.path.join(folder, file))
            for key in ("source", "nodes")
            for file in tables_in(graph["origin"].get(key))
            for folder in ("", os.path.dirname(path))
        ),
    )


def _with_links(fields: dict[str, Any]) -> dict[str, Any]:
    """Restore the links inside attacks, which JSON holds as pairs."""

    def attack(elements: Any) -> Any:
        if isinstance(elements, dict):
            return elements | {"nodes": attack(elements["nodes"])}
        return [Link(*each) if isinstance(each, list) else each for each in elements]

    for key in filter(fields.get, ("attack", "down")):
        fields[key] = attack(fields[key])
    if fields.get("attacks"):
        fields["attacks"] = [attack(each) for each in fields["attacks"]]
    if fields.get("worst_cases"):
        fields["worst_cases"] = {name: attack(each) for name, each in fields["worst_cases"].items()}
    if isinstance(fields.get("compared"), dict):
        fields["compared"] = {
            rule: _with_links(dict(each)) for rule, each in fields["compared"].items()
        }
    for key in ("front", "attack_strategy", "failures"):
        if isinstance(fields.get(key), list):
            fields[key] = [_with_links(dict(each)) for each in fields[key]]
    return fields


def from_dict(data: Any, source: str, type_of: Callable[[str], type[Result]]) -> Result:
    if not isinstance(data, dict) or "format" not in data or "problem" not in data:
        raise InputError(f"{source} is not a fastplace result")
    if data["format"] not in range(1, FORMAT + 1):
        raise InputError(
            f"{source} has format {data['format']}; this version reads formats 1 to {FORMAT}"
        )
    kind = type_of(str(data["problem"]))
    try:
        rest = dict(data)
        stated = {key: rest.pop(key) for key in ("network", "seal")}
        network = _restore_network(stated["network"]["name"], rest.pop("graph"), source)
        common = {name: rest.pop(name) for name in ("problem", *COMMON)}
        common["status"] = Status(common["status"])
        common["parameters"] = kind._question_type().stored(_with_links(dict(common["parameters"])))
        common["phases"] = list(rest.pop("phases", ()))
        common["_tables"] = dict(rest.pop("tables", ()))
        common["_typed"] = dict(rest.pop("typed", ()))
        common |= {name: rest.pop(name) for name in EFFORT if name in rest}
        del rest["format"]
        return kind(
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
