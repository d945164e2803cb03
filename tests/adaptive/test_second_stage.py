"""What a second stage tells the committee, and what it refuses."""

import pickle

import numpy as np
import pytest
from scipy import stats

import gmtp
from gmtp import DesignWarning, InputError, Looks
from gmtp.adaptive import CombinationProcedure, adapt
from gmtp.catalog import fixed_sequence, holm
from gmtp.estimates import Difference

G = gmtp.GroupSequentialProcedure
LOOKS, FIRST = Looks([70, 140]), [[0.3], [0.08], [0.06]]
INTERIM = G(holm(3), LOOKS).test(FIRST)
INTERIMS = [
    INTERIM,
    G(holm(3), LOOKS, gmtp.SubsetParametric(0.5)).test(FIRST),
    CombinationProcedure(holm(3), LOOKS, gmtp.Simes()).test(FIRST),
    CombinationProcedure(holm(3), LOOKS, gmtp.SubsetParametric(0.5)).test(FIRST),
]
each_method = pytest.mark.parametrize("interim", INTERIMS, ids=["Bonferroni", "Dunnett", "Simes", "combined"])


@pytest.mark.filterwarnings("ignore:The decision on H3 is open")
@each_method
def test_the_printed_p_value_that_is_needed_rejects_and_a_larger_one_does_not(interim):
    stage = adapt(interim, keep=["H2", "H3"], information=200)
    needed = float(stage.explain("H3").splitlines()[0].split()[-1].rstrip("."))
    assert stage.test({"H2": 1, "H3": needed}).rejected == ("H3",)
    assert stage.test({"H2": 1, "H3": needed + 1e-5}).rejected == ()
    assert f"{needed:.5f}" in str(stage)


def test_one_hypothesis_has_the_conditional_power_of_the_textbook_at_any_size():
    """Its second stage is a test at the conditional error, whatever its size: Mueller and Schaefer (2001)."""
    design = G(holm(1), LOOKS)
    critical = (stats.norm.isf(design.local_levels()["H1"][1]) - 0.5**0.5 * stats.norm.isf(0.1)) / 0.5**0.5
    stage = adapt(design.test([[0.1]]))
    for total in (100, 140, 400):
        expected = stats.norm.sf(critical - 2.5 * np.sqrt((total - 70) / 140))
        assert stage.conditional_power(2.5, information=total)["H1"] == pytest.approx(expected, rel=1e-9)
    enough = 70 + 140 * ((critical + stats.norm.ppf(0.9)) / 2.5) ** 2
    assert stage.information_for(0.9, 2.5)["H1"] == np.ceil(enough)
    assert stage.information_for(0.9, -1)["H1"] is None


@each_method
def test_the_size_for_a_target_is_the_least_that_reaches_it(interim):
    stage = adapt(interim, keep=["H3"])
    total = stage.information_for(0.85, 2.5)["H3"]
    below, at = (stage.conditional_power(2.5, information=n)["H3"] for n in (total - 1, total))
    assert below < 0.85 <= at
    line = stage.plot_conditional_power(2.5, information=[total - 1, total]).lines[0]
    assert line.get_ydata() == pytest.approx([below, at])


def test_a_hypothesis_behind_a_gate_is_said_to_wait():
    stage = adapt(G(fixed_sequence(2), LOOKS).test([[0.1], [0.0001]]))
    assert stage.conditional_power(3)["H2"] == 0 and "once its turn comes" in str(stage.conditional_power(3))
    assert "H2 has no weight in the intersection of H1 and H2" in stage.explain("H2")
    assert "blocked by the intersection of H1 and H2" in stage.test([0.9, 1e-9]).explain("H2")


