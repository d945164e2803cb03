"""The fast form of the closure, for tests whose p-values are integrals.

An adjusted p-value is a maximum. So an intersection whose upper bound is below the maximum so far of each
of its members changes nothing, and need not be integrated. The bounds are proved, not estimated, so the
result is that of the plain closure.
"""

import numpy as np

from gmtp.common._types import Flags, Matrix, Vector
from gmtp.intersection._rule import Rule
from gmtp.numerics._with_error import Estimate, check_numbers


def those_that_matter(
    members: Flags, weights: Matrix, rule: Rule, p: Vector, alpha: float, upper: Vector, so_far: Vector
) -> tuple[Flags, Estimate]:
    """The members and p-values of the intersections that may raise the maxima ``so_far``.

    ``upper`` bounds their p-values from above. For each hypothesis the highest bounds are taken first.
    """
    integrated, is_done = Estimate(*np.zeros((2, len(upper)))), np.zeros(len(upper), dtype=bool)
    rows, largest, width = np.argsort(-check_numbers(upper), kind="stable"), so_far, 1
    while (may_raise := by_member(members[rows], upper[rows]) > largest).any():
        is_chosen = (may_raise & (may_raise.cumsum(axis=0) <= width)).any(axis=1)
        chosen = rows[is_chosen]
        integrated.values[chosen], integrated.errors[chosen] = rule.settled_p_values(
            p, weights[chosen], alpha
        )
        is_done[chosen] = True
        largest = np.maximum(largest, by_member(members[chosen], integrated.values[chosen]).max(axis=0))
        rows, width = rows[may_raise.any(axis=1) & ~is_chosen], 4 * width
    return members[is_done], integrated.at(is_done)


def by_member(members: Flags, values: Vector) -> Matrix:
    """Intersections by hypotheses: the value of the intersection for its members, and -1 for others."""
    return np.where(members, values[:, None], -1)
