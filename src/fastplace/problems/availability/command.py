from fastplace.problems.registry import Command, Option, Question, load_group_availability

COMMAND = Command(
    "Count each site's downtime, or place controllers for the least.",
    "sndlib/cost266 -m 3 --quorum majority --node-availability 99.99%",
    {"aggregate": Option("Judge by the worst site, or by the weighted mean.")},
    load=load_group_availability,
    question=Question.NETWORK,
)
