"""Adjusted p-values across analyses under the Bonferroni test, which need no search (Maurer and Bretz 2013).

The *repeated p-value* of a look is the least level at which it crosses. Let ``r_jk`` be the least of those
among the looks of hypothesis j that count at analysis k. Then, with ``A_j0 = 1``, the adjusted p-value is::

    A_ik = max over J that contain i of min over j in J of min(r_jk / w_j(J), A_j(k-1))

That is the closure of one analysis, on the p-values below. This takes no part in a decision.
"""

import numpy as np

from gmtp.common._types import Flags, Matrix, Vector
from gmtp.method._bonferroni_test import least_weighted, weighted
from gmtp.numerics._with_error import Estimate


def bonferroni_p_by_analysis(repeated: Vector, earlier: Vector, members: Flags, w: Matrix) -> Estimate:
    """For each intersection, the least alpha at which a member crosses, or was rejected before."""
    return Estimate.exact(np.minimum(least_weighted(repeated, w), np.where(members, earlier, 1).min(axis=1)))


def first_by_analysis(repeated: Vector, earlier: Vector, J: Flags, w: Vector) -> int | None:
    """The member that gives that least alpha, for the shortcut; `None` if no alpha rejects J."""
    alphas = np.minimum(weighted(repeated, w), np.where(J & (earlier < 1), earlier, np.inf))
    return int(alphas.argmin()) if alphas.min() < np.inf else None
