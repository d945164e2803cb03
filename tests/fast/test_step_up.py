"""The step-up form against the plain closure, and against statsmodels."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from statsmodels.stats.multitest import multipletests

import gmtp
from gmtp.common._frozen import core_of
from tests.fast.plain import by_closure, near_boundaries, plain_closure


@pytest.mark.parametrize(
    ("make", "method"), [(gmtp.catalog.hommel, "hommel"), (gmtp.catalog.hochberg, "simes-hochberg")]
)
@pytest.mark.parametrize("m", [1, 24, 200])
def test_hommel_and_hochberg_are_those_of_statsmodels(make, method, m):
    procedure, p = make(m), np.random.default_rng(m).uniform(0, 0.6, (6, m)) ** 8
    for row, flags in zip(p, procedure.decide(p), strict=True):
        adjusted, result = multipletests(row, method=method)[1], procedure.test(row)
        assert list(result.adjusted_p.values()) == pytest.approx(adjusted, rel=1e-11)
        assert flags.tolist() == (adjusted <= 0.025).tolist()
    assert result.explain("H1").startswith("H1 was")


@settings(max_examples=20)
@given(
    st.integers(1, 8),
    st.sampled_from([gmtp.Simes(), gmtp.Hochberg()]),
    st.sampled_from([1, 0.5]),
    st.booleans(),
)
def test_step_up_equals_the_closure_and_names_the_intersection_that_decides(m, test, total, passes_all):
    edges = gmtp.catalog.holm(m).transition_matrix * (1 if passes_all else 0.8)
    procedure = gmtp.ClosedProcedure(gmtp.Graph([total / m] * m, edges), test)
    with_ties = np.random.default_rng(m).integers(0, 14, (3, m)) ** 2 * 0.00025
    p = np.vstack([with_ties, near_boundaries(procedure, m, 4)])
    assert procedure.decide(p).tolist() == by_closure(procedure, p)
    for row in p:
        result = procedure.test(row)
        assert result.adjusted_p == pytest.approx(
            dict(zip(procedure.names, plain_closure(procedure, row), strict=True)), rel=1e-12
        )
        weights = core_of(procedure).weights.local.rows(result._adjustment.attained)
        assert test.p_values(row, weights) == pytest.approx(list(result.adjusted_p.values()), rel=1e-12)
