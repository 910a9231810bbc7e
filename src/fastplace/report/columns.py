"""The columns of tables. Each says once what files call it, and how people see it."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any

from fastplace.catalogue import Unit
from fastplace.errors import printable
from fastplace.network import Network
from fastplace.report import wording
from fastplace.report.wording import DELAY_NAMES, Rounding


@dataclass(frozen=True)
class Column:
    """One column of a table. Files get its key and every digit; people get the rest."""

    key: str
    label: str = ""  # by default, the key with spaces
    _: KW_ONLY
    unit: Unit | None = None
    rounding: Rounding = Rounding.NEAREST
    is_rough: bool = False  # whether three digits will do
    write: Callable[[list[Any]], str] | None = None  # from a whole row, in place of its own cell
    for_people: bool = True

    def title(self, network: Network) -> str:
        label = printable(self.label or self.key.replace("_", " "))
        return f"{label} ({network.unit})" if self.unit is Unit.DELAY and network.unit else label

    def text(self, value: Any) -> str:
        if isinstance(value, bool):
            return "yes" if value else ""
        if not isinstance(value, int | float):
            return wording.show(value)
        return wording.figure(value, self.rounding, rough=self.is_rough)


def plain(*keys: str) -> tuple[Column, ...]:
    """Columns of names, counts or text, which need no more than their keys."""
    return tuple(map(Column, keys))


def value(sense: int) -> Column:
    """A value that is reached. `sense` is 1 if a larger one is better, and -1 if not."""
    return Column("value", rounding=Rounding.DOWN if sense > 0 else Rounding.UP)


def bound(sense: int) -> Column:
    """A value that nothing beats."""
    return Column("bound", rounding=Rounding.UP if sense > 0 else Rounding.DOWN)


def delay(key: str, label: str = "", rounding: Rounding = Rounding.NEAREST) -> Column:
    return Column(key, label, unit=Unit.DELAY, rounding=rounding, is_rough=True)


AVG_SC = delay("avg_sc", DELAY_NAMES["avg_sc"])
AVG_CC = delay("avg_cc", DELAY_NAMES["avg_cc"])
MAX_SC = delay("max_sc", DELAY_NAMES["max_sc"], Rounding.UP)
MAX_CC = delay("max_cc", DELAY_NAMES["max_cc"], Rounding.UP)
CONTROLLERS = Column("controllers", "controllers at")
COST = Column("cost", rounding=Rounding.UP)
PROBABILITY = Column("probability", is_rough=True)
STATUS = Column("status")
