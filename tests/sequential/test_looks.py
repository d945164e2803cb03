import numpy as np
import pytest
from scipy import stats

import gmtp
from gmtp import InputError, Looks
from gmtp.spending import HwangShihDeCani, OBrienFleming, Pocock, Power, Shares
from tests.marks import mostly_slow
from tests.sequential import twins


def alone(looks, **options):
    return gmtp.GroupSequentialProcedure(gmtp.catalog.bonferroni(1), looks, **options)


@pytest.mark.parametrize(
    "information", [[1, 2], [999, 1000], [1, 2, 3], [500, 999, 1000], [998, 999, 1000], [1, 50, 60]]
)
@pytest.mark.parametrize("spending", [OBrienFleming(), Pocock(), HwangShihDeCani(8)], ids=repr)
@mostly_slow("level", [1e-14, 0.3])
def test_each_look_spends_what_quadrature_says(information, spending, level):
    levels = Looks(information, spending).levels(level)
    spend = level - spending(level, information[-2] / information[-1])
    assert twins.first_crossing(levels, information) == pytest.approx(spend, rel=1e-9, abs=0)


def test_twenty_looks_spend_alpha_in_a_simulation():
    bounds = stats.norm.isf(Looks(range(1, 21), Pocock()).levels(0.025))
    z = np.random.default_rng(1).normal(size=(400_000, 20)).cumsum(axis=1) / np.sqrt(np.arange(1, 21))
    assert (z >= bounds).any(axis=1).mean() == pytest.approx(0.025, abs=8e-4)


@pytest.mark.parametrize(
    "looks", [Looks(range(1, 9)), Looks([500, 999, 1000]), Looks([1, 2, 4], Power(3))], ids=repr
)
@pytest.mark.parametrize("level", [1e-14, 1e-6, 0.025, 0.3])
def test_a_p_value_on_its_bound_has_that_level_as_its_repeated_p_value(looks, level):
    result = alone(looks, alpha=level).test([looks.levels(level)])
    assert result.repeated_p["H1"] == pytest.approx([level] * len(looks.information), rel=5e-13, abs=0)
    assert result.rejected_at == {"H1": 1}


def test_p_values_at_the_ends_and_looks_that_spend_nothing():
    assert alone(Looks([1, 2, 3])).test([[1, 1, 0]]).repeated_p["H1"] == [1, 1, 0]
    looks = Looks([1, 2, 3], Shares([0, 0, 1]))
    assert looks.levels(0.025) == [0, 0, 0.025]
    assert alone(looks).test([[0, 0, 0.02]]).repeated_p["H1"] == [1, 1, 0.02]


@pytest.mark.parametrize(
    ("time", "seen", "spent_by"),
    [
        (None, 60, 0.6),
        ("planned", 60, 0.5),
        ("minimum", 60, 0.5),
        ("minimum", 40, 0.4),
        ([0.3, 1], 60, 0.3),
        ("H2", 60, 0.7),
    ],
)
def test_the_kinds_of_spending_time(time, seen, spent_by):
    looks = [Looks([50, 100], Power(1), spending_time=time), Looks([5, 10])]
    procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(2), looks)
    levels = procedure.local_levels("H1", information=[[seen, 90], [7, 11]])["H1"]
    assert levels[0] == pytest.approx(0.025 * spent_by)
    assert twins.first_crossing(levels, [seen, 90]) == pytest.approx(0.025 * (1 - spent_by))


def test_an_interim_that_reaches_the_final_information_is_the_last_look():
    procedure = alone(Looks([80, 100]))
    with pytest.warns(gmtp.DesignWarning, match="that interim is its last look"):
        result = procedure.test([[0.024]], information=[[101]])
    assert procedure.test([[0.024]], information=[[101]], final=True).adjusted_p == result.adjusted_p
    assert result.adjusted_p == {"H1": 0.024} and "its last look" in repr(result)
    with pytest.raises(InputError, match="'H1' has a p-value at analysis 2.*became its last look"):
        procedure.test([[0.03, 0.01]], information=[[101]])


def test_information_in_another_unit_is_not_taken_for_over_running():
    with pytest.raises(InputError, match="'H1' at analysis 1 is 150.*one unit"):
        alone(Looks([0.5, 1])).test([[0.02]], information=[[150]])
    with pytest.warns(gmtp.DesignWarning, match="one unit"):
        alone(Looks([150, 300])).test([[0.02]], information=[[0.5]])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Looks([100, 100]), "analysis 2 is 100. It must rise"),
        (lambda: Looks([None]), "no look"),
        (lambda: Looks(range(1, 22)), "limit is 20"),
        (lambda: Looks([99999, 100000]), "limit for close looks"),
        (lambda: Looks([1, 2], Pocock), "one of gmtp.spending"),
        (lambda: Looks([1, 2, 3], spending_time=[0.6, 0.5, 1]), "analysis 2 is 0.5. Spending cannot fall"),
        (lambda: Looks([1, None, 3], spending_time=[0.2, 0.5, 1]), "Analysis 2 needs both"),
        (lambda: Looks([1, 2], Shares([0.005, 0.025])), "must be 1"),
        (lambda: Looks([1, 2, 3], Shares([0.5, 1])), "3 looks, but 2 shares"),
        (lambda: alone(Looks([1, 2], spending_time="minimun")), "Did you mean 'minimum'"),
        (lambda: alone(Looks([1, 2]), test=gmtp.Simes()), "Simes test has no proof"),
        (lambda: alone(Looks([1, 2]), alpha=0.4), "0.317"),
        (
            lambda: alone(
                Looks([1, 2]), test=gmtp.CommonCParametric(gmtp.JointDistribution(0, two_sided=True))
            ),
            "two-sided",
        ),
        (
            lambda: alone(Looks([None, 2])).test([[0.1, 0.1]]),
            "'H1' has a p-value at analysis 1, where it has no look",
        ),
        (lambda: alone(Looks([1, 2])).test([[0.1, 0.1, 0.1]]), "'H1' has a p-value at analysis 3"),
        (lambda: alone(Looks([1, 2])).test([[None, 0.1]]), "'H1' has a look at analysis 1, but no p-value"),
        (
            lambda: alone(Looks([5, 9])).test([[0.1, 0.1]], information=[[6, 6]]),
            "'H1'.*analysis 2 is 6. It must rise",
        ),
        (lambda: alone(Looks([5, 9])).test([[0.1, 0.1]], information=[[6]]), "'H1'.*analysis 2 is missing"),
        (lambda: alone(Looks([5, 9])).test([[0.1]], information=[[6, 9]]), "analysis 2, but no p-value"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(InputError, match=message):
        make()
