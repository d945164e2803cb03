"""The table of estimates. Each expected estimate is the same result, typed in Python."""

import datetime

import pytest

import gmtp
from gmtp.estimates import Difference, Ratio
from gmtp.trial import Analysis, Binary, Continuous, Enrolment, Hypothesis, Survival, Trial

HEAD = "hypothesis,scale,better,null,estimate,se,lower,upper,confidence,p,sides\n"
LOOKS = "hypothesis,analysis,date,events,scale,better,estimate,se\n"
OS = Ratio(0.74, log_se=0.11, better="less")
CURE = Difference(-0.03, se=0.032, null=-0.1, better="greater")
TRIAL = Trial(
    arms={"placebo": 1, "drug": 1},
    enrolment=Enrolment(600, 24),
    endpoints={"OS": Survival(14, 0.7), "cure": Binary(0.8, 0.8), "pain": Continuous(4, 10)},
    hypotheses={"OS": Hypothesis("OS"), "cure": Hypothesis("cure", margin=0.1), "pain": Hypothesis("pain")},
    analyses=[Analysis({"OS": 200}), Analysis({"OS": 350})],
)
ONCE = gmtp.ClosedProcedure(gmtp.catalog.holm(["OS"]))
TWICE = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(["OS"]), gmtp.Looks([200, 350]))


@pytest.fixture
def read(tmp_path):
    def call(text, trial=None):
        (tmp_path / "r.csv").write_text(text, "utf-8")
        return gmtp.read_estimates(tmp_path / "r.csv", trial)

    return call


def test_a_table_that_says_what_it_means(read):
    results = read(
        "hypothesis,scale,better,null,estimate,lower,upper\nEASI,difference,less,,-8.1,-12.0,-4.2\n"
        "IGA,ratio,greater,,0.55,0.36,0.85\nflares,ratio,less,,0.52,0.38,0.71\n"
        "cure,difference,greater,-0.1,-0.03,-0.07,0.01\n"
    )
    procedure = gmtp.ClosedProcedure(gmtp.catalog.holm(list(results)), alpha=0.05, two_sided="benefit")
    assert procedure.test(results).rejected == ("EASI", "flares", "cure")


@pytest.mark.parametrize(
    "text",
    [
        HEAD + "OS,ratio,less,,0.74,0.11\ncure,difference,greater,-0.1,-0.03,0.032\n",
        HEAD + "OS,Ratio,LESS,NA,0.74,0.11,.,.,-,NA,NA\ncure,difference,greater,−10%,–3.0%,3.2 %\n",
        "\n".join(
            [
                "Study 12, final\n",
                " SE ;Estimate;Null;Better;Scale;Hypothesis;comment",
                "0,11;0,74;1;less;ratio;OS;Cox",
                "0,032;-0,03;-0.1;greater;difference;cure",
                "Source: table 14.2; by the sponsor",
            ]
        ),
        "," + HEAD + "0,OS,ratio,less,,0.74,0.11\n1,cure,difference,greater,-0.1,-0.03,0.032\n",
        "hypothesis scale better null estimate se\n1 OS ratio less 1 0.74 0.11\n"
        "2 cure difference greater -0.1 -0.03 0.032\n",
    ],
)
def test_it_reads_the_same_however_it_was_saved(text, read):
    assert read(text) == {"OS": OS, "cure": CURE}


@pytest.mark.parametrize("level", ["0.9", "90", "90%"])
def test_every_column_reaches_the_estimate(level, read):
    results = read(f"df,{HEAD}40,A,difference,less,1,-3,2,-6.37,0.37,{level},0.052,2\n")
    assert results["A"] == Difference(
        -3, better="less", null=1, se=2, interval=(-6.37, 0.37), confidence=0.9, df=40, p=0.052, sides=2
    )


@pytest.mark.parametrize(
    "cells", ["1,200;1,234.5;400.5", "1.200;1.234,5;400,5", "1 200;1 234,5;400,5", "1200.000;1'234.5;400.5"]
)
def test_thousands_marks(cells, read):
    results = read(f"hypothesis;scale;better;patients;estimate;se\nA;difference;less;{cells}\n")
    assert results == {"A": Difference(1234.5, se=400.5, better="less")}
    assert results.information == {"A": 1200}


