"""The conditional error method for two stages: Mehta, Mukhopadhyay and Posch (2025).

A hypothesis has the statistic ``z1`` at the interim, where it has the fraction t of its final information.
The second stage gives a statistic ``z2`` of its own, from the new data alone. The *cumulative* statistic is
``sqrt(t) z1 + sqrt(1 - t) z2``. All is one-sided, and a matrix is intersections by hypotheses.

The conditional error B of an intersection is what its planned test would still spend, given the interim. Any
other test of the second stage that spends B keeps the level, whatever was seen when it was chosen. With one
hypothesis in each subset, this is the method of Klinglmueller, Posch and Koenig (2014).
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, ndtri

from gmtp.common._types import Matrix, Vector
from gmtp.method._parametric_tests import SubsetUnion, crossing_probability
from gmtp.numerics._quantiles import FAR
from gmtp.numerics._with_error import Estimate

#: The constant of an intersection is solved to this share of itself.
_SOLVED_TO = 1e-13


def statistic(p: Vector) -> Vector:
    """The normal statistic of a p-value. It stays finite at 0 and 1."""
    return np.clip(-ndtri(p), -FAR, FAR)


def cumulative_p(z1: Vector, own_p: Matrix, t: Vector) -> Matrix:
    """The p-value of both stages together, from that of the second stage alone."""
    return ndtr(np.sqrt(1 - t) * ndtri(own_p) - np.sqrt(t) * z1)


def own_levels(z1: Vector, levels: Matrix, t: Vector) -> Matrix:
    """What the second stage's own p-value must reach, for the cumulative one to reach these levels.

    Under the null, that p-value is uniform. So this is also the probability that it does, given ``z1``.
    """
    return ndtr((ndtri(levels) + np.sqrt(t) * z1) / np.sqrt(1 - t))


def correlation_of_second_stage(first: Matrix, cumulative: Matrix, t: Vector) -> Matrix:
    """That of the statistics ``z2``, from those of the interim ones and of the cumulative ones."""
    return (cumulative - np.sqrt(np.outer(t, t)) * first) / np.sqrt(np.outer(1 - t, 1 - t))


def conditional_error(subsets: Sequence[SubsetUnion], z1: Vector, levels: Matrix, t: Vector) -> Estimate:
    """B: the sum over the subsets of the probability that a member reaches its level, given ``z1``."""
    return crossing_probability(subsets, own_levels(z1, levels, t))


def adapted_levels(subsets: Sequence[SubsetUnion], z1: Vector, shape: Matrix, t: Vector, B: Vector) -> Matrix:
    """The levels ``c * shape`` whose conditional error is B, where B is below 1.

    ``subsets`` and t are those of the second stage as it is now planned. The conditional error rises with c,
    so c is found by bisection. If nothing has changed, c is 1.
    """
    count = np.maximum(np.count_nonzero(shape, axis=1), 1)
    # The conditional error is at least that of each member, and at most the sum of those.
    low, high = _least_constant(z1, shape, t, B / count), _least_constant(z1, shape, t, B)
    is_unchanged = conditional_error(subsets, z1, shape, t).values == B
    low[is_unchanged] = high[is_unchanged] = 1
    while len(rows := np.flatnonzero((high > low * (1 + _SOLVED_TO)) & (low > np.finfo(float).tiny))):
        middle = np.sqrt(low[rows]) * np.sqrt(high[rows])
        is_too_high = conditional_error(subsets, z1, middle[:, None] * shape[rows], t).values > B[rows]
        high[rows[is_too_high]] = middle[is_too_high]
        low[rows[~is_too_high]] = middle[~is_too_high]
    return low[:, None] * shape


def _least_constant(z1: Vector, shape: Matrix, t: Vector, error: Vector) -> Vector:
    """The least c at which one member alone has this conditional error; 0 if no member has a level."""
    levels = cumulative_p(z1, error[:, None], t)
    constants = np.divide(levels, shape, out=np.full(shape.shape, np.inf), where=shape > 0).min(axis=1)
    return np.where(np.isfinite(constants), constants, 0)
