from fastplace.problems.registry import Command, Option, Question

COMMAND = Command(
    "Show survivors, delays and loads under given attacks.",
    "sndlib/cost266 --at Paris --at Vienna --attack Berlin --attack Warsaw",
    options={
        "attack": Option("An attacked node, or link as A--B. Repeat it.", "NODE", kind=list[str])
    },
    prepare=lambda arguments, _: arguments.update(at=arguments.get("at", [])),
    breaks_ties=lambda asked: len(asked.get("at", ())) > 1,
    question=Question.NETWORK,
)
