"""An objective of your own: the mean of the worst 1% of random 4-node failures."""

import numpy as np

import fastplace as fp

evaluator = fp.Evaluator("sndlib/cost266")
net, rng = evaluator.network, np.random.default_rng(0)
failures = rng.random((20_000, net.node_count)).argsort(axis=1)[:, :4]


def tail_mean(controllers: list[int]) -> float:
    survivors = evaluator.survivors_batch(controllers, failures)
    return np.partition(survivors, 200)[:200].mean()


placement: list[int] = []
for _ in range(5):
    others = (node for node in range(net.node_count) if node not in placement)
    placement = max(([*placement, node] for node in others), key=tail_mean)
    print(f"{tail_mean(placement):6.2f}  {', '.join(net.named(placement))}")
