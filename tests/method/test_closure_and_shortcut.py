"""The closure and the shortcut for one analysis, and condition (8)."""

import numpy as np
import pytest

from gmtp.method._algorithm1 import ShrinkingGraph
from gmtp.method._closure import adjusted_p_values, intersections
from gmtp.method._consonance import falls, falls_between
from gmtp.method._shortcut import steps
from gmtp.numerics._with_error import MARGIN, Estimate

HOLM = np.array([[1 / 3, 1 / 3, 1 / 3, 0], [0, 0.5, 0.5, 0], [0.5, 0, 0.5, 0], [0.5, 0.5, 0, 0]])


def test_intersections_go_from_that_of_all_down():
    assert (intersections(3) @ [4, 2, 1]).tolist() == [7, 6, 5, 4, 3, 2, 1]


def test_the_closure_of_bonferroni_tests_is_holms_procedure():
    members, p = intersections(3), np.array([0.04, 0.01, 0.03])
    p_J = np.array([J.sum() * p[J].min() for J in members])
    adjusted, attained = adjusted_p_values(members, Estimate.exact(p_J))
    assert adjusted.values == pytest.approx([0.06, 0.03, 0.06])
    assert attained.tolist() == [[1, 0, 1], [1, 1, 1], [1, 0, 1]]
    assert not adjusted.errors.any()


def test_an_error_counts_as_far_as_it_reaches_above_the_largest_p_value():
    members = np.array([[1, 1, 0], [1, 0, 0], [0, 1, 0]], dtype=bool)
    adjusted = adjusted_p_values(members, Estimate(np.array([0.2, 0.3, 0.5]), np.array([0.15, 0.01, 0.02]))).p
    assert adjusted.values.tolist() == [0.3, 0.5, -1]
    assert adjusted.errors == pytest.approx([0.05, 0.02, 0])


def test_a_p_value_that_is_no_number_is_refused():
    with pytest.raises(ArithmeticError, match="could not be computed"):
        adjusted_p_values(intersections(1), Estimate.exact(np.array([np.nan])))


@pytest.mark.parametrize(
    ("p", "order"),
    [([0.9, 0.0101, 0.9], []), ([0.02, 0.0099, 0.0151], [1]), ([0.0299, 0.0099, 0.0149], [1, 2, 0])],
)
def test_the_shortcut_steps_down_as_holm_does(p, order):
    """At alpha = 0.03 the levels are 0.01, 0.015 and 0.03."""
    result = steps(ShrinkingGraph(HOLM), lambda J, w: next(iter(np.flatnonzero(p <= 0.03 * w)), None))
    members = np.array([[1, 1, 1], [1, 0, 1], [1, 0, 0]])[: len(order) + 1]
    assert result.order == order
    assert result.members.tolist() == members.tolist()
    assert result.weights == pytest.approx(members / members.sum(axis=1, keepdims=True))


@pytest.mark.parametrize("m", [1, 2, 3, 4])
def test_the_falls_are_those_of_a_comparison_of_all_pairs(m):
    members = intersections(m)
    levels = members * np.random.default_rng(m).choice([0.01, 0.02, 0.03], members.shape)
    expected = [
        (J.tolist(), (part != J).argmax(), j, [before[j], after[j]])
        for J, before in zip(members, levels, strict=True)
        for part, after in zip(members, levels, strict=True)
        for j in np.flatnonzero(part)
        if (part <= J).all() and (part != J).sum() == 1 and after[j] < before[j]
    ]
    actual = list(falls(members, Estimate.exact(levels)))
    assert sorted((x.J.tolist(), x.left, x.j, x.levels.values.tolist()) for x in actual) == sorted(expected)
    assert all(fall.is_sure for fall in actual)


@pytest.mark.parametrize(
    ("drop", "slack", "verdicts"),
    [
        (0, 0.01, []),
        (0.99e-11 / 4, 0, []),
        (1.01e-11 / 4, 0, [True]),
        (0.0101, 0.01, [True]),
        (1 / 64, 1 / 64, [False]),
        (0.0099, 0.01, [False]),
        (-0.0099, 0.01, [False]),
        (-1 / 64, 1 / 64, [False]),
        (-0.0101, 0.01, []),
    ],
)
def test_a_fall_is_sure_only_beyond_the_errors(drop, slack, verdicts):
    errors = np.array([[0, slack / MARGIN]])
    before = Estimate(np.array([[0.5, 0.25]]), errors * 0.75)
    after = Estimate(np.array([[0, 0.25 - drop]]), errors * 0.25)
    assert [fall.is_sure for fall in falls_between(np.ones((1, 2), dtype=bool), 0, before, after)] == verdicts
