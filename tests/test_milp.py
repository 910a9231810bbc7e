"""The ILP layer, under whichever PuLP is installed."""

import random

import pulp
import pytest

import fastplace as fp
from fastplace.search.budget import Budget
from fastplace.search.milp import Model, total
from tests.support import checked, network


def market_split(budget):
    """A small model that no solver finishes soon (Cornuéjols and Dawande). Even items solve it."""
    rng, model = random.Random(0), Model("hard", budget)
    items, misses = [model.binary("item") for _ in range(50)], []
    for _ in range(6):
        weights = [rng.randrange(100) for _ in items]
        over, under = model.real("over"), model.real("under")
        taken = total(w * x for w, x in zip(weights, items, strict=True))
        model.require("split", taken + under - over == sum(weights[::2]))
        misses += [over, under]
    model.minimise(total(misses))
    return model, items


def test_an_ilp_stopped_by_its_time_limit_is_not_proven():
    outcome = market_split(Budget(time_limit=1))[0].solve()
    assert (outcome.solved, outcome.proven) == (True, False)


def test_an_ilp_uses_its_warm_start():
    model, items = market_split(Budget(time_limit=10))
    assert model.solve((item, index % 2 == 0) for index, item in enumerate(items)).proven
    assert model.chosen(items).tolist() == list(range(0, 50, 2))


def test_any_pulp_solver_can_solve_the_ilp():
    names = [
        name for name in ("PULP_CBC_CMD", "HiGHS") if name in pulp.listSolvers(onlyAvailable=True)
    ]
    for name in names:
        solver = pulp.getSolver(name, msg=False)
        plan = fp.place("sndlib/polska", controllers=3, attack_size=1, method="ilp", solver=solver)
        assert (checked(plan).value, plan.status, solver.timeLimit) == (11, "optimal", None)
    assert "HiGHS" in names


def test_the_ilp_that_auto_starts_goes_to_the_callers_solver():
    solved = []

    class Counting(pulp.HiGHS):
        def actualSolve(self, problem, **options):
            solved.append(problem.name)
            return super().actualSolve(problem, **options)

    found = fp.delay(network("sndlib/cost266"), controllers=14, solver=Counting(msg=False))
    assert (checked(found).status, set(solved)) == ("optimal", {"delay"})


def test_an_ilp_solver_with_a_gap_proves_nothing():
    solver, at = pulp.HiGHS(msg=False, gapRel=0.5), ["Paris", "Vienna", "Madrid", "Oslo"]
    found = fp.attack(network("sndlib/cost266"), attack_size=2, at=at, method="ilp", solver=solver)
    assert found.status == "feasible"


def test_something_that_is_no_ilp_solver_is_refused():
    with pytest.raises(fp.InputError, match="PuLP solver"):
        fp.place("sndlib/polska", controllers=3, attack_size=1, method="ilp", solver="cplex")


def test_validation_by_ilp_reports_the_gap():
    poor = fp.place("sndlib/polska", controllers=3, attacks=[["Gdansk"], ["Lodz"]], method="ilp")
    assert fp.validate(poor, ilp=True).gap == 0
    greedy = fp.critical("sndlib/polska", attack_size=4, by="degree")
    found = fp.validate(greedy, ilp=True)
    assert found.ok
    assert found.gap == pytest.approx(
        greedy.value / fp.critical("sndlib/polska", attack_size=4).value - 1
    )
    assert found.gap > 0
