"""What a statistician who signs a plan or a report of results would otherwise have to change."""

import re

import pytest

import gmtp
from gmtp.adaptive import CombinationProcedure, adapt
from gmtp.catalog import fixed_sequence, holm
from gmtp.estimates import Difference, Ratio
from gmtp.trial import Analysis, Binary, Enrolment, Hypothesis, Survival, Trial
from tests.readback import documents
from tests.report.cleanliness import assert_clean
from tests.report.rebuilding import rows_of

ONCOLOGY = Trial(
    arms={"chemotherapy": 1, "combination": 2},
    strata={"high": 0.4, "low": 0.6},
    enrolment=Enrolment(800, 24),
    endpoints={"OS": Survival(14, {"high": 0.62, "low": 0.8}, stratified=True)},
    hypotheses={"all": Hypothesis("OS"), "high": Hypothesis("OS", strata=["high"])},
    analyses=[Analysis({"all": 330}), Analysis({"all": 540})],
)
NESTED = gmtp.GroupSequentialProcedure(
    holm(["all", "high"]), ONCOLOGY.looks(), gmtp.SubsetParametric(ONCOLOGY.overlap())
)
CURE = Trial(
    arms={"standard": 1, "new": 1},
    enrolment=Enrolment(620),
    endpoints={"cure": Binary(0.82, 0.84)},
    hypotheses={"NI": Hypothesis("cure", margin=0.1), "better": Hypothesis("cure")},
)
IN_ORDER = gmtp.ClosedProcedure(fixed_sequence(["NI", "better"]), alpha=0.05, two_sided="benefit")
OF_CURE = [Difference(-0.012, se=0.031, better="greater", null=null) for null in (-0.1, 0)]


@pytest.fixture
def written(tmp_path):
    def written(subject, **options):
        gmtp.write_report(subject, tmp_path / "report.html", **options)
        assert_clean(blocks := documents.of_file(tmp_path / "report.html"))
        assert not re.search(
            r"(?i)\bchance\b|holds it|\bscheme is|\(harm\)|\blooks?\b", documents.all_text(blocks)
        )
        return blocks

    return written


def test_non_inferiority_is_not_said_to_need_a_result_that_favours_the_treatment(written):
    text = documents.all_text(written(IN_ORDER, trial=CURE))
    assert "favours the treatment" not in text
    assert "For NI, the null value is the non-inferiority margin" in text


def test_results_lead_with_what_was_shown_of_what_over_what(written):
    """The p-values are 2 Phi(-0.088 / 0.031) and 2 Phi(-0.012 / 0.031)."""
    numbers = "difference in rates −0.012, 95% CI −0.073 to 0.049, two-sided p ="
    assert written(IN_ORDER.test(OF_CURE), trial=CURE)[3:7] == [
        "NI",
        "Non-inferiority of new to standard for cure, with a margin of 0.1, was shown: "
        f"{numbers} 0.0045 for non-inferiority, against a boundary of 0.05000.",
        "better",
        f"Superiority of new over standard for cure was not shown: {numbers} 0.6987, in favour of control.",
    ]


def test_a_result_short_of_a_margin_of_benefit_is_not_said_to_favour_the_control(written):
    design = gmtp.ClosedProcedure(holm(1), alpha=0.05, two_sided="benefit")
    text = documents.all_text(written(design.test([Ratio(0.8, log_se=0.2, better="less", null=0.7)])))
    assert "beyond a margin of 0.7, was not shown" in text and "short of the margin" in text
    assert "in favour of control" not in text


def test_a_rejection_in_either_direction_is_not_called_superiority(written):
    with pytest.warns(gmtp.DesignWarning, match="points to harm"):
        design = gmtp.ClosedProcedure(holm(1), alpha=0.05, two_sided=True)
        result = design.test([Ratio(1.6, log_se=0.1, better="less")])
    text = " ".join(x for x in written(result) if isinstance(x, str))
    assert "the treatment and the control, in favour of the control, was shown" in text
    assert "in favour of control" in text and "Superiority" not in text


def test_a_hypothesis_without_a_level_has_no_boundary(written):
    blocks = written(gmtp.ClosedProcedure(fixed_sequence(2)).test([0.3, 0.0001]))
    assert [row["Boundary"] for row in rows_of(blocks, "^Results of")] == ["0.02500", "–"]
    assert "It was not formally tested" in blocks[blocks.index("H2") + 1]


@pytest.mark.slow
def test_later_data_that_contradict_a_rejection_stand_beside_it(written):
    design = gmtp.GroupSequentialProcedure(holm(1), gmtp.Looks([450, 900]))
    estimates = [
        Difference(x, se=se, better="greater", null=-0.1) for x, se in ((0.02, 0.037), (-0.06, 0.027))
    ]
    finding = written(design.test([estimates]))[4]
    assert "was shown at the interim analysis" in finding
    assert "difference −0.06, 95% CI −0.11 to −0.01" in finding and finding.endswith("includes the margin.")


