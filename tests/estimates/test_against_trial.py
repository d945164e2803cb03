"""A report holds estimates against its trial."""

import html
import math
import re

import numpy as np
import pytest
from statsmodels.duration.hazard_regression import PHReg

import gmtp
from gmtp import DesignWarning, InputError
from gmtp.estimates import Difference, Ratio
from gmtp.trial import Analysis, Binary, Continuous, Enrolment, Hypothesis, Survival, Trial
from tests.marks import mostly_slow

ENDPOINTS = {
    "OS": Survival(14, 0.7),
    "cure": Binary(0.5, 0.6),
    "HbA1c": Continuous(-0.4, 1.1, lower_is_better=True),
}


@pytest.fixture
def report(tmp_path):
    def report(endpoint, estimate, margin=None, allocation=1):
        trial = Trial(
            arms={"placebo": 1, "drug": allocation},
            enrolment=Enrolment(600, 24),
            endpoints={endpoint: ENDPOINTS[endpoint]},
            hypotheses={"H1": Hypothesis(endpoint, margin=margin)},
            analyses=[Analysis({"H1": 400})] if endpoint == "OS" else None,
        )
        result = gmtp.ClosedProcedure(gmtp.catalog.holm(1)).test([estimate])
        gmtp.write_report(result, tmp_path / "r.html", trial=trial)
        page = re.sub(r"(?s)<head>.*?</head>|<svg.*?</svg>", "", (tmp_path / "r.html").read_text("utf-8"))
        return " ".join(html.unescape(re.sub("<[^>]*>", " ", page)).split())

    return report


def test_the_report_shows_each_estimate_as_it_was_given(report):
    text = report("OS", Ratio(1.02, interval=(0.84, 1.24), null=1.3, better="less"), margin=1.3)
    assert "with a margin of 1.3, was shown: hazard ratio 1.02, 95% CI 0.84 to 1.24," in text
    assert "z tests of the estimates, based on their confidence intervals" in text
    assert ": ratio 1.5, one-sided p = 0.0050," in report(
        "cure", Ratio(1.5, p=0.01, sides=2, better="greater")
    )


@pytest.mark.parametrize(
    ("endpoint", "estimate", "margin", "message"),
    [
        ("OS", Ratio(1.02, log_se=0.1, null=1.3, better="less"), None, "against 1.3, but .* ratio ≥ 1\\."),
        ("OS", Ratio(0.7, log_se=0.1, better="less"), 1.3, "against 1, but .* ratio ≥ 1.3"),
        ("OS", Ratio(1.4, log_se=0.1, better="greater"), None, "in the trial less is"),
        ("OS", Difference(-0.3, se=0.1, better="less"), None, "the trial tests a hazard ratio"),
        ("OS", Ratio(0.05, log_se=0.1, better="less"), None, "at least about 0.15"),
        ("OS", Ratio(0.8, log_se=0.05, better="less"), None, "at least about 0.1"),
        ("OS", Ratio(1.25, p=0.0176, sides=2, null=1.3, better="less"), 1.3, "gives against 1"),
        ("cure", Difference(12, se=4, better="greater"), None, "12 points as 0.12"),
        ("cure", Difference(0.45, se=0.17, better="greater"), None, "at most about 0.041"),
        ("cure", Difference(0.001, se=0.0004, better="greater"), None, "at least"),
        ("cure", Ratio(1.5, log_se=0.17, better="greater"), 0.1, "the trial tests a difference in rates"),
        ("cure", Difference(0, se=0.04, null=0.1, better="greater"), 0.1, "rates ≤ −0.1"),
        ("HbA1c", Ratio(0.8, log_se=0.1, better="less"), None, "the trial tests a difference in means"),
    ],
)
def test_estimates_that_cannot_be_of_the_trial_are_refused(report, endpoint, estimate, margin, message):
    with pytest.raises(InputError, match=f"not of this trial: For H1: .*{message}"):
        report(endpoint, estimate, margin)


@pytest.mark.parametrize(
    ("endpoint", "estimate", "message"),
    [
        ("OS", Ratio(0.75, log_se=0.075, better="less"), "that of its logarithm"),
        ("OS", Ratio(0.3, log_se=0.11, better="less"), "standard errors better than the trial assumes"),
        ("OS", Ratio(0.98, p=0.004, sides=2, better="less"), "much smaller than the estimate"),
        ("HbA1c", Difference(-4, se=1, better="less"), "the trial expects about 0.09"),
    ],
)
def test_estimates_that_are_unlikely_to_be_are_warned_of(report, endpoint, estimate, message):
    with pytest.warns(DesignWarning, match=message):
        assert "Warning: For H1" in report(endpoint, estimate)


@mostly_slow(("ratio", "allocation"), [(0.6, 1), (0.6, 3), (1, 1), (2.5, 0.5), (0.7, 0.5)])
def test_the_cox_model_of_simulated_patients_is_taken_without_a_word(report, ratio, allocation):
    rng = np.random.default_rng(1)
    is_treated = np.arange(600) < 600 * allocation / (1 + allocation)
    time = rng.exponential(np.where(is_treated, 1 / ratio, 1))
    cut = np.sort(time)[399]
    fit = PHReg(np.minimum(time, cut), is_treated.astype(float), time <= cut).fit()
    estimate = Ratio(math.exp(fit.params[0]), log_se=fit.bse[0], better="less")
    assert "Warning" not in report("OS", estimate, allocation=allocation)
