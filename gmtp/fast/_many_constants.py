"""`method._parametric_tests.constant` for many intersections, whose searches go side by side."""

from collections.abc import Callable, Sequence

import numpy as np

from gmtp.common._types import Indices, Matrix, Vector
from gmtp.numerics import _many_roots
from gmtp.numerics._with_error import Effort, Estimate


def many_constants(
    levels: Matrix,
    subsets: Sequence[Indices],
    probability: Callable[[Matrix, Effort], Estimate],
    effort: Effort,
) -> Estimate:
    """The constant for each row of Bonferroni levels.

    A union is at least its largest part, which bounds the constant from above.
    """
    largest = sum(levels[:, columns].max(axis=1) for columns in subsets)
    spare = sum(levels[:, columns].sum(axis=1) - levels[:, columns].max(axis=1) for columns in subsets)
    most = 1 + spare / np.where(largest > 0, largest, 1)
    rows, noise = np.flatnonzero(most > 1), np.zeros(len(levels))

    def overspent(at: Indices, log_c: Vector, effort: Effort) -> Estimate:
        base = levels[rows[at]]
        crossing = probability(np.exp(log_c)[:, None] * base, effort)
        noise[rows[at]] = crossing.errors / crossing.values
        return Estimate(np.log(crossing.values / base.sum(axis=1)), noise[rows[at]])

    # The probability is nearly a power of c, so the secant method in logarithms needs about four steps.
    start, slope = np.zeros(len(rows)), np.full(len(rows), 0.93)
    roots = _many_roots.solve_integrals(overspent, start, slope, 0, np.log(most[rows]), effort)
    c, errors = np.ones(len(levels)), np.zeros(len(levels))
    c[rows] = np.clip(np.exp(roots.x), 1, most[rows])
    errors[rows] = c[rows] * (noise[rows] + abs(roots.residual) / 4) / np.minimum(roots.slope, 1)
    return Estimate(c, errors)
