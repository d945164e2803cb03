"""`_all_weights` and `_many_removals` against Algorithm 1. They see no p-value, so weights are compared."""

import numpy as np
import pytest

from gmtp.fast import _all_weights, _many_removals
from gmtp.method._algorithm1 import ShrinkingGraph, local_weights
from gmtp.method._closure import intersections
from gmtp.numerics._infinitesimals import as_terms, limit


def random_state(m, seed, has_eps=False):
    """With zeros, leaks and tiny edges. The first two hypotheses are a closed loop, but for eps."""
    rng = np.random.default_rng(seed)
    counts = rng.choice([0, 0, 1, 2, 7, 1e-12], (m + 1, m + 1))
    counts[1:, :-1] *= 1 - np.eye(m)
    counts[1:3] = np.eye(m + 1)[[1, 0]]
    counts[:, -1] += counts.sum(axis=1) == 0
    state = counts / counts.sum(axis=1, keepdims=True)
    if not has_eps:
        return state
    is_eps = (state == 0) & (rng.random(state.shape) < 0.4) & ~np.eye(m + 1, k=-1, dtype=bool)
    return as_terms(state + is_eps, is_eps)


def same_as_plain(state, members):
    return pytest.approx(np.array([local_weights(state, J) for J in members]), rel=1e-12, abs=0)


@pytest.mark.parametrize("has_eps", [False, True])
@pytest.mark.parametrize(("m", "block_bits"), [(2, 4), (4, 4), (5, 2), (6, 3)])
def test_all_weights_are_those_of_algorithm_1(m, block_bits, has_eps, monkeypatch):
    monkeypatch.setattr(_all_weights, "BLOCK_BITS", block_bits)
    state = random_state(m, m, has_eps)
    table = np.vstack([block.copy() for block in _all_weights.all_weights(state)])
    assert table == same_as_plain(state, [*intersections(m), np.zeros(m, dtype=bool)])


@pytest.mark.parametrize("has_eps", [False, True])
@pytest.mark.parametrize(("m", "cells"), [(3, 2**21), (6, 49 * 32), (12, 0)])
def test_some_weights_are_those_of_algorithm_1(m, cells, has_eps, monkeypatch):
    monkeypatch.setattr(_many_removals, "_CELLS", cells)
    state, members = random_state(m, m, has_eps), np.random.default_rng(m).random((40, m)) < 0.4
    assert limit(_many_removals.some_weights(state, members)) == same_as_plain(state, members)
    assert np.diag(_many_removals.weights_alone(state)) == same_as_plain(state, np.eye(m, dtype=bool))


@pytest.mark.parametrize("m", [2, 3, 5, 8, 60])
def test_lazy_removal_is_algorithm_1_at_every_step(m):
    state = random_state(m, m)
    lazy, plain = _many_removals.LazyRemoval(state), ShrinkingGraph(state)
    for j in np.random.default_rng(m).permutation(m):
        lazy.remove(j)
        plain.remove(j)
        assert lazy.weights == pytest.approx(plain.weights, rel=1e-12, abs=0)
