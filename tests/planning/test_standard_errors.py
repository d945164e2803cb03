"""Each standard error stands beside its own estimate, against the spread of the single trials."""

import numpy as np
import pytest

import gmtp
from tests.planning.test_charts import DESIGNS, LABELS, N, dots


def binomial_error(chance):
    return np.sqrt(chance * (1 - chance) / N)


@pytest.fixture(scope="module")
def comparison():
    scenarios = {"weak": {"noncentrality": 1.5}, "strong": {"noncentrality": [3.5, 2.5]}}
    return gmtp.compare_designs(DESIGNS, scenarios, n=N, rng=1)


def test_the_table_of_a_power_has_the_error_of_each_estimate():
    table = gmtp.simulate_power(DESIGNS["unequal"], noncentrality=2.5, n=N, rng=1).to_frame().loc[LABELS]
    assert list(table["standard error"]) == pytest.approx(list(binomial_error(table["estimate"])))


def test_the_table_of_a_curve_has_the_error_of_each_design_at_each_value():
    table = gmtp.power_curve(DESIGNS, "noncentrality", [1, 3], n=N, rng=1).to_frame()
    table = table[table["measure"].isin(LABELS)]
    assert len(table) == 16
    assert list(table["standard error"]) == pytest.approx(list(binomial_error(table["estimate"])))


def test_the_table_of_a_comparison_keeps_the_errors_of_estimates_and_of_differences_apart(comparison):
    table = comparison.to_frame()
    chances = table[table["measure"].isin(LABELS)]
    assert len(chances) == 16
    assert list(chances["standard error"]) == pytest.approx(list(binomial_error(chances["estimate"])))
    # The test at the higher level rejects whenever the other does, so the difference is binomial.
    paired = table[table["measure"].isin(LABELS[:2]) & (table["design"] == "unequal")]
    assert list(paired["its standard error"]) == pytest.approx(
        list(binomial_error(abs(paired["difference"])))
    )
    assert table[table["design"] == "equal"]["its standard error"].isna().all()


@pytest.mark.parametrize("part", ["power", "difference"])
def test_the_parts_of_a_comparison_have_their_own_errors(comparison, part):
    for scenario in comparison.scenarios:
        figures = getattr(comparison, part)("unequal", scenario)
        expected = {name: binomial_error(abs(chance)) for name, chance in figures.local.items()}
        assert figures.standard_errors.local == pytest.approx(expected)


@pytest.mark.parametrize("difference", [False, True])
def test_the_bars_of_a_comparison_are_two_errors_of_what_is_drawn(comparison, difference):
    series = dots(comparison.plot("H2", difference=difference))
    assert len(series) == (1 if difference else 2)
    for values, bars in series:
        assert bars == pytest.approx(2 * binomial_error(abs(values)))
