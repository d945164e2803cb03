"""Looks that count, by hand; correlations, by those of sums over patients."""

import numpy as np
import pytest

from gmtp.method._looks_together import correlation, looks_that_count

LOOKS, LAST = np.array([[1, 1, 0, 0], [1, 0, 1, 1]], dtype=bool), np.array([1, 3])


@pytest.mark.parametrize(
    ("look_back", "k", "expected"),
    [
        ("never", 0, [[0], [0]]),
        ("never", 2, [[], [2]]),
        ("finished", 0, [[0], [0]]),
        ("finished", 1, [[1], []]),
        ("finished", 3, [[1], [3]]),
        ("always", 1, [[0, 1], [0]]),
        ("always", 2, [[0, 1], [0, 2]]),
    ],
)
def test_the_looks_that_count(look_back, k, expected):
    assert [np.flatnonzero(row).tolist() for row in looks_that_count(LOOKS, LAST, k, look_back)] == expected


def test_statistics_are_correlated_as_sums_over_their_patients():
    patients = {
        (1, 0): {0, 1, 2},
        (1, 1): {0, 1, 2, 10, 11, 12, 13},
        (0, 0): {1, 2, 3, 4},
        (0, 1): {1, 2, 3, 4, 11, 12, 13, 14, 15},
        (2, 0): {20, 21},
    }
    n = {cell: len(who) for cell, who in patients.items()}
    t = {(j, k): amount / n.get((j, 1), amount) for (j, k), amount in n.items()}
    expected = [[len(a & b) / np.sqrt(len(a) * len(b)) for b in patients.values()] for a in patients.values()]
    assert correlation(list(patients), n, t, {(0, 1): (2, 5)}) == pytest.approx(np.array(expected), rel=1e-14)


def test_a_plain_correlation_shrinks_between_looks_and_none_exceeds_1():
    t = {(0, 0): 0.25, (0, 1): 1.0, (1, 0): 0.25, (1, 1): 1.0}
    expected = np.kron([[1, 0.6], [0.6, 1]], [[1, 0.5], [0.5, 1]])
    assert correlation(list(t), {}, t, {(0, 1): 0.6}) == pytest.approx(expected, rel=1e-14)
    assert correlation([(0, 0), (1, 0)], t, t, {(0, 1): (0.25 + 1e-15,)}).tolist() == [[1, 1], [1, 1]]
