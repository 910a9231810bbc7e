from fastplace.problems.registry import Command, HelpSection

COMMAND = Command(
    "List the trade-offs between survivors and delay.",
    "sndlib/polska -m 3 -k 2",
    section=HelpSection.SURVIVAL,
)
