from fastplace.problems.registry import Command, HelpSection

COMMAND = Command(
    "Describe a network, and what reading it changed.",
    "sndlib/cost266",
    section=HelpSection.NETWORK,
)
