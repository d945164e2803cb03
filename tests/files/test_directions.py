"""A file whose estimates could give a result the wrong direction never does so in silence."""

import math

import pytest
from scipy.stats import norm

import gmtp
from gmtp import DesignWarning, InputError


@pytest.fixture
def read(tmp_path):
    def read(text, convert):
        (tmp_path / "p.csv").write_text(text)
        return gmtp.read_p_values(tmp_path / "p.csv", convert=convert)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "hypothesis,HR,p\nMACE,1.03,0.004\nOS,0.8,0.03\n",
        "hypothesis,HR,margin,p\nMACE,1.15,1.3,0.2\nOS,0.8,1,0.03\n",
        "hypothesis,HR,p\nMACE non-inferiority,1.15,0.2\nOS,0.8,0.03\n",
    ],
)
def test_a_result_that_may_be_within_a_margin_is_not_called_harm_in_silence(read, text):
    with pytest.warns(DesignWarning, match="For MACE.*taken as harm.*margin"):
        read(text, "less")


def test_a_weak_trend_to_harm_needs_no_warning(read):
    assert read("hypothesis,HR,p\nA,1.05,0.6\nB,0.8,0.03\n", "less") == {"A": 0.7, "B": 0.015}


def test_a_ratio_among_differences_is_refused(read):
    text = "hypothesis,measure,estimate,p\nA,Odds ratio,0.5,0.01\nB,Difference,-1,0.6\n"
    with pytest.raises(InputError, match="as a difference or a logarithm, but the file says 'Odds ratio'"):
        read(text, "greater")
    assert read(text.replace("Odds ratio", "Log odds ratio"), "greater") == {"A": 0.005, "B": 0.7}


def test_a_statistic_that_disagrees_with_its_ratio_is_warned_of(read):
    with pytest.warns(DesignWarning, match="direction is taken from 'z'"):
        assert read("hypothesis,HR,z,p\nA,0.7,2.576,0.01\n", "less") == {"A": 0.995}


@pytest.mark.parametrize("z", [0.8, 1.5, 2.2, 2.8, -1.7])
def test_a_statistic_shows_whether_its_p_value_is_one_sided(read, z):
    with pytest.raises(InputError, match="one-sided already: they are one tail of 'z'"):
        read(f"hypothesis,z,p\nA,{z},{norm.sf(z):.4f}\n", "greater")
    found = read(f"hypothesis,z,p\nA,{z},{2 * norm.sf(abs(z)):.4f}\n", "greater")
    assert found["A"] == pytest.approx(norm.sf(z), abs=1e-4)


def test_a_harmful_p_value_comes_back_as_it_was_typed(read):
    procedure = gmtp.ClosedProcedure(gmtp.catalog.holm(1), alpha=0.05, two_sided="benefit")
    assert procedure.test(read("hypothesis,HR,p\nH1,1.2,0.117\n", "less")).p == {"H1": 0.117}


def test_a_ratio_in_place_of_its_logarithm_or_of_a_noncentrality_is_warned_of():
    result = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(1), gmtp.Looks([150, 350])).test([[0.02]])
    error = -math.log(0.72) / norm.isf(0.02)
    with pytest.warns(DesignWarning, match="looks like a ratio"):
        result.repeated_intervals([0.72], [error])
    assert "does not give the p-value" in repr(result.repeated_intervals([-0.05], [error]))
    assert "does not give" not in repr(result.repeated_intervals([math.log(0.72)], [error]))
    with pytest.warns(DesignWarning, match="not a hazard ratio"):
        result.conditional_power(0.72)


def test_the_two_sided_alpha_is_no_true_null_where_only_benefit_counts():
    procedure = gmtp.ClosedProcedure(gmtp.catalog.holm(1), alpha=0.05, two_sided="benefit")
    with pytest.warns(DesignWarning, match="A true null has the marginal power 0.025"):
        gmtp.simulate_power(procedure, marginal_power=0.05, n=1000, rng=1)


def test_two_sided_p_values_that_chance_to_look_one_sided_can_be_tested(read):
    procedure = gmtp.ClosedProcedure(gmtp.catalog.holm(2), alpha=0.05, two_sided="benefit")
    text = "hypothesis,z,p\nH1,2.576,0.01\nH2,-0.628,0.53\n"
    assert procedure.test(read(text, None), benefit=[True, False]).rejected == ("H1",)
    text = text.replace(",z,", ",estimate,")
    with pytest.raises(InputError, match="look one-sided.*convert=.*'two-sided p'"):
        procedure.test(read(text, None), benefit=[True, False])
    assert procedure.test(read(text, "greater")).rejected == ("H1",)
    headed = read(text.replace(",p", ",two-sided p"), None)
    assert procedure.test(headed, benefit=[True, False]).rejected == ("H1",)
