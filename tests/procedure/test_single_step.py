import numpy as np
import pytest
from scipy import stats

import gmtp
from tests.distribution.twins import factor_union


@pytest.mark.parametrize(
    ("arms", "df", "two_sided", "critical"),
    [
        (2, 5, False, 2.44),
        (3, 10, False, 2.34),
        (5, 20, False, 2.39),
        (9, None, False, 2.42),
        (2, None, False, 1.92),
        (2, 5, True, 3.03),
        (3, 10, True, 2.76),
        (5, 20, True, 2.73),
        (9, None, True, 2.69),
        (2, None, True, 2.21),
    ],
)
def test_critical_values_are_those_of_dunnetts_tables(arms, df, two_sided, critical):
    """Dunnett 1955 for one side and 1964 for two, at the 5% level."""
    procedure = gmtp.SingleStepDunnett([1 / arms] * arms, gmtp.JointDistribution(0.5, df, two_sided), 0.05)
    margin = stats.t(df) if df else stats.norm()
    assert round(margin.isf(procedure.local_levels()["H1"] / (1 + two_sided)), 2) == critical


@pytest.mark.parametrize("alternative", ["greater", "two-sided"])
def test_adjusted_p_values_match_scipy(alternative):
    rng, sizes, two_sided = np.random.default_rng(3), [6, 9, 14], alternative == "two-sided"
    arms, control = [rng.normal(0.9, 1, n) for n in sizes], rng.normal(0, 1, 11)
    peer, df = stats.dunnett(*arms, control=control, alternative=alternative, random_state=1), 36
    joint = gmtp.JointDistribution(gmtp.shared_control_correlation(sizes, 11), df, two_sided)
    p = 2 * stats.t.sf(abs(peer.statistic), df) if two_sided else stats.t.sf(peer.statistic, df)
    ours = gmtp.SingleStepDunnett(["1/3"] * 3, joint).test(p).adjusted_p
    assert list(ours.values()) == pytest.approx(peer.pvalue, abs=3e-4)  # SciPy's own Monte Carlo error


def test_weighted_p_values_follow_the_formula_of_section_4():
    w, p = np.array([0.5, 0.3, 0.2]), np.array([0.012, 0.02, 0.001])
    procedure = gmtp.SingleStepDunnett(w, 0.5)
    expected = [factor_union(q * w, [0.5**0.5] * 3) for q in p / w]
    assert list(procedure.test(p).adjusted_p.values()) == pytest.approx(expected, rel=1e-9)
    assert procedure.decide([p]).tolist() == [[True, False, True]]
    assert len(procedure.test(procedure.local_levels()).rejected) == 3
