"""Analyses by fraction and follow-up, the three questions of size, and integrated targets."""

import math

import numpy as np
import pytest
from scipy import stats

import gmtp
from gmtp import ClosedProcedure, InputError, Looks, sample_size
from gmtp import GroupSequentialProcedure as G
from gmtp.catalog import fixed_sequence, holm
from gmtp.effects import Means, Rates
from gmtp.trial import Analysis, Enrolment, Hypothesis, Survival, Trial
from tests.sequential import twins

TRIAL = Trial(
    arms={"control": 1, "treated": 1},
    enrolment=Enrolment([15, 30, 600], [3, 3, 30]),
    endpoints={"E": Survival(12, 0.7, dropout=0.05)},
    hypotheses={"H": Hypothesis("E")},
    analyses=[Analysis(fraction={"H": 0.75}), Analysis(follow_up=12)],
)
DESIGN = G(holm(["H"]), TRIAL.looks(futility=[0.3]))


@pytest.mark.parametrize("last", [Analysis(follow_up=12), Analysis({"H": 400}), Analysis(month=30, gap=14)])
def test_an_analysis_has_its_fraction_even_if_the_last_waits_for_it(last):
    trial = TRIAL.replace(analyses=[Analysis(fraction={"H": 0.75}), last])
    early, final = trial.information["H"]
    assert early / final == pytest.approx(0.75, rel=1e-9)
    assert trial.months[1] - trial.months[0] >= (last.gap or 0) - 1e-9


def power_on_a_grid(trial):
    n, upper = trial.information["H"], stats.norm.isf(trial.looks()["H"].levels(0.025))
    return twins.crossings_on_a_grid(n, upper, trial.noncentrality["H"], [stats.norm.isf(0.3), -np.inf]).sum()


def test_the_duration_is_the_least_that_reaches_the_target_at_the_same_rates():
    size = sample_size(DESIGN, trial=TRIAL, target={"H": 0.9}, vary="duration")
    patients, months = size.trial.enrolment.patients, size.trial.enrolment.months
    assert np.divide(patients, months) == pytest.approx([5, 10, 20])
    assert sum(size.patients_by_arm.values()) == size.patients == sum(patients)
    one_less = size.trial.replace(enrolment=Enrolment([15, 30, patients[2] - 1], [3, 3, months[2] - 0.05]))
    assert power_on_a_grid(one_less) < 0.9 <= power_on_a_grid(size.trial) == pytest.approx(size.power.all)


def test_a_short_duration_ends_within_an_earlier_period():
    strong = TRIAL.replace(endpoints={"E": Survival(3, 0.2)})
    size = sample_size(ClosedProcedure(holm(["H"])), trial=strong, target={"H": 0.8}, vary="duration")
    assert len(np.atleast_1d(size.trial.enrolment.patients)) < 3
    assert size.events["H"] == pytest.approx(4 * (1.96 + 0.8416) ** 2 / math.log(0.2) ** 2, abs=2)


def test_the_events_for_fixed_patients_are_schoenfelds():
    trial = TRIAL.replace(analyses=[Analysis({"H": 500})])
    size = sample_size(ClosedProcedure(holm(["H"])), trial=trial, target={"H": 0.9}, vary="events")
    assert (size.patients, size.events) == (
        645,
        {"H": math.ceil(4 * (1.959964 + 1.281552) ** 2 / math.log(0.7) ** 2)},
    )


@pytest.mark.parametrize(
    ("effect", "size"),
    [
        (Means(0.5, 1), 85),
        (Means(0.5, 1, t=True), 86),
        (Rates(0.45, 0.3), 217),
    ],  # by R's power.t.test and power.prop.test
)
def test_for_one_hypothesis_the_size_is_exact_whatever_the_seed(effect, size):
    sizes = [
        sample_size(ClosedProcedure(holm(1)), effect_size=effect, target={"H1": 0.9}, n=50, rng=x)
        for x in (1, 2)
    ]
    assert [x.size for x in sizes] == [size, size]
    assert sizes[0].power.standard_errors.all == 0
    assert "integrated" in str(sizes[0])


def test_every_measure_of_one_hypothesis_is_what_a_simulation_gives():
    design = G(holm(1), Looks([1, 2, 3], gmtp.spending.Pocock(), futility=[0.6]), alpha=0.2, two_sided=True)
    rules = {
        "success": {"early": lambda r: r.by(1)["H1"]},
        "futility": {"H1": [None, 0.3]},
        "stop": lambda r: r["H1"],
    }
    size = sample_size(design, effect_size=0.1, target={"early": 0.15}, **rules)
    simulated = gmtp.simulate_power(design, effect_size=0.1, sample_size=size.size, n=10**6, rng=1, **rules)
    assert list(size.power.to_frame()["estimate"]) == pytest.approx(
        list(simulated.to_frame()["estimate"]), abs=0.0015
    )


def test_the_power_at_the_initial_level_gets_no_help_from_the_others(tmp_path):
    design = ClosedProcedure(gmtp.Graph([0.2, 0.8], [[0, 1], [1, 0]]), alpha=0.05, two_sided="benefit")
    size = sample_size(design, effect_size=0.4, target={"H1 at its initial level": 0.9}, n=2000)
    assert size.size == math.ceil(2 * (stats.norm.isf(0.005) + stats.norm.isf(0.1)) ** 2 / 0.16)
    assert 0.9 <= size.at_initial_level["H1"] < size.power.local["H1"]
    gmtp.write_report(design, tmp_path / "plan.html", sample_size=size)
    assert "at least 90% for H1 at its initial level" in (tmp_path / "plan.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: sample_size(DESIGN, trial=TRIAL, target={"H": 0.9}, vary="events"), "none waits for any"),
        (lambda: sample_size(DESIGN, trial=TRIAL, target={"H": 0.9}, vary="patients"), "vary"),
        (lambda: sample_size(DESIGN, effect_size=0.3, target={"H": 0.9}, vary="events"), "needs a trial"),
        (
            lambda: sample_size(DESIGN, effect_size=0.3, target={"H at initial level": 0.9}),
            "H at its initial level",
        ),
        (
            lambda: sample_size(
                ClosedProcedure(fixed_sequence(2)), effect_size=0.3, target={"H2 at its initial level": 0.9}
            ),
            "has no initial level",
        ),
        (
            lambda: sample_size(
                ClosedProcedure(holm(["H"])),
                trial=TRIAL.replace(analyses=[Analysis({"H": 400})]),
                target={"H": 0.99999},
                vary="events",
            ),
            "events, the most that these patients and analyses allow",
        ),
        (
            lambda: TRIAL.replace(analyses=[Analysis(month=20), Analysis(fraction={"H": 0.5})]),
            "which is not later",
        ),
        (lambda: TRIAL.replace(analyses=[Analysis(follow_up=6, patients=700)]), "only 645 are enrolled"),
        (lambda: Analysis(fraction={"H": 75}), "write 75% as 0.75"),
        (lambda: Analysis(patients=300), "no follow_up"),
        (lambda: TRIAL.replace(arm={}), "arms"),
    ],
)
def test_a_likely_slip_is_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
