from fastplace.options.glossary import Option
from fastplace.problems.registry import Command

COMMAND = Command(
    "Place controllers for the least delay.",
    "sndlib/germany50 -m 4 --max-sc 30% --max-cc 60%",
    options={
        "minimize": Option(
            "The average or worst delay to controller (sc), or between them (cc).",
            example='"max-sc"',
        )
    },
)
