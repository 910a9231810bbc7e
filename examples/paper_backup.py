"""Tables III to VI of Mycek, Pióro, Tomaszewski and de Sousa."""

from itertools import product
from typing import Any

import fastplace as fp

net = fp.read("sndlib/cost266", lengths="geo")
attacks = fp.critical(net, attack_size=6, top=12).attacks
for attack in attacks:
    print(attack["value"], *attack["nodes"])

for max_cc in (1500, 2000):
    print(f"\nAt most {max_cc} km between controllers, with 0 to 5 backups")
    for primaries, measure, aggregate in product(
        ["best", "all"], ["nodes", "pairs"], ["avg", "worst"]
    ):
        asked: dict[str, Any] = {"primaries": primaries, "measure": measure, "aggregate": aggregate}
        plan = fp.backup(net, max_cc=max_cc, backups="0..5", attacks=attacks, **asked)
        print(
            f"{primaries:5}{aggregate:6}{measure:6}",
            *(f"{each['value']:7.2f}" for each in plan.front),
        )
    averages = [each["avg_sc"] for each in plan.placements]
    print(f"{len(averages)} placements of {len(plan.controllers)} primaries")
    print(f"worst delay {plan.max_sc:.0f} km, average {averages[0]:.1f} to {averages[-1]:.1f} km")
