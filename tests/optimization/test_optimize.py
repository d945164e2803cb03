from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np
import pytest
from scipy import stats

import gmtp
from tests.marks import mostly_slow
from tests.optimization.problems import PROBLEMS, shortfall, solve

TWO = {"weights": [None, None], "rng": 1, "n": 100_000}


def uneven(r):
    return 3 * r["H1"] + r["H2"]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "seed"), [*product(list(PROBLEMS)[:3], [1, 2]), ("free10", 3)])
def test_the_best_known_gain_is_reached(name, seed):
    found, problem = solve(name, seed), PROBLEMS[name]
    assert shortfall(name, found.graph) < 3e-4
    assert found.gain == pytest.approx(problem["best_known"]["gain"], abs=4 * found.standard_error)
    assert found.gains["equal shares"] == pytest.approx(
        problem["gain_with_equal_shares"], abs=4 * found.standard_error
    )
    assert found.gain - found.gains["simplified"] < 0.0015


def powers(w, means=(2.8, 2.8)):
    """Two independent hypotheses without edges."""
    return stats.norm.sf(stats.norm.isf(0.025 * np.array([w, 1 - w])) - means)


@pytest.mark.slow
@pytest.mark.parametrize("least", [0, 0.72])
def test_without_edges_the_optimum_is_that_of_calculus(least):
    best = max(
        (w for w in np.linspace(0, 1, 1001) if powers(w)[1] >= least), key=lambda w: powers(w) @ [3, 1]
    )
    found = gmtp.optimize_graph(
        **TWO, transitions={}, gain=uneven, noncentrality=2.8, least_power={"H2": least}
    )
    assert found.graph.weights["H1"] == pytest.approx(best, abs=0.015)


@pytest.mark.slow
def test_scenarios_count_by_their_weights():
    scenarios = {"first": {"noncentrality": [3, 0]}, "second": {"noncentrality": [0, 3]}}
    best = max(np.linspace(0, 1, 1001), key=lambda w: (4 * powers(w, (3, 0)) + powers(w, (0, 3))).sum())
    found = gmtp.optimize_graph(
        **TWO,
        transitions={},
        gain="expected_rejections",
        scenarios=scenarios,
        scenario_weights={"first": 4, "second": 1},
    )
    assert found.graph.weights["H1"] == pytest.approx(best, abs=0.02)


@mostly_slow(
    ("test", "options"),
    [
        (gmtp.Simes(), {}),
        (gmtp.Hochberg(), {}),
        (gmtp.SubsetParametric(0.8), {}),
        (gmtp.CommonCParametric(0.8), {}),
        (gmtp.Mixed({("H1", "H2"): gmtp.Simes()}), {}),
        (gmtp.XieExhaustive(gmtp.JointDistribution(0.8, df=8)), {}),
        (gmtp.Bonferroni(), {"looks": gmtp.Looks([1, 2])}),
    ],
)
def test_other_tests_do_as_well_as_a_grid(test, options):
    def gain(r):
        return uneven(r) + 9 * r.by(1)["H2"] * bool(options)

    def procedure(w):
        graph = gmtp.Graph([w, 1 - w], [[0, 1], [1, 0]])
        return (
            gmtp.GroupSequentialProcedure(graph, test=test, **options)
            if options
            else gmtp.ClosedProcedure(graph, test)
        )

    scenario = {"marginal_power": 0.8, "correlation": 0.8}
    found = gmtp.optimize_graph(**TWO, gain=gain, test=test, **options, **scenario)
    grid = {str(w): procedure(w) for w in np.linspace(0, 1, 3 if isinstance(test, gmtp.Hochberg) else 11)}
    compared = gmtp.compare_designs(
        {"found": found.procedure} | grid, success=gain, n=400_000, rng=5, **scenario
    )
    assert max(compared.difference(w).success["success"] for w in grid) < 0.003


