"""How far is a quick search from the optimum? The ILP starts from its answer and its attacks."""

import fastplace as fp

for rounds in (1, 30):
    plan = fp.place(
        "sndlib/nobel-germany", controllers=4, attack_size=2, method="local", iterations=rounds
    )
    report = fp.validate(plan, ilp=True)
    assert report.ilp is not None
    exact = f"{report.ilp.value} ({report.ilp.status})"
    print(f"{rounds} rounds: {plan.value}; ILP: {exact}; gap {report.gap:.1%}")
