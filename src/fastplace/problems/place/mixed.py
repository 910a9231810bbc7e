"""`place` where both sides draw at random."""

from typing import Any

from fastplace.arrays import Nodes
from fastplace.defence.game import Game
from fastplace.defence.placements import placements_of
from fastplace.defence.search import opening
from fastplace.failures.model import FailureModel
from fastplace.failures.outcome import cause_fields, outcome_fields
from fastplace.jobs.job import Job
from fastplace.problems.place.result import PlaceQuestion, PlaceResult


def solve_game(
    job: Job[PlaceResult],
    question: PlaceQuestion,
    failures: FailureModel,
    attacks: list[Nodes],
    wanted: Nodes,
) -> PlaceResult:
    delays = job.any_delays(question.bounds) if question.bounds else None
    if delays is None:
        failures.warn_if_disconnected()
    anywhere = placements_of(job.network, question.controllers)
    space, first = opening(anywhere, failures, delays, wanted, job.budget)
    game = Game(failures, space, question.attack_size, attacks, first, job.method)
    game.solve(job.budget if space.is_whole else job.budget.unbounded())
    placements, odds, value = game.defence
    attacks, attack_odds, bound = game.offence
    solution: dict[str, Any] = outcome_fields(failures, placements[0], attacks[0]) | {"attacks": []}
    solution["strategy"] = [
        {"controllers": job.names(each), "probability": p}
        for each, p in zip(placements, odds.tolist(), strict=True)
    ]
    solution["attack_strategy"] = [
        {"attack": failures.describe(each), "probability": p} | cause_fields(failures, each)
        for each, p in zip(attacks, attack_odds.tolist(), strict=True)
    ]
    if delays:
        solution |= delays.describe(placements[0])
    whole = round(value)
    if abs(value - whole) <= min(1e-12 * value, game.margin(value)):
        value = whole
    return job.answer(
        question, value, bound if space.is_whole else None, solution, margin=game.margin(bound)
    )
