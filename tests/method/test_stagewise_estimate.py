"""The stagewise ordering."""

import numpy as np
import pytest
from scipy import stats

from gmtp.method._boundaries_by_spending import time_on_line
from gmtp.method._stagewise_estimate import mean_at, more_extreme
from tests.sequential import twins

INFORMATION, UPPER = [100, 170, 300], np.array([3.0, 2.4])


@pytest.mark.parametrize("lower", [np.full(2, -np.inf), -UPPER], ids=["one side", "two sides"])
@pytest.mark.parametrize("d", [-3.0, 0.0, 2.5])
def test_the_probability_is_that_of_a_recursion_on_a_grid(d, lower):
    means = d * np.sqrt(np.array(INFORMATION) / 300)
    expected = twins.crossings_on_a_grid(
        INFORMATION, [*UPPER, 1.7], means, [*lower, -np.inf], points=301
    ).sum()
    assert more_extreme(INFORMATION, UPPER, lower, 1.7, d) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("probability", [0.0001, 0.5, 0.975])
def test_without_an_earlier_boundary_the_limits_are_the_usual_ones(probability):
    never = np.full(2, np.inf)
    assert mean_at(INFORMATION, never, -never, 2.2, probability) == pytest.approx(
        2.2 + stats.norm.ppf(probability)
    )


def test_a_very_large_statistic_counts_as_no_more_than_a_crossing_of_the_boundary_before():
    mean = mean_at([100, 400], np.array([3.0]), np.array([-np.inf]), 30.0, 0.975)
    assert mean == pytest.approx((3 + stats.norm.ppf(0.975)) * 2)


def test_a_time_after_an_amendment_lies_between_the_last_one_and_1():
    assert [time_on_line(n, 200, 0.6, 400) for n in (200, 300, 400, 450)] == pytest.approx([0.6, 0.8, 1, 1])
