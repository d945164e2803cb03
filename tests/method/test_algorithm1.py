"""Algorithm 1, against the printed update in exact fractions."""

from fractions import Fraction

import numpy as np
import pytest

from gmtp.method._algorithm1 import ShrinkingGraph, local_weights, remove
from gmtp.numerics._infinitesimals import as_terms
from tests import twins

#: Counts for the weights, and then for each row of transitions. The last column goes to nobody.
GRAPHS = {
    "bauer": [[1, 1, 0, 0, 0], [0, 0, 1, 0, 0], [0, 0, 0, 1, 0], [0, 1, 0, 0, 0], [1, 0, 0, 0, 0]],
    "leaking": [[1, 2, 3, 5, 1], [0, 1, 2, 3, 1], [7, 0, 1, 0, 2], [1, 1, 0, 5, 0], [2, 0, 3, 0, 1]],
    "closed loop": [[1, 2, 3, 5, 0], [0, 1, 0, 0, 0], [1, 0, 0, 0, 0], [1, 2, 0, 3, 0], [2, 1, 3, 0, 0]],
    "nearly closed loop": [[1, 2, 0, 0], [0, 10**14, 1, 0], [1, 0, 0, 0], [1, 1, 0, 0]],
}


def state_of(counts):
    return np.array(counts) / np.sum(counts, axis=1, keepdims=True)


@pytest.mark.parametrize("counts", GRAPHS.values(), ids=GRAPHS)
def test_local_weights_are_those_of_the_printed_update(counts):
    weights, *transitions = map(twins.shares, counts)
    state, hypotheses = state_of(counts), range(len(weights))
    for J in twins.subsets(hypotheses):
        expected = twins.algorithm_1(weights, transitions, J)
        assert local_weights(state, np.isin(hypotheses, J)) == pytest.approx(expected, rel=1e-14, abs=0)


def test_a_closed_loop_leaves_all_to_nobody_and_a_removed_hypothesis_has_nothing():
    state = state_of([[1, 1, 2, 0], [0, 1, 0, 0], [1, 0, 0, 0], [1, 1, 0, 0]])
    remove(state, 0)
    assert state.tolist() == [[0, 0.5, 0.5, 0], [0, 0, 0, 0], [0, 0, 0, 1], [0, 1, 0, 0]]


def test_neither_the_state_nor_earlier_weights_change_with_a_removal():
    state = state_of(GRAPHS["bauer"])
    graph = ShrinkingGraph(state)
    before = graph.weights
    graph.remove(0)
    assert before.tolist() == state[0, :-1].tolist() == [0.5, 0.5, 0, 0]
    assert graph.weights.tolist() == [0, 0.5, 0.5, 0]


def test_an_infinitesimal_edge_gives_the_limit_of_a_tiny_one():
    eps, powers = Fraction(1, 10**30), np.zeros((4, 4))
    powers[2, 2] = 1
    state = as_terms(np.array([[0.5, 0.5, 0, 0], [0, 1, 0, 0], [1, 0, 1, 0], [0, 0, 0, 1]]), powers)
    for J in twins.subsets(range(3)):
        expected = twins.algorithm_1(twins.shares([1, 1, 0, 0]), [[0, 1, 0], [1 - eps, 0, eps], [0, 0, 0]], J)
        assert local_weights(state, np.isin(range(3), J)) == pytest.approx(expected, abs=1e-20)


def test_graphs_side_by_side_are_updated_as_each_is_alone():
    states = [state_of(GRAPHS[name]) for name in ("bauer", "leaking", "closed loop")]
    side_by_side = np.stack(states, axis=2)
    for state in (side_by_side, *states):
        remove(state, 0)
    assert side_by_side == pytest.approx(np.stack(states, axis=2), rel=1e-14)
