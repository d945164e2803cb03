"""The standard order of the intersections, and the limit on listing them.

Intersection number ``r`` lacks the hypotheses whose binary digit in ``r`` is 1, the first hypothesis
being the highest digit. So number 0 has all hypotheses, number 1 all but the last, and number
``2^m - 1`` is the empty set.
"""

import numpy as np

from gmtp.common._errors import InputError
from gmtp.common._types import Flags, Indices, Names

MAX_ENUMERATED = 22
BLOCK_BITS = 14


def check_enumerable(m: int) -> None:
    if m > MAX_ENUMERATED:
        raise InputError(
            f"This needs all 2^{m} - 1 intersections of {m} hypotheses, and the limit for that is "
            f"{MAX_ENUMERATED} hypotheses. Past it, the shortcut works: Bonferroni on any graph, or the "
            "common-c or Xie test on proportional weights, such as a Holm graph. Single intersections "
            "can be looked up at any size."
        )


def bits(m: int) -> Indices:
    """What the removal of each hypothesis adds to the number of an intersection."""
    return 1 << np.arange(m - 1, -1, -1)


def members_of(numbers: Indices, m: int) -> Flags:
    """The members of each intersection, shape (k, m). Past 62 hypotheses only the first have numbers."""
    low = min(m, 62)
    members = np.ones((m, len(numbers)), dtype=bool)
    for row, bit in zip(members[m - low :], bits(low), strict=True):
        np.equal(numbers & bit, 0, out=row)
    return members.T


def numbers_of(members: Flags) -> Indices:
    return ~members @ bits(members.shape[1])


def label(members: Flags, names: Names) -> str:
    return ", ".join(names[j] for j in np.flatnonzero(members))
