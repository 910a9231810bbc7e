"""What a metric offers to a search."""

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from fastplace.arrays import NO_NODES, Nodes, Reals
from fastplace.catalogue import MetricInfo, Unit
from fastplace.criteria.context import MetricContext
from fastplace.delays.greedy import Purse, filled
from fastplace.delays.least import BoundedSolution
from fastplace.errors import NoIlp
from fastplace.kernels.basics import pack
from fastplace.search.budget import Budget
from fastplace.search.local import rounded
from fastplace.search.set_cover import NO_ROWS, Rows
from fastplace.search.space import Space

if TYPE_CHECKING:
    from fastplace.search.siting import SitingModel


class Assessment(NamedTuple):
    """A placement's true key lies from `low` to `high`. `key` is the figure to report."""

    key: float
    low: float
    high: float
    attack: Nodes = NO_NODES  # of a worst case

    @property
    def is_proven(self) -> bool:
        return self.low >= self.high


def nothing(space: Space) -> Space:
    """A space of the same size that holds no placement."""
    return space.covering(pack(np.zeros((1, len(space.candidate)), np.bool_)))


CRITERIA: dict[str, type["Criterion"]] = {}  # by the name of the metric


class Criterion:
    """A metric as a search sees it: as a key, of which less is better.

    A subclass names its record as `info`, and gives `values` or `keys`. The rest is optional.
    """

    info: MetricInfo
    is_threadsafe = True
    effort: ClassVar[int] = 0  # criteria of less effort are tested first
    has_rows_by_size: ClassVar[bool] = False  # whether `constrain` holds for one size only
    learns: ClassVar[bool] = False  # whether `keys` are lower bounds, which `assess` raises
    may_be_infinite: ClassVar[bool] = False  # even on a connected network

    def __init_subclass__(cls) -> None:
        if "info" in vars(cls):
            CRITERIA[cls.info.name] = cls

    def __init__(self, context: MetricContext) -> None:
        self.context = context

    @property
    def name(self) -> str:
        return self.info.name

    @property
    def sign(self) -> int:
        """The factor between a key and the metric's value."""
        return self.info.sign

    @property
    def has_engine(self) -> bool:
        """Whether `solve_alone` can optimise this metric."""
        return False

    @property
    def is_solved_alone(self) -> bool:
        """Whether `solve_alone` optimises this very metric, and not one that is close to it."""
        return self.has_engine

    @property
    def is_covered(self) -> bool:
        """Whether `restrict` leaves only placements that meet the limit."""
        return False

    @property
    def has_rows(self) -> bool:
        """Whether `rows` and `breaches` describe a limit, whatever the size of the placement."""
        return False

    @property
    def is_monotone(self) -> bool:
        """Whether a further controller never makes the key worse."""
        return False

    @property
    def prices(self) -> Reals | None:
        """If the key is a sum over the controllers: its terms, by node."""
        return None

    @property
    def least_key(self) -> float:
        """No placement has a lower key. It is needed where the metric `has_rows`."""
        return 0.0

    def prepare(self, placement: Nodes) -> None:
        """Get ready for batches of placements like this one, which may come on several threads."""

    def values(self, sets: Nodes) -> Reals:
        """The metric's value for each row of placements."""
        raise NotImplementedError

    def keys(self, sets: Nodes, limits: Reals) -> Reals:
        """A key for each row. For a row that is above its limit, any key above it will do."""
        return self.sign * self.values(sets)

    def assess(self, placement: Nodes, limit: float, budget: Budget) -> Assessment:
        """Find the true key, or only that it is above the limit."""
        key = float(self.keys(placement[None], np.full(1, np.inf))[0])
        return Assessment(key, key, key)

    def key_under(self, placement: Nodes, attack: Nodes) -> float:
        """The key of a worst-case metric under one attack."""
        raise NotImplementedError

    def keys_under(self, placement: Nodes, attacks: Nodes, budget: Budget) -> Reals:
        """The same under each row of attacks. It may raise OutOfTime."""
        return np.array([self.key_under(placement, each) for each in attacks])

    def tied(self, keys: Reals) -> Reals:
        """Keys as they are compared among placements."""
        return keys if self.info.unit is Unit.COUNT else rounded(keys)

    def limit(self, level: float) -> float:
        """The largest key that meets a required level."""
        key = self.sign * level
        return key + 1e-9 * abs(key)

    def below(self, key: Any) -> Any:
        """The largest key that is better than this one."""
        return key - 1e-10 * abs(key) - 1e-300

    def level_with(self, key: Any) -> Any:
        """The largest key that ties with this one."""
        return 2 * key - self.below(key)

    def sums(self, _size: int) -> Iterable[Reals]:
        """If the key is the largest of some sums over the controllers: their terms, by node."""
        return () if self.prices is None else [self.prices]

    def rows(self, limit: float) -> Rows:
        """Covering rows that are known to hold for a placement within the limit."""
        return NO_ROWS

    def breaches(self, placement: Nodes, limit: float, budget: Budget) -> Rows | None:
        """Some covering rows that a placement breaks, or None if it seems to meet the limit."""
        broken = self.rows(limit).broken_by(placement, self.context.network.node_count)
        return broken if len(broken.demand) else None

    def cover(self, space: Space, limit: float, price: Reals, budget: Budget) -> Nodes:
        """The textbook greedy's cheap sites for a limit, if there is one. It may fall short."""
        return space.fixed

    def extend(self, space: Space, opened: Nodes, purse: Purse | None, budget: Budget) -> Nodes:
        """Add sites by the textbook greedy for this metric, up to the size of the space."""
        merit = -purse.price if purse else self.context.failures.degree.astype(float)
        return filled(opened, space.candidate, merit, space.size)

    def narrow(self, space: Space, limit: float, budget: Budget) -> Space:
        """Where `restrict` cannot tell, keep only sites among which the limit is always met."""
        return space

    def restrict(self, space: Space, limit: float) -> Space:
        """Leave out some placements that are known to be above the limit."""
        return space

    def constrain(self, model: "SitingModel", limit: float) -> Any:
        """Add to an ILP what `restrict` leaves unsaid. Return the key, if that is an expression."""
        raise NoIlp(f"{self.name} is not linear, so the ILP cannot take it; use another method")

    def objective(self, model: "SitingModel") -> Any:
        """The key as an expression of an ILP, in its own unit, or None if it has none."""
        return None if self.prices is None else model.priced(self.prices)

    def hint(self, space: Space, wanted: Nodes) -> Nodes:
        """The nodes from which this metric's solver should start, with the wanted ones first."""
        return wanted

    def solve_alone(
        self, space: Space, start: Nodes, method: str, budget: Budget
    ) -> BoundedSolution:
        """Minimise the key with this metric's own solver, which knows no other metric."""
        raise NotImplementedError


class Covered(Criterion):
    """A criterion whose limit `restrict` describes in full, so an ILP needs no further rows."""

    @property
    def is_covered(self) -> bool:
        return True

    def constrain(self, model: "SitingModel", limit: float) -> Any:
        return None


class OfWeight(Criterion):
    """A sum or difference of weights. Its keys are exact if those are whole, and else rounded."""

    @cached_property
    def _grid(self) -> float:
        weight = self.context.network.column("weight")
        if (weight % 1 == 0).all() and weight.sum() < 2**53:
            return 0.0
        return float(2.0 ** np.ceil(np.log2(weight.sum() * 1e-12)))

    def tied(self, keys: Reals) -> Reals:
        return np.round(keys / self._grid) * self._grid if self._grid else keys

    def limit(self, level: float) -> float:
        return self.sign * level + self._grid

    def below(self, key: Any) -> Any:
        return key - (self._grid or 1) / 2
