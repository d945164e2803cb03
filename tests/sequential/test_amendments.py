"""An amendment changes the looks to come, and an earlier result guards the past."""

import numpy as np
import pytest
from scipy import stats

import gmtp
from gmtp import DesignWarning, InputError, Looks, Overlap, SubsetParametric
from gmtp import GroupSequentialProcedure as G
from gmtp.catalog import holm
from gmtp.estimates import Ratio
from gmtp.spending import Pocock, Shares, WangTsiatis
from tests.sequential import twins

DESIGN = G(holm(["OS"]), Looks([200, 260, 320]))
P, EVENTS = {"OS": [0.2, 0.1]}, {"OS": [204, 262]}
INTERIM = DESIGN.test(P, information=EVENTS)
USED = DESIGN.local_levels(information=EVENTS)["OS"][:2]


def interim_of(looks, **options):
    return G(holm(["OS"]), looks).test(P, information=EVENTS, **options)


@pytest.mark.parametrize("past", [[200, 260], [204, 262], [None, None]])
def test_the_past_may_be_given_as_planned_as_observed_or_not_at_all(past):
    levels = INTERIM.amend(Looks([*past, 400])).local_levels()["OS"]
    # The grid of the integral follows the next look, so the last bits may differ. A decision is at 1e-12.
    assert levels[:2] == pytest.approx(USED, rel=1e-14, abs=0)
    crossings = [levels[0], *(twins.first_crossing(levels[:n], [204, 262, 400][:n]) for n in (2, 3))]
    assert sum(crossings) == pytest.approx(0.025, rel=1e-9)


def test_a_cut_target_does_not_reject_in_hindsight():
    interim = DESIGN.test({"OS": [0.008]}, information={"OS": [204]})
    assert G(holm(["OS"]), Looks([200, 260, 280])).test({"OS": [0.008]}, information={"OS": [204]}).rejected
    assert not interim.amend(Looks([200, 260, 280])).test({"OS": [0.008]}).rejected


@pytest.mark.parametrize(
    ("rule", "observed", "counted"),
    [(None, 340, 340), ("minimum", 340, 331), ("minimum", 320, 320), ("planned", 320, 331)],
)
def test_the_rule_for_the_time_goes_on_along_the_line(rule, observed, counted):
    amended = interim_of(Looks([200, 260, 320], spending_time=rule)).amend(
        Looks([200, 260, 331, 400], spending_time=rule)
    )
    used = [204 / 320, 262 / 320] if rule is None else [200 / 320, 260 / 320]
    time = used[1] + (1 - used[1]) * (counted - 262) / (400 - 262)
    by_hand = Looks([204, 262, observed, 400], spending_time=[*used, time, 1]).levels(0.025)
    assert amended.local_levels(information={"OS": [None, None, observed]})["OS"] == pytest.approx(by_hand)


def test_fixed_levels_and_futility_of_the_past_are_kept():
    amended = interim_of(Looks([200, 260, 320], nominal=[0.001, 0.001], futility=[0.5, 0.3])).amend(
        Looks([200, 260, 400])
    )
    assert (amended.looks["OS"].nominal, amended.looks["OS"].futility) == ([0.001, 0.001], [0.5, 0.3])


def test_losing_a_fixed_level_to_come_gets_a_warning():
    interim = G(holm(["OS"]), Looks([200, 260, 320], nominal=[0.001, 0.001])).test({"OS": [0.2]})
    with pytest.warns(DesignWarning, match="its new looks have none"):
        interim.amend(Looks([200, 260, 400]))


def test_shares_may_change_if_those_of_the_past_stay():
    interim = interim_of(Looks([200, 260, 320], Shares([0.1, 0.3, 1])))
    amended = interim.amend(Looks([200, 260, 330, 400], Shares([0.1, 0.3, 0.5, 1])))
    assert amended.local_levels()["OS"] == Looks([204, 262, 330, 400], Shares([0.1, 0.3, 0.5, 1])).levels(
        0.025
    )
    with pytest.raises(InputError, match="at analysis 2 would not be that of"):
        interim.amend(Looks([200, 260, 400], Shares([0.1, 0.4, 1])))


def test_a_borrower_follows_its_amended_lender():
    design = G(holm(2), [Looks([100, 150, 200, 250]), Looks([200, 300, 400, 500], spending_time="H1")])
    conduct = {"information": [[104, None], [215, None]], "skipped": [2]}
    amended = design.test([[0.2, None], [0.2, None]], **conduct).amend({"H1": Looks([100, 150, 204, 304])})
    time = 104 / 250 + (1 - 104 / 250) / 2
    by_hand = Looks([215, None, 400, 500], spending_time=[104 / 250, None, time, 1]).levels(0.0125)
    assert amended.local_levels()["H2"] == pytest.approx(by_hand)


