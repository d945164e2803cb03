"""The figures that come with an optimum, against the normal distribution on a graph without edges."""

import re

import numpy as np
import pytest
from scipy import stats

import gmtp

pytestmark = pytest.mark.slow

N = 50_000
MEANS = {"hoped": np.array([3.0, 2.0]), "feared": np.array([2.0, 2.5])}
SHARES = {"hoped": 0.75, "feared": 0.25}
VALUES = np.array([3, 1])
BASELINE = gmtp.Graph([0.1, 0.9], {})


def powers(weight, scenario):
    return stats.norm.sf(stats.norm.isf(0.025 * np.array([weight, 1 - weight])) - MEANS[scenario])


def mean_powers(weight):
    return sum(share * powers(weight, name) for name, share in SHARES.items())


def error_of(chances):
    """The standard error of the gain, from the chances of two independent events in each scenario."""
    variances = [SHARES[name] ** 2 * VALUES**2 @ (own * (1 - own)) for name, own in chances.items()]
    return np.sqrt(sum(variances) / N)


@pytest.fixture(scope="module")
def best():
    return gmtp.optimize_graph(
        [None, None],
        {},
        gain=lambda r: 3 * r["H1"] + r["H2"],
        scenarios={name: {"noncentrality": means} for name, means in MEANS.items()},
        scenario_weights={"hoped": 3, "feared": 1},
        least_power={"H2": 0.4},
        baseline=BASELINE,
        tolerance=0.01,
        n=N,
        rng=1,
    )


def test_each_graph_has_its_gain_and_its_paired_difference_with_their_errors(best):
    table, optimal = best.to_frame(), best.graph.weights["H1"]
    for label, graph in {"optimum": best.graph, "simplified": best.simplified, "baseline": BASELINE}.items():
        weight, row = graph.weights["H1"], table.loc[label]
        error = error_of({name: powers(weight, name) for name in MEANS})
        assert row["gain"] == best.gains[label] == pytest.approx(VALUES @ mean_powers(weight), abs=4 * error)
        assert (row["edges"], row["standard error"]) == (0, pytest.approx(error, rel=0.02))
    assert [best.gain, best.standard_error] == list(table.loc["optimum", ["gain", "standard error"]])
    changes = {name: abs(powers(0.1, name) - powers(optimal, name)) for name in MEANS}
    assert table.loc["baseline", "difference"] == pytest.approx(best.gains["baseline"] - best.gain)
    assert table.loc["baseline", "its standard error"] == pytest.approx(error_of(changes), rel=0.02)
    assert np.isnan(table.loc["optimum", "difference"])


def test_a_least_power_is_printed_beside_the_power_of_both_graphs(best):
    note = re.search(r"H2 has the power.*?asked", " ".join(str(best).split()))[0]
    expected = [mean_powers(graph.weights["H1"])[1] for graph in (best.graph, best.simplified)]
    assert [float(x) for x in re.findall(r"\d\.\d+", note)] == pytest.approx([*expected, 0.4], abs=7e-3)
    assert expected[0] == pytest.approx(0.4, abs=3e-3)


def test_the_chart_has_the_change_in_gain_along_a_weight(best):
    (ax,) = best.plot().axes
    (x, change), optimum = ax.lines[0].get_data(), ax.lines[1].get_xydata()
    name = ax.get_title().split()[-1]
    gains = np.array([VALUES @ mean_powers(w if name == "H1" else 1 - w) for w in x])
    assert (x[0], x[-1]) == (0, 1)
    assert change == pytest.approx(gains - VALUES @ mean_powers(best.graph.weights["H1"]), abs=2e-3)
    assert optimum == pytest.approx(np.array([[best.graph.weights[name], 0]]))


def test_the_difference_of_the_simplified_graph_has_its_own_error(best):
    row, weights = (
        best.to_frame().loc["simplified"],
        (best.graph.weights["H1"], best.simplified.weights["H1"]),
    )
    changes = {name: abs(powers(weights[0], name) - powers(weights[1], name)) for name in MEANS}
    assert row["difference"] == pytest.approx(best.gains["simplified"] - best.gain)
    assert row["its standard error"] == pytest.approx(error_of(changes), rel=0.1)
