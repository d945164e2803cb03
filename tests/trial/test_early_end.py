"""A simulated trial ends when nothing is left that could be rejected."""

import numpy as np
import pytest
from scipy import stats

import gmtp
from gmtp import GroupSequentialProcedure as G
from gmtp import Looks
from gmtp.catalog import fixed_sequence, holm
from gmtp.trial import Analysis, Enrolment, Hypothesis, Survival, Trial


def trial_with(*ratios, first_looks=None):
    names = "AB"[: len(ratios)]
    return Trial(
        arms={"control": 1, "treated": 1},
        enrolment=Enrolment(500, 30),
        endpoints={x: Survival(14, ratio) for x, ratio in zip(names, ratios, strict=True)},
        hypotheses={x: Hypothesis(x, analyses=first_looks if x == "A" else None) for x in names},
        analyses=[Analysis(month=22), Analysis(month=48)],
    )


def power_of(graph, trial, futility):
    looks = {x: Looks(n, futility=futility.get(x)) for x, n in trial.information.items()}
    return gmtp.simulate_power(G(graph, looks), trial=trial, n=400_000, rng=1), looks


def test_futility_in_the_looks_of_the_only_hypothesis_ends_the_trial():
    trial = trial_with(1)
    power, looks = power_of(holm(["A"]), trial, {"A": [0.5]})
    early = 0.5 + looks["A"].levels(0.025)[0]
    assert power.stopping["futility"] == pytest.approx([0.5], abs=0.003)
    assert power.expected_month == pytest.approx(np.dot([early, 1 - early], [22, 48]), abs=0.08)
    assert power.expected_patients == pytest.approx(np.dot([early, 1 - early], [500 * 22 / 30, 500]), abs=0.4)
    assert power.expected_events == pytest.approx(
        {"A": np.dot([early, 1 - early], trial.information["A"])}, abs=0.7
    )


@pytest.mark.parametrize(
    ("graph", "futility", "chance"),
    [
        (fixed_sequence(["A", "B"]), {"A": [0.5]}, 0.5),  # The second can then get no level.
        (fixed_sequence(["B", "A"]), {"A": [0.5]}, 0),
        (holm(["A", "B"]), {"A": [0.5], "B": [0.4]}, 0.3),
        (holm(["B", "A"]), {"A": [0.5]}, 0),
    ],
)
def test_it_goes_on_while_another_hypothesis_has_a_level_and_a_look(graph, futility, chance):
    power, _ = power_of(graph, trial_with(1, 1), futility)
    assert power.stopping["futility"] == pytest.approx([chance], abs=0.003)


def test_it_ends_when_all_is_rejected_and_when_a_gate_has_had_its_last_look():
    trial = trial_with(0.75, 0.6, first_looks=[1])
    power, looks = power_of(fixed_sequence(["A", "B"]), trial, {})
    gate = stats.norm.sf(stats.norm.isf(0.025) - trial.noncentrality["A"][0])
    goes_on = gate * (1 - looks["B"].power(0.025, trial.noncentrality["B"])[0])
    assert power.expected_month == pytest.approx(22 + goes_on * 26, abs=0.08)
    assert power.expected_events["A"] == pytest.approx(trial.information["A"][0])
    assert power.stopping == {"success": [0], "futility": [0]}
