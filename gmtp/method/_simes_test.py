"""The weighted Simes test (Benjamini and Hochberg 1997), and the test of Hochberg (1988).

Each compares a p-value with a share of alpha that grows with its rank. In ``at_most``, the entry (i, j) is 1
if ``p_j <= p_i``, and else 0. Shares have a row for each row of that, and a column for each intersection.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from gmtp.common._types import Matrix, Vector
from gmtp.method._bonferroni_test import bonferroni_p

Shares: TypeAlias = Callable[[Matrix, Matrix], Matrix]


def simes_shares(at_most: Matrix, w: Matrix) -> Matrix:
    """The sum of the weights of all hypotheses whose p-value is no larger."""
    return at_most @ w.T


def hochberg_shares(at_most: Matrix, w: Matrix) -> Matrix:
    """For the i-th smallest of k p-values with equal weights: the sum of the weights over ``k - i + 1``."""
    has_weight = (w > 0).T.astype(float)
    i, k = at_most @ has_weight, has_weight.sum(axis=0)
    return np.where(i > 0, w.sum(axis=1) / (k - i + 1), 0)


def ranked_p(p: Vector, w: Matrix, shares: Shares) -> Vector:
    """The p-value of each intersection: the least ratio of a p-value to its share."""
    return bonferroni_p(p, shares((p <= p[:, None]).astype(float), w).T)
