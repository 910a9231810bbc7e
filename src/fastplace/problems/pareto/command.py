from fastplace.problems.registry import Command

COMMAND = Command("List the trade-offs between survivors and delay.", "sndlib/polska -m 3 -k 2")
