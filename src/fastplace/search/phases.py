"""The parts into which a search divides its time."""

from typing import NamedTuple


class Phase(NamedTuple):
    """One part of a search."""

    name: str  # as the history gives it
    share: float  # of the time that is left when it begins


class Phases:
    """A search's phases, each with its share of the time. Use one with `Budget.during`."""

    def __init__(self, **shares: float) -> None:
        self._shares = shares

    def __getattr__(self, name: str) -> Phase:
        if name not in vars(self).get("_shares", ()):
            raise AttributeError(name)
        return Phase(name.replace("_", " "), self._shares[name])
