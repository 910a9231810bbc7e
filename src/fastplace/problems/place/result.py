from fastplace.network import Name
from fastplace.result import DelayFields, SurvivalResult


class PlaceResult(SurvivalResult, DelayFields):
    """No placement is worth more than `bound`. The delays are there only under delay bounds."""

    _name = "place"
    attacks: list[list[Name]]
    """Attacks that hold other placements down."""
