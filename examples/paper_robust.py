"""The instances of Santos, de Sousa and Mas Machuca: counts, robustness and its price."""

import os
from pathlib import Path
from typing import Any

import fastplace as fp

# For each number of controllers, the bounds to and between them, in percent of the diameter.
GERMANY = {
    4: [(30, 60), (35, 40), (40, 35)],
    6: [(25, 65), (30, 60), (35, 40)],
    8: [(20, 75), (25, 65), (30, 60)],
}
CORONET = {
    4: [(30, 55), (35, 40), (40, 30)],
    6: [(20, 80), (25, 55), (30, 50)],
    8: [(20, 65), (25, 55), (30, 50)],
}

cases = [(fp.read("sndlib/germany50", lengths="geo-rounded"), GERMANY)]
if folder := os.environ.get("FASTPLACE_DATA"):
    cases.append((fp.read(Path(folder) / "gnpy" / "CORONET_CONUS_Topology.json"), CORONET))

for net, instances in cases:
    print(f"{net.name}\n m  bounds  placements  near  left      delay       least delay")
    percent = 100 / (fp.info(net).diameter or 1)
    for m, bounds in instances.items():
        for sc, cc in bounds:
            asked: dict[str, Any] = {"controllers": m, "max_sc": f"{sc}%", "max_cc": f"{cc}%"}
            count, best = fp.enumerate(net, **asked, count_only=True).count, fp.robust(net, **asked)
            own, least = best.avg_sc or 0, best.least_delay[0]["avg_sc"]
            delays = f"{own * percent:10.2f}% {least * percent:16.2f}%"
            print(f"{m:2} {sc:3} {cc:3} {count:11} {best.n_sc:5} {best.n_s:4} {delays}")