@pytest.mark.parametrize(
    ("result", "looks", "cause"),
    [
        (INTERIM, Looks([210, 262, 400]), "its information is 204, not 210"),
        (INTERIM, Looks([204, 262]), "at least one to come"),
        (INTERIM, Looks([200, 260, 261]), "must rise"),
        (INTERIM, Looks([204, 262, 400], Pocock()), "same spending function"),
        (INTERIM, Looks([204, 262, 400], spending_time=[0.5, None, 1]), "used the spending time 0.6375"),
        (INTERIM, Looks([204, 262, 300, 400], spending_time=[None, None, 0.8, 1]), "is used already"),
        (INTERIM, Looks([204, 262, 400], nominal=[0.001]), "cannot become 0.001"),
        (INTERIM, Looks([204, 262, 400], futility=[0.1]), "cannot become 0.1"),
        (INTERIM, [204, 262, 400], "new looks"),
        (INTERIM, {"PFS": Looks([400])}, "PFS"),
        (interim_of(Looks([200, 260, 320]), final=True), Looks([204, 262, 400]), "had its last look"),
        (
            interim_of(Looks([200, 260, 320], WangTsiatis(0))),
            Looks([204, 262, 400], WangTsiatis(0)),
            "together",
        ),
    ],
)
def test_an_amendment_that_would_move_the_past_is_refused(result, looks, cause):
    with pytest.raises(InputError, match=cause):
        result.amend(looks)


def test_an_amended_design_refuses_another_past_and_another_graph():
    amended = INTERIM.amend(Looks([204, 262, 400]))
    with pytest.raises(InputError, match="is 200, but the amended design has 204"):
        amended.test({"OS": [0.2, 0.1, 0.01]}, information={"OS": [200, 260, 400]})
    with pytest.raises(InputError, match="cannot be declared afterwards"):
        amended.test(P, final=True)
    with pytest.raises(InputError, match="another graph would change boundaries that were used"):
        gmtp.edit(amended)


def test_the_result_and_the_reports_say_what_changed_and_when(tmp_path):
    amended = INTERIM.amend(Looks([204, 262, 400]))
    result = amended.test({"OS": [0.2, 0.1, 0.017]})
    gmtp.write_report(result, tmp_path / "results.html")
    change = "after analysis 2. For OS, the planned information at analysis 3 was changed from 320 to 400"
    for text in (
        repr(result),
        repr(amended),
        gmtp.methods_text(amended),
        (tmp_path / "results.html").read_text("utf-8"),
    ):
        assert change in text


NESTED = {"all": [200, 300, 400], "subgroup": [100, 150, 200]}


def parametric_interim(planned, **conduct):
    design = G(holm(list(NESTED)), {name: Looks(x) for name, x in NESTED.items()}, SubsetParametric(planned))
    return design.test(
        {"all": [0.2], "subgroup": [0.2]}, information={"all": [210], "subgroup": [96]}, **conduct
    )


@pytest.mark.slow
def test_nested_populations_need_no_new_overlap_and_spend_exactly_alpha():
    interim = parametric_interim(Overlap.nested(NESTED))
    amended = interim.amend({"all": Looks([200, None, 500]), "subgroup": Looks([100, None, 230])})
    levels = amended.local_levels()
    assert [x[0] for x in levels.values()] == [
        x[0] for x in interim.procedure.local_levels(information=[[210], [96]]).values()
    ]
    counts = np.array([210, 500, 96, 230])
    shared = [[210, 210, 96, 96], [210, 500, 96, 230], [96, 96, 96, 96], [96, 230, 96, 230]]
    z = stats.norm.isf([x for row in levels.values() for x in row if x])
    correlation = shared / np.sqrt(np.outer(counts, counts))
    none = stats.multivariate_normal.cdf(z, cov=correlation, abseps=1e-7, releps=0)
    assert 1 - none == pytest.approx(0.025, abs=2e-5)


def test_another_overlap_must_be_given_unless_the_arms_keep_their_ratio():
    pair = ("all", "subgroup")
    interim = parametric_interim(Overlap({pair: [50, 75, 100]}), overlap=Overlap({pair: [48]}))
    in_ratio = interim.amend({"all": Looks([200, 300, 500]), "subgroup": Looks([100, 150, 250])})
    assert in_ratio.intersection_test.joint.counts == {pair: [48, 75, 125]}
    with pytest.raises(InputError, match="at analysis 3 does not follow from the new looks"):
        interim.amend({"all": Looks([200, 300, 500])})
    given = interim.amend({"all": Looks([200, 300, 500])}, overlap=Overlap({pair: [None, None, 110]}))
    assert given.intersection_test.joint.counts == {pair: [48, 75, 110]}


