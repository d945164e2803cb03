"""Files of results that do not say what they mean. They are illustrative, and decided by z tests by hand."""

import json
import shlex

import pytest

import gmtp
from gmtp import DesignWarning, InputError
from gmtp.cli import main
from gmtp.files.spreadsheets._cells import interval_in
from gmtp.trial import Analysis, Binary, Continuous, Enrolment, Hypothesis, Survival, Trial


def trial_with(endpoint, *events, arms=("placebo", "low", "high"), name="H", margin=None):
    options = {"analyses": [Analysis({name: x}) for x in events]} if events else {}
    return Trial(
        arms=dict.fromkeys(arms, 1),
        enrolment=Enrolment(300 * len(arms), 24),
        endpoints={"E": endpoint},
        hypotheses={name: Hypothesis("E", arm=arms[1], margin=margin)},
        **options,
    )


TWO = ("placebo", "low")
OS, STAGED = trial_with(Survival(14, 0.7), 350, arms=TWO), trial_with(Survival(14, 0.7), 200, 350, arms=TWO)
MARGIN = trial_with(Survival(14, 1), 350, arms=TWO, margin=1.3)
RATES = trial_with(Binary(0.3, 0.45), arms=TWO)
MEANS = trial_with(Continuous(-0.4, 1.1, lower_is_better=True), arms=TWO)
GRAPH = gmtp.catalog.holm(["H"])
ONE_SIDED, BENEFIT = gmtp.ClosedProcedure(GRAPH), gmtp.ClosedProcedure(GRAPH, alpha=0.05, two_sided="benefit")
ONE_LOOK = gmtp.GroupSequentialProcedure(GRAPH, gmtp.Looks([350]))
DOSES = Trial(
    arms={"placebo": 1, "low": 1, "high": 1},
    enrolment=Enrolment(900, 24),
    endpoints={"E": Continuous(-0.4, 1.1, lower_is_better=True)},
    hypotheses={"H": Hypothesis("E", arm="low"), "high": Hypothesis("E", arm="high")},
)


@pytest.fixture
def run(file, tmp_path, capsys):
    """Gives whether the first hypothesis is rejected (`None` for a refusal), and the messages."""

    def call(text, trial, design=ONE_SIDED, options=""):
        gmtp.save(design, tmp_path / "d.toml")
        words = ["test", str(tmp_path / "d.toml"), str(file(text)), "--json", *shlex.split(options)]
        if trial is not None:
            gmtp.save(trial, tmp_path / "t.toml")
            words += ["--trial", str(tmp_path / "t.toml")]
        status = main(words)
        output, errors = capsys.readouterr()
        assert not status or errors.count("gmtp form") == 1, errors
        return None if status else design.names[0] in json.loads(output)["rejected"], errors

    return call


@pytest.mark.parametrize(
    ("cell", "numbers"),
    [
        ("0.91 (0.74, 1.12)", ("0.91", "", "0.74", "1.12")),
        ("0·91 (0·74–1·12)", ("0.91", "", "0.74", "1.12")),
        ("0,91 [0,74; 1,12]", ("0,91", "", "0,74", "1,12")),
        ("0.91; 95.8% CI, 0.74 to 1.12", ("0.91", "95.8", "0.74", "1.12")),
        ("0.91 (90% CI: 0.74 - 1.12)*", ("0.91", "90", "0.74", "1.12")),
        ("−8.1 (−12.0–−4.2)", ("-8.1", "", "-12.0", "-4.2")),
        ("(-12.0, -4.2)", ("", "", "-12.0", "-4.2")),
        ("-12.0 -4.2", None),
        ("2,5,7", None),
        ("148 (37%)", None),
        ("2026-03-14", None),
    ],
)
def test_a_cell_gives_its_limits_if_they_can_be_told_apart(cell, numbers):
    parts = interval_in(cell)
    assert (parts and (parts.estimate, parts.level, parts.lower, parts.upper)) == numbers


