import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from hypothesis import given
from scipy import stats

import gmtp
from gmtp import catalog
from gmtp.planning._blocks_of_trials import Drawn
from gmtp.planning._true_distribution import true_distribution
from tests import strategies, twins

BAUER = gmtp.ClosedProcedure(gmtp.examples.bauer())
TRUTH = np.kron([[1, 0.3], [0.3, 1]], 0.5 + 0.5 * np.eye(3))
HOLM = gmtp.ClosedProcedure(catalog.holm(2))


def near(expected, n=100_000):
    """Within four standard errors."""
    return pytest.approx(expected, abs=4 * np.sqrt(expected * (1 - expected) / n))


def test_the_bauer_graph_has_the_power_that_graphicalmcp_gives():
    marginal = [0.9, 0.8, 0.7, 0.8, 0.8, 0.8]
    power = gmtp.simulate_power(BAUER, marginal_power=marginal, correlation=TRUTH, n=10**6, rng=1)
    expected = [0.839, 0.726, 0.592, 0.638, 0.572, 0.477, 0.903, 0.376]
    assert [*power.local.values(), power.at_least_one, power.all] == pytest.approx(expected, abs=0.002)
    assert power.expected_rejections == pytest.approx(sum(power.local.values()))
    assert power.standard_errors.all == pytest.approx(np.sqrt(power.all * (1 - power.all) / 10**6))


@pytest.mark.parametrize(
    "truth", [0, gmtp.JointDistribution(0, {"H1": 3, "H2": 8}), gmtp.JointDistribution(0, {"H1": 3}, True)]
)
def test_a_fixed_sequence_multiplies_independent_powers(truth):
    procedure = gmtp.ClosedProcedure(catalog.fixed_sequence(3))
    power = gmtp.simulate_power(procedure, marginal_power=[0.9, 0.3, 0.025], correlation=truth, rng=2)
    assert list(power.local.values()) == [near(0.9), near(0.27), near(0.27 * 0.025)]
    assert power.familywise_error == power.local["H3"]


def test_bonferroni_has_the_power_of_each_test_at_its_level():
    procedure = gmtp.ClosedProcedure(catalog.bonferroni([0.8, 0.2]))
    power = gmtp.simulate_power(procedure, effect_size=[0.3, 0.4], sample_size=200, control_size=100, rng=3)
    expected = stats.norm.sf(stats.norm.isf([0.02, 0.005]) - np.array([0.3, 0.4]) / np.sqrt(0.015))
    assert list(power.local.values()) == [near(x) for x in expected]
    assert power.all == near(expected.prod())


def test_t_statistics_share_their_variance_as_the_test_assumes():
    procedure = gmtp.SingleStepDunnett([0.25] * 4, gmtp.JointDistribution(0.5, df=3, two_sided=True))
    assert gmtp.simulate_power(procedure, noncentrality=0, correlation=0.5, rng=4).familywise_error == near(
        0.025
    )


@pytest.mark.parametrize("truth", [1, gmtp.JointDistribution(0.5, 5, True)])
def test_marginal_powers_of_0_and_1_are_legal(truth):
    power = gmtp.simulate_power(HOLM, marginal_power=[1, 0], correlation=truth, n=1000, rng=0)
    assert power.local == {"H1": 1, "H2": 0}


@pytest.mark.slow
@pytest.mark.parametrize(
    "procedure",
    [
        gmtp.ClosedProcedure(BAUER.graph, gmtp.CommonCParametric({("H1", "H2", "H3"): 0.5})),
        gmtp.ClosedProcedure(
            BAUER.graph, gmtp.Mixed({("H1", "H2"): gmtp.XieExhaustive(0.9), ("H4", "H3"): gmtp.Simes()})
        ),
        gmtp.ClosedProcedure(BAUER.graph, twins.Sidak()),
        gmtp.ClosedProcedure(catalog.k_out_of_n_gatekeeping(2, 3, 2)),
        gmtp.ClosedProcedure(catalog.truncated_holm(0.5, 3, 2), gmtp.Simes()),
        gmtp.ClosedProcedure(catalog.random_graph(24, 1)),
        catalog.hochberg(5),
        catalog.sidak(4),
    ],
)
def test_simulated_decisions_are_those_of_test(procedure):
    m = len(procedure.names)
    p = stats.norm.sf(np.random.default_rng(m).normal(2.5, 0.6, (150, m)))
    expected = np.array([procedure.test(row)._adjustment.rejected(procedure.alpha) for row in p])
    assert (procedure.decide(p) == expected).all()
    power = gmtp.simulate_power(procedure, p_values=p, true_nulls=["H2"])
    assert list(power.local.values()) == pytest.approx(expected.mean(axis=0))
    assert power.familywise_error == power.local["H2"]


