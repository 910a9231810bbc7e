"""The survival kernels equal NetworkX."""

import networkx as nx
import numba
import numpy as np
import pytest
from hypothesis import given, strategies as st

import fastplace as fp
from fastplace import kernels
from fastplace.compiler.jit import helper, kernel
from tests import brute
from tests.support import random_graph

seeds, measures = st.integers(0, 10**6), st.sampled_from(["nodes", "pairs"])


def case(seed, measure, most=14):
    graph, rng = random_graph(
        seed, most=most, attributes=("weight", "hardened", "candidate", "fixed")
    )
    graph = nx.convert_node_labels_to_integers(graph)
    controllers = rng.sample(list(graph), rng.randint(1, 3))
    return graph, rng, controllers, fp.Evaluator(graph, measure=measure)


@given(seeds, measures)
def test_labels_and_single_counts(seed, measure):
    graph, rng, controllers, evaluator = case(seed, measure)
    attack = rng.sample(brute.targets(graph), rng.randint(0, 3))
    labels = evaluator.components(attack)
    found = {frozenset(np.flatnonzero(labels == each)) for each in range(labels.max() + 1)}
    assert found == set(map(frozenset, brute.components(graph, attack)))
    assert set(np.flatnonzero(labels < 0)) == set(attack)
    expected = brute.value(graph, controllers, attack, measure)
    assert evaluator.survivors(controllers, attack) == pytest.approx(expected)


@given(seeds, measures, st.sampled_from([1, 63, 512, 513, 1100]))
def test_bit_slices_across_block_edges_and_with_repeated_nodes(seed, measure, count):
    graph, rng, controllers, evaluator = case(seed, measure, most=30)
    distinct = [rng.choices(brute.targets(graph), k=3) for _ in range(25)]
    expected = brute.table(graph, [controllers], distinct, measure)[0]
    picks = rng.choices(range(25), k=count)
    values = evaluator.survivors_batch(controllers, [distinct[each] for each in picks])
    assert values == pytest.approx([expected[each] for each in picks], abs=1e-9)


@given(seeds, measures)
def test_attack_swaps(seed, measure):
    graph, rng, controllers, evaluator = case(seed, measure)
    attack = rng.sample(brute.targets(graph), 2)
    for (slot, node), value in np.ndenumerate(evaluator.attack_swaps(controllers, attack)):
        kept = attack[1 - slot]
        allowed = node != kept and node in brute.targets(graph)
        expected = brute.value(graph, controllers, [kept, node], measure) if allowed else np.inf
        assert value == pytest.approx(expected, abs=1e-9)


@given(seeds, measures)
def test_placement_swaps(seed, measure):
    graph, rng, _, evaluator = case(seed, measure)
    allowed = brute.placements(graph, 2)
    controllers, attacks = rng.choice(allowed), rng.choices(brute.attacks(graph, 2), k=4)
    for (slot, node), value in np.ndenumerate(evaluator.placement_swaps(controllers, attacks)):
        moved = tuple(sorted([controllers[1 - slot], node]))
        legal = moved in allowed and not graph.nodes[controllers[slot]].get("fixed")
        expected = min(brute.table(graph, [moved], attacks, measure)[0]) if legal else -np.inf
        assert value == pytest.approx(expected, abs=1e-9)


def test_pair_counts_pass_32_bits():
    evaluator = fp.Evaluator(nx.path_graph(100_000), measure="pairs")
    assert evaluator.survivors_batch([5], [[0]])[0] == 99_999 * 99_998 // 2


@pytest.mark.parametrize("attack", [[12], [-1], [0.5], [[1]], ["Gdansk"]])
def test_nothing_out_of_range_reaches_a_kernel(attack):
    with pytest.raises(fp.InputError, match="attacks must"):
        fp.Evaluator("sndlib/polska").survivors([0], attack)


def test_public_kernels_run_inside_a_users_function():
    arena, count = fp.Evaluator(nx.path_graph(5)).arena, kernels.count_survivors
    own = numba.njit(lambda arena, found: count(arena, np.array([0]), np.array([3]), False, found))
    assert own(arena, kernels.new_components(arena)) == 3


def test_a_kernel_that_allocates_does_not_compile():
    @helper
    def allocate(size):
        return np.zeros(size).sum()

    caller = kernel(lambda size: allocate(size))
    caller._cache = numba.core.caching.NullCache()
    with pytest.raises(numba.core.errors.NumbaError, match="zeros"):
        caller(3)