@pytest.mark.slow
@pytest.mark.parametrize(
    ("trial", "text", "is_rejected"),
    [
        (OS, "hypothesis,HR,95% CI\nH,0.75,0.61 to 0.93", True),
        (OS, "hypothesis\tHazard ratio (95% CI)\nH\t0.75 (95% CI 0.61 to 0.93)", True),
        (OS, "hypothesis;HR (90% CI)\nH;0,83 (0,70-0,99)", False),
        (
            OS,
            "hypothesis,HR,lower,upper\nH,0.83,0.70,0.99\nLimits are those of 90% confidence intervals",
            False,
        ),
        (OS, "hypothesis,HR,Alpha,Lower,Upper\nH,0.83,0.1,0.70,0.99", False),
        (OS, "hypothesis,HR,90% CI,\n,,Lower,Upper\nH,0.83,0.70,0.99", False),
        (
            OS,
            "Label,Point Estimate,measure,95% Wald Confidence Limits,\nH,0.750,Hazard Ratio,0.608,0.925",
            True,
        ),
        (
            OS,
            "Label,Description,HazardRatio,WaldLower,WaldUpper\nH,TRT low vs placebo,0.750,0.608,0.925",
            True,
        ),
        (
            OS,
            "Parameter,DF,Parameter Estimate,Standard Error,Chi-Square,Pr > ChiSq,Hazard Ratio,95% Hazard "
            "Ratio Confidence Limits,\nH,1,-0.22314,0.10750,4.3086,0.0379,0.800,0.648,0.988",
            True,
        ),
        (
            OS,
            ",coef,exp(coef),se(coef),exp(-coef),lower .95,upper .95\nH,0.3,1.35,0.108,0.741,1.09,1.67",
            False,
        ),
        (OS, ",H\nHR,0.75\nlower,0.61\nupper,0.93", True),
        (OS, "hypothesis,HR,two-sided p\nH,0.8,0.037", True),
        (OS, "hypothesis,HR,two-sided p\nH,1.35,0.005", False),
        (RATES, 'hypothesis,"Difference, % (95% CI)"\nH,11.0 (3.4 to 18.6)', True),
        (RATES, "hypothesis,difference,ASE\nH,0.11,0.039", True),
        (RATES, "hypothesis,Odds ratio (95% CI),two-sided p\nH,0.62 (0.43-0.89),0.01", False),
        (MEANS, "hypothesis,LS mean difference (low - placebo),SE\nH,-0.35,0.09", True),
        (MEANS, "hypothesis,TRT,_TRT,Estimate,StdErr,DF\nH,low,placebo,-0.19,0.09,8", False),
        (MEANS, "hypothesis,endpoint,note,difference,SE\nH,HR,Placebo-controlled,-0.35,0.09", True),
        (STAGED, "hypothesis,analysis,events,p\nH,2,341,0.011", True),
        # The one-sided p-value needs nothing from an estimate of another scale that points the same way.
        (OS, "hypothesis,estimate,p\nH,0.7,0.0005", True),
        (RATES, "hypothesis,difference,SE,p\nH,11,3.9,0.0024", True),
        (RATES, "hypothesis,estimate,SE,p\nH,0.45,0.21,0.016", True),
        (OS, "hypothesis,difference,p\nH,4.2,0.002", True),
        (OS, "hypothesis,HR,p\nH,NE,0.002", True),
        (OS, "hypothesis,HR,lower,upper,p\nH,0.75,0.55,1.02,0.0036", True),
    ],
)
def test_an_ordinary_file_is_read_in_silence(trial, text, is_rejected, run):
    assert run(text, trial) == (is_rejected, "")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("trial", "text", "message"),
    [
        (OS, "hypothesis,HR (95% CI),p\nH,1.35 (1.09-1.67),0.005", "look two-sided|bad side"),
        (OS, "hypothesis,estimate,p\nH,1.35,0.005", "hazard ratios or their logs"),
        (OS, "hypothesis,z,p\nH,2.6,0.0093", "look two-sided"),
        (OS, "hypothesis,HR,p\nH,0.80,0.037", "look two-sided"),
        (MEANS, "hypothesis,difference,SE,p\nH,-0.187,0.090,0.038", "look two-sided"),
        (RATES, "hypothesis,OR,p\nH,0.62,0.01", "bad side"),
        (RATES, "hypothesis,estimate,p\nH,0.62,0.005", "fits only the other scale"),
        (MARGIN, "hypothesis,HR,SE,two-sided p\nH,1.25,0.107,0.037", "against 1, but the null value is 1.3"),
        (OS, "hypothesis,HR,SE\nH,0.25,0.107", "logarithm"),
        (OS, "hypothesis,HR,SE\nH,0.33,0.107", "logarithm"),
        (OS, "hypothesis,HR,lower,upper\nH,0.45,0.24,0.66", "shape of the other scale"),
        (OS, "hypothesis,HR,two-sided p\nH,0.25,0.019", "fits only the other scale"),
        (OS, "hypothesis,measure,HR,SE\nH,log HR,0.6,0.11", "the file says 'log HR'"),
        (MEANS, "hypothesis,measure,difference,SE\nH,ratio,0.8,0.09", "the file says 'ratio'"),
        (MEANS, "term,estimate,std.error,statistic\nH,0.8,0.09,-2.48", "fits only the other scale"),
        (RATES, "hypothesis,difference,lower,upper\nH,11,3.4,18.6", "Write 12 points as 0.12"),
        (RATES, "hypothesis,OR,SE\nH,1.6,0.27", "the standard error of the ratio"),
        (OS, "hypothesis,HR,95% CI\nH,0.75,0.61", "does not show two confidence limits"),
        (OS, "hypothesis,HR,one-sided 95% CI\nH,0.75,0.63-0.89", "one-sided interval"),
        (OS, "hypothesis,HR (90% CI)\nH,0.75 (95% CI 0.61-0.93)", "several confidence levels"),
        (STAGED, "hypothesis,events,p\nH,205,0.011", "interim results"),
        (STAGED, "hypothesis,analysis,HR,SE\nH,1,0.7,0.145", "interim results"),
        (None, "hypothesis,analysis,p\nH,IA1,0.011", "interim results"),
        (None, "hypothesis,information fraction,p\nH,57%,0.011", "interim results"),
        (None, "hypothesis,HR (95% CI)\nH,0.75 (0.61-0.93)", "give --trial"),
    ],
)
def test_what_the_file_or_the_trial_belies_is_refused(trial, text, message, run):
    decision, errors = run(text, trial)
    assert decision is None
    assert any(words in errors for words in message.split("|")), errors


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("contrast,estimate", "Placebo vs Low"),
        ("contrast,estimate", "placebo-low"),
        ("contrast,estimate", "PBO - low"),
        ("Label,estimate", "Week 12: placebo minus drug 10 mg"),
        ("contrast,estimate", "high - placebo"),
        ("contrast,estimate", "low vs. high"),
        ("TRT,_TRT,estimate", "Placebo,Low"),
        ("TRT,_TRT,estimate", "low,low"),
        ("group1,group2,estimate", "placebo,low"),
        ("term,estimate", "armplacebo"),
        ("visit,Difference (Placebo - Low)", "week 12"),
        ("visit,Difference vs high", "week 12"),
    ],
)
def test_a_contrast_that_is_not_the_trials_is_refused(headings, cells, run):
    design = gmtp.ClosedProcedure(gmtp.catalog.holm(["H", "high"]))
    text = f"hypothesis,{headings},SE\nH,{cells},-0.35,0.09\nhigh,{',' * cells.count(',')},-0.35,0.09"
    decision, errors = run(text, DOSES, design)
    assert decision is None
    assert "in the trial 'H' is 'low' against 'placebo'" in errors


