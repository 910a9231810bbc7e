"""What a call was asked."""

import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from types import MappingProxyType
from typing import Annotated, Any, Literal, NoReturn, Self, get_args, get_origin, get_type_hints

from fastplace.errors import InputError, one_of, option, whole
from fastplace.network import Name
from fastplace.values import as_duration, as_km, as_number, as_probability

Measure = Literal["nodes", "pairs"]
Target = Literal["nodes", "links", "both"]
Quorum = int | str  # a number of controllers, or "majority"
Risks = Mapping[Any, Iterable[Any]] | str | os.PathLike[str] | Literal[False] | None
Radius = float | str | None
Bound = float | str | None
Counts = int | str | Iterable[int]
Sets = Iterable[Iterable[Name]] | str | os.PathLike[str]

STOPPING = ("stop_at", "stop_gap", "stop_idle")
RATES = ("node_availability", "mttr", "cut_distance")
_NONE: Mapping[str, Any] = MappingProxyType({})
_LIMITS = ("time_limit", "iterations", *STOPPING)
Check = Callable[[str, Any], Any]  # from an option's name and value to the value as it is stored


def within(least: int, most: int | None = None) -> Check:
    return lambda name, value: whole(name, value, least, most)


def _hours(name: str, value: Any) -> float:
    return as_duration(name, value, "h")


def _spacing(name: str, value: Any) -> float:
    if (distance := as_km(name, value)) == 0:
        raise InputError(f"{option(name)} must be above 0")
    return distance


def _share(name: str, value: Any) -> float:
    return as_number(value, option(name))


Probability = Annotated[float, as_probability]
Hours = Annotated[float, _hours]
Kilometres = Annotated[float, _spacing]


def _checked(name: str, hint: Any, value: Any) -> Any:
    if value is None and type(None) in get_args(hint):
        return None
    for each in (hint, *get_args(hint)):
        if get_origin(each) is Literal:
            return one_of(name, value, each)
        if get_origin(each) is Annotated:
            return each.__metadata__[0](name, value)
    return value


class Request(dict[str, Any]):
    """The options of a call, as its result stores them. It is frozen, and checks itself.

    A field's annotation is its check: a Literal, or a function in Annotated. A problem's subclass
    declares its further options, which are filled from the arguments of the same names. Those below
    depend on the network, and are settled by the job. Only the fields that were set are keys.
    """

    _derived = ("per", "own", "priced", "counts", "by_centrality")  # which no argument gives

    controllers: Any = None  # a number, or a list of them
    at: list[Name] | None = None
    attack_size: int | None = None
    attacks: list[list[Name]] | None = None
    measure: Measure = "nodes"
    target: Target = "nodes"
    quorum: Quorum = 1
    risks: Mapping[str, list[Any]] | bool | None = None
    disaster: float | None = None
    max_sc: float | None = None
    max_cc: float | None = None
    node_availability: Annotated[float, _share] = 1.0
    mttr: Hours = 24.0
    cut_distance: Kilometres = 450.0
    group_availability: Mapping[str, Any] | None = None
    time_limit: float | None = None
    iterations: int | None = None
    stop_at: float | None = None
    stop_gap: float | None = None
    stop_idle: float | None = None

    def __init__(self, **values: Any) -> None:
        hints = self._hints()
        for name in values.keys() - hints.keys():
            raise TypeError(f"{type(self).__name__} has no field {name!r}")
        self._fill({name: _checked(name, hints[name], value) for name, value in values.items()})

    def _fill(self, values: Mapping[str, Any]) -> None:
        dict.update(self, values)
        vars(self).update({name: values[name] for name in values.keys() & self._hints().keys()})

    @classmethod
    @cache
    def _hints(cls) -> dict[str, Any]:
        """In the order in which a result states them."""
        hints = get_type_hints(cls, include_extras=True)
        return dict(sorted(hints.items(), key=lambda each: each[0] in _LIMITS))

    @classmethod
    def from_arguments(cls, arguments: Mapping[str, Any]) -> Self:
        """Take the arguments for the subclass's fields that have no default."""
        own = [name for name in inspect.get_annotations(cls) if name not in vars(cls)]
        return cls(**{name: arguments[name] for name in own})

    @classmethod
    def stored(cls, values: Mapping[str, Any]) -> Self:
        """Restore a request as it is. Whether it is sound is for `validate` to say."""
        request = cls()
        request._fill(values)
        return request

    def changed(self, **values: Any) -> Self:
        values = {**self, **type(self)(**values)}
        return self.stored({name: values[name] for name in self._hints() if name in values})

    def __reduce__(self) -> tuple[Any, ...]:
        return self.stored, (dict(self),)

    def _refuse(self, *_arguments: Any, **_keywords: Any) -> NoReturn:
        raise TypeError("a request is frozen; `changed` gives another")

    __setattr__ = __setitem__ = __delitem__ = __ior__ = _refuse  # type: ignore[assignment]
    clear = pop = popitem = setdefault = update = _refuse  # type: ignore[assignment]


class MetricRequest(Request):
    require: Mapping[str, float] = _NONE  # in each metric's own unit
    per: Mapping[str, str] = _NONE  # the node column behind each per_X
    own: Mapping[str, bool] = _NONE  # the caller's metrics: whether more is better
