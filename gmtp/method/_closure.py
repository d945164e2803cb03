"""The closure principle, from section 2 of the paper.

A hypothesis is rejected if every intersection that contains it is. So its adjusted p-value is the largest
p-value of those intersections, and it is rejected if that is at or below alpha.
"""

from collections.abc import Callable
from itertools import product
from typing import NamedTuple, TypeAlias

import numpy as np

from gmtp.common._types import Flags, Matrix
from gmtp.numerics._with_error import Estimate, check_numbers

#: From the members and the weights of some intersections, a row for each: their p-values.
IntersectionP: TypeAlias = Callable[[Flags, Matrix], Estimate]


class Adjusted(NamedTuple):
    p: Estimate
    #: Row j: the members of the intersection whose p-value is the adjusted p-value of hypothesis j.
    attained: Flags


def intersections(m: int) -> Flags:
    """The members of all ``2^m - 1`` intersections, from that of all hypotheses down."""
    return np.array([J for J in product([True, False], repeat=m) if any(J)])


def adjusted_p_values(members: Flags, p_J: Estimate) -> Adjusted:
    """For each hypothesis, the largest p-value among these intersections that contain it; -1 if none does."""
    containing = np.where(members, check_numbers(p_J.values)[:, None], -1)
    adjusted = containing.max(axis=0)
    at_most = np.where(members, (p_J.values + p_J.errors)[:, None], -1).max(axis=0)
    return Adjusted(Estimate(adjusted, at_most - adjusted), members[containing.argmax(axis=0)])
