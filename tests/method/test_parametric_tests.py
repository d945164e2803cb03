"""Equations (1) to (7) and their constants, on distributions that have closed forms."""

from functools import partial

import numpy as np
import pytest
from scipy import optimize, special

from gmtp.method._constant import Constant, boundaries, largest_constant, next_constant, shared_spending
from gmtp.method._parametric_tests import (
    constant,
    crossing_probability,
    exhausting_divisor,
    joined_p,
    parametric_p,
)
from gmtp.numerics._with_error import Estimate


def close(expected, rel=1e-12):
    return pytest.approx(expected, rel=rel, abs=0)


def independent(levels, error=0.0):
    return Estimate(-np.expm1(special.log1p(-levels).sum(axis=1)), np.full(len(levels), error))


def identical(levels, error=0.0):
    return Estimate(levels.max(axis=1), np.full(len(levels), error))


def test_the_crossing_probability_adds_up_the_subsets_and_their_errors():
    subsets = [([0, 2], partial(independent, error=0.01)), ([1], partial(identical, error=0.02))]
    values, errors = crossing_probability(subsets, np.array([[0.1, 0.3, 0.2], [0, 1.5, 0.5]]))
    assert (values, errors) == (close([0.28 + 0.3, 1.5]), close([0.03, 0.03]))


@pytest.mark.parametrize("alpha", [1e-9, 0.025, 0.5])
def test_the_constant_is_sidaks_for_independent_statistics(alpha):
    expected = -np.expm1(np.log1p(-0.9 * alpha) / 3) / (0.3 * alpha)
    assert constant(np.full(3, 0.3), alpha, independent).value == close(expected, 1e-13)


@pytest.mark.parametrize(("alpha", "expected"), [(0.025, 1.6), (2.02e-250, 1.6), (1.98e-250, 1)])
def test_identical_statistics_share_all_of_the_level_unless_it_would_underflow(alpha, expected):
    assert constant(np.array([0.5, 0.3]), alpha, identical).value == close(expected)


def test_a_constant_is_never_below_one():
    assert largest_constant(np.array([0.02, 0.01]), 0.0199) == 1
    assert largest_constant(np.array([0.02, 0.01]), 0.0201) == close(1.005)
    assert constant(np.array([0.7, 0]), 0.025, independent) == (1, 0, 0)
    assert constant(np.zeros(2), 0.025, independent) == (1, 0, 0)


def test_each_analysis_spends_what_the_earlier_ones_left():
    base, spent = np.array([[0.01, 0.02, 0.05]] * 2), [0.02, 0.06, 0.16]
    constants = []
    for _ in spent:
        constants.append(next_constant(base, spent, constants, independent))
    expected = 1 - np.sqrt([0.98, 0.94 / 0.98, 0.84 / 0.94])
    assert boundaries(base, [c.value for c in constants])[0] == close(expected)


def test_boundaries_are_at_most_one_and_only_at_analyses_with_a_constant():
    assert boundaries(np.array([[0.25, 0.75, 0.1]]), [2, 3]).tolist() == [[0.5, 1]]


def test_an_analysis_without_boundaries_passes_the_error_on():
    earlier = [Constant(1.1, 0.5, 1e-6), Constant(1.2, 0.5, 3e-6), Constant(1.3, 0.5, 2e-6)]
    assert next_constant(np.array([[0.01, 0.01, 0.01, 0]]), [0.04] * 4, earlier, identical) == (1, 0, 2e-6)


def linear(levels, error):
    return Estimate(levels.sum(axis=1) / 2, np.full(len(levels), error))


@pytest.mark.parametrize(
    ("error", "expected"), [(1e-6, 4e-6 / 0.02), (0.0299, 1.49515), (0.029999, 1.5), (0.0301, 1.5)]
)
def test_the_error_of_a_constant_is_that_of_the_spending_over_its_slope(error, expected):
    """The probability is ``0.01 + 0.02 c``, and c lies between 1 and 2.5."""
    base, earlier = np.array([[0.01, 0.02]] * 2), [Constant(1.0, 0.0, 3e-6)]
    c = next_constant(base, [0.01, 0.05], earlier, partial(linear, error=error))
    assert c == pytest.approx((2, expected, error), rel=1e-12, abs=1e-14)  # The residual is rounding.


def test_the_error_is_right_where_the_first_try_is_the_constant():
    earlier = [Constant(2.0, 0.0, 0.0)]
    c = next_constant(np.array([[0.005, 0.02]] * 2), [0.01, 0.05], earlier, partial(linear, error=1e-6))
    assert c == pytest.approx((2, 1e-6 / 0.02, 1e-6), abs=1e-14)


@pytest.mark.parametrize(("share", "expected"), [(0.95, 1), (1.05, 1 / (1 - 1.05 * 3e-6))])
def test_the_first_constant_is_solved_to_three_millionths_of_its_level(share, expected):
    def probability(levels):
        return linear(2 * levels * (1 - share * 3e-6), 1e-3)

    assert constant(np.array([0.5, 0.5]), 0.025, probability).value == close(expected)


