"""The polska costs of Santos and Gomes (2021). bench/test_upgrade.py has all their networks."""

from typing import Any

import fastplace as fp

net = fp.read("sndlib/polska", lengths="geo-rounded")
for max_sc, max_cc in (("35%", "70%"), ("40%", "75%")):
    print(f"{max_sc} to controller and {max_cc} between controllers, with 3 to 10 controllers")
    for redundancy in ("controller", "path"):
        asked: dict[str, Any] = {"max_sc": max_sc, "max_cc": max_cc, "redundancy": redundancy}
        plans = fp.upgrade(
            net, controllers="3..10", **asked, backup=0.999, iterations=4, time_limit=60
        ).front
        print(
            f"{redundancy:11}",
            *(f"{each['value']:8.2f}" if each["value"] else "    none" for each in plans),
        )