@each_method
def test_a_result_prints_both_p_values_and_survives_pickling(interim):
    result = adapt(interim, keep=["H3"], information=280).test({"H3": 0.015})
    cumulative = stats.combine_pvalues([0.06, 0.015], "stouffer", np.sqrt([70, 210])).pvalue
    assert result.second_stage_p == {"H3": 0.015} and result.cumulative_p["H3"] == pytest.approx(cumulative)
    assert "second stage's own p" in str(result) and "cumulative p" in str(result)
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize("kind", [G, CombinationProcedure])
def test_a_design_for_benefit_is_the_one_sided_one_at_half_of_alpha(kind):
    both = kind(holm(2), LOOKS, alpha=0.05, two_sided="benefit").test([[0.1], [0.2]], benefit=[True, False])
    two, one = (
        adapt(both, information=200),
        adapt(kind(holm(2), LOOKS).test([[0.05], [0.9]]), information=200),
    )
    assert two.conditional_error(["H1", "H2"]) == pytest.approx(one.conditional_error(["H1", "H2"]))
    assert two.local_levels()["H1"] == pytest.approx(2 * one.local_levels()["H1"])
    assert two.test([0.002, 0.002], benefit=[True, False]).rejected == ("H1",)
    assert two.test([0.002, 0.002], benefit=False).rejected == ()


def test_the_adjusted_p_value_of_a_combination_is_the_alpha_that_just_rejects():
    def result(alpha):
        interim = CombinationProcedure(holm(3), LOOKS, gmtp.Simes(), alpha=alpha).test(FIRST)
        return adapt(interim, keep=["H2", "H3"]).test([0.04, 0.015])

    for name in ("H2", "H3"):
        least = result(0.025).adjusted_p[name]
        assert name in result(least * 1.00001).rejected and name not in result(least * 0.99999).rejected


def test_a_standard_error_of_all_patients_is_warned_of():
    stage = adapt(G(holm(1), LOOKS).test([[Difference(0.3, se=0.24, better="greater")]]))
    assert stage.test([Difference(0.5, se=0.25, better="greater")]).rejected == ("H1",)
    with pytest.warns(DesignWarning, match="look cumulative"):
        stage.test([Difference(0.4, se=0.17, better="greater")])


def test_arms_that_grow_unlike_need_their_new_correlation():
    with pytest.warns(DesignWarning, match="grow by different factors"):
        adapt(INTERIMS[1], information={"H3": 300})
    assert adapt(INTERIMS[1], information={"H3": 300}, test=gmtp.SubsetParametric(0.3)).kept


def test_a_changing_effect_gives_the_conditional_power_of_the_plan():
    interim = G(holm(1), LOOKS).test([[0.2]])
    for means in ({"H1": [0.8, 3]}, {"H1": [2.5, 2.6]}):
        assert adapt(interim).conditional_power(means) == pytest.approx(interim.conditional_power(means))


def test_a_subgroup_in_a_combination_test_is_planned_in_proportion():
    interim = CombinationProcedure(holm(2), Looks([200, 450])).test([0.2, 0.08], information=[[204], [80]])
    with pytest.warns(DesignWarning, match="H2 had the information 80.*taken as 180"):
        assert adapt(interim).information == {"H1": 450, "H2": 180}
    stage = adapt(interim, keep=["H2"], information=250)
    expected = stats.norm.sf(stats.norm.isf(stage.conditional_error(["H1", "H2"])) - 2.8 * (170 / 180) ** 0.5)
    assert stage.conditional_power(2.8)["H2"] == pytest.approx(expected)
    assert "raised from 180 to 250" in str(stage)


def test_a_hypothesis_that_loses_its_gate_is_named():
    stage = adapt(G(fixed_sequence(2), LOOKS).test([[0.4], [0.01]]), keep=["H2"])
    assert "H1 was dropped. The weight was reallocated to H2, which had none before." in str(stage)
    assert "had none" not in str(adapt(INTERIM, keep=["H3"]))


def test_a_first_stage_without_evidence_is_said_to_leave_no_chance():
    assert "No result can reject H1 and H2" in str(
        adapt(CombinationProcedure(holm(2), LOOKS).test([0.6, 0.7]))
    )


