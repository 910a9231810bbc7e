"""The searches that a caller can tune, and the other forms that `method` can take."""

import ast
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any, ClassVar, NamedTuple, TypeAlias

from fastplace.errors import InputError, amount, named, one_of, option, suggest, whole

Operator: TypeAlias = Callable[..., Any] | str | None
OWN = "own"  # the search behind any function of a caller


def name_of(function: Any) -> str:
    return getattr(getattr(function, "func", function), "__name__", type(function).__name__)


def _share(name: str, value: Any) -> None:
    if amount(name, value) > 1:
        raise InputError(f"{named(name)} must lie from 0 to 1, not {value}")


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """The settings of one search."""

    name: ClassVar[str]

    def settings(self) -> dict[str, Any]:
        """As a result states them. An operator goes by its name."""
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        return {key: name_of(v) if callable(v) else v for key, v in values.items() if v is not None}


@dataclass(frozen=True, kw_only=True)
class Genetic(Tuning):
    """The genetic search, with your own settings or DEAP operators.

    The operators work on lists of positions, and what they return is repaired to fit the rules.
    Each may also be given by its name in `deap.tools`.

    Args:
        population: How many sets a generation has. Example: population=100.
        crossover: The odds that two parents are crossed. Example: crossover=0.6.
        mutation: The odds that a child mutates. Example: mutation=0.2.
        improved: How many children of a generation get a local search. Example: improved=0.
        select: select(individuals, k) picks the parents. Their first fitness value is above 0,
            and more is better. Example: select=tools.selRoulette.
        mate: mate(first, second) returns two children. Example: mate=tools.cxTwoPoint.
        mutate: mutate(individual) returns a tuple with the mutant.
            Example: mutate=partial(tools.mutUniformInt, low=0, up=49, indpb=0.2).
    """

    name = "genetic"
    population: int = 32
    crossover: float = 0.8
    mutation: float = 0.4
    improved: int = 4
    select: Operator = None
    mate: Operator = None
    mutate: Operator = None

    def __post_init__(self) -> None:
        whole("population", self.population, 2, 1_000_000)
        whole("improved", self.improved, 0)
        _share("crossover", self.crossover)
        _share("mutation", self.mutation)
        for role in ("select", "mate", "mutate"):
            self.operator(role)

    def operator(self, role: str) -> Callable[..., Any] | None:
        given = getattr(self, role)
        if isinstance(given, str):
            from deap import tools

            if not callable(getattr(tools, given, None)):
                raise InputError(f'{role}: deap.tools has no "{given}"{suggest(given, dir(tools))}')
            return getattr(tools, given)
        if given is not None and not callable(given):
            raise InputError(
                f"{role} must be a function or the name of one in deap.tools, not {given!r}"
            )
        return given


@dataclass(frozen=True, kw_only=True)
class Annealing(Tuning):
    """Simulated annealing. The temperature is steered by the share of worse moves that is taken.

    Args:
        hot: That share at the beginning of a run. Example: hot=0.3.
        cold: That share at its end. Example: cold=0.01.
    """

    name = "anneal"
    hot: float = 0.15
    cold: float = 0.0008

    def __post_init__(self) -> None:
        _share("hot", self.hot)
        _share("cold", self.cold)
        if not 0 < self.cold <= self.hot:
            raise InputError(f"cold ({self.cold}) must be above 0, and at most hot ({self.hot})")


@dataclass(frozen=True, kw_only=True)
class LocalSearch(Tuning):
    """Iterated local search by swaps.

    Args:
        kick: The most items that are moved at random to leave a local optimum. Example: kick=5.
        patience: The rounds without progress before a fresh start. Example: patience=10.
        neighbours: The most items that are tried in one slot. Example: neighbours=100.
    """

    name = "local"
    kick: int = 3
    patience: int = 40
    neighbours: int | None = None

    def __post_init__(self) -> None:
        whole("kick", self.kick, 1)
        whole("patience", self.patience, 1)
        if self.neighbours is not None:
            whole("neighbours", self.neighbours, 1)


Custom: TypeAlias = Tuning | Callable[..., Any] | Mapping[str, Any]
_KINDS: dict[str, type[Tuning]] = {each.name: each for each in (Genetic, Annealing, LocalSearch)}


class ChosenMethod(NamedTuple):
    """The name by which the solvers know a method, and what the caller has brought to it."""

    search: str
    tuning: Tuning | None = None
    function: Callable[..., Any] | None = None

    @property
    def name(self) -> str:
        return name_of(self.function) if self.function else self.search

    @property
    def label(self) -> str:
        """With the settings that are not the usual ones."""
        if self.tuning is None:
            return self.name
        usual = type(self.tuning)().settings()
        return written(
            self.name, {k: v for k, v in self.tuning.settings().items() if v != usual.get(k)}
        )


def written(name: str, settings: Mapping[str, Any]) -> str:
    """A tuned method as the command line takes it."""
    return f"{name}({', '.join(f'{key}={value}' for key, value in settings.items())})"


def _literal(text: str) -> Any:
    try:
        return ast.literal_eval(text)
    except (ValueError, SyntaxError):
        return text


def _tuned(table: Mapping[str, Any]) -> Tuning:
    settings = dict(table)
    name = settings.pop("name", None)
    kind = _KINDS[
        one_of("the name of a tuned method", "anneal" if name == "annealing" else name, [*_KINDS])
    ]
    known = [each.name for each in fields(kind)]
    for key in settings.keys() - known:
        raise InputError(f'{kind.name} has no setting "{key}"; it has {", ".join(known)}')
    return kind(**settings)


def as_method(given: Any) -> ChosenMethod:
    """Take a name, settings, a table or text such as "genetic(population=100)", or a function."""
    if isinstance(given, str) and (call := re.fullmatch(r"(\w+)\((.*)\)", given.strip())):
        pairs = (each.partition("=") for each in call[2].split(",") if each.strip())
        given = {key.strip(): _literal(value.strip()) for key, _, value in pairs} | {
            "name": call[1]
        }
    if isinstance(given, type) and issubclass(given, Tuning):
        given = given()
    if isinstance(given, Mapping):
        given = _tuned(given)
    if isinstance(given, Tuning):
        return ChosenMethod(given.name, tuning=given)
    return ChosenMethod(OWN, function=given) if callable(given) else ChosenMethod(given)


def chosen_among(given: Any, names: Any, *, takes_custom: bool) -> ChosenMethod:
    """Check a method against the names that a problem has."""
    chosen = as_method(given)
    if not (chosen.tuning or chosen.function):
        one_of("method", given, names)
    elif not takes_custom:
        raise InputError(
            f"here {option('method')} is a plain name; place, critical, plan and optimize also "
            "take settings, or a function"
        )
    return chosen
