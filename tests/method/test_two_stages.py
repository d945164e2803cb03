"""The conditional error method and the inverse normal test, against SciPy's normal distributions."""

import numpy as np
import pytest
from scipy import integrate, stats

from gmtp.method import _conditional_error as method
from gmtp.method import _inverse_normal
from gmtp.numerics._union import Subset

Z1, T = np.array([0.3, 1.6, 1.1]), np.array([0.5, 0.4, 0.25])
LEVELS = np.array([[0.01, 0.008, 0.005], [0.025, 0, 0], [0, 0.02, 0.004]])


def subsets(*groups):
    made = [Subset(np.array(at), np.array(matrix, dtype=float), None, False) for at, matrix in groups]
    return [(subset.indices, subset.union) for subset in made]


ALONE = subsets(*(([j], [[1]]) for j in range(3)))
PAIRED = subsets(([0, 1], [[1, 0.5], [0.5, 1]]), ([2], [[1]]))


def given_the_interim(j, level, t=T):
    """The cumulative statistic is normal with mean sqrt(t) z1 and variance 1 - t."""
    return stats.norm(np.sqrt(t[j]) * Z1[j], np.sqrt(1 - t[j])).sf(stats.norm.isf(level))


def test_under_bonferroni_the_conditional_errors_of_the_members_add_up():
    expected = [sum(given_the_interim(j, level) for j, level in enumerate(row)) for row in LEVELS]
    assert method.conditional_error(ALONE, Z1, LEVELS, T).values == pytest.approx(expected, rel=1e-12)


def test_within_a_subset_it_is_the_probability_of_the_union():
    a, b = (stats.norm.isf(given_the_interim(j, LEVELS[0, j])) for j in (0, 1))
    neither, _ = integrate.quad(lambda x: stats.norm.pdf(x) * stats.norm.cdf(b, x / 2, 0.75**0.5), -12, a)
    expected = 1 - neither + given_the_interim(2, LEVELS[0, 2])
    assert method.conditional_error(PAIRED, Z1, LEVELS, T).values[0] == pytest.approx(expected, rel=1e-8)


def test_the_mean_of_the_conditional_error_is_the_level():
    def weighted(z):
        return stats.norm.pdf(z) * method.own_levels(np.array(z), np.array(0.025), np.array(0.3))

    assert integrate.quad(weighted, -12, 12)[0] == pytest.approx(0.025, rel=1e-9)


def test_an_own_p_value_at_its_level_puts_the_cumulative_one_at_its_level():
    assert method.cumulative_p(Z1, method.own_levels(Z1, LEVELS, T), T) == pytest.approx(LEVELS, rel=1e-12)


@pytest.mark.parametrize("groups", [ALONE, PAIRED], ids=["alone", "paired"])
def test_adapted_levels_keep_the_conditional_error_and_the_shape(groups):
    planned, new_t = method.conditional_error(groups, Z1, LEVELS, T).values, T / 3
    shape = np.array([[0.7, 0.3, 0], [0, 0.5, 0.5], [0, 0, 1]])
    levels = method.adapted_levels(groups, Z1, shape, new_t, planned)
    spent = method.conditional_error(groups, Z1, levels, new_t).values
    assert spent == pytest.approx(planned, rel=1e-10)
    assert levels / levels.sum(axis=1, keepdims=True) == pytest.approx(shape)


def test_without_a_change_the_levels_are_the_planned_ones_to_the_last_bit():
    planned = method.conditional_error(PAIRED, Z1, LEVELS, T).values
    assert (method.adapted_levels(PAIRED, Z1, LEVELS, T, planned) == LEVELS).all()


def test_an_intersection_without_weight_gets_no_level():
    assert not method.adapted_levels(ALONE, Z1, np.zeros((1, 3)), T, np.array([0.1])).any()


def test_the_second_stages_of_a_subgroup_and_of_all_have_the_correlation_of_their_new_patients():
    """The subgroup has 30 of the first 100 patients, and 120 of the next 150."""
    first, both = (np.array([[1, r], [r, 1]]) for r in (np.sqrt(30 / 100), np.sqrt(150 / 250)))
    second = method.correlation_of_second_stage(first, both, np.array([100 / 250, 30 / 150]))
    assert second == pytest.approx(np.array([[1, np.sqrt(120 / 150)], [np.sqrt(120 / 150), 1]]))


def test_two_p_values_combine_as_stouffer_s_weighted_sum():
    expected = stats.combine_pvalues([0.08, 0.03], "stouffer", np.sqrt([0.3, 0.7])).pvalue
    assert _inverse_normal.combined_p(np.array([0.08]), np.array([0.03]), 0.3) == pytest.approx([expected])


def test_a_stage_without_evidence_is_not_outweighed():
    assert _inverse_normal.combined_p(np.array([0.0, 1]), np.array([1, 0.0]), 0.5).tolist() == [1, 1]


def test_the_conditional_error_of_a_combination_is_the_second_p_value_that_just_rejects():
    first = np.array([0.001, 0.0011, 0.3, 1])
    errors = _inverse_normal.conditional_error(first, 0.4, 0.001, 0.0245)
    assert errors[[0, 3]].tolist() == [1, 0]
    assert _inverse_normal.combined_p(first[1:3], errors[1:3], 0.4) == pytest.approx([0.0245] * 2)
