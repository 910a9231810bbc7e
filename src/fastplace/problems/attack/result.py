from fastplace.network import Name
from fastplace.options.question import Question
from fastplace.report.wording import attack_proof
from fastplace.results.fields import SurvivalResult


class AttackQuestion(Question):
    """The defence is `at` some nodes, any of some `placements`, or any of so many `controllers`."""

    placements: list[list[Name]] | None = None


class AttackResult(SurvivalResult):
    """Its `controllers` are those that fare best. No attack leaves less than `bound`."""

    _name, _sense = "attack", -1
    _guarantees = False
    _title = "The worst attack"

    parameters: AttackQuestion

    def _proof(self) -> str:
        return super()._proof() if self.value is None else attack_proof(self._proven, self.bound)
