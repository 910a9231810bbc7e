from fastplace.problems.registry import Command

COMMAND = Command("Describe a network, and what reading it changed.", "sndlib/cost266")