def test_a_plain_correlation_needs_both_to_be_amended_alike():
    interim = G(holm(2), Looks([100, 200]), SubsetParametric(0.5)).test([[0.2], [0.2]], dropped={"H1": 1})
    assert interim.amend(Looks([100, 300])).test([[0.2], [0.2, 0.01]]).rejected == ("H2",)
    with pytest.raises(InputError, match="Amend both alike"):
        interim.amend({"H2": Looks([100, 300])})


def test_earlier_results_information_and_dates_are_taken_over():
    ratio = Ratio(0.8, log_se=0.14, better="less")
    first = DESIGN.test({"OS": [ratio]}, information={"OS": [204]}, dates=["2025-03-14"])
    second = DESIGN.test({"OS": [None, 0.1]}, information={"OS": [None, 262]}, earlier=first)
    assert second == DESIGN.test({"OS": [ratio, 0.1]}, information=EVENTS, dates=["2025-03-14"])


def test_information_that_is_forgotten_after_an_earlier_result_gets_a_warning():
    with pytest.warns(DesignWarning, match="taken as planned"):
        result = DESIGN.test({"OS": [0.2, 0.1, 0.02]}, earlier=INTERIM)
    assert list(result.looks_table().to_frame()["information"]) == [204, 262, 320]


@pytest.mark.parametrize(
    ("design", "arguments", "cause"),
    [
        (G(holm(["OS"]), Looks([200, 260, 400])), {}, "had the spending time 0.6375, and would have 0.5100"),
        (G(holm(["OS"]), Looks([200, 260, 320], Pocock())), {}, "its spending is another"),
        (G(holm(["OS"]), Looks([200, 260, 320], futility=[0.1])), {}, "futility boundary"),
        (G(holm(["OS"]), Looks([200, 260, 320]), alpha=0.02), {}, "differ in alpha"),
        (G(holm(["OS"]), Looks([200, 260, 320]), look_back="always"), {}, "differ in look_back"),
        (G(gmtp.Graph({"OS": 0.9}, {}), Looks([200, 260, 320])), {}, "differ in their weights"),
        (DESIGN, {"p": {"OS": [0.2, 0.001, 0.2]}}, "has the p-value 0.001, but the earlier result has 0.1"),
        (DESIGN, {"p": {"OS": 0.01}, "information": None}, "results end at analysis 1"),
        (DESIGN, {"information": {"OS": [204, 263, 330]}}, "is 263, but the earlier result has 262"),
        (DESIGN, {"p": P, "information": EVENTS, "final": True}, "cannot be declared afterwards"),
        (DESIGN, {"skipped": [1]}, "which is skipped"),
        (DESIGN, {"earlier": "interim.toml"}, "gmtp.load_result"),
        (DESIGN, {"earlier": INTERIM.amend(Looks([204, 262, 400])).test(P)}, "lacks that amendment"),
    ],
)
def test_what_would_change_an_earlier_result_is_refused(design, arguments, cause):
    usual = {"p": {"OS": [None, None, 0.02]}, "information": {"OS": [None, None, 330]}, "earlier": INTERIM}
    with pytest.raises(InputError, match=cause):
        design.test(**usual | arguments)


def test_a_result_that_is_added_to_the_past_must_not_change_its_decisions():
    design = G(holm(1), Looks([100, 200, 300], futility=[0.5]))
    earlier = design.test([[0.6, None]])
    with pytest.raises(InputError, match="would change the decision on 'H1' up to analysis 2"):
        design.test([[0.6, 0.0001, 0.2]], earlier=earlier)


def test_a_list_by_look_must_not_move_when_a_past_look_is_left_out():
    interim = G(holm(["OS"]), Looks([150, 250, 320, 400], nominal=[0.001])).test({"OS": [0.1]})
    with pytest.raises(InputError, match="the entries of nominal may have moved"):
        interim.amend(Looks([None, 250, 320, 450], nominal=[0.001]))
    assert interim.amend(Looks([None, 250, 320, 450])).looks["OS"].nominal == [0.001]


def test_the_record_names_a_rule_for_the_time_that_is_lost():
    design = G(holm(2), [Looks([200, 300, 400]), Looks([100, 150, 200], spending_time="H1")])
    amended = design.test([[0.1], [0.1]]).amend({"H2": Looks([100, 150, 250])})
    assert "the spending time was changed from that of H1 to the observed fraction" in repr(amended)


def test_an_added_analysis_that_would_end_another_hypothesis_early_is_warned_of():
    result = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(2), Looks([200, 400])).test([[0.1], [0.1]])
    with pytest.warns(gmtp.DesignWarning, match="last look of H2 stays at analysis 2"):
        result.amend({"H1": Looks([200, 300, 400])})
    for other in (Looks([200, None, 400]), Looks([200, 400])):
        assert result.amend({"H1": Looks([200, 300, 400]), "H2": other}).looks["H2"].information[-1] == 400
