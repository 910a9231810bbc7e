"""What a call was asked, as its solver reads it and its result stores it."""

import inspect
from collections.abc import Callable, Mapping
from functools import cache
from types import MappingProxyType
from typing import (
    Annotated,
    Any,
    Literal,
    NoReturn,
    Self,
    dataclass_transform,
    get_args,
    get_origin,
    get_type_hints,
)

from fastplace.errors import listed, one_of, whole
from fastplace.network import Name
from fastplace.options.groups import DelayBounds, Measure, Quorum, Target

STOPPING = ("stop_at", "stop_gap", "stop_idle", "max_evaluations")
RATES = ("node_availability", "mttr", "cut_distance")
_NONE: Mapping[str, Any] = MappingProxyType({})
_LIMITS = ("time_limit", "iterations", *STOPPING)
Check = Callable[[str, Any], Any]  # from an option's name and value to the value as it is stored


def within(least: int, most: int | None = None) -> Check:
    return lambda name, value: whole(name, value, least, most)


def _checked(name: str, hint: Any, value: Any) -> Any:
    if value is None and type(None) in get_args(hint):
        return None
    for each in (hint, *get_args(hint)):
        if get_origin(each) is Literal:
            return one_of(name, value, each)
        if get_origin(each) is Annotated:
            return each.__metadata__[0](name, value)
    return value


@dataclass_transform(kw_only_default=True, frozen_default=True)
class _Fields(dict[str, Any]):
    """Frozen attributes, which are also the keys of a dictionary.

    A field's annotation is its check: a Literal, or a function in Annotated. A field without a
    default must be given. One that has a default is a key only if it is given another value.
    """

    def __init__(self, **values: Any) -> None:
        hints, kind = self._hints(), type(self)
        if unknown := values.keys() - hints.keys():
            raise TypeError(f"{kind.__name__} has no field {listed(sorted(unknown))}")
        if missing := self._required() - values.keys():
            raise TypeError(f"{kind.__name__} needs {listed(sorted(missing))}")
        checked = {name: _checked(name, hints[name], value) for name, value in values.items()}
        self._fill({name: each for name, each in checked.items() if self._is_stated(name, each)})
        vars(self).update(checked)

    @classmethod
    def _is_stated(cls, name: str, value: Any) -> bool:
        if isinstance(value, DelayBounds):
            return False
        default = getattr(cls, name, None)
        return name in cls._required() or (value is not None and value != default)

    def _fill(self, values: Mapping[str, Any]) -> None:
        dict.update(self, values)
        vars(self).update({name: values[name] for name in values.keys() & self._hints().keys()})

    @classmethod
    @cache
    def _hints(cls) -> dict[str, Any]:
        """The fields, in the order in which a result states them."""
        hints = get_type_hints(cls, include_extras=True)
        return dict(sorted(hints.items(), key=lambda each: each[0] in _LIMITS))

    @classmethod
    @cache
    def _required(cls) -> frozenset[str]:
        return frozenset(name for name in inspect.get_annotations(cls) if name not in vars(cls))

    @classmethod
    def stored(cls, values: Mapping[str, Any]) -> Self:
        """Restore a question as it is. Whether it is sound is for `validate` to say."""
        question = cls.__new__(cls)
        question._fill(values)
        return question

    def changed(self, **values: Any) -> Self:
        """Return a question that states these values too."""
        hints = self._hints()
        if unknown := values.keys() - hints.keys():
            raise TypeError(f"{type(self).__name__} has no field {listed(sorted(unknown))}")
        values = {**self, **values}
        return self.stored({name: values[name] for name in hints if name in values})

    def __reduce__(self) -> tuple[Any, ...]:
        return self.stored, (dict(self),)

    def _refuse(self, *_arguments: Any, **_keywords: Any) -> NoReturn:
        raise TypeError("a question is frozen; `changed` gives another")

    __setattr__ = __setitem__ = __delitem__ = __ior__ = _refuse  # type: ignore[assignment]
    clear = pop = popitem = setdefault = update = _refuse  # type: ignore[assignment]


class Question(_Fields):
    """The options of a call. A problem's subclass declares its further ones.

    A function builds its question by name, and nothing edits it afterwards. In the result, the job
    adds what the failure model, the delays, the outages and the budget state of themselves.
    """

    _derived = (
        "per",
        "own",
        "units",
        "priced",
        "counts",
        "by_centrality",
        "side_constraints",
        "tuning",
    )  # fields that are no argument

    controllers: Any = None  # a number, or a list of them
    at: list[Name] | None = None
    attack_size: int | None = None
    attacks: list[list[Name]] | None = None
    measure: Measure = "nodes"
    target: Target = "nodes"
    quorum: Quorum = 1
    risks: Mapping[str, list[Any]] | bool | None = None
    disaster: float | None = None
    down: list[Name] | None = None
    max_sc: float | None = None
    max_cc: float | None = None
    node_availability: float = 1.0
    mttr: float = 24.0
    cut_distance: float = 450.0
    group_availability: Mapping[str, Any] | None = None
    time_limit: float | None = None
    iterations: int | None = None
    stop_at: float | None = None
    stop_gap: float | None = None
    stop_idle: float | None = None
    max_evaluations: int | None = None
    tuning: Mapping[str, Any] | None = None  # the settings of the method
    side_constraints: int = 0  # how many a caller added to the ILP


class MetricQuestion(Question):
    """A question that names metrics."""

    require: Mapping[str, float] = _NONE  # in each metric's own unit
    radius: float | None = None  # within which a node is covered, in the network's unit
    per: Mapping[str, str] = _NONE  # the node column behind each per_X
    own: Mapping[str, bool] = _NONE  # the caller's metrics: whether more is better
    units: Mapping[str, str] = _NONE  # of those among them that have one
