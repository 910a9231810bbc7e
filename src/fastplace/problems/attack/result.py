from fastplace.result import SurvivalResult


class AttackResult(SurvivalResult):
    """Its `controllers` are those that fare best. No attack leaves less than `bound`."""

    _name, _sense = "attack", -1