@pytest.mark.slow
@given(strategies.procedures())
def test_drawn_trials_are_decided_as_their_p_values_are(procedure):
    shifts = np.resize([2.5, 3, 1.5], len(procedure.names))
    statistics = true_distribution(0.5, [procedure._core])
    z = Drawn(statistics, shifts, 5, 0, 200).draw().T
    p = np.where(statistics.two_sided, 2 * stats.norm.sf(abs(z)), stats.norm.sf(z))
    drawn = gmtp.simulate_power(procedure, noncentrality=shifts, correlation=0.5, n=200, rng=5)
    assert drawn == gmtp.simulate_power(procedure, p_values=p)


def test_criteria_read_naturally():
    p = [[0, 0], [0, 1], [1, 1], [1, 0], [0, 0]]
    success = {
        "operators": lambda r: r["H1"] & ~r["H2"],
        "words": lambda r: r["H1"] and not r["H2"],
        "count": lambda r: r["H1"] + r["H2"],
        "two": lambda r: sum(r.values()) >= 2,
        "any": lambda r: np.any([r["H1"], r["H2"]]),
        "ints": lambda r: int(r["H1"]) + [0, 5][(r["H1"] | r["H2"]) & r["H2"]] + (~r["H1"] + ~r["H2"]),
        "gain": lambda r: 10 if r["H1"] else 2.5 * r["H2"],
    }
    power = gmtp.simulate_power(HOLM, p_values=p, success=success)
    assert list(power.success.values()) == pytest.approx([0.2, 0.2, 1.2, 0.4, 0.8, 4.4, 6.5])
    assert power.standard_errors.success["gain"] == pytest.approx(np.std([10, 10, 0, 2.5, 10]) / 5**0.5)
    assert power.familywise_error is None


def simulated(executor):
    procedure = gmtp.ClosedProcedure(BAUER.graph, gmtp.SubsetParametric({("H1", "H2", "H3"): 0.5}))
    success = {"gain": lambda r: 0.1 * r["H1"] + 0.7 * (r["H4"] | r["H5"])}
    return gmtp.simulate_power(
        procedure, marginal_power=0.8, correlation=0, success=success, n=1_100_001, rng=9, executor=executor
    )


@pytest.mark.slow
def test_pools_give_the_same_answer():
    with (
        ProcessPoolExecutor(2, mp_context=get_context("spawn")) as processes,
        ThreadPoolExecutor(3) as threads,
    ):
        assert simulated(processes) == simulated(threads) == simulated(None)


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_answer():
    from distributed import Client, LocalCluster

    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )
    with cluster, Client(cluster) as client:
        assert simulated(client.get_executor()) == simulated(None)


def test_a_run_without_a_seed_can_be_repeated():
    first = gmtp.simulate_power(HOLM, marginal_power=0.5, n=1000)
    assert gmtp.simulate_power(HOLM, marginal_power=0.5, n=1000, rng=first.seed) == first


def test_memory_does_not_grow_with_the_number_of_trials():
    def peak(n):
        tracemalloc.start()
        gmtp.simulate_power(BAUER, marginal_power=0.8, n=n, rng=0)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    assert peak(10**6) < 1.5 * peak(10**5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "None is given"),
        ({"marginal_power": 0.8, "noncentrality": 2}, "marginal_power and noncentrality are given"),
        ({"marginal_power": [0.8, 80]}, "'H2' is 80"),
        ({"effect_size": 0.3}, "go together"),
        ({"noncentrality": 2, "correlation": [[1, None], [None, 1]]}, "'H1' and 'H2' is unknown"),
        ({"noncentrality": 2, "n": 0}, "n is 0"),
        ({"noncentrality": 2, "rng": -1}, "rng is -1"),
        ({"noncentrality": 2, "success": lambda r: r["H9"]}, "Unknown hypothesis 'H9'"),
        ({"noncentrality": 2, "success": lambda r: None}, "booleans or finite numbers"),
        ({"noncentrality": 2, "executor": 4}, "concurrent.futures.Executor"),
        ({"p_values": [[0.1, 0.2]], "correlation": 0.5}, "no use beside p_values"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(gmtp.InputError, match=message):
        gmtp.simulate_power(HOLM, **arguments)
