"""Estimates in a test, in its tables, and in what follows from it. Expected p-values are closed forms."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import gmtp
from gmtp import ClosedProcedure, DesignWarning, GroupSequentialProcedure, InputError, Looks
from gmtp.catalog import bonferroni, holm
from gmtp.estimates import Difference, Ratio

OS = Ratio(0.74, interval=(0.60, 0.91), p=0.004, sides=2, better="less")
CURE = Difference(-0.03, se=0.025, null=-0.1, better="greater")
HARM = Ratio(1.4, log_se=0.1, better="less")


@settings(max_examples=150)
@given(
    z=st.sampled_from([-3, -1.97, -0.3, 0.3, 1.95, 1.97, 3]),
    is_ratio=st.booleans(),
    better=st.sampled_from(["greater", "less"]),
    margin=st.sampled_from([0, 0.5]),
    form=st.sampled_from(["se", "interval", "one-sided", "two-sided"]),
    sides=st.sampled_from([False, True, "benefit"]),
    has_looks=st.booleans(),
)
def test_however_it_is_stated_an_estimate_meets_the_sides_of_the_design(
    z, is_ratio, better, margin, form, sides, has_looks
):
    sign, natural = (1 if better == "greater" else -1), (math.exp if is_ratio else float)
    null, error = -sign * margin * (sides is not True), 0.1234567
    value = null + sign * z * error
    stated = {
        "se": {"log_se" if is_ratio else "se": error},
        "interval": {"interval": [natural(value + x * error) for x in stats.norm.interval(0.95)]},
        "one-sided": {"p": stats.norm.sf(z), "sides": 1},
        "two-sided": {"p": 2 * stats.norm.sf(abs(z)), "sides": 2},
    }[form]
    estimate = (Ratio if is_ratio else Difference)(
        natural(value), better=better, null=natural(null), **stated
    )
    options = {"alpha": 0.05 if sides else 0.025, "two_sided": sides}
    procedure = (
        GroupSequentialProcedure(holm(1), Looks([1]), **options)
        if has_looks
        else ClosedProcedure(holm(1), **options)
    )
    if sides is True and z < -1.96:
        with pytest.warns(DesignWarning, match="points to harm"):
            result = procedure.test([estimate])
    else:
        result = procedure.test([estimate])
    assert bool(result.rejected) == ((abs(z) if sides is True else z) > 1.96)
    assert np.ravel(result.p["H1"])[0] == pytest.approx(
        2 * stats.norm.sf(abs(z)) if sides else stats.norm.sf(z)
    )


@pytest.mark.parametrize("shape", [dict, pd.Series, lambda x: list(x.values()), lambda x: iter(x.values())])
def test_an_estimate_keeps_its_meaning_in_any_container(shape):
    procedure = ClosedProcedure(holm(["OS", "cure", "harm"]), alpha=0.05, two_sided="benefit")
    given = {"OS": OS, "cure": CURE, "harm": HARM}
    result = procedure.test(shape(given))
    assert (result.rejected, result.estimates) == (("OS", "cure"), given)
    assert procedure.test([0.004, 0.005, 0.3], benefit=True).estimates == {}


def test_plain_p_values_may_stand_among_estimates_with_their_own_directions():
    procedure = ClosedProcedure(holm(2), alpha=0.05, two_sided="benefit")
    assert procedure.test([OS, 0.03], benefit={"H2": True}).rejected == ("H1", "H2")
    assert procedure.test([OS, 0.03], benefit=[None, False]).rejected == ("H1",)
    with pytest.raises(InputError, match="direction of 'H2'"):
        procedure.test([OS, 0.03])
    with pytest.raises(InputError, match="its estimate says the opposite"):
        procedure.test([HARM, 0.03], benefit=True)
    with pytest.raises(InputError, match="from to_one_sided"):
        procedure.test([OS, gmtp.to_one_sided([0.03], [1], "greater")["H1"]])


def test_groups_with_different_sides_each_get_their_own():
    two_sided = gmtp.SubsetParametric(gmtp.JointDistribution(0.5, two_sided=True))
    procedure = ClosedProcedure(
        holm(3), gmtp.Mixed({("H1", "H2"): two_sided, ("H3",): gmtp.SubsetParametric(0)})
    )
    with pytest.warns(DesignWarning, match="H2 is rejected by a result that points to harm"):
        result = procedure.test([OS, HARM, OS])
    assert list(result.p.values()) == pytest.approx([0.004, 2 * stats.norm.sf(math.log(1.4) / 0.1), 0.002])


def test_what_contradicts_the_design_is_refused():
    with pytest.raises(InputError, match="against the margin -0.1"):
        ClosedProcedure(holm(1), alpha=0.05, two_sided=True).test([CURE])
    dunnett = gmtp.SingleStepDunnett([0.5, 0.5], gmtp.JointDistribution(0.5, df=20))
    with pytest.raises(InputError, match="t with 20 df, but its estimate has none"):
        dunnett.test([CURE, CURE])
    assert dunnett.test([Difference(3, se=1, df=20, better="greater"), OS]).rejected == ("H1", "H2")
    with pytest.raises(InputError, match="differ in 'null'"):
        GroupSequentialProcedure(holm(1), Looks([1, 2])).test(
            [[HARM, Ratio(1, log_se=0.1, null=1.3, better="less")]]
        )


def test_an_alpha_that_may_be_two_sided_is_warned_of():
    for procedure in (
        ClosedProcedure(holm(1), alpha=0.05),
        GroupSequentialProcedure(holm(1), Looks([1]), alpha=0.05),
    ):
        with pytest.warns(DesignWarning, match="one-sided alpha = 0.05"):
            procedure.test([OS])
    ClosedProcedure(holm(1), alpha=0.05, two_sided=False).test([OS])


@pytest.mark.parametrize("sides", [False, True, "benefit"])
def test_rounding_is_warned_of_only_where_it_could_change_a_decision(sides):
    options = {"alpha": 0.05 if sides else 0.025, "two_sided": sides}
    for procedure in (
        ClosedProcedure(holm(1), **options),
        GroupSequentialProcedure(holm(1), Looks([1]), **options),
    ):
        with pytest.warns(DesignWarning, match="H1 could change with the rounding"):
            procedure.test([Ratio(0.81, interval=(0.66, 1.00), better="less")])
        assert procedure.test([Ratio(0.812, interval=(0.662, 0.996), better="less")]).rejected
        assert not procedure.test([Ratio(0.83, interval=(0.68, 1.02), better="less")]).rejected


def test_a_marked_p_value_is_warned_of_in_a_design_for_either_direction():
    halved = gmtp.to_one_sided([0.08], [1], "greater")
    options = {"alpha": 0.05, "two_sided": True}
    for procedure in (
        ClosedProcedure(holm(1), **options),
        GroupSequentialProcedure(holm(1), Looks([1]), **options),
    ):
        with pytest.warns(DesignWarning, match="gmtp.estimates"):
            assert procedure.test(halved).rejected == ()


def test_tables_and_explanations_show_the_estimates():
    result = ClosedProcedure(holm(["OS", "cure"])).test({"OS": OS, "cure": CURE})
    header, first, second = (line.split(",") for line in result.to_csv().splitlines())
    assert header[4:] == ["scale", "null", "estimate", "lower", "upper", "confidence"]
    assert [first[4], *map(float, first[5:])] == ["ratio", 1, 0.74, 0.6, 0.91, 0.95]
    assert list(map(float, second[5:9])) == pytest.approx([-0.1, -0.03, -0.079, 0.019], abs=1e-6)
    assert "a ratio of 0.74 (95% CI 0.60 to 0.91). It was tested for less than 1" in result.explain("OS")
    assert "of −0.030 (95% CI −0.079 to 0.019). It was tested for greater than −0.1 by a z" in result.explain(
        "cure"
    )


def test_lists_by_analysis_reach_the_tables_and_the_repeated_intervals():
    procedure = GroupSequentialProcedure(holm(["OS", "cure"]), Looks([200, 400]))
    early = Ratio(0.8, log_se=0.14, better="less")
    result = procedure.test({"OS": [early, OS], "cure": [CURE, CURE]})
    assert result.estimates["OS"] == [early, OS]
    assert [row[-4] for row in result.looks_table()] == [0.8, -0.03, 0.74, -0.03]
    assert "Its estimate at analysis 2 was a ratio of 0.74" in result.explain("OS")
    error = math.log(0.91 / 0.6) / (2 * stats.norm.isf(0.025))
    typed = result.repeated_intervals([math.log(0.74), -0.03], [error, 0.025])
    assert result.repeated_intervals()["OS"] == pytest.approx(np.exp(typed["OS"]))
    assert result.repeated_intervals()["cure"] == pytest.approx(typed["cure"])
    assert procedure.test({"OS": early, "cure": CURE}).analysis == 1


def test_confidence_bounds_are_on_the_scale_of_each_estimate():
    procedure, weak = ClosedProcedure(holm(3)), Ratio(0.9, log_se=0.1, better="less")
    bounds = procedure.confidence_bounds(procedure.test([OS, CURE, weak]).estimates)
    assert bounds == pytest.approx({"H1": 1, "H2": -0.1, "H3": 0.9 * math.exp(0.1 * stats.norm.isf(0.025))})
    assert [text.get_text() for text in bounds.plot().texts][2] == "0.900 (0.000, 1.095)"
    either = ClosedProcedure(bonferroni(1), alpha=0.05, two_sided=True)
    assert either.confidence_intervals([weak])["H1"] == pytest.approx(
        0.9 * np.exp(stats.norm.interval(0.95, 0, 0.1))
    )
    with pytest.raises(InputError, match="Leave those arguments out"):
        procedure.confidence_bounds([OS, CURE, weak], alternative="greater")
    with pytest.raises(InputError, match="with a standard error or an interval"):
        procedure.confidence_bounds([OS, CURE, Ratio(0.9, p=0.3, sides=2, better="less")])


def test_a_bound_follows_the_p_value_that_decided():
    procedure = ClosedProcedure(holm(1))
    log_rank_just_misses = Ratio(0.82, log_se=0.1, p=0.026, sides=1, better="less")
    assert procedure.confidence_bounds([log_rank_just_misses]) == {"H1": 1}


def test_the_forest_plot_draws_ratios_on_a_log_axis_and_each_difference_on_its_own():
    bare = Ratio(0.9, p=0.3, sides=2, better="less")
    ratios, cure = ClosedProcedure(holm(3)).test([OS, CURE, bare]).plot_estimates().axes
    assert [text.get_text() for text in ratios.texts] == ["0.74 (95% CI 0.60 to 0.91)", "0.9"]
    assert ratios.lines[0].get_xdata() == pytest.approx(np.log([0.6, 0.91]))
    assert [math.log(float(x.get_text())) for x in ratios.get_xticklabels()] == pytest.approx(
        ratios.get_xticks()
    )
    assert cure.get_xlabel() == "H2: difference (greater is better)"
    with pytest.raises(InputError, match="no estimates"):
        ClosedProcedure(holm(1)).test([0.1]).plot_estimates()
