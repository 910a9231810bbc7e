"""How fast does North America's backbone fall apart, under the worst order and under some rules?"""

import tempfile
from pathlib import Path

import fastplace as fp

rules = ["degree", "betweenness", "random"]
found = fp.dismantle(
    "backbone/north_america", largest="5%", minimize="area", compare=rules, iterations=5
)
print(f"{'search':<12} {len(found.attack):>3} removals, area {found.area:.1f}")
for rule, other in found.compared.items():
    print(f"{rule:<12} {len(other['attack']):>3} removals, area {other['area']:.1f}")

picture = Path(tempfile.mkdtemp()) / "curve.png"
found.save(picture)
print(f"The chart is {picture}")