def test_the_label_of_a_row_may_be_a_contrast(run):
    for name, decision in (("Placebo vs Low", None), ("Low vs Placebo", True)):
        trial = trial_with(Continuous(-0.4, 1.1, lower_is_better=True), arms=TWO, name=name)
        design = gmtp.ClosedProcedure(gmtp.catalog.holm([name]))
        assert run(f"contrast,estimate,SE\n{name},-0.35,0.09", trial, design)[0] is decision


def test_a_design_for_benefit_takes_the_trials_direction(run):
    text = "hypothesis,HR,p\nH,0.72,0.005"
    assert run(text, OS, BENEFIT) == run(text, OS, BENEFIT, "--benefit less") == (True, "")
    assert "in the trial less is" in run(text, OS, BENEFIT, "--benefit greater")[1]
    assert "in the trial less is" in run(text, OS, ONE_SIDED, "--convert greater")[1]
    assert "look one-sided" in run("hypothesis,HR,SE,p\nH,0.83,0.107,0.041", OS, BENEFIT)[1]
    assert "look one-sided" in run("hypothesis,HR,p\nH,0.83,0.041", OS, BENEFIT, "--benefit less")[1]
    assert run("hypothesis,HR,SE,p\nH,0.55,0.112,<0.001", OS, BENEFIT, "--accept-bounds") == (True, "")


