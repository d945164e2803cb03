import numpy as np
import pytest
from scipy import stats

import gmtp
from gmtp.effects import HazardRatio, Means, Rates

ALONE = gmtp.ClosedProcedure(gmtp.catalog.bonferroni(1))


def power(effect, size, **options):
    return gmtp.simulate_power(ALONE, effect_size=effect, sample_size=size, n=10**6, rng=1, **options)


@pytest.mark.parametrize(
    ("effect", "size", "expected"),
    [
        (Rates(0.45, 0.30), 200, 0.8754),
        (Rates(0.55, 0.70, lower_is_better=True), 200, 0.8754),
        (Rates(0.8, 0.8, margin=0.1), 300, 0.8610),
        (Rates(0.2, 0.2, margin=0.1, lower_is_better=True, share=0.5), 600, 0.8610),
        (HazardRatio(0.7, 0.6), 250, 0.8705),
        (HazardRatio(0.91, 0.6, margin=1.3), 250, 0.8705),
    ],
)
def test_power_is_that_of_rpact(effect, size, expected):
    assert power(effect, size).all == pytest.approx(expected, abs=0.002)


def test_unequal_arms_match_statsmodels():
    from statsmodels.stats.power import TTestIndPower
    from statsmodels.stats.proportion import power_proportions_2indep

    rates = power_proportions_2indep(0.15, 0.05, 60, ratio=3, alpha=0.025, alternative="larger").power
    assert power(Rates(0.2, 0.05), 60, control_size=180).all == pytest.approx(rates, abs=0.002)
    means = TTestIndPower().power(1.5, 4, 0.025, ratio=2, alternative="larger")
    assert power(Means(1, 2, margin=2, t=True), 4, control_size=8).all == pytest.approx(means, abs=0.002)


def test_an_effect_on_its_margin_is_a_true_null():
    assert power(Rates(0.7, 0.8, margin=0.1), 300).familywise_error == pytest.approx(0.025, abs=5e-4)


def test_a_mixed_trial_gives_its_events():
    effects = {"H1": Rates(0.45, 0.3), "H2": HazardRatio(0.7, 0.5, share=0.8)}
    procedure = gmtp.ClosedProcedure(gmtp.catalog.bonferroni(2))
    found = gmtp.sample_size(procedure, effect_size=effects, allocation=2, target={"H2": 0.9}, rng=1)
    schoenfeld = 4.5 * ((stats.norm.isf(0.0125) + stats.norm.isf(0.1)) / np.log(0.7)) ** 2
    assert found.events == {"H2": pytest.approx(schoenfeld, rel=0.01)}


def test_the_df_of_a_parametric_test_can_follow_the_size():
    def dunnett(size):
        return gmtp.SingleStepDunnett([0.5, 0.5], gmtp.JointDistribution(0.5, df=3 * (size - 1)))

    found = gmtp.sample_size(dunnett, effect_size=2, correlation="assumed", target={"H1": 0.8}, rng=1)

    def exact(size):
        df = 3 * (size - 1)
        return stats.nct.sf(stats.t.isf(dunnett(size).local_levels()["H1"], df), df, 2 * np.sqrt(size / 2))

    assert exact(found.size - 1) < 0.8 < exact(found.size)


@pytest.mark.parametrize(
    "make",
    [
        lambda: Rates(45, 30),
        lambda: Means(1, 0),
        lambda: Means(0, 1, margin=-1),
        lambda: HazardRatio(1, 0.5, margin=0.3),
        lambda: HazardRatio(0.7, 300),
    ],
)
def test_impossible_effects_are_refused(make):
    with pytest.raises(gmtp.InputError, match="It must"):
        make()
