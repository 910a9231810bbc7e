from fastplace.problems.registry import Command, Option

COMMAND = Command(
    "Count the survivors of given attacks on given controllers.",
    "sndlib/cost266 --at Paris --at Vienna --attack Berlin --attack Warsaw",
    options={
        "attack": Option("An attacked node, or link as A--B. Repeat it.", "NODE", kind=list[str])
    },
    prepare=lambda arguments, _: arguments.update(at=arguments["at"] or []),
)
