"""Tables 2 and 3 of Tomaszewski, Pióro and Mycek (2022), and the same for surviving pairs."""

import os
from pathlib import Path

import fastplace as fp

networks: list[str | Path] = ["sndlib/cost266"]
if folder := os.environ.get("FASTPLACE_DATA"):
    networks.append(Path(folder) / "gnpy" / "CORONET_CONUS_Topology.json")

for net in map(fp.read, networks):
    for measure in ("nodes", "pairs"):
        plan = fp.place(net, controllers=6, attack_size=4, measure=measure)
        attack = fp.attack(net, controllers=6, attack_size=4, measure=measure)
        max_min, min_max = (f"{each.value} ({each.status})" for each in (plan, attack))
        print(f"{net.name}, {measure}: max-min {max_min}, min-max {min_max}")
