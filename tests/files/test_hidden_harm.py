"""Illustrative files, laid out as R and SAS write them, that must not give a claim in silence."""

import pytest

import gmtp
from gmtp.cli import main
from gmtp.estimates import Difference, Ratio
from gmtp.trial import Analysis, Binary, Enrolment, Hypothesis, Survival, Trial

ALONE = gmtp.catalog.holm(["H"])
STATED = "hypothesis,scale,better,estimate"


def trial_of(endpoint, **more):
    return Trial(
        arms={"placebo": 1, "drug": 1},
        enrolment=Enrolment(600, 20),
        endpoints={"E": endpoint},
        hypotheses={"H": Hypothesis("E")},
        **more,
    )


TRIALS = {
    "survival": trial_of(Survival(14, 0.7), analyses=[Analysis({"H": 427})]),
    "rates": trial_of(Binary(0.4, 0.52)),
}


@pytest.fixture
def run(tmp_path, capsys):
    """The exit status of a strict test by a one-sided design, and its message."""

    def call(text, trial=None, *options):
        design, results, described = (str(tmp_path / x) for x in ("design.toml", "r.csv", "trial.toml"))
        gmtp.save(gmtp.ClosedProcedure(ALONE), design)
        (tmp_path / "r.csv").write_text(text, "utf-8")
        if trial:
            gmtp.save(TRIALS[trial], described)
            options += ("--trial", described)
        return main(["test", design, results, "--strict", *options]), capsys.readouterr().err

    return call


@pytest.mark.parametrize(
    ("text", "trial", "message"),
    [
        (f"{STATED},se,contrast\nH,,,0.7,0.1,placebo / drug", "survival", "in that order"),
        (f"{STATED},se,comment\nH,ratio,less,0.7,0.1,placebo vs drug", None, "starts with the control"),
        (f"{STATED},se\nH,ratio,less,0.7,0.1\n\nRatios are placebo vs drug", None, "sets the control first"),
        (f"{STATED},lower,upper\nH,ratio,less,0.8,0.66,0.97\nLimits are 90% CIs", None, "90% intervals"),
        (f"Interim analysis 1\n{STATED},se\nH,ratio,less,0.7,0.1", None, "speaks of an interim"),
        (f"{STATED},p,sides\nH,ratio,less,0.25,0.01,2", "survival", "Check that it is a hazard ratio"),
        (f"{STATED},p,sides\nH,ratio,less,0.5,0.02,2", "survival", "much larger"),
        (f"{STATED},p,sides\nH,difference,greater,0.39,0.00001,2", "rates", "difference in rates"),
        ("hypothesis,p.value,conf.low,conf.high\nH,2e-7,-0.28,-0.13", "rates", "no estimate"),
        ("hypothesis,p.value,alternative\nH,2e-7,two.sided", None, "look two-sided"),
        ("hypothesis,estimate,statistic,p.value\nH,1.47,4.19352,2.7465e-05", None, "both tails"),
        ("hypothesis,z,p\nH,3.4,0.00067", "survival", "both tails"),
        ('"",hypothesis,coef,se(coef)\narmplacebo.1,H,-0.38,0.097', "survival", "'armplacebo.1'"),
        ("hypothesis,estimate,estimate1,estimate2,se\nH,0.12,0.52,0.4,0.04", "rates", "'estimate1'"),
    ],
)
def test_a_sign_of_another_meaning_is_heeded(text, trial, message, run):
    status, errors = run(text, trial)
    assert status == 2
    assert message in errors


def test_a_term_that_names_the_control_is_heeded_without_a_trial(run):
    text = "hypothesis,ClassVal0,HazardRatio,ProbChiSq\nH,placebo,0.68,0.00003"
    assert "starts with the control" in run(text, None, "--convert", "less")[1]
    assert run(text.replace("placebo", "drug"), None, "--convert", "less") == (0, "")


@pytest.mark.parametrize(
    ("text", "trial"),
    [
        (f"Drug vs placebo, final analysis\n{STATED},se,comment\nH,,,0.7,0.1,drug / placebo", "survival"),
        (f"{STATED},lower,upper\nH,ratio,less,0.7,0.58,0.85\nLimits are 95% CIs", None),
        (f"{STATED},lower,upper,confidence\nH,ratio,less,0.7,0.6,0.82,90\nLimits are 90% CIs", None),
        (f"{STATED},p,sides\nH,ratio,less,0.55,0.001,2", "survival"),
        ("hypothesis,Effect,TRT,_TRT,Estimate,StdErr\nH,TRT,drug,placebo,0.12,0.04", "rates"),
        ("hypothesis,null,z.ratio,p.value\nH,1,3.4,0.00034", None),
    ],
)
def test_words_that_agree_are_no_obstacle(text, trial, run):
    assert run(text, trial) == (0, "")


@pytest.mark.parametrize(
    "estimate",
    [
        # The score interval of 271 against 288 in 300, whose test gives p = 0.0254.
        Difference(-0.0567, interval=(-0.1002, -0.0169), null=-0.1, better="greater"),
        Ratio(0.8, interval=(0.65, 1.005), better="less"),
        Ratio(0.801, interval=(0.625, 0.999), better="less"),
    ],
)
def test_a_decision_that_the_nearer_limit_belies_is_warned_of(estimate):
    with pytest.warns(gmtp.DesignWarning, match="asymmetry"):
        gmtp.ClosedProcedure(ALONE).test([estimate])


def test_observed_information_is_not_lost_in_silence(tmp_path):
    path = tmp_path / "r.csv"
    text = "hypothesis,analysis,events,scale,better,estimate,se\nH,1,{},ratio,less,0.7,0.14\nH,2,,,,,\n"
    path.write_text(text.format(205), "utf-8")
    assert gmtp.read_estimates(path).copy().information == {"H": [205]}
    path.write_text(text.format(""), "utf-8")
    with pytest.warns(gmtp.DesignWarning, match="no events or patients for 'H' at analysis 1"):
        gmtp.read_estimates(path)