def test_a_workbook_with_percentages_and_dates(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append(["hypothesis", "analysis", "date", "estimate", "se"])
    book.active.append(["cure", 2, datetime.datetime(2026, 3, 14), -0.03, 0.032])
    book.active["D2"].number_format = book.active["E2"].number_format = "0.0%"
    book.save(tmp_path / "r.xlsx")
    results = gmtp.read_estimates(tmp_path / "r.xlsx", TRIAL)
    assert results == {"cure": [None, CURE]}
    assert results.origin.remarks == ("The date of analysis 2 is given as 2026-03-14.",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + "OS,ratio,,,0.74,0.11", "Row 2: it does not state 'better'"),
        (HEAD + "OS,ratio,less,#N/A,0.74,0.11", "Row 2: 'null' is '#N/A'"),
        (HEAD + "OS,HR,less,,0.74,0.11", "Row 2: 'scale' is 'HR'"),
        (HEAD + "OS,ratio,less,,-0.3,0.11", "Row 2: The estimate is -0.3"),
        (HEAD + "OS,ratio,less,,0.74,,0.6", "Row 2: an interval needs both"),
        (HEAD + "OS,ratio,less,,0.74,,,,,0.004", "Row 2: A p-value needs its sides"),
        (HEAD + "OS,ratio,less,,,,,,,0.004,2", "Row 2: it has 'p', but no 'estimate'"),
        (HEAD + "OS,ratio,less,,0.5,,,,,<0.0001,2", "Row 2: .*--accept-bounds"),
        (HEAD + 'OS,ratio,less,,"0.74 (0.60, 0.91)"', "Row 2: .*must be one number"),
        (HEAD + "OS,ratio,less,,26%,0.11", "Row 2: .*plain number"),
        (HEAD + "A,difference,greater,-10,-5%,3.2%", "Row 2: .*none under 'null'"),
        (HEAD + "A,difference,greater,,5,3.2%", "Row 2: .*none under 'estimate'"),
        (HEAD + 'A,difference,greater,,"1,234",0.9', "Row 2: .*thousands or for decimals"),
        (HEAD + "A,difference,greater,,12,5,3,2,,,,,", "Row 2: .*decimal comma"),
        (HEAD + ",ratio,less,,0.74,0.11", "Row 2: the name"),
        (HEAD + "OS,ratio,less,,0.74,0.11\nOS,ratio,less,,0.7,0.1", "Row 3: 'OS' is repeated"),
        (HEAD + "A,ratio,less,,0.7,0.1\nhypothesis,scale,better,se,estimate\n", "Row 3: .*second table"),
        (HEAD + "OS,ratio,less", "no results yet"),
        (HEAD.replace("null", "nul") + "OS,ratio,less,1.3,0.74,0.11", "Row 1: 'nul' .* If it is 'null'"),
        (HEAD.replace(",p,", ",P-value,") + "OS,ratio,less,,0.74,0.11", "Row 1: 'P-value'"),
        (HEAD.replace("lower", "SE") + "OS,ratio,less,,0.74,0.11", "Row 1: 'se' is repeated"),
        ("df," + HEAD + "1,OS,ratio,less,,0.74,0.11", "Row 2: 'df'"),
        ("events,patients," + HEAD + "350,600,OS,ratio,less,,0.74,0.11", "Row 2: it has both"),
        (LOOKS + "OS,final,,200,ratio,less,0.74,0.11", "Row 2: 'analysis' is 'final'"),
        (LOOKS + "OS,1,,0.57,ratio,less,0.74,0.11", "Row 2: 'events' is '0.57'"),
        ("hypothesis,p\nOS,0.01", "needs the heading 'estimate'"),
    ],
)
def test_what_is_unclear_is_refused(text, message, read):
    with pytest.raises(gmtp.InputError, match=message):
        read(text)


def test_an_unknown_column_of_numbers_gets_a_warning(read):
    with pytest.warns(gmtp.DesignWarning, match="'margin' were not read"):
        assert read(f"margin,{HEAD}1.3,OS,ratio,less,,0.74,0.11") == {"OS": OS}


