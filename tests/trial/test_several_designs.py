"""Looks straight from a trial, and designs that test only some of its hypotheses."""

import numpy as np
import pytest

import gmtp
from gmtp import ClosedProcedure, InputError, Looks, SubsetParametric
from gmtp import GroupSequentialProcedure as G
from gmtp.catalog import fixed_sequence, holm
from gmtp.trial import Analysis, Enrolment, Hypothesis

TRIAL = gmtp.examples.buparlisib_trial()
TRIAL = TRIAL.replace(hypotheses=TRIAL.hypotheses | {"PFS full": Hypothesis("PFS", analyses=[1, 2])})
OS = ["OS full", "OS subgroup"]


def test_an_option_for_all_holds_wherever_there_is_such_an_interim():
    looks = TRIAL.looks(
        whole=True, futility=[0.6, 0.4], nominal={"OS full": [0.001]}, spending_time="OS full"
    )
    assert [x.futility for x in looks.values()] == [[0.6], None, [0.6, 0.4], [0.6, 0.4]]
    assert [x.spending_time for x in looks.values()] == ["OS full", None, None, "OS full"]
    assert looks["OS full"] == Looks([206, 350, 500], nominal=[0.001], futility=[0.6, 0.4])
    assert TRIAL.looks(spending_time=[0.3, 0.7, 1])["PFS full"].spending_time == [0.3, 1]
    with pytest.raises(InputError, match="analysis 3, which is no interim look"):
        TRIAL.looks(futility=[0.6, 0.4, 0.2])


@pytest.mark.parametrize("patients", range(790, 800))
def test_whole_looks_go_with_either_overlap_and_never_count_on_more_than_nesting(patients):
    analyses = [TRIAL.analyses[0], Analysis({"OS subgroup": 133}), TRIAL.analyses[2]]
    trial = TRIAL.replace(enrolment=Enrolment(patients, 24), analyses=analyses)
    looks = trial.looks(whole=True, members=OS)
    nested = gmtp.Overlap.nested({name: x.information for name, x in looks.items()})
    assert trial.overlap(OS, whole=True) == nested
    exact, cut = (
        G(holm(OS), looks, SubsetParametric(x)).local_levels()["OS full"][0]
        for x in (nested, trial.overlap(OS))
    )
    assert exact * 0.999 < cut <= exact * (1 + 1e-9)


FDA = G(fixed_sequence(["PFS full"]), TRIAL.looks(members=["PFS full"]))
EMA = G(
    holm(["OS full", "PFS full"]), TRIAL.looks(members=["OS full", "PFS full"], futility={"OS full": [0.4]})
)


@pytest.mark.parametrize("scenario", [{"trial": TRIAL}, {"noncentrality": {"OS full": 0, "PFS full": 2.5}}])
def test_each_design_has_the_power_that_it_has_alone(scenario):
    success = {"both": lambda r: r["OS full"] & r["PFS full"], "any": lambda r: any(r.values())}
    comparison = gmtp.compare_designs({"FDA": FDA, "EMA": EMA}, success=success, rng=1, **scenario)
    for name, design in (("FDA", FDA), ("EMA", EMA)):
        effects = {
            key: x if key == "trial" else {h: x[h] for h in design.names} for key, x in scenario.items()
        }
        alone, beside = gmtp.simulate_power(design, rng=2, **effects), comparison.power(name)
        assert beside.local == pytest.approx(alone.local, abs=0.007)
        assert (beside.all, beside.familywise_error) == pytest.approx(
            (alone.all, alone.familywise_error), abs=0.007
        )
        assert beside.success["any"] == beside.at_least_one
        assert beside.expected_month == pytest.approx(alone.expected_month, abs=0.2)
    assert np.isnan(comparison.power("FDA").success["both"])
    row = next(
        line for line in str(comparison).splitlines() if line.startswith("reject OS full  ") and "FDA" in line
    )
    assert row.split()[-2:] == ["–", "–"]
    assert comparison.to_frame()["estimate"].dtype == float
    assert [text.get_text() for text in comparison.plot().get_legend().get_texts()] == ["FDA", "EMA"]


def test_a_design_that_ends_early_keeps_the_numbers_and_the_months_of_the_trial():
    power = gmtp.compare_designs({"EMA": EMA, "FDA": FDA}, trial=TRIAL, rng=1).power("FDA")
    assert power.by_analysis["PFS full"][1:] == [power.all, power.all]
    assert TRIAL.months[0] < power.expected_month < TRIAL.months[1]


def test_a_criterion_with_a_name_that_no_design_has_is_refused():
    with pytest.raises(InputError, match="Unknown hypothesis 'OS'"):
        gmtp.compare_designs({"FDA": FDA, "EMA": EMA}, trial=TRIAL, success=lambda r: r["OS"], n=100)


@pytest.mark.parametrize(
    "design", [FDA, ClosedProcedure(holm(["PFS subgroup"]))], ids=["looks", "one analysis"]
)
def test_its_table_its_size_and_its_plan_have_only_its_hypotheses(design):
    trial = TRIAL.replace(analyses=[TRIAL.analyses[0], Analysis({"OS subgroup": 133}), TRIAL.analyses[2]])
    (name,) = design.names
    assert set(trial.bounds_table(design).to_frame().index) == {name}
    assert list(gmtp.sample_size(design, trial=trial, target={name: 0.9}).events) == [name]
    assert "500 events" not in gmtp.methods_text(design, trial=trial)
