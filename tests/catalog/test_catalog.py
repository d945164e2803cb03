import numpy as np
import pytest
from statsmodels.stats.multitest import multipletests

import gmtp
from gmtp import catalog
from tests.reference import CASES, graph_of


def counts(scheme, n):
    """Each intersection with its weights, and its numbers of primary and secondary hypotheses."""
    for members in scheme:
        primary = sum(name in scheme.names[:n] for name in members)
        yield list(scheme[members].values()), primary, len(members) - primary


@pytest.mark.parametrize("n", [1, 2, 3, 4])
@pytest.mark.parametrize("gamma", [0, 0.3, 1])
def test_truncated_holm_has_the_weights_of_its_definition(n, gamma):
    for scheme in (
        catalog.truncated_holm(gamma, n, 2).weighting_scheme(),
        catalog.k_out_of_n_gatekeeping(1, n, 2, gamma=gamma),
    ):
        for weights, i, j in counts(scheme, n):
            own = [gamma / i + (1 - gamma) / n for _ in range(i)]
            assert weights == pytest.approx(own + [(1 - sum(own)) / max(j, 1)] * j, abs=1e-14)


def test_k_out_of_n_opens_the_gate_after_k_rejections():
    for weights, i, j in counts(catalog.k_out_of_n_gatekeeping(3, 4, 2), 4):
        assert (sum(weights[i:]) > 0) == (4 - i >= 3 and j > 0)
        assert sum(weights) == pytest.approx(1) or (i, j) == (1, 0)


def test_serial_gatekeeping_gives_all_weight_to_the_first_family_that_stands():
    scheme = catalog.serial_gatekeeping(2, 1, ["A", "B", "C"]).weighting_scheme()
    assert scheme["H2", "H3", "A"] == {"H2": 1, "H3": 0, "A": 0}
    assert scheme["A", "C"] == pytest.approx({"A": 0.5, "C": 0.5})


@pytest.mark.parametrize(
    "graph",
    [
        catalog.improved_parallel_gatekeeping(),
        catalog.improved_parallel_gatekeeping(3, 2),
        catalog.improved_parallel_gatekeeping(2, 1),
        catalog.improved_fallback_1(4),
        catalog.improved_fallback_2(4),
        catalog.successive(),
        catalog.doses_by_endpoints(3, 3),
        catalog.bretz_2009("14a"),
        catalog.bretz_2009("14b"),
        catalog.bretz_2011(),
        catalog.hommel_2007(),
    ],
)
def test_graphs_that_recycle_all_weight_are_exhaustive(graph):
    assert graph.weighting_scheme().to_array().sum(axis=1) == pytest.approx(1)


def test_parallel_gatekeeping_is_the_reference_design():
    expected = graph_of(CASES["parallel_gatekeeping"]).weighting_scheme().to_array()
    assert catalog.parallel_gatekeeping().weighting_scheme().to_array() == pytest.approx(expected)


def test_sidak_matches_statsmodels():
    p = [0.001, 0.01, 0.02, 0.3, 0.006]
    assert list(catalog.sidak(5).test(p).adjusted_p.values()) == pytest.approx(
        multipletests(p, method="sidak")[1]
    )


def test_a_fixed_sequence_takes_running_maxima():
    p = [0.01, 0.005, 0.03, 0.02]
    adjusted = gmtp.ClosedProcedure(catalog.fixed_sequence(4)).test(p).adjusted_p
    assert list(adjusted.values()) == np.maximum.accumulate(p).tolist()


def test_hypotheses_come_as_a_count_as_names_or_as_weights():
    assert (
        catalog.holm(2)
        == catalog.holm(["H1", "H2"])
        == catalog.holm(["1/2", 0.5])
        == catalog.holm(["1/2", "1/2"])
    )
    with pytest.raises(gmtp.InputError, match="limit is 2,000"):
        catalog.holm(10**9)
