from fastplace.report.wording import attack_proof
from fastplace.result import SurvivalResult


class AttackResult(SurvivalResult):
    """Its `controllers` are those that fare best. No attack leaves less than `bound`."""

    _name, _sense = "attack", -1
    _title = "The worst attack"

    def _proof(self) -> str:
        return super()._proof() if self.value is None else attack_proof(self._proven, self.bound)
