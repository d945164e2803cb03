"""Assumptions at their edges: dependent contrasts, waning effects, unlike strata and mistyped overlaps."""

import numpy as np
import pytest
from scipy.special import ndtr, ndtri

import gmtp
from gmtp.catalog import holm
from gmtp.cli import main
from gmtp.trial import Analysis, Continuous, Counts, Enrolment, Hypothesis, Survival, Trial

ACTIVE = Trial(
    arms={"placebo": 1, "new": 2, "active": 2},
    enrolment=Enrolment(800, 18),
    endpoints={"E": Continuous(0.4, 1)},
    hypotheses={
        "A": Hypothesis("E", arm="active"),
        "NI": Hypothesis("E", arm="new", against="active", margin=0.3),
    },
    analyses=[Analysis(fraction={"NI": 0.5}), Analysis()],
)
OFF_PLAN = {"A": [243, 486], "NI": [324, 648]}


def parametric(trial):
    return gmtp.GroupSequentialProcedure(
        holm(list(trial.looks())), trial.looks(), gmtp.SubsetParametric(trial.overlap())
    )


def one_hypothesis(endpoint, enrolment, analysis, **more):
    arms = more.pop("arms", {"control": 1, "treated": 1})
    hypotheses = {"H": Hypothesis("E")}
    return Trial(
        arms=arms,
        enrolment=enrolment,
        endpoints={"E": endpoint},
        hypotheses=hypotheses,
        analyses=analysis,
        **more,
    )


def test_the_shared_patients_of_an_active_comparator_are_warned_of_as_its_overlap():
    procedure = parametric(ACTIVE)
    with pytest.raises(gmtp.InputError, match=r"multiply the planned overlap by sqrt\(g1 \* g2\)"):
        procedure.local_levels(information=OFF_PLAN)
    with pytest.warns(gmtp.DesignWarning, match="stands for the correlation 0.577, where -0.408 was planned"):
        procedure.local_levels(information=OFF_PLAN, overlap=gmtp.Overlap({("A", "NI"): [162, 324]}))


def test_the_command_takes_a_negative_overlap(tmp_path, capsys):
    gmtp.save(parametric(ACTIVE), path := tmp_path / "design.toml")
    observed = ["--observed", "A=243,486", "NI=324,648", "--overlap", "A", "NI", "-114.5,-229"]
    assert main(["levels", str(path), *observed, "--strict"]) == 0
    assert "0.01235" in capsys.readouterr().out  # By integration, at the correlation -0.408.


def test_a_pool_beside_both_its_doses_has_boundaries_that_spend_alpha():
    hypotheses = {"pool": ["low", "high"], "high": "high", "low": "low"}
    trial = Trial(
        arms={"placebo": 1, "low": 1, "high": 1},
        enrolment=Enrolment(900, 18),
        endpoints={"E": Continuous(0.3, 1)},
        hypotheses={name: Hypothesis("E", arm=arm) for name, arm in hypotheses.items()},
        analyses=[Analysis({"pool": 450}), Analysis()],
    )
    levels = np.array(list(parametric(trial).local_levels().values()))
    placebo, low, high = np.random.default_rng(1).standard_normal((3, 2, 400_000)).cumsum(axis=1) / [
        [1],
        [2**0.5],
    ]
    z = np.array(
        [((low + high) / 2 - placebo) / 1.5**0.5, (high - placebo) / 2**0.5, (low - placebo) / 2**0.5]
    )
    assert (ndtr(-z) <= levels[..., None]).any(axis=(0, 1)).mean() == pytest.approx(0.025, abs=0.0008)


def test_unlike_strata_add_to_the_variance_of_counts():
    counts = Counts({"a": 3, "b": 0.5}, 0.7, dispersion=0.5)
    trial = one_hypothesis(counts, Enrolment(434), None, strata={"a": 0.4, "b": 0.6})
    shares, variance = np.array([0.4, 0.6]), 0
    for means in (np.array([3, 0.5]), 0.7 * np.array([3, 0.5])):  # By the law of total variance.
        variance += (shares @ (means + 1.5 * means**2) / (shares @ means) ** 2 - 1) / 217
    assert np.ravel(trial.noncentrality["H"])[-1] == pytest.approx(-np.log(0.7) / variance**0.5)
    assert ndtr(-np.log(0.7) / variance**0.5 + ndtri(0.025)) == pytest.approx(0.686, abs=0.001)


def test_the_power_at_the_initial_level_obeys_futility_wherever_it_is_given():
    analyses = [Analysis(fraction={"H": 0.5}), Analysis({"H": 400})]
    trial = one_hypothesis(Survival(14, 0.72, dropout=0.02), Enrolment(700, 24), analyses)
    search = {"trial": trial, "vary": "events", "target": {"H at its initial level": 0.9}}
    in_looks = gmtp.sample_size(
        gmtp.GroupSequentialProcedure(holm(["H"]), trial.looks(futility=[0.2])), **search
    )
    beside = gmtp.sample_size(
        gmtp.GroupSequentialProcedure(holm(["H"]), trial.looks()), futility={"H": [0.2]}, **search
    )
    assert beside.events == in_looks.events
    assert str(beside).startswith("Fewest events, with 700 patients")


@pytest.mark.filterwarnings("ignore:Only 525 of the 600 patients")
@pytest.mark.parametrize("start", [400, 450, 550])
def test_a_waning_effect_gets_its_fewest_events_from_any_start(start):
    trial = one_hypothesis(
        Survival(14, [0.6, 1], changes=[12]), Enrolment([60, 540], [6, 18]), [Analysis({"H": start})]
    )
    size = gmtp.sample_size(gmtp.ClosedProcedure(holm(["H"])), trial=trial, target={"H": 0.8}, vary="events")
    assert size.events == {"H": 150}


@pytest.mark.filterwarnings("ignore::gmtp.DesignWarning")
@pytest.mark.parametrize("vary", ["both", "duration"])
def test_a_target_near_all_events_of_a_fixed_follow_up_is_resized(vary):
    endpoint = Survival(8.75, 0.3, dropout=0.05, follow_up=6.5, approximation="direct")
    trial = one_hypothesis(
        endpoint, Enrolment(191, 38.2), [Analysis({"H": 39})], arms={"control": 1, "treated": 3}
    )
    size = gmtp.sample_size(gmtp.ClosedProcedure(holm(["H"])), trial=trial, target={"H": 0.9}, vary=vary)
    assert 140 <= size.patients <= 152  # 152 patients and 31 events have the power 0.907.
    assert size.power.local["H"] >= 0.9


def test_the_shared_patients_of_a_pool_and_its_dose_are_warned_of_as_their_overlap():
    trial = Trial(
        arms={"placebo": 2, "low": 1, "high": 1},
        enrolment=Enrolment(800, 18),
        endpoints={"E": Continuous(0.3, 1)},
        hypotheses={"pool": Hypothesis("E", arm=["low", "high"]), "high": Hypothesis("E", arm="high")},
        analyses=[Analysis({"pool": 400}), Analysis()],
    )
    seen = {"information": {"pool": [404], "high": [303]}, "overlap": gmtp.Overlap({("pool", "high"): [303]})}
    with pytest.warns(gmtp.DesignWarning, match="correlation 0.866, where 0.816 was planned"):
        parametric(trial).local_levels(**seen)
