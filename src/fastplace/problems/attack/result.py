from fastplace.errors import counted
from fastplace.network import Name
from fastplace.options.question import Question
from fastplace.report.view import Sentences
from fastplace.results.fields import SurvivalResult, proof_of_attack


class AttackQuestion(Question):
    """The defence is `at` some nodes, any of some `placements`, or any of so many `controllers`."""

    placements: list[list[Name]] | None = None


class AttackResult(SurvivalResult):
    """Its `controllers` are those that fare best. No attack leaves less than `bound`."""

    _name, _sense = "attack", -1
    _guarantees = False
    _title = "The worst attack"

    parameters: AttackQuestion

    def _sentences(self) -> Sentences:
        asked, outcome = self.parameters, self._outcome(self.value)
        answer = f"{self._with}, {outcome}"
        if asked.placements and asked.placements[1:]:
            answer = f"under the best of the {len(asked.placements):,} placements, {outcome}"
        elif asked.controllers:
            answer = (
                f"under the best placement of {counted(asked.controllers, 'controller')}, {outcome}"
            )
        return Sentences(answer, proof_of_attack(self))
