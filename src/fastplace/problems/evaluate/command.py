from fastplace.options.glossary import Option
from fastplace.problems.registry import Command, HelpSection

COMMAND = Command(
    "Show what given attacks do, or list what every failure does.",
    "sndlib/cost266 --at Paris --at Vienna --attack Berlin --attack Warsaw",
    options={
        "attack": Option(
            "An attacked node, or link as A--B. Repeat it.",
            "NODE",
            kind=list[str],
            example='["Berlin", ("Paris", "Lyon")]',
            in_python="The attacked nodes and links.",
        ),
        "attack_size": Option("List every failure of at most K things.", "K", example="1"),
        "top": Option("Keep only the N worst failures.", "N", example="50"),
    },
    prepare=lambda arguments, _: arguments.update(at=arguments.get("at", [])),
    breaks_ties=lambda asked: len(asked.get("at", ())) > 1,
    section=HelpSection.NETWORK,
)
