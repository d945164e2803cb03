"""The closure, the shortcut and the adjusted p-values across analyses, against the closure as defined."""

from functools import partial

import numpy as np
import pytest

from gmtp.method._adjusted_by_bonferroni import bonferroni_p_by_analysis, first_by_analysis
from gmtp.method._algorithm1 import ShrinkingGraph
from gmtp.method._closure_by_analysis import blocker, closure_by_analysis, containing
from gmtp.method._least_alpha import least_alpha, obstacles
from gmtp.method._shortcut_by_analysis import shortcut_by_analysis
from tests import twins


def holm_blocker(p, alpha):
    """``p`` is analyses by hypotheses. A boundary is alpha over the size of the intersection."""
    return partial(blocker, lambda J, k: least_crossing(p, J, k) <= alpha)


def least_crossing(p, J, k):
    return len(J) * min(p[k][j] for j in J)


def test_the_intersections_that_contain_a_hypothesis_come_from_the_smallest_up():
    assert list(containing(2, (0, 2, 5))) == [(2,), (0, 2), (2, 5), (0, 2, 5)]


@pytest.mark.parametrize(
    ("p", "after"),
    [
        ([[0.0101, 0.5, 0.5], [0.5, 0.5, 0.0099]], [(0, 1, 2), (0, 1)]),
        ([[0.0099, 0.0151, 0.5], [0.5, 0.0299, 0.0149]], [(1, 2), ()]),
        ([[0.0149, 0.0301, 0.0099], [0.5, 0.0299, 0.5]], [(1,), ()]),
        ([[0.5, 0.0099, 0.5], [0.0151, 0.5, 0.0151]], [(0, 2), (0, 2)]),
    ],
)
def test_closure_and_shortcut_step_down_as_holm_does(p, after):
    """At alpha = 0.03 the boundaries are 0.01, 0.015 and 0.03."""
    blocked = closure_by_analysis(3, 2, holm_blocker(p, 0.03))
    assert [tuple(standing) for standing in blocked] == after
    for k, standing in enumerate(blocked):
        assert all(i in J and least_crossing(p, J, k) > 0.03 for i, J in standing.items())
    holm = np.array([[1 / 3, 1 / 3, 1 / 3, 0], [0, 0.5, 0.5, 0], [0.5, 0, 0.5, 0], [0.5, 0.5, 0, 0]])
    for tried_first in ([0, 1, 2], [2, 1, 0]):
        graph = ShrinkingGraph(holm)
        assert shortcut_by_analysis(graph, tried_first, 2, lambda j, w, k: p[k][j] <= 0.03 * w) == after


def test_obstacles_go_back_through_all_that_kept_a_member_standing():
    blocks = {2: {0: (0, 1)}, 1: {1: (1, 2)}, 0: {2: (2, 3), 4: None}}

    def blocking(i, standing, k):
        return blocks[k].get(i, (i,))

    expected = [((0, 1), 2), ((0,), 1), ((1, 2), 1), ((0,), 0), ((1,), 0), ((2, 3), 0)]
    assert obstacles(0, 5, 2, blocking) == expected
    assert obstacles(4, 5, 0, blocking) == obstacles(4, 5, 2, blocking) == []


def test_a_hypothesis_that_fell_at_the_analysis_before_has_no_obstacles():
    for k in (1, 2, 3):
        assert obstacles(0, 1, k, lambda i, standing, at, k=k: None if at == k - 1 else (0,)) == []


@pytest.mark.parametrize("seed", range(4))
def test_the_search_and_the_formula_give_the_least_alpha_that_rejects(seed):
    p = np.random.default_rng(seed).uniform(0, 0.2, (3, 3))
    subsets = twins.subsets(range(3))
    members, earlier = np.array([np.isin(range(3), J) for J in subsets]), np.ones(3)
    candidates = sorted(least_crossing(p, J, k) for J in subsets for k in range(3))
    stand = {alpha: closure_by_analysis(3, 3, holm_blocker(p, alpha)) for alpha in candidates}

    def crossing(obstacle, low, high):
        return min(least_crossing(p, *obstacle), high)

    for k in range(3):
        p_J = bonferroni_p_by_analysis(p[k], earlier, members, members / members.sum(axis=1)[:, None])
        earlier = (members * p_J.values[:, None]).max(axis=0)
        for i in range(3):
            expected = next(alpha for alpha in candidates if i not in stand[alpha][k])

            def obstacles_at(alpha, i=i, k=k):
                return obstacles(i, 3, k, holm_blocker(p, alpha))

            assert earlier[i] == pytest.approx(expected)
            assert least_alpha(1e-9, 1, obstacles_at, crossing) == expected
            assert least_alpha(1e-9, expected * 0.99, obstacles_at, crossing) == expected * 0.99


def test_an_intersection_without_weight_has_the_p_value_one():
    members = np.array([[True, False], [True, True]])
    p_J = bonferroni_p_by_analysis(np.zeros(2), np.ones(2), members, np.zeros((2, 2)))
    assert p_J.values.tolist() == [1, 1]


@pytest.mark.parametrize(
    ("earlier", "w", "first"),
    [
        ([1, 0.0199, 0], [0.5, 0, 0], 1),
        ([1, 0.0201, 0], [0.5, 0, 0], 0),
        ([1, 0.999, 0], [0, 0, 0], 1),
        ([1, 1, 0], [0, 0, 0], None),
        ([1, 1, 0], [0, 0.001, 0], 1),
    ],
)
def test_the_first_member_is_the_one_that_crosses_or_fell_at_the_least_alpha(earlier, w, first):
    J = np.array([True, True, False])
    assert first_by_analysis(np.full(3, 0.01), np.array(earlier), J, np.array(w)) == first
