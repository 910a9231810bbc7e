"""Five cloud regions for etcd that outlast any provider. The providers are invented."""

from pathlib import Path

import fastplace as fp

# Delays are straight lines between the regions. Each provider is a risk group.
table = Path(__file__).parent / "regions.csv"
regions = fp.read(table, direct=True, columns={"group": "provider"})
plan = fp.plan(
    regions,
    controllers=5,
    quorum="majority",
    attack_size=1,
    optimize="commit_delay",
    require={"per_provider": 2, "cut_off": 0},
)
print(plan.summary())
