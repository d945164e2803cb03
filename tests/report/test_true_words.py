"""Sentences that must be true of the design or the result that they describe."""

import html
import re

import pytest

import gmtp
from gmtp import ClosedProcedure, DesignWarning, GroupSequentialProcedure, Looks, Overlap
from gmtp.catalog import holm
from gmtp.trial import Analysis, Enrolment, Hypothesis, Survival, Trial


@pytest.fixture
def text_of(tmp_path):
    def text_of(subject, **options):
        gmtp.write_report(subject, tmp_path / "r.html", **options)
        page = re.sub(r"(?s)<head>.*?</head>|<svg.*?</svg>", "", (tmp_path / "r.html").read_text("utf-8"))
        return " ".join(html.unescape(re.sub("<[^>]*>", " ", page)).split())

    return text_of


def test_a_look_missed_after_futility_counts_as_spent_with_or_without_information():
    looks = Looks([150, 250, 350], futility=[0.5])
    procedure = GroupSequentialProcedure(holm(2), [looks, Looks([150, 250, 350])])
    waiting = procedure.test([[0.6, None], [0.1, 0.1]], information=[[140], [150, 250]])
    assert "If its testing resumes, it may yet be rejected" in waiting.explain("H1")
    bound = looks.levels(0.0125)[-1]
    for information in (None, [[150, None, 350], [150, 250, 350]]):
        for p, rejected in ((0.999 * bound, ("H1",)), (1.001 * bound, ())):
            assert procedure.test([[0.6, None, p], [0.5] * 3], information=information).rejected == rejected


def test_bounds_that_disagree_with_the_decisions_are_warned_of(text_of):
    procedure = ClosedProcedure(holm(2))
    with pytest.warns(DesignWarning, match="disagree on whether to reject H1 and H2"):
        text = text_of(procedure.test([0.001, 0.5]), confidence=procedure.confidence_bounds([0.1, 3], 1))
    assert "Warning: The confidence bounds and the result disagree" in text


def test_xies_test_raises_weights_only_where_it_is_not_one_group_of_several(text_of):
    assert "raised" not in text_of(
        ClosedProcedure(holm(3), gmtp.Mixed({("H1", "H2"): gmtp.XieExhaustive(0.5)}))
    )
    text = text_of(ClosedProcedure(gmtp.Graph([0.4, 0.4], [[0, 1], [1, 0]]), gmtp.XieExhaustive(0.5)))
    assert "Initial level H1 0.0125 H2 0.0125" in text


def test_only_the_bonferroni_procedure_is_said_to_pass_on_the_level_of_a_rejected_hypothesis(text_of):
    assert "When a null hypothesis is rejected" in text_of(ClosedProcedure(holm(2)))
    assert "When a null hypothesis is rejected" not in text_of(ClosedProcedure(holm(2), gmtp.Simes()))


def test_a_plan_says_where_the_trial_gives_other_events(text_of):
    trial = Trial(
        arms={"control": 1, "treated": 1},
        enrolment=Enrolment(600, 18),
        endpoints={"OS": Survival(14, 0.7)},
        hypotheses={"H1": Hypothesis("OS")},
        analyses=[Analysis({"H1": 200}), Analysis({"H1": 380})],
    )
    assert "They give H1 200 and 380 events" in text_of(
        GroupSequentialProcedure(holm(1), Looks([250, 400])), trial=trial
    )
    assert "They give" not in text_of(GroupSequentialProcedure(holm(1), trial.looks()), trial=trial)


@pytest.mark.slow
def test_a_parametric_result_has_the_observed_overlap_and_the_level_that_each_still_has(text_of):
    test = gmtp.SubsetParametric(Overlap({("H1", "H2"): [100, 200]}))
    procedure = GroupSequentialProcedure(holm(2), Looks([200, 400]), test)
    observed = {"information": [[220], [210]], "overlap": Overlap({("H1", "H2"): [137]})}
    result = procedure.test([[0.01], [0.3]], **observed)
    assert "Shared information used for the boundaries Hypotheses Analysis 1 H1 and H2 137" in text_of(result)
    level = procedure.local_levels(**observed)["H2"][0]
    assert f"level of 0.0125, in the intersection of H1 and H2, was {level:.6f}" in result.explain("H2")


def test_an_analysis_that_was_declared_final_is_called_that():
    procedure = GroupSequentialProcedure(holm(1), Looks([100, 200, 300]))
    assert "rejected at the final analysis" in procedure.test([[0.2, 0.02]], final=True).explain("H1")
