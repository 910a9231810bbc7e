"""Annealing for any objective: ever longer runs in each lane, cut into rounds."""

from collections import deque
from collections.abc import Callable, Iterator

import numpy as np

from fastplace.arrays import NO_NODES, Nodes
from fastplace.kernels.annealing import (
    BEST,
    BEST_SIZE,
    DECAY,
    FIRST_FREE_GOAL,
    RATE,
    SIZE,
    Moves,
    Walk,
    judge_batch,
    propose_batch,
    start_conflicts,
)
from fastplace.kernels.basics import unpack
from fastplace.kernels.sparse import Sparse, as_lists, transposed
from fastplace.options.methods import Annealing, Tuning
from fastplace.search.budget import Budget, stream
from fastplace.search.lanes import in_lanes
from fastplace.search.local import FEW_SIZES, Objective, Scored, by_key, fresh
from fastplace.search.space import Space

Stepper = Callable[[Moves, Walk, int, Budget], None]  # it makes so many steps
_CONSTRAINED = Annealing(hot=0.08, cold=0.01)  # under a constraint, most moves are far worse
_LENIENCE, _LENIENT_SHARE = 4.5, 0.85  # see `_steer_penalty`; of a run, until it has fallen to 0
_MEMORY = 16
_RESIZED, _WIDELY_RESIZED = 0.2, 0.6  # shares of the moves: among a few sizes, and among many
_DRIFT = 1e-13  # of a budget, which the sum of many changes may be off by
_EXTRA_STEPS = 1000  # in a round, below which further short calls cost more than they give
_LONGEST_RUN, _LONGEST_CONSTRAINED_RUN = 0.1, 0.04  # of the time limit
_ELITE_RUNS, _ELITE_ODDS = 24, 3  # whose best sets are drawn from, and against all other items


def in_batches(objective: Objective, width: int) -> Stepper:
    """Steps for an objective that is not compiled. It scores `width` moves at a time."""

    def advance(moves: Moves, walk: Walk, steps: int, budget: Budget) -> None:
        drawn = np.empty((width, 2), np.int64)
        sets = np.empty((width, len(walk.chosen)), np.int32)
        rate = walk.cooling[RATE]
        for done in range(0, steps, width):
            if budget.stop[0]:
                return
            walk.cooling[RATE] = rate * walk.cooling[DECAY] ** done
            count, size = propose_batch(moves, walk, drawn, sets)
            budget.count(count)
            if count == 1 and size == walk.counts[SIZE]:
                keys = objective.swap_keys(walk.chosen[:size], int(drawn[0, 0]), drawn[:1, 1])
            elif count:
                keys = objective.keys(np.ascontiguousarray(sets[:count, :size]))
            else:
                continue
            judge_batch(moves, walk, drawn, np.ascontiguousarray(keys))

    return advance


def _groups(space: Space) -> Sparse:
    """A row that grows with the size stands for a limit on the nodes outside it."""
    size = len(space.candidate)
    members = [
        np.flatnonzero(unpack(row, size) != grows)
        for row, grows in zip(space.rows, space.grows, strict=True)
    ]
    by_row = as_lists(members)
    signs = np.where(space.grows, -1, 1).astype(np.int8).repeat(np.diff(by_row.start))
    return transposed(by_row._replace(value=signs), size)


def moves_of(space: Space, objective: Objective, favoured: Nodes = NO_NODES) -> Moves:
    """Half of the random items are among the `favoured`, if there are any."""
    choices = np.setdiff1d(np.flatnonzero(space.candidate), space.fixed)
    is_wide = len(space.sizes) > FEW_SIZES
    return Moves(
        choices=np.append(choices, np.resize(favoured, len(choices) if len(favoured) else 0)),
        fixed=len(space.fixed),
        sizes=np.bincount(space.sizes, minlength=space.sizes[-1] + 2) > 0,
        resizing=_WIDELY_RESIZED if is_wide else _RESIZED * (len(space.sizes) > 1),
        groups=_groups(space),
        compatible=space.compatible,
        price=space.price,
        is_constrained=objective.is_constrained,
    )


def _preferring(moves: Moves, items: Nodes) -> Moves:
    """Most of the random items are among these, which earlier runs have ended with."""
    extra = np.resize(items, _ELITE_ODDS * len(moves.choices) if len(items) else 0)
    return moves._replace(choices=np.append(moves.choices, extra))


