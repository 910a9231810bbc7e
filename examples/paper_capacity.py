"""The three scenarios of Tanha, Sajjadi and Pan.

Scenario 1 is theirs. The loads and capacities of scenarios 2 and 3 are generated here, in the
ranges that the paper gives, so those figures resemble the paper's and do not reproduce them.
"""

import random

import fastplace as fp

rng = random.Random(0)
SCENARIOS = {
    1: lambda: {"load": 500, "capacity": 5000},
    2: lambda: {"load": min(150 + 50 * int(rng.expovariate(0.25)), 1000), "capacity": 5000},
    3: lambda: {"load": rng.randint(200, 1000), "capacity": rng.randint(1800, 8000)},
}

print("network  scenario  backups  controllers  load: min   max  deviation  most delay (km)")
for name in ("Sprint", "Psinet", "AttMpls", "Uunet"):
    graph = fp.read(f"topozoo/{name}").to_networkx()
    for scenario, draw in SCENARIOS.items():
        graph.add_nodes_from((node, draw()) for node in list(graph))
        for backups in range(3):
            plan = fp.capacity(graph, backups=backups, iterations=2)
            load, delay = plan.load_statistics, plan.delay_statistics[-1]["max"]
            loads = f"{load['min']:10} {load['max']:5} {load['deviation']:10.0f}"
            case = f"{name:8} {scenario:8} {backups:8}"
            print(f"{case} {len(plan.controllers):12} {loads} {delay:16.0f}")
