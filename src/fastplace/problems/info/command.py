from fastplace.problems.registry import Command, Question

COMMAND = Command(
    "Describe a network, and what reading it changed.", "sndlib/cost266", question=Question.NETWORK
)
