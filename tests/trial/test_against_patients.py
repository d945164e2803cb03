"""Planning against simulated patients, which share no mathematics with it.

Each tolerance is three standard errors of the simulation. The manual's table has more cases and more trials.
"""

import numpy as np
import pytest

from tests.benchmarks.patients import at_edge, correlations, errors, powers
from tests.benchmarks.patients_cases import CASES
from tests.benchmarks.patients_drawn import simulate

pytestmark = pytest.mark.slow
TRIALS = 4000


def three_errors(share):
    return 3 * np.sqrt(share * (1 - share) / TRIALS)


def test_a_vaccine_trial_has_the_direct_power_and_not_schoenfelds():
    trial = CASES["Vaccine, ratio 0.3, margin 0.7, 3:1"].trial
    months, _, z = simulate(trial, TRIALS, np.random.default_rng(1))
    power = powers(trial, z, n=200_000)["H"]
    assert power["direct"] == pytest.approx(power["of patients"], abs=three_errors(power["direct"]))
    assert power["by default"] < power["of patients"] - 0.05
    assert trial.months == pytest.approx(months.mean(axis=0), abs=3 * months[:, -1].std() / np.sqrt(TRIALS))


def test_a_trial_with_a_plateau_has_the_events_and_the_power_of_its_patients():
    trial = CASES["A plateau from month 18"].trial
    _, events, z = simulate(trial, TRIALS, np.random.default_rng(2))
    final, power = events[:, 0, -1], powers(trial, z, n=200_000)["H"]
    assert trial.information["H"][-1] == pytest.approx(final.mean(), abs=3 * final.std() / np.sqrt(TRIALS))
    for source in ("by default", "direct"):
        assert power[source] == pytest.approx(power["of patients"], abs=three_errors(power[source]))


def test_an_active_comparator_has_the_negative_correlation_of_its_patients_and_keeps_alpha():
    null = at_edge(CASES["Means: high against active, active against placebo"])
    z = simulate(null, TRIALS, np.random.default_rng(3))[2]
    ((_, stated, observed),) = correlations(null, z)
    assert stated.max() < 0
    assert stated == pytest.approx(observed, abs=3 * (1 - stated[-1] ** 2) / np.sqrt(TRIALS))
    assert errors(null, z)[0] == pytest.approx(0.025, abs=three_errors(0.025))
