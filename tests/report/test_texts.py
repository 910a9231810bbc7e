"""What people read in the terminal is what was approved."""

from fastplace.problems.registry import PROBLEMS
from tests.report import texts


def test_the_text_of_every_command_in_every_status():
    assert texts.QUESTIONS.keys() == PROBLEMS.keys()
    assert texts.all_texts() == texts.APPROVED.read_text("utf-8")
