"""We have three controllers today. What is best if we move only one?"""

import fastplace as fp

plan = fp.plan(
    "sndlib/cost266",
    today=["London", "Paris", "Amsterdam"],
    attack_size=2,
    optimize=["survivors", "mean_delay"],
    require={"moves": 1},
)
print(plan.summary())
