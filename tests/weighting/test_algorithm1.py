from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gmtp
from tests import strategies, twins


def exactly(expected):
    return pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.slow
@given(strategies.exact_graphs())
def test_every_route_to_the_weights_matches_the_printed_update(parts):
    graph = gmtp.Graph(*parts)
    scheme = graph.weighting_scheme()
    for members, row, listed in zip(
        scheme, scheme.to_array().tolist(), scheme._table_data().first(), strict=True
    ):
        kept = [graph.names.index(name) for name in members]
        expected = twins.algorithm_1(*parts, kept)
        assert row == exactly(expected)
        assert [w or 0 for w in listed[1:]] == exactly(expected)
        left = graph.reject(*set(graph.names) - set(members))
        for found in (scheme[members], left.weights):
            assert list(found.values()) == exactly([expected[j] for j in kept])


@given(strategies.graphs(3), st.randoms())
def test_the_order_of_removal_changes_nothing(graph, random):
    gone, stepwise = random.sample(graph.names, len(graph.names) - 2), graph
    for name in gone:
        stepwise = stepwise.reject(name)
    at_once = graph.reject(*gone)
    assert stepwise.weights == exactly(at_once.weights)
    assert stepwise.transition_matrix == pytest.approx(at_once.transition_matrix, rel=1e-9, abs=1e-15)


@pytest.mark.parametrize("idle", [0, 15])
def test_a_tiny_leak_keeps_its_digits_from_one_rejection_to_the_next(idle):
    rows = [[0, 1, 0, 0, 0], [0, 0, 10**12 + 7, 3, 0], [10**12, 0, 0, 0, 2], [0] * 5]
    edges = [twins.shares(row) + [0] * idle for row in rows] + [[0] * (4 + idle)] * idle
    weights = [1] + [0] * (3 + idle)
    left = gmtp.Graph(weights, edges).reject("H3").reject("H1").reject("H2")
    assert left.weights["H4"] == exactly(twins.algorithm_1(weights, edges, range(3, 4 + idle))[3])


@pytest.mark.parametrize("m", [15, 18])
def test_large_schemes_match_the_printed_update(m):
    rng = np.random.default_rng(m)
    weights = twins.shares([*rng.integers(0, 4, m).tolist(), 0])
    edges = [twins.shares([int(rng.integers(4)) * (i != j) for j in range(m + 1)]) for i in range(m)]
    graph = gmtp.Graph(weights, edges)
    table = graph.weighting_scheme().to_array()
    for number in rng.integers(0, len(table), 8):
        kept = [j for j, digit in enumerate(f"{number:0{m}b}") if digit == "0"]
        expected = twins.algorithm_1(weights, edges, kept)
        assert table[number].tolist() == exactly(expected)
        left = graph.reject(*(name for j, name in enumerate(graph.names) if j not in kept))
        assert list(left.weights.values()) == exactly([expected[j] for j in kept])


@pytest.mark.slow
@given(st.integers(0, 10**6))
def test_infinitesimals_give_the_limit_of_tiny_exact_edges(seed):
    rng, m, tiny = np.random.default_rng(seed), 5, Fraction(1, 10**40)
    texts, numbers = [[0] * m for _ in range(m)], [[Fraction(0)] * m for _ in range(m)]
    for i in range(m):
        a, b = rng.choice([j for j in range(m) if j != i], 2, replace=False)
        size, power, leaks = int(rng.integers(1, 4)), int(rng.integers(1, 3)), rng.random() < 0.2
        texts[i][a], numbers[i][a] = f"1-{size}*eps^{power}", 1 - size * tiny**power
        if not leaks:
            texts[i][b], numbers[i][b] = f"{size}*eps^{power}", size * tiny**power
    weights = twins.shares([1, 2, 0, 0, 1, 0])
    graph = gmtp.Graph(weights, texts)
    scheme = graph.weighting_scheme()
    for members, row in zip(scheme, scheme.to_array().tolist(), strict=True):
        expected = twins.algorithm_1(weights, numbers, [graph.names.index(name) for name in members])
        assert row == pytest.approx(expected, abs=1e-14)
        stepwise = graph
        for name in rng.permutation(sorted(set(graph.names) - set(members))):
            stepwise = stepwise.reject(name)
        assert stepwise.weights == pytest.approx(scheme[members], abs=1e-14)


def test_eps_survives_a_rejection_and_prints():
    graph = gmtp.Graph([1, 0, 0, 0], {"H1": {"H2": 1}, "H2": {"H3": "1-eps", "H4": "eps"}})
    assert "H3: 1-ε, H4: ε" in repr(graph.reject("H2"))
