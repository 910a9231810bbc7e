from fastplace.fields import SurvivalResult
from fastplace.network import Name
from fastplace.report.wording import attack_proof
from fastplace.request import Request


class AttackRequest(Request):
    placements: list[list[Name]] | None = None


class AttackResult(SurvivalResult):
    """Its `controllers` are those that fare best. No attack leaves less than `bound`."""

    _name, _sense = "attack", -1
    _guarantees = False
    _title = "The worst attack"

    parameters: AttackRequest

    def _proof(self) -> str:
        return super()._proof() if self.value is None else attack_proof(self._proven, self.bound)
