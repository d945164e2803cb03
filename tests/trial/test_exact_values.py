"""Margins and the calendar, against values that are worked out by hand."""

import math

import pytest
from scipy.stats import norm

import gmtp
from gmtp.trial import Analysis, Binary, Continuous, Enrolment, Hypothesis, Survival, Trial


def trial_with(endpoint, analyses, margin=None):
    return Trial(
        arms={"control": 1, "treated": 1},
        enrolment=Enrolment(1000, 20),
        endpoints={"E": endpoint},
        hypotheses={"H": Hypothesis("E", margin=margin)},
        analyses=analyses,
    )


@pytest.mark.parametrize(
    ("endpoint", "margin", "edge", "sign"),
    [
        (Survival(12, 0.9), None, 0, -1),
        (Survival(12, 0.9), 1.3, math.log(1.3), -1),
        (Survival(12, 0.9), 2, math.log(2), -1),
        (Binary(0.5, 0.5), 0.1, -0.1, 1),
        (Binary(0.5, 0.5, lower_is_better=True), 0.1, 0.1, -1),
        (Continuous(0, 1), 0.3, -0.3, 1),
        (Continuous(0, 1, lower_is_better=True), 0.3, 0.3, -1),
    ],
)
@pytest.mark.filterwarnings("ignore:.*means harm")
def test_a_p_value_measures_the_estimate_from_the_edge_of_the_null(endpoint, margin, edge, sign):
    trial = trial_with(endpoint, [Analysis(month=25)], margin)
    for z in (0, 2):
        assert trial.p_values([edge + sign * z * 0.08], [0.08])["H"] == pytest.approx(norm.sf(z), rel=1e-12)


def test_the_mean_and_the_effect_at_the_boundary_have_the_log_of_the_margin():
    """By Schoenfeld, 400 events give the log hazard ratio a standard error of 0.1."""
    trial = trial_with(Survival(12, 0.9), [Analysis({"H": 400})], 1.3)
    assert trial.noncentrality["H"] == pytest.approx([math.log(1.3 / 0.9) / 0.1])
    bounds = trial.bounds_table(gmtp.ClosedProcedure(gmtp.Graph({"H": 1}, {}))).to_frame()
    assert bounds["effect"].iloc[0] == pytest.approx(1.3 * math.exp(-0.1 * norm.isf(0.025)))


@pytest.mark.parametrize(
    ("conditions", "month", "cause"),
    [
        ({"information": {"H": 500}, "latest": 11.99}, 11.99, "its latest month, 11.99"),
        ({"information": {"H": 500}, "latest": 12.01}, 12, "500 patients for H"),
        ({"information": {"H": 5000}, "latest": 15}, 15, "its latest month, 15"),
        ({"information": {"H": 500}, "month": 11.99}, 12, "500 patients for H"),
        ({"information": {"H": 500}, "month": 12.01}, 12.01, "month 12.01"),
        ({"information": {"H": 500}, "gap": 6.99}, 12, "500 patients for H"),
        ({"information": {"H": 500}, "gap": 7.01}, 12.01, "7.01 months after analysis 1"),
        ({"gap": 7, "latest": 11.99}, 11.99, "its latest month, 11.99"),
        ({"month": 12, "latest": 12}, 12, "month 12"),
        ({"latest": 21.99}, 21.99, "its latest month, 21.99"),
        ({"latest": 22.01}, 22, "all results are available"),
    ],
)
def test_an_analysis_falls_at_its_last_condition_but_never_after_its_latest_month(conditions, month, cause):
    """50 patients come a month, and give a result 2 months later: 500 by month 12, and all by month 22."""
    trial = Trial(
        arms={"control": 1, "treated": 1},
        enrolment=Enrolment(1000, 20),
        endpoints={"E": Continuous(0.2, 1, delay=2), "late": Continuous(0.2, 1, delay=12)},
        hypotheses={"H": Hypothesis("E", analyses=[1, 2]), "late": Hypothesis("late", analyses=[3])},
        analyses=[Analysis(month=5), Analysis(**conditions), Analysis()],
    )
    assert trial.months == pytest.approx([5, month, 32], rel=1e-12)
    assert trial.information["H"][1] == pytest.approx(50 * (month - 2))
    assert list(trial.schedule())[1][2] == cause