def new_walk(
    space: Space,
    moves: Moves,
    start: Scored,
    steps: int,
    generator: np.random.Generator,
    tuning: Tuning | None = None,
) -> Walk:
    size = len(start.nodes)
    chosen = np.pad(start.nodes.astype(np.int64), (0, len(moves.sizes) - size))
    slot = np.full(len(space.candidate), -1, np.int32)
    slot[start.nodes] = np.arange(size)
    spent = space.price[start.nodes].sum() if len(space.price) else 0.0
    if not isinstance(tuning, Annealing):
        tuning = _CONSTRAINED if moves.is_constrained else Annealing()
    hot, cold = tuning.hot, tuning.cold
    easing = _LENIENCE / (_LENIENT_SHARE * steps)
    clashes, rivals = np.zeros((2, 64 * space.compatible.shape[1]), np.int32)
    walk = Walk(
        chosen=chosen,
        best=chosen.copy(),
        slot=slot,
        surplus=-space.sized(size).lacking(start.nodes),
        clashes=clashes,
        rivals=rivals,
        money=np.array([space.money * (1 - _DRIFT) - spent]),
        memory=generator.choice(moves.choices, (len(chosen), _MEMORY)),
        keys=np.array([start.key, start.key, np.zeros(len(start.key))]),
        counts=np.array([size, size, 0]),
        cooling=np.array([hot, (cold / hot) ** (1 / steps), 0.0, _LENIENCE, easing, 0.0]),
        rng=stream(generator),
    )
    if len(space.compatible):
        start_conflicts(moves, walk)
    return walk


def best_met(walk: Walk) -> Nodes:
    return walk.best[: walk.counts[BEST_SIZE]].astype(np.int32)


def anneal(
    space: Space,
    objective: Objective,
    moves: Moves,
    start: Nodes,
    stepper: Stepper,
    steps: int,
    seconds: float,
    budget: Budget,
) -> Iterator[Scored]:
    """Yield the best set of the lanes after each round, which is so many steps and seconds."""
    best = objective.score(start)
    walks: dict[int, tuple[Moves, Walk]] = {}
    elite: deque[Nodes] = deque(maxlen=_ELITE_RUNS)
    busy: set[int] = set()
    run = length = left = 0

    def begin(lane: int, generator: np.random.Generator) -> tuple[Moves, Walk]:
        """Runs take turns: afresh, or from the best set. Some of those keep its first goals."""
        reheats = run == 1 or (run + lane) % 2 == 0
        first = None if reheats else fresh(space, generator, budget, len(best.nodes))
        origin = best if first is None else objective.score(first)
        is_focused = run > 3 and (reheats or moves.is_constrained)
        own = (
            _preferring(moves, np.setdiff1d(np.concatenate(elite), space.fixed))
            if is_focused
            else moves
        )
        walk = new_walk(space, own, origin, steps * length, generator, budget.method.tuning)
        if reheats and run > 1:
            walk.counts[FIRST_FREE_GOAL] = generator.integers(len(best.key))
        return own, walk

    def move(lane: int, generator: np.random.Generator) -> Scored:
        if lane not in walks:
            walks[lane] = begin(lane, generator)
        own, walk = walks[lane]
        busy.add(lane)
        try:
            stepper(own, walk, steps, budget)
        finally:
            busy.discard(lane)
        while busy and steps >= _EXTRA_STEPS and not (budget.repeatable or budget.stop[0]):
            stepper(own, walk, steps // 32, budget)  # rather than wait for a slower lane
        if tuple(walk.keys[BEST]) >= best.key or not space.affords(best_met(walk)):
            return best
        found = objective.score(best_met(walk))  # changes that are added up can drift
        if found.key[0] == np.inf:  # time ran out before it was scored again
            return Scored(tuple(walk.keys[BEST].tolist()), found.nodes)
        return found

    rounds = in_lanes(move, budget)
    while len(moves.choices):
        if left == 0:
            share = _LONGEST_CONSTRAINED_RUN if moves.is_constrained else _LONGEST_RUN
            affordable = min(share * budget.time_limit, budget.remaining, 600) / seconds
            longest = 64 if budget.repeatable else affordable
            left = length = max(int(min(4**run, longest)), 1)
            run += 1
            elite.extend(best_met(walks[lane][1]) for lane in sorted(walks))
            walks.clear()
        began = budget.elapsed
        if (found := next(rounds, None)) is None:
            return
        seconds += 0.2 * (budget.elapsed - began - seconds)
        left -= 1
        best = min(best, *found, key=by_key)
        yield best
