"""The weighted parametric tests: equations (1) to (7) of the paper.

They raise the Bonferroni levels by a constant, to ``c_J w_j alpha``, as far as the known correlations allow.
A *subset* is a block of hypotheses whose joint distribution is known.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import TypeAlias

import numpy as np

from gmtp.common._types import Indices, Matrix, Vector
from gmtp.method._bonferroni_test import least_weighted
from gmtp.method._constant import Constant, Probability, next_constant
from gmtp.numerics._with_error import Estimate, least

#: The columns of a subset, and for rows of levels the probability that some p-value of it reaches its level.
SubsetUnion: TypeAlias = tuple[Indices, Callable[[Matrix], Estimate]]


def crossing_probability(subsets: Sequence[SubsetUnion], levels: Matrix) -> Estimate:
    """The left side of (5), for each row of levels: the sum over the subsets of ``P(some p_j <= level_j)``.

    With one subset, it is the left side of (1).
    """
    values, errors = np.zeros((2, len(levels)))
    for columns, union in subsets:
        probability = union(np.minimum(levels[:, columns], 1))
        values, errors = values + probability.values, errors + probability.errors
    return Estimate(values, errors)


def constant(w: Vector, alpha: float, probability: Probability) -> Constant:
    """``c_J`` of (1) and (5), at which the crossing probability is ``alpha`` times the sum of the weights.

    For (6), it is solved in each subset alone.
    """
    bonferroni_levels = w * alpha
    return next_constant(bonferroni_levels[:, None], np.array([bonferroni_levels.sum()]), (), probability)


def parametric_p(p: Vector, w: Matrix, probability: Probability) -> Estimate:
    """Equation (2): the probability that some ``p_j / w_j`` is at most ``q_J``, over the sum of the weights.

    The paper gives no p-value for (5). With its left side as the probability, this is the least alpha at
    which (5) rejects.
    """
    q = least_weighted(p, w)
    values, errors = np.ones(len(q)), np.zeros(len(q))
    rows = q < np.inf  # An intersection without weight has the p-value 1.
    crossing, total = probability(q[rows, None] * w[rows]), w[rows].sum(axis=1)
    ratio = crossing.values / total
    # By Bonferroni's inequality the ratio is at most q, so the first cap only removes numerical error.
    values[rows] = np.minimum(np.minimum(ratio, q[rows]), 1)
    # A p-value is capped at 1, so an error that stays above the cap cannot change it.
    errors[rows] = np.maximum(crossing.errors / total - np.maximum(ratio - 1, 0), 0)
    return Estimate(values, errors)


def exhausting_divisor(w: Matrix) -> Matrix:
    """Equations (3) and (4) are (2) and (1) on the weights divided by this, so that they sum to 1.

    They have the initial weights. The end of section 3.2 takes them to the local weights of any scheme.
    """
    total = w.sum(axis=1, keepdims=True)
    return np.where((total > 0) & (total < 1), total, 1)


def joined_p(of_subsets: Sequence[Estimate]) -> Estimate:
    """Equation (7): where each subset is tested on its own weights, the least of their p-values."""
    return reduce(least, of_subsets)
