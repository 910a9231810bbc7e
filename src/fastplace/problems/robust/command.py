from fastplace.problems.registry import Command, Option

COMMAND = Command(
    "Keep the most nodes within the SC bound under attack.",
    "sndlib/germany50 -m 6 --max-sc 30% --max-cc 60%",
    options={"ties": Option("What breaks ties.")},
)
