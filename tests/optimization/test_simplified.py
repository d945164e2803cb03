"""The simplified graph is as plain as its tolerance allows, for two tests that pass nothing on."""

from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import gmtp
from tests.marks import mostly_slow


def gain(w):
    """It is highest at a weight near 0.74, and its range is 4."""
    return stats.norm.sf(stats.norm.isf(0.025 * np.array([w, 1 - w])) - 2.8) @ [3, 1]


@mostly_slow(("tolerance", "weight"), [(0.2, "1"), (0.04, "1/2"), (0.004, "2/3"), (0.0007, "3/4")])
def test_the_weights_lie_on_the_coarsest_grid_that_loses_no_more_than_the_tolerance(tolerance, weight):
    best = max(np.linspace(0, 1, 1001), key=gain)
    nearest = (Fraction(round(best * parts), parts) for parts in range(1, 6))
    assert next(w for w in nearest if gain(best) - gain(float(w)) <= 4 * tolerance) == Fraction(weight)
    found = gmtp.optimize_graph(
        [None, None, 0],
        {"H3": {"H1": None, "H2": None}},  # This row costs nothing, so the weights may use all the tolerance.
        gain=lambda r: 3 * r["H1"] + r["H2"],
        noncentrality=2.8,
        tolerance=tolerance,
        n=1000,
        rng=1,
    )
    assert found.simplified.weights["H1"] == float(Fraction(weight))


@pytest.mark.slow
def test_the_optimum_is_no_worse_than_its_simplified_graph():
    best = gmtp.optimize_graph(
        [None] * 3,
        gain=lambda r: 3 * r["H1"] + r["H2"] + r["H3"],
        test=gmtp.Hochberg(),
        noncentrality=2.8,
        correlation=0.8,
        n=50_000,
        rng=3,
    )
    assert best.gain >= best.gains["simplified"] > best.gains["equal shares"] + 0.05
