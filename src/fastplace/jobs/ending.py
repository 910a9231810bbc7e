"""Why a search ended short of a proof, and what would take it further."""

from typing import NamedTuple

from fastplace.errors import named, option
from fastplace.search.budget import Budget

_USED_UP = 0.5  # of the time limit; phases keep the rest back for what follows them


class Ending(NamedTuple):
    """The cause as a clause, and advice that fits it."""

    cause: str
    advice: str = ""


def ending_of(budget: Budget) -> Ending:
    if budget.interrupted:
        return Ending("the search was interrupted")
    if budget.halted:
        return Ending(f"the search stopped, as {budget.halted},", "loosen that stopping rule")
    if budget.elapsed >= _USED_UP * budget.time_limit:
        return Ending("time ran out", f"raise {named('time_limit')}")
    if budget.iterations:
        return Ending("the iterations ran out", f"raise {option('iterations')}")
    if budget.method.name != "auto":
        return Ending("this method gave up", f"try {option('method', 'auto')}")
    return Ending("the search gave up")
