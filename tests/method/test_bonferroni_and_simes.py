"""The tests that need no distribution, against their twins and their printed critical values."""

import numpy as np
import pytest

from gmtp.method._bonferroni_test import bonferroni_p, least_weighted, weighted
from gmtp.method._simes_test import hochberg_shares, ranked_p, simes_shares
from tests import twins

WEIGHTS = np.array([[0.1, 0.2, 0.3, 0.4], [0.5, 0, 0.25, 0], [0, 0.3, 0.3, 0.2], [0, 0, 0, 0.7]])
P_VALUES = [[0.01, 0.012, 0.013, 0.03], [0.02, 0.02, 0.001, 0.02], [0.03, 0, 0.02, 0.01], [0.9, 0.8, 1, 0.9]]


def by_twin(twin, p):
    return [min(1, twin(p, {j: w for j, w in enumerate(row) if w > 0})) for row in WEIGHTS]


@pytest.mark.parametrize("p", P_VALUES)
def test_bonferroni_and_simes_are_their_twins(p):
    assert bonferroni_p(np.array(p), WEIGHTS) == pytest.approx(by_twin(twins.bonferroni, p), rel=1e-14)
    assert ranked_p(np.array(p), WEIGHTS, simes_shares) == pytest.approx(by_twin(twins.simes, p), rel=1e-14)


def test_a_hypothesis_without_weight_takes_no_part_even_with_a_p_value_of_zero():
    p, w = np.array([0, 0.75]), np.array([[0, 0.5], [0, 0]])
    assert weighted(p, w).tolist() == [[np.inf, 1.5], [np.inf, np.inf]]
    assert least_weighted(p, w).tolist() == [1.5, np.inf]
    for shares in (simes_shares, hochberg_shares):
        assert ranked_p(p, w, shares).tolist() == [1, 1]


def test_hochberg_divides_the_level_by_the_rank_from_the_top():
    """Hochberg (1988). The first hypothesis has the least p-value, but weight in only one intersection."""
    w = np.array([[0.25] * 4, [0, 0.2, 0.2, 0.2]])
    expected = [[1 / 4, 1 / 3, 1 / 2, 1], [0, 0.2, 0.3, 0.6]]
    assert pytest.approx(np.array(expected)) == hochberg_shares(np.tri(4), w).T
    assert ranked_p(np.array([0.02, 0.021, 0.024, 0.09]), w, hochberg_shares) == pytest.approx([0.048, 0.08])