def test_a_design_with_one_look_takes_only_the_last_analysis(run):
    assert "interim results" in run("hypothesis,analysis,events,p\nH,1,200,0.011", STAGED, ONE_LOOK)[1]
    assert run("hypothesis,analysis,events,p\nH,1,350,0.011", STAGED, ONE_LOOK) == (True, "")
    assert "does not show that H reached" in run("hypothesis,analysis,p\nH,1,0.011", STAGED, ONE_LOOK)[1]
    assert "interim results" in run("hypothesis,analysis,p\nH,interim 1,0.011", None, ONE_LOOK)[1]


def test_patients_that_are_nearly_all_in_by_an_interim_do_not_show_one(run):
    trial = Trial(
        arms={"placebo": 1, "drug": 1},
        enrolment=Enrolment(600, 12),
        endpoints={"OS": Survival(14, 0.7), "ORR": Binary(0.3, 0.45)},
        hypotheses={"OS": Hypothesis("OS"), "ORR": Hypothesis("ORR")},
        analyses=[Analysis({"ORR": 590}), Analysis({"OS": 350})],
    )
    design = gmtp.ClosedProcedure(gmtp.catalog.holm(["OS", "ORR"]))
    assert run("hypothesis,events,patients,p\nOS,350,600,0.001\nORR,,588,0.2", trial, design) == (True, "")


def test_the_public_reader_knows_an_interim(file):
    with pytest.raises(InputError, match="interim results"):
        ONE_SIDED.test(gmtp.read_p_values(file("hypothesis,analysis,p\nH,interim,0.011")))
    with pytest.warns(DesignWarning, match="speaks of an interim"):
        gmtp.read_p_values(file("First interim analysis\nhypothesis,p\nH,0.011"), ["H"])


@pytest.mark.parametrize("reader", [gmtp.read_p_values, gmtp.read_analyses])
@pytest.mark.parametrize(
    ("headings", "cells", "message"),
    [
        ("estimate,lower,upper", "0.80,0.66,0.97,0.023", "would be read as a difference"),
        ("estimate,std.error", "0.80,0.098,0.023", "would be read as a difference"),
        ("HR,SE", "0.25,0.107,0.019", "would be read as a ratio"),
        ("measure,HR", "log HR,0.25,0.019", "the file says 'log HR'"),
        ("estimate,SE", "-0.160,0.090,0.038", "one-sided already"),
    ],
)
def test_a_conversion_is_refused_if_its_estimate_belies_it(reader, headings, cells, message, file):
    with pytest.raises(InputError, match=f"{message}.*gmtp form"):
        reader(file(f"hypothesis,analysis,{headings},p\nH,1,{cells}"), convert="less")


@pytest.mark.parametrize(
    ("headings", "cells"), [("contrast", "Placebo - Drug"), ("TRT,_TRT", "Control,Drug")]
)
def test_a_conversion_by_a_contrast_that_starts_with_the_control_is_warned_of(headings, cells, file):
    with pytest.warns(DesignWarning, match="starts with the control"):
        gmtp.read_p_values(file(f"hypothesis,{headings},estimate,p\nH,{cells},-0.35,0.002"), convert="less")
