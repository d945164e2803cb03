"""Simulations with more looks than a correlation matrix can hold."""

import tracemalloc

import numpy as np
import pytest
from scipy import stats

import gmtp
from gmtp.planning import _simulation, _timeline
from gmtp.planning._timeline import Timeline

G, Looks = gmtp.GroupSequentialProcedure, gmtp.Looks


@pytest.mark.parametrize("r", [0, 0.6])
def test_increments_have_the_canonical_correlation(r):
    owner, t = np.array([0, 0, 0, 1, 1, 2]), np.array([0.2, 0.5, 1, 0.7, 1, 1])
    final = np.where(np.eye(3), 1, r)
    root = np.linalg.cholesky(final) if r else None
    z = Timeline(owner, t, None, False).by_increments(root, 400_000, np.random.default_rng(1))
    expected = final[np.ix_(owner, owner)] * np.sqrt(np.minimum.outer(t, t) / np.maximum.outer(t, t))
    assert np.cov(z) == pytest.approx(expected, abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("correlation", [0, 0.05])
def test_six_thousand_looks_need_less_memory_than_their_matrix(correlation):
    looks = Looks([1, 2, 3, 4, 5, 6], gmtp.spending.Pocock())
    procedure = G(gmtp.catalog.bonferroni(1000), looks)
    tracemalloc.start()
    try:
        power = gmtp.simulate_power(procedure, noncentrality=10, correlation=correlation, n=100, rng=1)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 8 * 6000**2
    first = stats.norm.sf(stats.norm.isf(0.025e-3 * np.log(1 + (np.e - 1) / 6)) - 10 / 6**0.5)
    assert np.mean([own[0] for own in power.by_analysis.values()]) == pytest.approx(first, abs=0.03)


def test_many_correlated_looks_at_many_fractions_are_refused():
    looks = [Looks([*(k + j / 1000 for k in range(1, 20)), 20]) for j in range(151)]
    with pytest.raises(
        gmtp.InputError, match=f"3,020 looks in all. The limit is {_timeline.MOST_IN_MATRIX:,}"
    ):
        gmtp.simulate_power(G(gmtp.catalog.bonferroni(151), looks), noncentrality=3, correlation=0.5)


def test_too_many_different_looks_are_refused():
    looks = [Looks([*range(1, 20), 20 + j / 1000]) for j in range(501)]
    with pytest.raises(gmtp.InputError, match="10,020 different looks. The limit is 10,000"):
        gmtp.simulate_power(G(gmtp.catalog.bonferroni(501), looks), noncentrality=3)


def test_measures_added_in_parts_are_those_of_the_whole(monkeypatch):
    procedure = G(gmtp.catalog.holm(3), Looks([1, 2, 3]))
    whole = gmtp.simulate_power(procedure, noncentrality=3, n=5000, rng=1)
    monkeypatch.setattr(_simulation, "_FIGURES_AT_ONCE", 50)
    parts = gmtp.simulate_power(procedure, noncentrality=3, n=5000, rng=1)
    assert parts.by_analysis == whole.by_analysis
    assert parts.standard_errors.all == pytest.approx(whole.standard_errors.all)


def test_many_looks_without_an_overlap_are_not_said_to_follow_from_one():
    procedure = G(gmtp.catalog.bonferroni(501), Looks([1, 2]))
    power = gmtp.simulate_power(procedure, noncentrality=3, n=10, rng=1)
    assert "The true statistics are one-sided normal, independent." in repr(power)
