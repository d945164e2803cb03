"""The first alpha at which a p-value reaches a boundary, for boundaries that invert in closed form."""

import pytest

from gmtp.method._least_alpha import Distance, first_crossing


@pytest.mark.parametrize("power", [0.5, 1, 3])
@pytest.mark.parametrize("root", [1e-9, 0.02, 0.72])
@pytest.mark.parametrize("error", [0, 4e-6, 1e-3])
def test_the_answer_crosses_and_is_within_its_error_of_the_first_that_does(power, root, error):
    alpha, stated = first_crossing(lambda alpha: Distance((root / alpha) ** power, error), root / 7, 1)
    assert -2e-12 <= alpha / root - 1 <= 1.001 * min(error / 4, 2e-5) / power + 1e-12
    assert stated == pytest.approx(1.25 * error / min(power, 1), rel=1e-6)


@pytest.mark.parametrize(("high", "expected"), [(0.0199, 0.0199), (0.0201, 0.02), (0.001, 0.001)])
def test_the_search_ends_at_its_upper_limit(high, expected):
    alpha, error = first_crossing(lambda alpha: Distance(0.02 / alpha, 0), 0.001, high)
    assert (alpha, error) == (pytest.approx(expected, rel=1e-11), 0)


@pytest.mark.parametrize("start", [0.09, 0.13, 0.31, 0.62])
def test_a_boundary_that_falls_again_is_not_stepped_over(start):
    def distance(alpha):
        return Distance(0.5 if start <= alpha <= start + 0.051 else 50, 0)

    assert first_crossing(distance, 0.001, 1)[0] == pytest.approx(start, rel=1e-11)


def test_boundaries_and_p_values_of_zero_are_no_trouble():
    def distance(alpha):
        return Distance(0 if alpha >= 0.03 else float("inf"), 0)

    assert first_crossing(distance, 0.001, 1)[0] == pytest.approx(0.03, rel=1e-11)


@pytest.mark.parametrize(("ratio", "crosses"), [(1 + 1e-13, True), (1 + 1e-9, False), (1 - 1e-3, True)])
def test_a_p_value_that_equals_its_boundary_but_for_rounding_crosses(ratio, crosses):
    def distance(alpha):
        return Distance(ratio if alpha >= 0.03 else 2, 1e-6)

    assert (first_crossing(distance, 0.02, 0.05)[0] < 0.05) == crosses


@pytest.mark.parametrize(("error", "close"), [(4e-6, 1e-6), (1e-3, 2e-5)])
@pytest.mark.parametrize(("share", "goes_on"), [(0.99, False), (1.01, True)])
def test_the_search_ends_within_a_quarter_of_the_error_below_the_boundary(error, close, share, goes_on):
    def distance(alpha):
        return Distance(1 - share * close if alpha >= 0.03 else 2, error)

    assert (first_crossing(distance, 0.02, 0.05)[0] < 0.0301) == goes_on
