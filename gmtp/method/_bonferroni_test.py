"""The weighted Bonferroni test, from section 2 of the paper: J is rejected if some ``p_j <= w_j alpha``."""

import numpy as np

from gmtp.common._types import Matrix, Vector


def weighted(p: Vector, w: Matrix) -> Matrix:
    """``p_j / w_j``. A hypothesis without weight takes no part, so this is infinite there, even for p = 0."""
    with np.errstate(all="ignore"):
        return np.fmin(p / w, np.inf)  # fmin passes over the NaN of 0 / 0.


def least_weighted(p: Vector, w: Matrix) -> Vector:
    """The paper's ``q_J``: the least ``p_j / w_j`` of each intersection."""
    with np.errstate(all="ignore"):
        return np.fmin.reduce(p / w, axis=1, initial=np.inf)


def bonferroni_p(p: Vector, w: Matrix) -> Vector:
    """The p-value of each intersection."""
    return np.minimum(least_weighted(p, w), 1)
