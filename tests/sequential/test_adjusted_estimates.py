"""Median-unbiased estimates after a group sequential test."""

import numpy as np
import pytest
from scipy import stats

import gmtp
from gmtp import GroupSequentialProcedure as G
from gmtp import InputError, Looks
from gmtp.catalog import fixed_sequence, holm
from gmtp.estimates import Difference, Ratio
from gmtp.spending import Pocock
from tests.sequential import twins

N = [100, 200, 300]


def difference(z, n, **options):
    return Difference(z / n**0.5, se=n**-0.5, **{"better": "greater"} | options)


def test_at_the_first_look_it_is_the_plain_estimate():
    result = G(holm(1), Looks(N)).test([[Ratio(0.4, log_se=0.2, better="less")]])
    assert result.adjusted_estimates(0.9)["H1"] == pytest.approx(
        0.4 * np.exp(np.array([0, -1, 1]) * 1.6448536 * 0.2)
    )


def test_the_limits_solve_the_ordering_at_the_level_that_decided():
    result = G(holm(2), Looks(N, Pocock())).test([[difference(1, 100), difference(2.3, 200)], [0.1, 1e-5]])
    upper = stats.norm.isf(Looks(N, Pocock()).levels(0.025)[0])
    for effect, probability in zip(result.adjusted_estimates()["H1"], (0.5, 0.025, 0.975), strict=True):
        crossings = twins.crossings_on_a_grid(N[:2], [upper, 2.3], effect * np.sqrt(N[:2]))
        assert crossings.sum() == pytest.approx(probability, abs=1e-8)


def test_a_margin_and_the_good_direction_only_shift_and_mirror_it():
    design = G(holm(1), Looks(N, Pocock()))
    plain = design.test([[0.3, difference(2.5, 200)]]).adjusted_estimates()["H1"]
    other = Difference(0.3 - 2.5 / 200**0.5, se=200**-0.5, null=0.3, better="less")
    expected = [0.3 - plain[0], 0.3 - plain[2], 0.3 - plain[1]]
    assert design.test([[0.3, other]]).adjusted_estimates()["H1"] == pytest.approx(expected)


def test_a_design_for_benefit_gives_those_of_the_one_sided_design():
    results = [[difference(1, 100), difference(2.5, 200)]]
    two_sided = G(holm(1), Looks(N, Pocock()), alpha=0.05, two_sided="benefit").test(results)
    assert two_sided.adjusted_estimates() == G(holm(1), Looks(N, Pocock())).test(results).adjusted_estimates()


def test_with_either_direction_harm_mirrors_benefit():
    design = G(holm(1), Looks(N, Pocock()), alpha=0.05, two_sided=True)
    benefit = design.test([[difference(1, 100), difference(2.5, 200)]]).adjusted_estimates()["H1"]
    with pytest.warns(gmtp.DesignWarning, match="harm"):
        harm = design.test([[difference(-1, 100), difference(-2.5, 200)]]).adjusted_estimates()["H1"]
    assert harm == pytest.approx([-benefit[0], -benefit[2], -benefit[1]])


@pytest.mark.parametrize(("look_back", "plain"), [("never", 0.5 / 300**0.5), ("always", 0.5)])
def test_a_look_that_passed_before_its_level_came_stops_the_ordering_only_if_it_counts(look_back, plain):
    design = G(fixed_sequence(2), Looks(N), look_back=look_back)
    result = design.test(
        [[0.1, 0.1, 1e-5], [difference(x, n) for x, n in zip((5, 1.5, 0.5), N, strict=True)]]
    )
    assert result.adjusted_estimates()["H2"][0] == pytest.approx(plain)


def test_only_rejected_and_finished_hypotheses_have_one():
    design = G(holm(4), [Looks([100]), Looks(N), Looks(N), Looks(N, futility=[0.5])])
    result = design.test([[difference(z, 100)] for z in (1, 1, 5, -1)])
    assert list(result.adjusted_estimates()) == ["H1", "H3"]
    assert "There is none for H2 and H4" in repr(result.adjusted_estimates())


def test_plain_p_values_and_a_percentage_are_refused():
    result = G(holm(1), Looks(N)).test([[1e-6]])
    with pytest.raises(InputError, match="needs the plain one"):
        result.adjusted_estimates()
    with pytest.raises(InputError, match="confidence level is 95"):
        result.adjusted_estimates(95)


def test_explain_and_the_report_give_it_and_say_what_it_allows_for(tmp_path):
    result = G(holm(["OS"]), Looks([200, 260, 320])).test(
        {"OS": [0.06, Ratio(0.725, log_se=0.124, better="less")]}
    )
    assert (
        "but not for the other hypotheses, its median-unbiased estimate at analysis 2 is 0.732 (95% CI "
        "0.572 to 0.939)" in result.explain("OS")
    )
    gmtp.write_report(result, tmp_path / "results.html")
    page = (tmp_path / "results.html").read_text("utf-8")
    assert all(text in page for text in ("0.572 to 0.939", "not for multiplicity", "Biometrics 40"))


@pytest.mark.slow
def test_in_simulated_trials_it_is_as_often_too_high_as_too_low():
    design, effect, rng = G(holm(1), Looks(N, Pocock())), 0.16, np.random.default_rng(3)
    boundaries, rows = stats.norm.isf(design.local_levels()["H1"]), []
    for z in (rng.normal(100 * effect, 10, (600, 3)).cumsum(axis=1) / np.sqrt(N)).tolist():
        looks = next((k + 1 for k in range(2) if z[k] >= boundaries[k]), 3)
        result = design.test([[difference(x, n) for x, n in zip(z[:looks], N, strict=False)]])
        rows.append(result.adjusted_estimates(0.8)["H1"])
    assert (np.array(rows) > effect).mean(axis=0) == pytest.approx([0.5, 0.1, 0.9], abs=0.045)
