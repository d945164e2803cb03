"""The constant of a parametric test: equation (5), for one analysis or several.

The members of an intersection have *base* boundaries ``b_jk``, which are valid under any correlation between
them. Their boundaries are ``c_k b_jk``, where ``c_k`` solves, for k = 1, 2, ... in turn (Anderson et al.
2022)::

    P(some p_jl <= c_l b_jl, for a member j and an analysis l <= k) = what may be spent by analysis k.

With several subsets, the left side is the sum of that probability over them, as in (5).

With one analysis, ``b_j = w_j alpha``, and their sum may be spent. With several and separate spending,
``b_jk`` are the boundaries that each member has alone, and the intersection may spend the sum of what its
members would. `shared_spending` gives the other choice.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from gmtp.common._types import Matrix, Vector
from gmtp.numerics._one_root import Point, rising_root
from gmtp.numerics._with_error import Estimate, check_numbers

#: For each row of boundaries, by member and then by analysis: the left side of the equation above.
Probability: TypeAlias = Callable[[Matrix], Estimate]

#: A smaller boundary would underflow in the integrals. It keeps the constant 1, which is conservative.
_LEAST_RAISED = 1e-250
#: A sampled probability is solved to this share of what its analysis adds, and to a tenth of its own error.
_SOLVED_TO = 3e-6
#: Any other is solved to this share of all that is spent, which is the rounding of its integral.
_ROUNDING = 2e-14


class Constant(NamedTuple):
    """``c_k``, with its numerical error, and that of the probability which it was solved for."""

    value: float
    error: float
    error_in_spend: float


def next_constant(
    base: Matrix, spent: Vector, earlier: Sequence[Constant], probability: Probability
) -> Constant:
    """The constant of the analysis after the ``earlier`` ones.

    It is at least 1: the earlier boundaries are at least their base, so with the constant 1 this analysis
    adds no more than its members would alone.

    ``base`` is members by analyses, and ``spent`` has what may be spent by each analysis.
    """
    k, values = len(earlier), [c.value for c in earlier]
    spent_before, inherited = (spent[k - 1], earlier[-1].error_in_spend) if earlier else (0.0, 0.0)
    largest = largest_constant(base[:, k], spent[k])
    if largest == 1:
        return Constant(1.0, 0.0, inherited)
    errors = {}

    def overspent(c: float) -> tuple[float, float]:
        crossing = probability(boundaries(base, [*values, c]).reshape(1, -1))
        errors[c], near_enough = crossing.errors[0], _ROUNDING * spent[k]
        if crossing.sampled[0]:
            near_enough += min(errors[c] / 10, _SOLVED_TO * (spent[k] - spent_before))
        return check_numbers(crossing.values)[0] - spent[k], near_enough

    # With the constant 0, only the earlier analyses spend.
    at_zero = Point(0.0, spent_before - spent[k])
    c, residual, slope = rising_root(overspent, at_zero, values[-1] if values else 1.0, 1.0, largest)
    # The error of c is that of the spends over the slope, and at most the width of its bracket.
    error_in_spend, error = errors[c] + abs(residual), largest - 1
    if slope * error > error_in_spend + inherited:
        error = (error_in_spend + inherited) / slope
    return Constant(c, error, error_in_spend)


def largest_constant(base: Vector, spent: float) -> float:
    """A bound on the constant of one analysis: no boundary can exceed all that may be spent by then."""
    if base.max() < _LEAST_RAISED:
        return 1.0
    return max(float(spent / base.max()), 1.0)


def boundaries(base: Matrix, constants: Sequence[float]) -> Matrix:
    """``c_k b_jk``, at the analyses that have a constant."""
    return np.minimum(base[:, : len(constants)] * constants, 1)


def shared_spending(
    levels: Matrix, times: Matrix, spending: Callable[[Matrix, Matrix], Matrix]
) -> tuple[Matrix, Matrix]:
    """The base boundaries, and what may be spent by each analysis, where all members spend by one function.

    An intersection spends the sum of its members' levels, at the least spending time of those with a level.
    What an analysis adds is shared out in proportion to the levels.

    ``levels`` is intersections by members, and ``times`` members by analyses.
    """
    total = levels.sum(axis=1, keepdims=True)
    spent = spending(total, np.where(levels[..., None] > 0, times, 1).min(axis=1))
    shares = levels / np.where(total > 0, total, 1)
    added = np.maximum(np.diff(spent, prepend=0), 0)
    return shares[..., None] * added[:, None, :], spent
