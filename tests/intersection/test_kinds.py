import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.stats.multitest import multipletests

import gmtp
from tests import strategies, twins
from tests.reference import BAUER_P

EFFICACY, SAFETY = ("H1", "H2", "H3"), ("H4", "H5", "H6")


@pytest.mark.slow
@given(st.integers(1, 7).flatmap(strategies.p_values))
def test_holm_hommel_and_hochberg_match_statsmodels(p):
    graph = gmtp.catalog.holm(len(p))
    for test, method in [
        (gmtp.Bonferroni(), "holm"),
        (gmtp.Simes(), "hommel"),
        (gmtp.Hochberg(), "simes-hochberg"),
    ]:
        procedure, expected = (
            gmtp.ClosedProcedure(graph, test),
            multipletests(np.array(p, float), method=method)[1],
        )
        assert list(procedure.test(p).adjusted_p.values()) == pytest.approx(expected, rel=1e-12, abs=0)
        assert procedure.decide([p])[0].tolist() == (expected <= 0.025 * (1 + 1e-12)).tolist()


def test_hochberg_names_the_intersection_with_unequal_weights():
    with pytest.raises(gmtp.InputError, match="intersection of 'H1'.* H1: 0.4, H2: 0.4 and H3: 0.2"):
        gmtp.ClosedProcedure(gmtp.examples.bauer(), gmtp.Hochberg())


def test_hochberg_needs_equal_weights_only_in_its_group():
    procedure = gmtp.ClosedProcedure(
        gmtp.catalog.holm([0.25, 0.25, 0.5]), gmtp.Mixed({("H1", "H2"): gmtp.Hochberg()})
    )
    assert procedure.test([0.012, 0.012, 0.9]).adjusted_p["H1"] == pytest.approx(0.036)


def test_a_mixed_test_matches_graphicalmcp():
    test = gmtp.Mixed({EFFICACY: gmtp.SubsetParametric(0.5), SAFETY: gmtp.Simes()})
    adjusted = gmtp.ClosedProcedure(gmtp.examples.bauer(), test).test(BAUER_P).adjusted_p
    assert list(adjusted.values()) == pytest.approx([0.021361] + [0.025998] * 5, abs=5e-7)


@pytest.mark.parametrize("test", [gmtp.XieExhaustive(0.5), twins.Sidak(), twins.SidakWithLevels()])
def test_a_group_spends_only_its_own_share(test):
    weights = np.array([[0.1, 0, 0, 0.9]])
    mixed = gmtp.Mixed({EFFICACY: test})
    assert mixed.p_values([0.002, 1, 1, 1], weights) == pytest.approx([0.02])


@pytest.mark.parametrize(
    ("returned", "message"),
    [(lambda k: np.full(k, np.nan), "returned nan"), (lambda k: 0.5, "must return numbers of shape")],
)
def test_a_faulty_test_of_a_user_is_caught(returned, message):
    class Faulty(gmtp.IntersectionTest):
        def p_values(self, p, weights):
            return returned(len(weights))

    with pytest.raises(gmtp.InputError, match=message):
        gmtp.ClosedProcedure(gmtp.catalog.holm(2), Faulty()).test([0.1, 0.2])


def test_levels_that_disagree_with_the_p_values_are_caught():
    class Generous(twins.Sidak):
        def local_levels(self, weights, alpha):
            return 1.1 * weights * alpha

    with pytest.raises(gmtp.InputError, match="disagree"):
        gmtp.ClosedProcedure(gmtp.catalog.holm(2), Generous()).local_levels()


def test_a_subclass_of_a_built_in_test_inherits_no_shortcut():
    class Halved(gmtp.Bonferroni):
        def p_values(self, p, weights):
            return 2 * super().p_values(p, weights)

    procedure = gmtp.ClosedProcedure(gmtp.catalog.holm(2), Halved())
    assert procedure.test([0.01, 0.01]).adjusted_p["H1"] == 0.04
    assert not procedure.decide([[0.01, 0.01]]).any()