def test_an_integral_that_is_too_high_leaves_the_levels_of_bonferroni():
    assert constant(np.array([0.5, 0.5]), 0.025, lambda levels: linear(2.02 * levels, 1e-3)).value == 1


def test_the_error_of_a_first_constant_that_stays_at_one_is_over_the_slope_from_zero():
    c = constant(np.array([0.5, 0.5]), 0.025, lambda levels: linear(2 * levels, 1e-6))
    assert c == pytest.approx((1, 1e-6 / 0.025, 1e-6), abs=1e-14)


@pytest.mark.parametrize(("error", "allowed"), [(1e-3, 3e-6 * 0.04), (1e-7, 1e-8), (0, 2e-14 * 0.05)])
@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize("share", [0.95, 1.05])
def test_a_sampled_constant_is_solved_as_far_as_stated_and_the_rest_counts_as_error(
    error, allowed, side, share
):
    """The search starts at the latest constant, which misses by just less or just more than is allowed."""
    miss = side * share * allowed
    earlier = [Constant(1.0, 0.0, 0.0), Constant(1.0, 0.0, 0.0), Constant(2 + miss / 0.02, 0.0, 0.0)]
    base = np.array([[0.004, 0.006, 0, 0.02]] * 2)
    c = next_constant(base, [0.004, 0.007, 0.01, 0.05], earlier, partial(linear, error=error))
    residual = miss if share < 1 else 0
    assert (c.value - 2) * 0.02 == pytest.approx(residual, abs=allowed / 20)
    assert c.error_in_spend - error == pytest.approx(abs(residual), abs=allowed / 20)


def test_shared_spending_goes_by_the_least_time_of_those_with_a_level():
    levels = np.array([[0.01, 0.03, 0], [0, 0.02, 0], [0, 0, 0]])
    times = np.array([[0.5, 0.6, 1], [0.4, 0.8, 1], [0.1, 0.2, 0.3]])
    base, spent = shared_spending(levels, times, lambda level, t: level * t**2)
    assert spent == close(np.array([[0.16, 0.36, 1], [0.16, 0.64, 1], [0, 0, 0]]) * [[0.04], [0.02], [0]])
    added = np.array([[0.16, 0.2, 0.64], [0.16, 0.48, 0.36], [0, 0, 0]])
    assert base == close(levels[:, :, None] * added[:, None])


def test_shared_spending_takes_nothing_back_and_asks_for_no_time_past_the_end():
    levels, times = np.array([[0.02], [0]]), np.array([[0.5, 0.25]])
    base, spent = shared_spending(levels, times, lambda level, t: t)
    assert (base[0].tolist(), spent[1].tolist()) == ([[0.5, 0]], [1, 1])


def test_equation_2_for_independent_statistics():
    w = np.array([[0.2, 0.6], [0, 0.5], [0, 0]])
    values, errors = parametric_p(np.array([0.01, 0.06]), w, partial(independent, error=1e-6))
    assert values == close([(1 - 0.99 * 0.97) / 0.8, 0.12, 1])
    assert errors == close([1e-6 / 0.8, 2e-6, 0])


def test_the_p_value_is_the_alpha_at_which_the_p_value_is_at_its_level():
    w = np.array([0.2, 0.6])
    alpha = optimize.brentq(lambda a: constant(w, a, independent).value * w[0] * a - 0.01, 0.01, 0.1)
    assert parametric_p(np.array([0.01, 0.06]), w[None], independent).values == close([alpha], 1e-9)


@pytest.mark.parametrize(("p", "value", "error"), [(0.495, 0.99, 0.04), (0.505, 1, 0.03), (0.6, 1, 0)])
def test_only_the_error_that_reaches_below_one_counts(p, value, error):
    p_J = parametric_p(np.array([p]), np.array([[0.5]]), partial(identical, error=0.02))
    assert np.ravel(p_J) == close([value, error])


def test_no_error_of_the_integral_lifts_a_p_value_above_that_of_bonferroni():
    p_J = parametric_p(np.array([0.01]), np.array([[0.5]]), lambda levels: identical(1.01 * levels))
    assert p_J.values == close([0.02])


def test_weights_are_only_ever_raised_to_a_sum_of_one():
    w = np.array([[0.5, 0.49], [0.5, 0.51], [1e-9, 0], [0, 0]])
    assert exhausting_divisor(w).tolist() == [[0.99], [1], [1e-9], [1]]


def test_equation_7_takes_the_least_p_value_of_the_groups():
    groups = [Estimate.exact(np.array(p)) for p in ([0.1, 0.5], [0.3, 0.4], [0.2, 0.05])]
    assert joined_p(groups).values.tolist() == [0.1, 0.05]
