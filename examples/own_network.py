"""Add controllers to your own network. The two tables describe an invented one."""

from pathlib import Path

import fastplace as fp

folder = Path(__file__).parent
net = fp.read(folder / "links.csv", nodes=folder / "nodes.csv")

# Madrid is marked as fixed, so it keeps its controller and counts as one of the four.
today = fp.attack(net, at=["Madrid"], attack_size=2)
plan = fp.place(net, controllers=4, attack_size=2, max_sc="3ms")
print(f"Today the worst attack leaves a weight of {today.value}.")
print(plan.summary())
