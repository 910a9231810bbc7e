"""The record of a metric."""

from dataclasses import dataclass
from enum import Enum, StrEnum, auto


class Unit(StrEnum):
    """What a metric's values measure. It settles how a level is read, and how a value is shown."""

    COUNT = "count"
    MONEY = "money"
    DELAY = "delay"  # in the network's own unit
    WEIGHT = "weight"
    RATIO = "ratio"  # 80% is 0.8
    MINUTES = "minutes a year"
    OWN = "own"  # of a caller's function


class Shown(Enum):
    """When a plan states a metric that was not named. A scorecard states all that apply."""

    ALWAYS = auto()
    WITH_COSTS = auto()  # if the nodes have a cost
    IF_FEW = auto()  # if the delays among the controllers are quick to find
    WITH_QUORUM = auto()  # the same, and only under a quorum
    IN_SCORECARDS = auto()
    NEVER = auto()  # not even in a scorecard


class Gain(Enum):
    """Whether a further controller, link or hardened node can only make a metric better."""

    NO = auto()
    AT_ONE_QUORUM = auto()  # unless the quorum grows with the controllers
    ALWAYS = auto()


@dataclass(frozen=True, kw_only=True)
class MetricInfo:
    """All that is declared about a metric. The help, the reports and the checker follow from it."""

    name: str
    label: str  # for people, in lower case
    occasion: str = ""  # how the label of a worst case ends, as in "after a failure"
    unweighted: str = ""  # what goes before that where each node counts as 1, if it is another
    definition: str  # its row in the manual
    unit: Unit
    maximize: bool = False
    worst_case: bool = False  # whether it takes its own worst attack on at most k things
    shown: Shown = Shown.IN_SCORECARDS
    headline: bool = False  # whether a scorecard's opening sentence has it
    gain: Gain = Gain.NO
    counts_loads: bool = False  # whether it depends on which of equally near controllers serves
    has_radius: bool = False
    since_format: int = 3  # of the results that may state it
    family: str = ""  # of a metric such as per_provider: the name of the record that it follows

    @property
    def declared_as(self) -> str:
        """The name under which its criterion and its recount are registered."""
        return self.family or self.name

    @property
    def subject(self) -> str:
        """The label without its occasion."""
        return self.label.removesuffix(self.occasion).rstrip()

    @property
    def sign(self) -> int:
        """The factor from a value to a key, of which less is better."""
        return -1 if self.maximize else 1

    @property
    def needs_lengths(self) -> bool:
        return self.counts_loads or self.has_radius or self.unit in (Unit.DELAY, Unit.MINUTES)
