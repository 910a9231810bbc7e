"""The columns of tables. Each says once what files call it, and how people see it."""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any

from fastplace.catalogue import Unit
from fastplace.errors import printable
from fastplace.network import Network
from fastplace.report import wording
from fastplace.report.wording import DELAY_NAMES, Rounding

FromRow = Callable[[list[Any]], str]


@dataclass(frozen=True)
class Column:
    """One column of a table. Files get its key and every digit; people get the rest."""

    key: str
    label: str = ""  # by default, the key with spaces
    _: KW_ONLY
    unit: Unit | None = None
    rounding: Rounding = Rounding.NEAREST
    is_rough: bool = False  # whether three digits will do
    is_share: bool = False  # whether people see a percentage
    is_name: bool = False  # whether its cells are names, even those that are numbers
    write: FromRow | None = None  # in place of its own cell
    fine_print: FromRow | None = None
    is_missed: Callable[[list[Any]], bool] | None = None  # whether the page stresses a row's cell
    for_people: bool = True

    def title(self, network: Network) -> str:
        label = printable(self.label or self.key.replace("_", " "))
        return f"{label} ({network.unit})" if self.unit is Unit.DELAY and network.unit else label

    def text(self, value: Any) -> str:
        if self.is_name and value is not None:
            return wording.name_of(value)
        if isinstance(value, list):
            return wording.some(value)
        if isinstance(value, bool):
            return "yes" if value else ""
        if not isinstance(value, int | float):
            return wording.show(value)
        if value == math.inf:
            return "infinite"
        if self.is_share:
            return f"{wording.figure(100 * value, self.rounding, rough=True)}%"
        return wording.figure(value, self.rounding, rough=self.is_rough)


def plain(*keys: str) -> tuple[Column, ...]:
    """Columns of counts, lists or text, which need no more than their keys."""
    return tuple(map(Column, keys))


def for_files(*keys: str) -> tuple[Column, ...]:
    return tuple(Column(key, for_people=False) for key in keys)


def name(key: str, label: str = "") -> Column:
    return Column(key, label, is_name=True)


def value(sense: int, label: str) -> Column:
    """A value that is reached. `sense` is 1 if a larger one is better, and -1 if not."""
    return Column("value", label, rounding=Rounding.DOWN if sense > 0 else Rounding.UP)


def bound(sense: int) -> Column:
    """A value that nothing beats."""
    if sense > 0:
        return Column("bound", "none is above", rounding=Rounding.UP, is_rough=True)
    return Column("bound", "none is below", rounding=Rounding.DOWN, is_rough=True)


def delay(key: str, label: str = "", rounding: Rounding = Rounding.NEAREST) -> Column:
    return Column(key, label, unit=Unit.DELAY, rounding=rounding, is_rough=True)


AVG_SC = delay("avg_sc", DELAY_NAMES["avg_sc"])
AVG_CC = delay("avg_cc", DELAY_NAMES["avg_cc"])
MAX_SC = delay("max_sc", DELAY_NAMES["max_sc"], Rounding.UP)
MAX_CC = delay("max_cc", DELAY_NAMES["max_cc"], Rounding.UP)
CONTROLLERS = Column("controllers", "controller sites")
COST = Column("cost", rounding=Rounding.UP)
PROBABILITY = Column("probability", is_share=True)
SITE = name("node", "site")
STATUS = Column("status")
