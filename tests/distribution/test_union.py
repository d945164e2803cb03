import numpy as np
import pytest
from scipy import special

import gmtp
from tests.benchmarks import accuracy
from tests.distribution import twins
from tests.marks import mostly_slow


def union(levels, matrix, df=None, two_sided=False):
    return gmtp.JointDistribution(matrix, df, two_sided).union_probability(levels)


@pytest.mark.parametrize("level", [1e-14, 1e-5, 0.02, 0.9])
@pytest.mark.parametrize(("df", "two_sided"), [(None, False), (None, True), (2, False), (3, True)])
@mostly_slow(
    "loadings", [[0.9995] * 2, [0.8, -0.9995, 0.9995], [0.9995] * 5, [0, 0.3, -0.7, 0.7, 0.9, 0.95]], ids=str
)
def test_one_factor_matches_a_fine_rule(level, df, two_sided, loadings):
    levels = level * np.linspace(1, 0.5, len(loadings))
    expected = twins.factor_union(levels, loadings, df, two_sided)
    assert union(levels, twins.factor_matrix(loadings), df, two_sided) == pytest.approx(
        expected, rel=1e-9, abs=0
    )


@pytest.mark.parametrize("size", [20, 200])
@pytest.mark.parametrize("correlation", [0.5, 0.99])
def test_many_equal_statistics_keep_their_digits(size, correlation):
    expected = twins.factor_union([1e-4] * size, [correlation**0.5] * size)
    assert union([1e-4] * size, correlation) == pytest.approx(expected, rel=1e-10, abs=0)


def test_many_t_statistics_keep_their_digits():
    def independent(cut):
        return -np.expm1(500 * special.log_ndtr(cut[0]))

    expected = twins.over_scale(independent, twins.limits([1e-5], 3, False), 3, fineness=8)
    assert union([1e-5] * 500, 0, df=3) == pytest.approx(expected, rel=1e-10, abs=0)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_singular_matrices_of_up_to_four_match_an_integral_over_the_angle(seed):
    levels, matrix, twin, shape = accuracy.plane_case(np.random.default_rng(seed), 2 + seed % 3)
    kind = [None, 2, None, 3][seed % 4], seed >= 12
    assert union(levels, matrix, *kind) == pytest.approx(twin(levels, *shape, *kind), rel=1e-9, abs=0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("size", "total", "df", "two_sided"),
    [
        (4, 0.05, None, False),
        (4, 1e-13, None, True),
        (5, 0.05, 3, False),
        (6, 1e-13, None, False),
        (6, 1.5, None, True),
        (8, 0.05, None, True),
        (20, 0.05, None, False),
    ],
)
def test_general_matrices_match_nested_quadrature(size, total, df, two_sided):
    rng = np.random.default_rng(size)
    shape = rng.uniform(0.2, 0.6, size), rng.uniform(-0.3, 0.6, size), np.arange(size) % 2
    levels = total / size * rng.uniform(0.5, 1, size)
    expected = twins.clustered_union(levels, *shape, df, two_sided)
    value, bound = accuracy.union(levels, twins.clustered_matrix(*shape), df, two_sided)
    allowed = 1e-9 * expected if size == 4 else min(1e-4 * expected, 2e-6 if expected <= 0.05 else 1)
    assert abs(value - expected) <= min(bound, allowed)


@pytest.mark.parametrize(("groups", "df"), [(3, 2), (4, None), (5, 12)])
def test_all_pairwise_comparisons_match_the_studentized_range(groups, df):
    matrix = twins.pairwise_matrix(groups)
    level = 0.05 / len(matrix)
    expected = twins.range_union(level, groups, df)
    assert union([level] * len(matrix), matrix, df, True) == pytest.approx(
        expected, abs=2e-6 if groups > 3 else 1e-9
    )


def test_perfect_correlations_and_extreme_levels_have_closed_forms():
    assert union([0.01, 0.02], 1) == pytest.approx(0.02, rel=1e-12)
    assert union([0.01, 0.02], -1) == pytest.approx(0.03, rel=1e-12)
    assert union([0.01, 0.02], -1, two_sided=True) == pytest.approx(0.02, rel=1e-12)
    assert union([0.7, 0.6], -1) == union([1, 0.1, 0.1], 0.5) == 1
    assert union([0, 0], 0.5) == 0
    assert union([0.5] * 3, 0.5) == pytest.approx(3 / 4, rel=1e-12)


def test_each_subset_has_its_own_degrees_of_freedom():
    a, b = ("H1", "H2"), ("H3", "H4")
    expected = sum(twins.factor_union([0.01] * 2, [0.5**0.5] * 2, df) for df in (4, None))
    assert union([0.01] * 4, {a: 0.5, b: 0.5}, {a: 4}) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([[1, 0.5], [0.4, 1]],), "not symmetric: it has 0.5 for 'H1' and 'H2'"),
        (([[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]],), "not positive semidefinite"),
        (([[1, 0.5, None], [0.5, 1, 0.5], [None, 0.5, 1]],), "'H1' and 'H3' is unknown, but both .* 'H2'"),
        (([[1, 0], [0, 0.9]],), "'H2' with itself is 0.9"),
        ((1.5,), "is 1.5"),
        ((0.5, 0), "df is 0"),
    ],
)
def test_a_bad_distribution_is_named(arguments, message):
    with pytest.raises(gmtp.InputError, match=message):
        gmtp.JointDistribution(*arguments)


def test_trial_correlations_match_the_covariance_of_the_contrasts():
    def correlation(contrasts):
        covariance = contrasts @ contrasts.T
        return covariance / np.sqrt(np.outer(covariance.diagonal(), covariance.diagonal()))

    arm = np.repeat([0, 1, 2], [7, 3, 12])
    contrasts = np.array([(arm == k) / (arm == k).sum() - (arm == 0) / 7 for k in (1, 2)])
    assert gmtp.shared_control_correlation([3, 12], 7) == pytest.approx(correlation(contrasts))
    nested = np.array([(np.arange(10) < n) / n for n in (10, 2, 5)])
    assert gmtp.nested_correlation([10, 2, 5]) == pytest.approx(correlation(nested))
