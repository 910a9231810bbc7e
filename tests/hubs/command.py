from fastplace.problems.registry import Command, Option

COMMAND = Command("Find the hubs.", "sndlib/polska -m 2", {"bonus": Option("Add this.", "N")})