@pytest.mark.parametrize(("interim", "patients"), [(INTERIM, 50), (INTERIMS[1], 65)])
def test_a_second_stage_that_misses_its_size_is_warned_of(interim, patients, tmp_path):
    rows = [f"{name},{patients},difference,greater,0.5,0.2" for name in ("H2", "H3")]
    (path := tmp_path / "second.csv").write_text(
        "\n".join(["hypothesis,patients,scale,better,estimate,se", *rows])
    )
    with pytest.warns(DesignWarning, match=f"H2 has {patients}, where 70 was fixed"):
        adapt(interim, keep=["H2", "H3"]).test(gmtp.read_estimates(path))


def test_a_new_overlap_must_start_with_that_of_the_interim():
    def shared(*counts):
        return gmtp.SubsetParametric(gmtp.Overlap({("H1", "H2"): counts}))

    interim = G(holm(2), LOOKS, shared(35, 70)).test([[0.1], [0.2]])
    assert adapt(interim, information=200, test=shared(35, 100)).kept == ("H1", "H2")
    with pytest.raises(InputError, match="starts with 30, but it was 35"):
        adapt(interim, information=200, test=shared(30, 100))


def test_the_diagram_has_the_graph_before_and_after():
    texts = [text.get_text() for text in adapt(INTERIM, keep=["H2", "H3"]).plot().texts]
    assert {"As planned", "In the second stage", "1/3", "0.5"} <= set(texts)


STAGE = adapt(INTERIM, keep=["H3"])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: adapt(G(holm(3), Looks([1, 2, 3])).test(FIRST)), "two analyses, and this one has 3"),
        (lambda: adapt(G(holm(1), LOOKS).test([[0.3, 0.2]])), "final analysis"),
        (lambda: adapt(STAGE), "second adaptation"),
        (lambda: adapt(STAGE.test([0.1])), "second adaptation"),
        (lambda: STAGE.test({"H2": 0.001, "H3": 0.1}), "cannot come back"),
        (lambda: adapt(G(holm(3), LOOKS).test(FIRST, dropped={"H1": 1}), keep=["H1"]), "cannot come back"),
        (lambda: adapt(INTERIM, test=gmtp.SubsetParametric(gmtp.JointDistribution(0.5, df=30))), "normal"),
        (lambda: adapt(G(holm(3), LOOKS, alpha=0.05, two_sided=True).test(FIRST)), "either direction"),
        (lambda: CombinationProcedure(holm(3), LOOKS, two_sided=True), "either direction"),
        (lambda: CombinationProcedure(holm(3), Looks([1, 2, 3])), "two looks"),
        (lambda: CombinationProcedure(holm(13), LOOKS), "limit is 12"),
        (lambda: CombinationProcedure(holm(1), LOOKS).test([[0.3, 0.01]]), "new patients alone"),
        (lambda: STAGE.test({"H3": [0.06, 0.01]}), "new patients alone"),
        (lambda: STAGE.test({}), "no result for 'H3'"),
        (lambda: STAGE.test([0.01]).adjusted_p, "no adjusted p-values"),
        (lambda: adapt(INTERIM, information=60), "total of both stages"),
        (lambda: adapt(INTERIM, keep=["H3"], information={"H1": 300}), "would not go on"),
        (lambda: adapt(INTERIM, keep=["H3", "H2"], information=[200, 300]), "by name"),
        (lambda: adapt(INTERIM, keep=["H3", "H2"]).test([0.001, 0.5]), "by name"),
        (lambda: adapt(INTERIM, keep=["H3", "H2"]).conditional_power([3, 1]), "by name"),
        (lambda: adapt(G(holm(3), Looks([0.5, 1])).test(FIRST)).information_for(0.9), "in fractions"),
        (lambda: adapt(INTERIM, graph=holm(2)), "lacks 'H3'"),
        (lambda: adapt(G(holm(3), Looks([70, 140], futility=[0.2])).test(FIRST)), "futility boundary"),
        (lambda: adapt(gmtp.ClosedProcedure(holm(1)).test([0.1])), "first analysis"),
    ],
)
def test_what_is_not_proved_is_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
