"""Trials that leave their plan. Expected bounds come from the quadrature in twins.py."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gmtp
from gmtp import DesignWarning, InputError, Looks, Overlap, SubsetParametric
from gmtp import GroupSequentialProcedure as Sequential
from gmtp.catalog import fixed_sequence, holm
from gmtp.cli import main
from gmtp.spending import OBrienFleming, Pocock, Shares
from tests.sequential import twins

THREE = Looks([150, 250, 350])
ALONE = Sequential(holm(1), THREE)


def test_a_skipped_look_passes_its_spending_to_the_next():
    levels = ALONE.local_levels(information=[[160, None, 341]], skipped={"H1": [2]})["H1"]
    assert levels[1] is None
    left = 0.025 - OBrienFleming()(0.025, 160 / 350)
    assert twins.first_crossing(levels[::2], [160, 341]) == pytest.approx(left, rel=1e-8)


@pytest.mark.parametrize("gap", [None, np.nan])
def test_an_overtaken_look_is_skipped_in_the_form_that_the_table_prints(gap):
    procedure = Sequential(holm(1), Looks([550, 600, 650]))
    assert [row[3] for row in procedure.bounds_table(information=[[621]])] == [1, 3]
    result = procedure.test([[0.3, gap, 0.019]], information=[[621, gap, 650]])
    assert result.rejected_at == {"H1": 3} and "an earlier one had reached" in repr(result)


def test_an_earlier_final_look_stays_final_while_others_go_on():
    procedure, p = Sequential(gmtp.catalog.bonferroni(2), THREE), [[0.2, 0.012], [0.3, 0.3]]
    assert procedure.test(p).rejected == ()
    assert procedure.test(p, final=["H1"]).rejected_at == {"H1": 2, "H2": None}
    later = [p[0], [*p[1], 0.3]]
    assert procedure.test(later, final={"H1": 2}).rejected_at == {"H1": 2, "H2": None}
    with pytest.raises(InputError, match="'H1' has a look at analysis 3, but no p-value"):
        procedure.test(later, final=["H1"])


def test_a_skipped_last_look_is_warned_of_and_spends_nothing():
    with pytest.warns(DesignWarning, match="never spent"):
        result = ALONE.test([[0.2, 0.02, None]], skipped=[3])
    assert result.adjusted_p == ALONE.test([[0.2, 0.02]]).adjusted_p


@pytest.mark.parametrize(
    "test", [gmtp.Bonferroni(), SubsetParametric(Overlap({("H1", "H2"): [90, 150, 210]}))], ids=repr
)
def test_a_rejected_hypothesis_needs_no_later_numbers(test):
    procedure, second = Sequential(holm(2), THREE, test), [0.3, 0.02, 0.02]
    result = procedure.test([[1e-6], second])
    assert result.rejected_at == {"H1": 1, "H2": 3} and result.p["H1"] == [1e-6, None, None]
    assert result.adjusted_p == pytest.approx(procedure.test([[1e-6, 1, 1], second]).adjusted_p, rel=1e-9)
    assert [row[1] for row in result.looks_table() if row[0] == "H1"] == [1]
    assert len(result.plot_bounds().axes[0].lines[-1].get_xdata()) == 1


@pytest.mark.parametrize("inner_first", [True, False])
def test_a_rejected_population_needs_no_later_count_in_a_nested_pair(inner_first):
    events = {"inner": [100, 200], "outer": [250, 500]}
    looks = {name: Looks(counts) for name, counts in events.items()}
    procedure = Sequential(holm(list(events)), looks, SubsetParametric(Overlap.nested(events)))
    first, second = list(events)[:: 1 if inner_first else -1]
    result = procedure.test(
        {first: [1e-6], second: [0.3, 0.02]},
        information={first: [events[first][0] + 3], second: [x - 7 for x in events[second]]},
    )
    assert result.rejected_at == {first: 1, second: 2}
    assert all(map(result.explain, events))


def test_a_result_shows_the_p_value_and_the_bound_that_decided():
    bound = OBrienFleming()(0.025, 150 / 350)
    text = repr(ALONE.test([[0.0001, 0.4]]))
    assert "H1: At analysis 1, with the information 150 as planned, its one-sided p-value was 0.0001," in text
    assert f"boundary at its level of 0.025 was {bound:.6f}." in text


def test_a_borrowed_spending_time_needs_the_count_of_a_rejected_lender():
    procedure = Sequential(holm(2), [THREE, Looks([15, 25, 35], spending_time="H1")])
    p = [[1e-6], [0.3, 0.3]]
    with pytest.raises(InputError, match="information of 'H1' is needed there"):
        procedure.test(p, information=[[160], [15, 25]])
    assert procedure.test(p, information=[[160, 280], [15, 25]]).looks_table().to_frame()[
        "spending time"
    ].tolist() == pytest.approx([160 / 350, 160 / 350, 0.8])


def test_a_final_look_of_the_lender_is_not_one_of_the_borrower():
    procedure = Sequential(gmtp.catalog.bonferroni(2), [THREE, Looks([15, 25, 35], spending_time="H1")])
    seen = [[150, 250], [15, 25]]
    assert procedure.local_levels(information=seen, final="H1")["H2"] == procedure.local_levels()["H2"]


@pytest.mark.parametrize("information", [[400], [90], [150, 250, 700], [150, 250.5 * 0.62]])
def test_information_far_from_its_own_plan_is_warned_of(information):
    procedure = Sequential(holm(1), Looks([150, 250, 350], spending_time="planned"))
    with pytest.warns(DesignWarning, match=f"is {information[-1]:g}, where"):
        procedure.test([[0.02] * len(information)], information=[information])
    with pytest.warns(DesignWarning, match=f"is {information[-1]:g}, where"):
        procedure.local_levels(information=[information])


def test_fixed_shares_warn_when_an_overrun_spends_all():
    with pytest.warns(DesignWarning, match="that interim is its last look"):
        levels = Sequential(holm(1), Looks([80, 100], Shares([0.1, 1]))).local_levels(information=[[101]])
    assert levels == {"H1": [0.025]}


def test_a_plain_correlation_is_refused_once_the_fractions_differ():
    procedure = Sequential(
        holm(2), [Looks([162, 324], Pocock()), Looks([200, 400], Pocock())], SubsetParametric(0.9)
    )
    with pytest.raises(InputError, match="planned correlation does not hold"):
        procedure.test([[0.01], [0.01]], information=[[130], [220]])
    given = procedure.test(
        [[0.01], [0.01]], information=[[130], [220]], overlap=Overlap({("H1", "H2"): [130]})
    )
    spent = Pocock()(0.0125, 130 / 324) + Pocock()(0.0125, 220 / 400)
    first, second = (row[5] for row in given.looks_table())
    assert twins.first_crossing([first, second], [130, 220]) + first == pytest.approx(spent, rel=1e-8)
    assert procedure.test([[0.01], [0.01]], information=[[145.8], [180]]).analysis == 1


def test_a_plain_correlation_of_single_looks_off_plan_is_warned_of():
    procedure = Sequential(holm(2), [Looks([162]), Looks([200])], SubsetParametric(0.9))
    with pytest.warns(DesignWarning, match="not in the planned ratio"):
        procedure.test([[0.01], [0.01]], information=[[130], [220]])


def test_a_p_value_of_0_rejects_beside_a_hypothesis_that_has_had_no_look():
    test = SubsetParametric(Overlap({("H1", "H2"): [50, 100]}))
    result = Sequential(holm(2), [Looks([100, 200]), Looks([None, 200])], test).test({"H1": [0.0]})
    assert result.adjusted_p == {"H1": 0, "H2": 1}


def test_a_nan_from_a_kernel_is_an_error_and_no_decision(monkeypatch):
    monkeypatch.setattr("gmtp.numerics._plackett.union", lambda *_: np.array([np.nan]))
    with pytest.raises(ArithmeticError):
        Sequential(holm(2), THREE, SubsetParametric(0.5)).test([[1.4e-5], [0.1]]).adjusted_p  # noqa: B018


def test_halved_p_values_at_a_two_sided_alpha_are_warned_of(tmp_path):
    path = tmp_path / "p.csv"
    path.write_text("hypothesis,analysis,z,two-sided p\nH1,1,2.03,0.042\n")
    procedure = Sequential(holm(1), Looks([238, 306]), alpha=0.045)
    with pytest.raises(InputError, match="half of the two-sided alpha"):
        procedure.test(gmtp.read_analyses(path))
    with pytest.warns(DesignWarning, match="or alpha = 0.0225"):
        assert "one-sided alpha = 0.045" in repr(procedure.test(gmtp.read_analyses(path, convert="greater")))
    assert (
        Sequential(holm(1), Looks([238, 306]), alpha=0.0225)
        .test(gmtp.read_analyses(path, convert="greater"))
        .rejected
        == ()
    )
    single = gmtp.ClosedProcedure(holm(1), alpha=0.05)
    for p in (gmtp.read_p_values(path, convert="greater"), gmtp.to_one_sided([0.042], [1], "greater")):
        with pytest.warns(DesignWarning, match="or alpha = 0.025"):
            assert "or alpha = 0.025" in repr(single.test(p))


@pytest.mark.parametrize(
    ("stated", "words"), [(None, "does not say"), (True, "are two-"), (False, "are one-")]
)
def test_a_result_of_one_analysis_states_its_sides(stated, words):
    assert words in repr(gmtp.ClosedProcedure(holm(1), two_sided=stated).test([0.01]))


def test_frames_are_read_by_their_labels():
    procedure = Sequential(holm(2), [THREE, Looks([None, 100])])
    frame = pd.DataFrame({"H2": [np.nan, 0.5], "H1": [0.3, 0.001]}, index=[1, 2])
    expected = procedure.test({"H1": [0.3, 0.001], "H2": [None, 0.5]}).adjusted_p
    for p in (frame, frame.T, frame.set_axis(["IA1", "IA2"]), frame[["H1", "H2"]].T.to_numpy(), dict(frame)):
        assert procedure.test(p).adjusted_p == expected
    for p in (pd.DataFrame([[0.6, 0.7]] * 2), frame.set_axis([2, 1]), frame.set_axis(["se", "p"]), frame[1:]):
        with pytest.raises(InputError, match="label"):
            procedure.test(p)
    with pytest.raises(InputError, match="labelled '1' and '3'"):
        ALONE.test([pd.Series([0.2, 0.01], pd.Index([1, 3], name="analysis"))])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"p": [[0.2, None, 0.01]]}, "analysis 2, but no p-value.*skipped"),
        ({"p": [[0.2, None, 0.01]], "information": [[160, 255, 341]]}, "analysis 2, but no p-value.*skipped"),
        ({"p": [[0.2, 0.2]], "skipped": [2]}, "p-value at analysis 2, which is skipped"),
        ({"p": [[0.2, 0.2]], "information": [[260]]}, "information at analysis 2 is missing"),
        ({"p": [[0.2]], "skipped": [4]}, "numbered from 1 to 3"),
        ({"p": [[0.2]], "skipped": [0]}, "at least 1"),
        ({"p": [[0.2]], "skipped": True}, "whole number"),
        ({"p": [[0.2]], "skipped": {"OS": [2]}}, "Unknown hypothesis"),
        ({"p": [[0.2]], "final": "OS"}, "Unknown hypothesis"),
        ({"p": [[0.2, 0.2]], "final": {"H1": 1}}, "became its last look"),
    ],
)
def test_what_does_not_fit_the_plan_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        ALONE.test(**arguments)


@pytest.mark.parametrize(
    ("graph", "p", "hope"),
    [(holm(2), 0.02, True), (holm(2), 0.6, False), (fixed_sequence(2), 0.03, False)],
)
def test_hope_is_held_out_only_where_more_weight_can_reject(graph, p, hope):
    procedure = Sequential(graph, [Looks([100]), THREE], look_back="finished")
    text = procedure.test([[p], [0.3]]).explain("H1")
    assert ("may yet be rejected" in text, "can no longer" in text) == (hope, not hope)


def test_a_rejection_is_explained_with_the_adjusted_p_value_of_its_time():
    then, now = (ALONE.test([p]) for p in ([0.0005], [0.0005, 0.0001]))
    assert now.explain("H1").splitlines()[0] == then.explain("H1").splitlines()[0]
    assert f"its adjusted p-value is {now.adjusted_p['H1']:.4f}" in now.explain("H1")


@pytest.mark.parametrize("test", [gmtp.Bonferroni(), SubsetParametric(Overlap({("H1", "H2"): [50, 100]}))])
@pytest.mark.parametrize(("rule", "at_full_alpha"), [("never", [2]), ("finished", [2]), ("always", [1, 2])])
def test_the_table_leaves_out_a_level_that_cannot_arrive_in_time(test, rule, at_full_alpha):
    table = Sequential(holm(2), [Looks([100, 200]), Looks([None, 200])], test, look_back=rule).bounds_table()
    assert [row[3] for row in table if row[:2] == ("H1", 0.025)] == at_full_alpha


def test_a_large_graph_leaves_out_the_same_levels():
    table = Sequential(fixed_sequence(30), [Looks([None, 2]), *[Looks([1, 2])] * 29]).bounds_table()
    assert [row[3] for row in table] == [2] * 30


def test_the_last_look_stays_in_the_table_after_an_overrun():
    procedure = Sequential(holm(1), Looks([300, 350], spending_time="minimum"))
    first, last = procedure.bounds_table(information=[[360]])
    assert last[3:5] == (2, 410)
    assert twins.first_crossing([first[5], last[5]], [360, 410]) == pytest.approx(0.025 - first[5], rel=1e-8)


def test_a_plot_says_how_many_boundaries_it_leaves_out():
    assert "4 of its 6 boundaries" in Sequential(holm(6), THREE).plot_bounds().axes[0].get_title().replace(
        "\n", " "
    )


@pytest.mark.slow
def test_twenty_hypotheses_with_one_parametric_pair_have_a_table_or_a_refusal():
    test, looks = SubsetParametric({("H1", "H2"): 0.5}), Looks([1, 2])
    rows = [row for row in Sequential(holm(20), looks, test).bounds_table() if row[0] == "H20"]
    assert sorted({round(0.025 / row[1]) for row in rows}) == list(range(1, 21))
    with pytest.raises(InputError, match="too many ways"):
        Sequential(gmtp.catalog.random_graph(20, 1), looks, test).bounds_table()


@pytest.mark.slow
def test_buparlisib_runs_from_its_files_to_its_report_with_a_dropped_look(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    files = ["buparlisib.interim.toml", "buparlisib.dropped.csv"]
    assert main(["example", "buparlisib", "--files"]) == 0
    assert main(["test", *files]) == 2 and "--skipped" in capsys.readouterr().err
    assert main(["test", *files, "--skipped", "2", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert list(found["rejected_at"].values()) == [1, 1, 1, 3] and not found["warnings"]
    assert found["p"]["OS full"] == [0.00004, None, None]
    assert main(["report", *files, "--skipped", "OS subgroup=2", "-o", "r.html"]) == 0
    assert "For H4, analysis 2 was skipped." in Path("r.html").read_text("utf-8")


def test_the_command_takes_a_final_look(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    gmtp.save(ALONE, "d.toml")
    Path("p.csv").write_text("hypothesis,analysis,events,p\nH1,1,160,0.2\nH1,2,262,0.02\n")
    for words, rejected in (
        ([], []),
        (["--final"], ["H1"]),
        (["--final", "H1"], ["H1"]),
        (["--final", "H1=2"], ["H1"]),
    ):
        assert main(["test", "d.toml", "p.csv", "--json", *words]) == 0
        assert json.loads(capsys.readouterr().out)["rejected"] == rejected
    assert main(["levels", "d.toml", "--json", "--observed", "H1=160,262", "--final"]) == 0
    bounds = [row["nominal_p"] for row in json.loads(capsys.readouterr().out)["bounds"]]
    assert twins.first_crossing(bounds, [160, 262]) == pytest.approx(0.025 - bounds[0], rel=1e-8)


@pytest.mark.parametrize("values", [{2: 0.2, 1: 0.005}, {1: 0.2, 3: 0.024}])
def test_a_series_whose_index_may_number_other_analyses_is_warned_of(values):
    with pytest.warns(DesignWarning, match="is read in order"):
        ALONE.test({"H1": pd.Series(values)})


def test_a_borrower_goes_on_spending_after_its_lender_is_overtaken():
    procedure = Sequential(holm(2), [Looks([200, 240, 300]), Looks([400, 480, 600], spending_time="H1")])
    expected = procedure.local_levels(information=[[245, 285], [420, 480]])["H2"]
    assert procedure.local_levels(information=[[245], [420]])["H2"] == expected and expected[1] > 0


def test_a_final_look_of_one_that_shares_its_spending_is_warned_of():
    procedure = Sequential(holm(2), THREE, SubsetParametric(0.5), spending="shared")
    with pytest.warns(DesignWarning, match="share their spending"):
        procedure.test([[0.3, 0.005], [0.3, 0.3]], final=["H1"])
