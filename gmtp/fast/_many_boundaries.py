"""`Boundaries.at` for many levels: each distinct one is solved once, in blocks that fit the memory."""

import numpy as np

from gmtp.common._types import Matrix, Vector
from gmtp.method._boundaries_by_spending import Boundaries

_BLOCK = 256


def at_many_levels(boundaries: Boundaries, levels: Vector) -> Matrix:
    """Levels by looks. The level 0 has the boundaries 0."""
    distinct, inverse = np.unique(levels, return_inverse=True)
    nominal = np.zeros((len(distinct), len(boundaries.s)))
    if boundaries.s:
        for first in range(np.count_nonzero(distinct <= 0), len(distinct), _BLOCK):
            nominal[first : first + _BLOCK] = boundaries.at(distinct[first : first + _BLOCK])
    return nominal[inverse]
