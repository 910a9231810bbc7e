"""The cheapest sites that meet targets for service, delay after a failure, and downtime."""

import fastplace as fp

# Each site costs 1, unless a node table gives it a cost.
plan = fp.plan(
    "sndlib/cost266",
    controllers="1..7",
    attack_size=1,
    optimize="cost",
    require={"survivors": "95%", "max_delay_after": "12ms", "downtime": "5min"},
)
print(plan.summary())