@pytest.mark.slow
def test_a_one_sided_result_on_the_wrong_side_is_said_to_favour_the_control(written):
    result = gmtp.ClosedProcedure(holm(1), two_sided=False).test([Ratio(1.18, log_se=0.073, better="less")])
    assert "95% CI 1.02 to 1.36, in favour of control, one-sided p = 0.9883" in written(result)[4]


@pytest.mark.slow
def test_the_text_of_a_parametric_plan_has_the_strictest_boundary(written):
    """H1 has Bonferroni's boundary once the other primary hypotheses are gone and their secondaries stand."""
    graph = gmtp.catalog.doses_by_endpoints(3, 2)
    blocks = written(gmtp.ClosedProcedure(graph, gmtp.SubsetParametric({graph.names[:3]: 0.5})))
    rows = rows_of(blocks[: blocks.index("References")], "oundaries")
    assert [row["Boundary (p)"] for row in rows if row["Hypothesis"] == "H1"] == [
        "0.00941",
        "0.00833",
        "0.02500",
    ]


@pytest.mark.slow
def test_a_combination_test_reports_the_p_value_that_decided(written):
    """With equal weights, (2.326 + 0.674) / sqrt(2) = 2.122. By their sizes the stages would give 0.0501."""
    interim = CombinationProcedure(holm(1), gmtp.Looks([150, 300])).test([0.01])
    (row,) = rows_of(written(adapt(interim, information=750).test([0.25])), "^Results of")
    assert (row["Combined p"], row["Boundary"], row.get("Cumulative p")) == ("0.0169", "0.02450", None)


@pytest.mark.slow
def test_planned_counts_are_not_told_as_observed(written):
    p = {"all": [0.2], "high": [0.04]}
    planned = written(NESTED.test(p), trial=ONCOLOGY)
    assert "events" not in planned[planned.index("high") + 1]
    assert rows_of(planned, "^Results by")[1]["Information"] == "123 events (planned)"
    result = NESTED.test(p, information={"all": [334], "high": [121]}, dates=["2026-03-14"])
    assert "(data cut-off 14 March 2026; 121 events)" in documents.all_text(written(result, trial=ONCOLOGY))


@pytest.mark.slow
def test_the_text_of_a_plan_has_whole_counts_and_its_appendix_the_exact_ones(written):
    blocks = written(NESTED, trial=ONCOLOGY)
    text = blocks[: blocks.index("References")]
    assert "800 patients: 267 on chemotherapy and 533 on combination" in documents.all_text(text)
    counts = [row["Events"] for row in rows_of(text, "boundaries")]
    counts += [row["Analysis 1"] for row in rows_of(text, "information")]
    assert all(map(str.isdigit, counts))
    exact = rows_of(blocks, "information, unrounded")[1]["Analysis 1"]
    assert float(exact) == pytest.approx(ONCOLOGY.information["high"][0], abs=5e-4) and "." in exact
    assert any(float(row["Cumulative α"]) > float(row["Level"]) for row in rows_of(text, "boundaries"))
    assert "It can exceed the level, because correlated statistics" in documents.all_text(text)


@pytest.mark.slow
def test_a_long_table_of_boundaries_is_in_the_appendix(written):
    blocks = written(gmtp.GroupSequentialProcedure(holm(4), gmtp.Looks([100, 200])))
    text = blocks[: blocks.index("References")]
    assert {row["Level"] for row in rows_of(text, "boundaries of H1")} == {"0.00625", "0.025"}
    every = {row["Level"] for row in rows_of(blocks, "of H1, at every level")}
    assert every == {"0.00625", "0.008333", "0.0125", "0.025"}


@pytest.mark.slow
def test_confidence_bounds_name_their_method_and_its_source(written):
    bounds = written(IN_ORDER.test(OF_CURE), confidence=IN_ORDER.confidence_bounds(OF_CURE))
    assert "Strassburger K, Bretz F (2008)" in documents.all_text(bounds)
    looks = gmtp.GroupSequentialProcedure(holm(1), gmtp.Looks([100, 200]))
    result = looks.test([[Ratio(0.7, log_se=0.2, better="less")]])
    assert "Jennison C, Turnbull BW" in documents.all_text(
        written(result, confidence=result.repeated_intervals())
    )


def test_a_second_stage_with_another_null_value_than_the_trial_s_is_refused(tmp_path):
    stage = adapt(NESTED.test({"all": [0.2], "high": [0.04]}), keep=["high"])
    result = stage.test([Ratio(0.9, log_se=0.2, better="less", null=1.3)])
    with pytest.raises(gmtp.InputError, match="second stage of 'high' is not of this trial"):
        gmtp.write_report(result, tmp_path / "results.html", trial=ONCOLOGY)
