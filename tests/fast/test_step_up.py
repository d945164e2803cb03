"""The paths that spare an enumeration or its tables, each against the plain closure."""

import tracemalloc
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.stats.multitest import multipletests

import gmtp
from gmtp.common._frozen import core_of
from gmtp.procedure import _closed_design
from tests.twins import Sidak


def trials(m, count=30, seed=0):
    """With ties, and with p-values at their levels."""
    return np.random.default_rng(seed).integers(0, 14, (count, m)) ** 2 * 0.00025


def by_closure(procedure, p):
    results = (procedure.test(row, "closure") for row in p)
    return [[name in result.rejected for name in procedure.names] for result in results]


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


@given(
    st.integers(1, 8),
    st.sampled_from([gmtp.Simes(), gmtp.Hochberg()]),
    st.sampled_from([1, 0.5]),
    st.booleans(),
)
def test_step_up_equals_the_closure_and_names_the_intersection_that_decides(m, test, total, passes_all):
    edges = gmtp.catalog.holm(m).transition_matrix * (1 if passes_all else 0.8)
    procedure, p = gmtp.ClosedProcedure(gmtp.Graph([total / m] * m, edges), test), trials(m, 8, m)
    assert procedure.decide(p).tolist() == by_closure(procedure, p)
    for row in p:
        result = procedure.test(row)
        assert result.adjusted_p == pytest.approx(procedure.test(row, "closure").adjusted_p, rel=1e-12)
        weights = core_of(procedure).weights.local.rows(result._adjustment.attained)
        assert test.p_values(row, weights) == pytest.approx(list(result.adjusted_p.values()), rel=1e-12)


@given(
    st.integers(0, 99),
    st.sampled_from(
        [gmtp.Simes(), gmtp.SubsetParametric({("H1", "H2"): 0.7}), gmtp.XieExhaustive(0.5), Sidak()]
    ),
    st.booleans(),
)
def test_tables_and_single_trials_decide_as_the_closure(seed, test, entangled):
    graph = gmtp.catalog.random_graph(5, seed, density=0.6)
    graph = gmtp.EntangledGraph([graph, gmtp.catalog.fallback(5)], [0.7, 0.3]) if entangled else graph
    procedure, p = gmtp.ClosedProcedure(graph, test), trials(5, 10, seed) * 1.001
    design, expected = core_of(procedure), by_closure(procedure, p)
    assert procedure.decide(p).tolist() == expected
    with mock.patch.object(_closed_design, "_MAX_IN_MEMORY", 0):
        assert design.decider(len(p))(p)[0].tolist() == expected


@pytest.mark.parametrize("graph", [gmtp.catalog.holm(22), gmtp.catalog.fallback(22)])
def test_deciding_at_the_limit_needs_no_table(graph):
    procedure = gmtp.ClosedProcedure(graph, gmtp.Simes())
    tracemalloc.start()
    procedure.decide([np.linspace(0.0005, 0.024, 22)])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**27
