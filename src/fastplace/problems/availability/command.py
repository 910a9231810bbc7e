from fastplace.problems.registry import Command, Option

COMMAND = Command(
    "Count each site's minutes a year without control, or place for the fewest.",
    "sndlib/cost266 -m 3 --quorum majority --node-availability 99.99%",
    {
        "aggregate": Option("Judge by the worst site, or by the weighted mean."),
        "node_availability": Option("Of nodes that state none: 0.9999 or 99.99%.", "A", kind=str),
    },
)