def test_the_trial_gives_scale_direction_and_null(read):
    results = read(
        "hypothesis,events,patients,estimate,se\nos,350,600,0.74,0.11\ncure,480,600,-3%,3.2%", TRIAL
    )
    assert results == {"OS": OS, "cure": CURE}
    assert (results.information, results.origin.interim) == ({"OS": 350, "cure": 600}, "")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + "OS,,greater,,1.35,0.11", "in the trial less is"),
        (HEAD + "OS,difference,,,-0.3,0.11", "the trial tests a hazard ratio"),
        (HEAD + "OS,,,1.3,0.9,0.11", "tested against 1.3"),
        (HEAD + "OS,,,,0.05,0.107", "the ratio"),
        (HEAD + "pain,,,,4%,1%", "without a percent sign"),
        (HEAD + "PFS,,,,0.7,0.1", "unknown hypothesis"),
        ("hypothesis,patients,estimate,se\nOS,600,0.74,0.11", "its information is its events"),
    ],
)
def test_what_contradicts_the_trial_is_refused(text, message, read):
    with pytest.raises(gmtp.InputError, match=f"Row 2: .*{message}"):
        read(text, TRIAL)


def test_rows_without_a_result_keep_their_information(read):
    results = read(LOOKS + "OS,2,,341,ratio,less,0.74,0.11\nOS,1,,190,ratio,less,,\nOS,3,,,ratio,less,,")
    assert (results, results.information) == ({"OS": [None, OS]}, {"OS": [190, 341]})


def test_the_observed_information_reaches_the_test(read):
    with pytest.warns(gmtp.DesignWarning, match="Row 3 was left out"):
        results = read(LOOKS + "OS,1,,220,ratio,less,0.74,0.11\nOS,2,,350,ratio,less,,")
    typed = TWICE.test({"OS": [OS]}, information={"OS": [220]})
    assert TWICE.test(results).adjusted_p == typed.adjusted_p != TWICE.test({"OS": [OS]}).adjusted_p


@pytest.mark.parametrize(
    ("text", "trial"),
    [
        (LOOKS + "OS,1,,200,ratio,less,0.7,0.145", None),
        (LOOKS + "OS,1,,200,ratio,less,0.7,0.145", TRIAL),
        ("hypothesis,events,estimate,se\nOS,205,0.7,0.145", TRIAL),
    ],
)
def test_interim_results_do_not_get_all_of_alpha(text, trial, read):
    with pytest.raises(gmtp.InputError, match="interim results"):
        ONCE.test(read(text, trial))


def test_the_last_analysis_of_a_trial_suits_a_design_without_looks(read):
    assert ONCE.test(read(LOOKS + "OS,2,,350,,,0.74,0.11", TRIAL)).rejected == ("OS",)
    with pytest.warns(gmtp.DesignWarning, match="does not say of which analysis"):
        read(HEAD + "OS,,,,0.74,0.11", TRIAL)


@pytest.mark.parametrize(
    ("first", "second", "agree"),
    [
        ("03/04/2026", "3/4/26", True),
        ("03/04/2026", "2026-03-04", True),
        ("03/04/2026", "2026-04-03", True),
        ("14MAR2026", "2026-03-14", True),
        ("03/04/2026", "04/03/2026", False),
        ("14 March 2026", "2026-03-15", False),
    ],
)
def test_an_analysis_has_one_date(first, second, agree, read):
    text = f"{LOOKS}A,1,{first},,ratio,less,0.7,0.1\nB,1,{second},,ratio,less,0.7,0.1"
    if agree:
        assert read(text).origin.remarks == (f"The date of analysis 1 is given as {first}.",)
    else:
        with pytest.raises(gmtp.InputError, match=r"Row 3: the date .* row 2"):
            read(text)


def test_a_design_of_one_look_refuses_interim_results(read):
    one_look = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(["OS"]), gmtp.Looks([350]))
    with pytest.raises(gmtp.InputError, match="interim results"):
        one_look.test(read(LOOKS + "OS,1,,200,ratio,less,0.74,0.14\n"))


def test_a_design_with_interims_needs_to_know_the_analysis(read):
    with pytest.raises(gmtp.InputError, match="needs a column 'analysis'"):
        TWICE.test(read(HEAD + "OS,ratio,less,,0.74,0.11,,,,,\n"))
