import numpy as np
import pytest
from scipy import stats

import gmtp
from gmtp import catalog

SEQUENCE = gmtp.ClosedProcedure(catalog.fixed_sequence(2))


def test_the_sample_size_is_that_of_the_textbook_formula():
    found = gmtp.sample_size(SEQUENCE, effect_size=0.25, target={"H1": 0.9}, allocation=2, rng=1)
    assert found.size == pytest.approx(
        1.5 * (stats.norm.isf(0.025) + stats.norm.ppf(0.9)) ** 2 / 0.25**2, rel=0.01
    )
    assert (found.sample_size["H1"], found.control_size["H1"]) == (2 * found.size, found.size)


def test_one_patient_fewer_misses_a_target_on_the_same_draws():
    shared = {
        "effect_size": [0.5, 0.3],
        "correlation": 0.4,
        "success": {"both": lambda r: r["H1"] & r["H2"]},
        "rng": 2,
    }
    found = gmtp.sample_size(SEQUENCE, target={"H1": 0.9, "both": 0.7}, **shared)
    at, below = (gmtp.simulate_power(SEQUENCE, sample_size=found.size - k, **shared) for k in (0, 1))
    assert at == found.power
    assert at.success["both"] >= 0.7 > below.success["both"]


@pytest.mark.parametrize(
    ("procedure", "effects", "target", "message"),
    [
        (SEQUENCE, [0, 1], {"H2": 0.8}, "no positive effect for H1"),
        (gmtp.ClosedProcedure(gmtp.Graph([1, 0], {})), 1, {"all": 0.8}, "No weight can reach H2"),
        (SEQUENCE, 1e-6, {"H1": 0.8}, "effects are too small"),
        (SEQUENCE, 1, {"H1": 1}, "below 1"),
        (SEQUENCE, 1, {"at_least_on": 0.8}, "Did you mean 'at_least_one'"),
    ],
)
def test_an_unreachable_target_is_explained(procedure, effects, target, message):
    with pytest.raises(gmtp.InputError, match=message):
        gmtp.sample_size(procedure, effect_size=effects, target=target, n=2000, rng=0)


def test_designs_share_their_draws_whatever_their_order_of_hypotheses():
    turned = gmtp.ClosedProcedure(gmtp.Graph({"H2": 0, "H1": 1}, {"H1": {"H2": 1}}))
    designs = {"sequence": SEQUENCE, "turned": turned, "Holm": gmtp.ClosedProcedure(catalog.holm(2))}
    comparison = gmtp.compare_designs(
        designs, {"a": {"marginal_power": [0.9, 0.5]}, "b": {"noncentrality": 0}}, rng=3
    )
    assert comparison.power("Holm", "a") == gmtp.simulate_power(
        designs["Holm"], marginal_power=[0.9, 0.5], rng=3
    )
    assert comparison.difference("turned", "a").local == {"H1": 0, "H2": 0}
    # Holm's procedure never rejects H1 where the sequence does not, so the difference is a proportion.
    gap = comparison.difference("Holm", "a")
    loss = -gap.local["H1"]
    assert gap.standard_errors.local["H1"] == pytest.approx(np.sqrt(loss * (1 - loss) / 100_000))
    assert len(comparison.to_frame()) == 3 * (5 + 6)


def test_a_power_curve_follows_the_normal_distribution():
    sizes = np.array([20, 60, 120])
    curve = gmtp.power_curve(
        SEQUENCE, "sample_size", sizes, effect_size=0.5, control_size=lambda n: n / 2, rng=4
    )
    expected = stats.norm.sf(stats.norm.isf(0.025) - 0.5 * np.sqrt(sizes / 3))
    assert [power.local["H1"] for power in curve.powers()] == pytest.approx(expected, abs=0.006)
    assert curve.plot("H1").lines[0].get_ydata() == pytest.approx(expected, abs=0.006)
