"""Planning from a trial, against exact values and the formulas of the textbook."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.stats import nct, norm, t

import gmtp
from gmtp import DesignWarning, InputError, Looks
from gmtp.trial import Analysis, Binary, Continuous, Enrolment, Hypothesis, Survival, Trial
from tests.marks import mostly_slow
from tests.trial.studies import STUDIES, procedure_of, trial_of

ALONE = gmtp.Graph({"OS": 1}, {})


def survival(ratio=0.7, analyses=None, arms=None, **options):
    return Trial(
        arms=arms or {"control": 1, "treated": 1},
        enrolment=Enrolment([60, 440], [6, 14]),
        endpoints={"OS": Survival(14, ratio, **options)},
        hypotheses={"OS": Hypothesis("OS")},
        analyses=analyses or [Analysis({"OS": 150}), Analysis({"OS": 330})],
    )


def means(arms, margin=None):
    return Trial(
        arms=arms,
        enrolment=Enrolment(100),
        endpoints={"y": Continuous(-0.3, 1, lower_is_better=True)},
        hypotheses={"OS": Hypothesis("y", margin=margin)},
    )


def test_a_delayed_effect_gives_each_look_its_own_mean():
    trial = survival(0.6, effect_from=5)
    procedure = gmtp.GroupSequentialProcedure(ALONE, trial.looks())
    found = gmtp.simulate_power(procedure, trial=trial, n=400_000, rng=1).by_analysis["OS"]
    first, last = trial.noncentrality["OS"]
    assert first < 0.7 * last * math.sqrt(150 / 330)
    assert found[0] == pytest.approx(norm.sf(norm.isf(procedure.local_levels()["OS"][0]) - first), abs=0.001)
    assert found == pytest.approx(list(trial.bounds_table(procedure).to_frame()["power"]), abs=0.003)


def test_another_scenario_gets_the_bounds_of_its_own_information():
    analyses = [Analysis(month=20), Analysis({"OS": 330})]
    planned, other = survival(0.7, analyses), survival(0.45, analyses)
    procedure = gmtp.GroupSequentialProcedure(ALONE, planned.looks())
    level = gmtp.spending.OBrienFleming()(0.025, other.information["OS"][0] / 330)
    exact = norm.sf(norm.isf(level) - other.noncentrality["OS"][0])
    found = gmtp.simulate_power(procedure, trial=other, n=400_000, rng=1).by_analysis["OS"][0]
    assert found == pytest.approx(exact, abs=0.003)
    assert other.bounds_table(procedure).to_frame()["nominal p"].iloc[0] == pytest.approx(level)


def test_a_trial_far_from_the_plan_is_warned_of():
    procedure = gmtp.GroupSequentialProcedure(ALONE, Looks([90, 140]))
    with pytest.warns(DesignWarning) as caught:
        power = gmtp.simulate_power(procedure, trial=survival(), rng=1)
    assert "OS 150 events at analysis 1, where the procedure plans 90" in str(caught[0].message)
    assert "which is then the last look" in str(caught[1].message)
    assert power.local["OS"] == pytest.approx(norm.cdf(-math.log(0.7) * math.sqrt(150) / 2 - 1.96), abs=0.005)


@mostly_slow("name", ["oncology", "outcomes"])
def test_no_effect_gives_a_familywise_error_of_alpha_for_the_parametric_test(name):
    trial = trial_of(name)
    null = {
        "oncology": {"OS": Survival(14, 1), "PFS": Survival(6.5, 1), "ORR": Binary(0.35, 0.35, delay=4)},
        "outcomes": {"MACE": Survival(70, 1.3)},
    }[name]
    procedure = procedure_of(name, trial, parametric=True)
    power = gmtp.simulate_power(procedure, trial=trial.with_endpoints(null), n=600_000, rng=1)
    assert power.familywise_error == power.at_least_one == pytest.approx(0.025, abs=0.0008)


@mostly_slow(("allocation", "block"), [(1, 1), (2, 1), (1.5, 2)])
def test_the_size_for_means_is_that_of_the_textbook(allocation, block):
    trial = means({"control": 1, "treated": allocation})
    found = gmtp.sample_size(gmtp.ClosedProcedure(ALONE), trial=trial, target={"OS": 0.9}, n=10**6, rng=1)
    exact = (1 + 1 / allocation) * ((norm.isf(0.025) + norm.isf(0.1)) / 0.3) ** 2
    control, treated = found.patients_by_arm.values()
    assert control == pytest.approx(exact + block / 2, abs=1 + block / 2)
    assert (treated, found.patients, found.size) == (allocation * control, control + treated, control)
    assert (found.sample_size, found.control_size) == ({"OS": treated}, {"OS": control})


def test_an_allocation_without_a_whole_block_gets_whole_arms():
    trial = means({"control": math.sqrt(2), "treated": 1})
    found = gmtp.sample_size(gmtp.ClosedProcedure(ALONE), trial=trial, target={"OS": 0.9}, rng=1)
    assert found.trial.arms == {"control": math.ceil(math.sqrt(2) * found.size), "treated": found.size}


def test_the_events_for_a_size_are_schoenfelds_and_the_calendar_is_kept():
    trial = survival(analyses=[Analysis({"OS": 250})], arms={"control": 1, "treated": 2})
    found = gmtp.sample_size(gmtp.ClosedProcedure(ALONE), trial=trial, target={"OS": 0.9}, n=10**6, rng=1)
    exact = 4.5 * ((norm.isf(0.025) + norm.isf(0.1)) / math.log(0.7)) ** 2
    assert found.events["OS"] == pytest.approx(exact + 1, abs=2)
    assert found.trial.months == pytest.approx(trial.months, abs=0.15)


@pytest.mark.slow
@pytest.mark.parametrize("target", [0.2, 0.9, 0.999])
def test_the_resized_trial_and_procedure_belong_together(target):
    trial = trial_of("outcomes")
    procedure, options = procedure_of("outcomes", trial, parametric=True), {"n": 20_000, "rng": 1}
    found = gmtp.sample_size(procedure, trial=trial, target={"superiority high": target}, **options)
    assert found.procedure == procedure_of("outcomes", found.trial, parametric=True)
    assert found.power == gmtp.simulate_power(found.procedure, trial=found.trial, **options)
    sizes = [found.patients - 3, found.patients]
    smaller, same = gmtp.power_curve(procedure, "patients", sizes, trial=trial, **options).powers()
    assert smaller.local["superiority high"] < target <= same.local["superiority high"]
    assert same == found.power


def test_a_target_without_an_effect_is_refused():
    with pytest.raises(InputError, match="cannot be reached.*no positive effect for OS"):
        gmtp.sample_size(gmtp.ClosedProcedure(ALONE), trial=survival(1), target={"OS": 0.9}, n=2000, rng=1)


def test_the_expected_months_follow_from_the_exact_chances():
    trial = survival(0.6)
    looks = trial.looks()["OS"]
    early, total = looks.power(0.025, trial.noncentrality["OS"][-1])
    procedure = gmtp.GroupSequentialProcedure(ALONE, looks)
    power = gmtp.simulate_power(procedure, trial=trial, stop=lambda r: r["OS"], n=400_000, rng=1)
    assert power.expected_month == pytest.approx(np.dot([early, 1 - early], trial.months), abs=0.05)
    rejection = np.dot([early, total - early], trial.months) / total
    assert power.month_of_rejection["OS"] == pytest.approx(rejection, abs=0.05)
    assert (power.patients, power.events) == (500, {"OS": 330})
    assert power.patients_by_arm == {"control": 250, "treated": 250}


def test_neither_the_order_of_the_hypotheses_nor_an_executor_changes_the_power():
    trial = trial_of("oncology")
    procedure = procedure_of("oncology", trial)
    names = procedure.names[::-1]
    graph = gmtp.Graph(STUDIES["oncology"]["weights"], STUDIES["oncology"]["transitions"], names)
    reversed_ = gmtp.GroupSequentialProcedure(graph, trial.looks(), look_back="finished")
    designs = {"reversed": reversed_, "same": procedure, "fixed": gmtp.ClosedProcedure(graph)}
    with ThreadPoolExecutor(2) as executor:
        comparison = gmtp.compare_designs(designs, trial=trial, rng=1, executor=executor)
    assert comparison.power("reversed") == comparison.power("same")
    expected = gmtp.simulate_power(procedure, trial=trial, rng=2).local
    assert comparison.power("reversed").local == pytest.approx(expected, abs=0.006)
    last = {name: own[-1] for name, own in trial.noncentrality.items()}
    first = norm.sf(norm.isf(0.56 * 0.025) - last["OS high"])
    assert first < comparison.power("fixed").local["OS high"] < norm.sf(1.96 - last["OS high"])


@pytest.mark.slow
def test_the_optimiser_gives_all_weight_to_the_hypothesis_that_counts():
    trial = gmtp.examples.buparlisib_trial()
    best = gmtp.optimize_graph([None] * 4, gain="OS full", trial=trial, looks=trial.looks(), n=50_000, rng=1)
    alone = gmtp.Graph(dict.fromkeys(trial.hypotheses, 0) | {"OS full": 1}, {})
    exact = (
        trial.bounds_table(gmtp.GroupSequentialProcedure(alone, trial.looks())).to_frame()["power"].iloc[-1]
    )
    assert best.gain == pytest.approx(exact, abs=0.008)


def test_p_values_follow_the_direction_and_the_margin():
    arms = {"control": 1, "treated": 1}
    assert means(arms).p_values([-0.4], [0.2]) == {"OS": pytest.approx(norm.sf(2))}
    within = means(arms, margin=0.5).p_values([0.1], [0.2])
    assert within == {"OS": pytest.approx(norm.sf(2))}
    assert survival().p_values([[-0.3, 0.11]], [[0.15, 0.11]]) == {"OS": pytest.approx(norm.sf([2, -1]))}
    result = gmtp.ClosedProcedure(ALONE, alpha=0.05, two_sided="benefit").test(within)
    assert (result.rejected, result.p) == (("OS",), {"OS": pytest.approx(2 * norm.sf(2))})
    either = gmtp.ClosedProcedure(ALONE, alpha=0.05, two_sided=True)
    with pytest.warns(gmtp.DesignWarning, match="Only a mark"):
        assert either.test(means(arms).p_values([-0.36], [0.2])).rejected == ()
    with pytest.raises(InputError, match="against a margin"):
        either.test(within)


def test_the_table_of_a_t_test_has_its_own_effect_and_power():
    trial = Trial(
        arms={"control": 1, "treated": 1},
        enrolment=Enrolment(20),
        endpoints={"y": Continuous(0.5, 1)},
        hypotheses={"OS": Hypothesis("y")},
    )
    procedure = gmtp.ClosedProcedure(ALONE, gmtp.SubsetParametric(gmtp.JointDistribution(0, df=18)))
    row = trial.bounds_table(procedure).to_frame().iloc[0]
    assert row["effect"] == pytest.approx(t.isf(0.025, 18) * math.sqrt(0.2))
    assert row["power"] == pytest.approx(nct.sf(t.isf(0.025, 18), 18, 0.5 / math.sqrt(0.2)))