@pytest.mark.slow
def test_a_users_own_p_values_are_split_between_search_and_measurement():
    p = stats.norm.sf(np.random.default_rng(1).normal(2.8, 1, (200_000, 2)))
    found = gmtp.optimize_graph([None, None], {}, gain=uneven, p_values=p, rng=1)
    assert (
        powers(found.graph.weights["H1"]) @ [3, 1]
        > max(powers(w) @ [3, 1] for w in np.linspace(0, 1, 101)) - 0.002
    )
    # Whether the simplified graph gets a comparison of its own turns on where SciPy's search ends.
    (unseen,) = (rest for rest in (p[1::2], p[3::4]) if f"on {len(rest):,} fresh trials" in str(found))
    assert (
        found.gain == gmtp.simulate_power(found.procedure, p_values=unseen, success=uneven).success["success"]
    )


@pytest.mark.slow
def test_fixed_entries_stay_and_a_seed_gives_one_graph_with_any_executor():
    def run(**options):
        weights, edges = (
            {"A": None, "B": None, "C": "1/3"},
            {"A": {"B": None, "C": None}, "B": {"A": 0.25, "C": None}},
        )
        return gmtp.optimize_graph(
            weights, edges, gain=lambda r: r["A"] + r["C"], marginal_power=0.8, rng=4, n=10_000, **options
        )

    with ProcessPoolExecutor(2) as pool:
        found = run()
        assert found == run(executor=pool)
    for graph in (found.graph, found.simplified):
        assert graph.weights["C"] == 1 / 3 and graph.transition_matrix[1:].tolist() == [
            [0.25, 0, 0.75],
            [0, 0, 0],
        ]
    assert "before any data are seen" in repr(found) and len(found.plot().axes) == 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"weights": [None] * 3, "transitions": [[0, None, None], [0.7, 0, 0.6], [None, None, 0]]},
            "out of 'H2' sum to 1.3",
        ),
        ({"transitions": [[0, "1-eps"], [None, 0]]}, "takes no eps"),
        ({"baseline": gmtp.catalog.holm(["H2", "H1"])}, "in that order"),
        ({"weights": [None] * 17}, "limit for the optimiser is 16"),
        ({"least_power": {"H2": 0.9}}, "gives 'H2' its least power of 0.9"),
        ({"gain": lambda r: 1}, "same whatever is rejected"),
        ({"marginal_powers": 0.8}, "Did you mean 'marginal_power'"),
    ],
)
def test_what_no_graph_can_meet_is_refused(options, message):
    with pytest.raises(gmtp.InputError, match=message):
        gmtp.optimize_graph(**(TWO | {"gain": uneven, "marginal_power": 0.8} | options))


@pytest.mark.slow
def test_a_least_power_takes_no_more_weight_than_the_simes_test_needs():
    def powers(w):
        """A p-value rejects at its own level, or at alpha if the other is below alpha too."""
        own, full = stats.norm.sf(stats.norm.isf(0.025 * np.array([[w, 1 - w], [1, 1]])) - 2.8)
        return own + (full - own) * full[::-1]

    best = max(w for w in np.linspace(0, 1, 1001) if powers(w)[1] >= 0.789)
    found = gmtp.optimize_graph(
        **TWO, gain=lambda r: r["H1"], test=gmtp.Simes(), noncentrality=2.8, least_power={"H2": 0.789}
    )
    assert found.graph.weights["H1"] == pytest.approx(best, abs=0.03)


@pytest.mark.slow
def test_with_hochbergs_test_the_optimum_is_no_worse_than_his_own_procedure():
    correlation = np.where(np.eye(3), 1, 0.8)
    p = stats.norm.sf(np.random.default_rng(1).multivariate_normal([2.8] * 3, correlation, 400_000))
    rejections = ((np.sort(p) <= 0.025 / np.array([3, 2, 1])) * [1, 2, 3]).max(axis=1)  # Hochberg (1988)
    found = gmtp.optimize_graph(
        [None] * 3,
        gain="expected_rejections",
        test=gmtp.Hochberg(),
        noncentrality=2.8,
        correlation=0.8,
        rng=1,
    )
    assert found.gain > rejections.mean() - 4 * np.sqrt(2) * found.standard_error
