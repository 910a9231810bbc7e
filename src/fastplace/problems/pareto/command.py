from fastplace.problems.registry import Command, Question

COMMAND = Command(
    "List the trade-offs between survivors and delay.",
    "sndlib/polska -m 3 -k 2",
    question=Question.SURVIVAL,
)
