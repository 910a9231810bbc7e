from fastplace.options.glossary import Option
from fastplace.problems.registry import Command, HelpSection, load_group_availability

COMMAND = Command(
    "Count each site's downtime, or place controllers for the least.",
    "sndlib/polska -m 3 --quorum majority --node-availability 99.99%",
    {"aggregate": Option("Judge by the worst site, or by the weighted mean.", example='"avg"')},
    load=load_group_availability,
    section=HelpSection.NETWORK,
)
