"""`method._closure.adjusted_p_values` for many hypotheses, a block of intersections at a time.

An adjusted p-value is a maximum. So an intersection whose upper bound is below the maximum so far of each
of its members changes nothing, and need not be integrated. The bounds are proved, not estimated.
"""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from gmtp.common._progress import progress
from gmtp.common._types import Flags, Indices, Matrix, Vector
from gmtp.method._closure import Adjusted, IntersectionP, adjusted_p_values
from gmtp.numerics._with_error import Estimate, check_numbers


def closure_in_blocks(
    blocks: Iterable[tuple[Flags, Matrix]],
    m: int,
    p_values: IntersectionP,
    upper_bounds: Callable[[Matrix], Vector | None],
) -> Adjusted:
    """The blocks hold the members and the weights of the intersections."""
    largest, at_most, attained = np.full(m, -1.0), np.zeros(m), np.zeros((m, m), dtype=bool)
    with progress("Closed test", 2 ** min(m, 62) - 1) as advance:
        for members, weights in blocks:
            upper = upper_bounds(weights)
            batches: Iterable[Indices | slice] = (
                [slice(None)] if upper is None else _contenders(members, upper, largest)
            )
            for rows in batches:
                (values, errors), where = adjusted_p_values(
                    members[rows], p_values(members[rows], weights[rows])
                )
                rises = values > largest
                largest[rises], attained[rises] = values[rises], where[rises]
                np.maximum(at_most, values + errors, out=at_most)
            advance(len(weights))
    return Adjusted(Estimate(largest, at_most - largest), attained)


def _contenders(members: Flags, upper: Vector, largest: Vector) -> Iterator[Indices]:
    """Batches of the rows that may raise a maximum, the highest first. ``largest`` changes meanwhile."""
    rows, width = np.argsort(-check_numbers(upper), kind="stable"), 1
    while (may_raise := members[rows] & (upper[rows, None] > largest)).any():
        is_chosen = (may_raise & (may_raise.cumsum(axis=0) <= width)).any(axis=1)
        yield rows[is_chosen]
        rows, width = rows[may_raise.any(axis=1) & ~is_chosen], 4 * width
