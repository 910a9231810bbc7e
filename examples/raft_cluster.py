"""A five-node Raft cluster on a network with shared ducts. The tables describe an invented one."""

import tempfile
from pathlib import Path

import fastplace as fp

folder = Path(__file__).parent
net = fp.read(folder / "links.csv", nodes=folder / "nodes.csv")
ducts = folder / "ducts.csv"

# Two diggers, each of which cuts one link or one whole duct.
plan = fp.place(net, controllers=5, attack_size=2, target="links", risks=ducts, quorum="majority")
print(plan.summary())

report = Path(tempfile.mkdtemp()) / "raft.html"
plan.save(report)
print(f"The report is {report}")
