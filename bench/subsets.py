"""Operators on subsets, so that the peers never waste an evaluation on a set of the wrong size."""

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.sampling import Sampling

_generator = np.random.default_rng(0)


def cross(first, second, generator):
    shared = np.intersect1d(first, second, assume_unique=True)
    rest = generator.permutation(np.setxor1d(first, second, assume_unique=True))
    return np.sort(np.concatenate([shared, rest])[: len(first)])


def mutate(chosen, among, generator):
    chosen, item = chosen.copy(), generator.integers(among)
    if item not in chosen:
        chosen[generator.integers(len(chosen))] = item
    return np.sort(chosen)


def _among(problem):
    return int(np.max(problem.xu)) + 1


class Drawn(Sampling):
    def _do(self, problem, count, **_):
        return np.sort(
            [_generator.permutation(_among(problem))[: problem.n_var] for _ in range(count)]
        )


class Crossed(Crossover):
    def _do(self, _problem, parents, **_):
        return np.array([[cross(a, b, _generator) for a, b in zip(*parents, strict=True)]])


class Mutated(Mutation):
    def _do(self, problem, sets, **_):
        return np.array([mutate(each, _among(problem), _generator) for each in sets])


SUBSET_OPERATORS = {"sampling": Drawn(), "crossover": Crossed(2, 1), "mutation": Mutated()}
