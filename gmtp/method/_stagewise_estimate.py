"""The estimate of an effect after a group sequential test, by the stagewise ordering.

A trial that stops at look k with the statistic z is outdone by any that crosses an earlier boundary, and by
any that reaches look k with a larger statistic (Tsiatis, Rosner and Mehta 1984). If ``Z_k`` has the mean d::

    P_d(a more extreme outcome) = P_d(some Z_l >= u_l, l < k) + P_d(no crossing before k, and Z_k >= z)

That rises with d. The d at which it is 1/2 is median-unbiased, and those at ``a`` and ``1 - a`` are the
limits of an exact confidence interval. At the first look they are the usual estimate and limits.
"""

from collections.abc import Sequence

import numpy as np

from gmtp.common._types import Vector
from gmtp.numerics._crossing import first_crossings

#: The mean is sought within so many standard errors of where it must lie.
_REACH = 10


def more_extreme(information: Sequence[float], upper: Vector, lower: Vector, z: float, d: float) -> float:
    """The probability above. ``upper`` and ``lower`` are the boundaries in z at the looks before the last."""
    means = d * np.sqrt(np.array(information) / information[-1])
    barriers = np.append(upper, z) - means, np.append(lower, -np.inf) - means
    return float(first_crossings(information, barriers[0][None], barriers[1][None]).sum())


def mean_at(
    information: Sequence[float], upper: Vector, lower: Vector, z: float, probability: float
) -> float:
    """The mean d at which a more extreme outcome has this probability."""
    from scipy.optimize import brentq

    # A boundary of an earlier look is as likely crossed as not at this mean.
    scales = np.sqrt(information[-1] / np.array(information))
    halfway = np.array([*(upper * scales[:-1]), *(lower * scales[:-1]), z])
    halfway, reach = halfway[np.isfinite(halfway)], _REACH * scales[0]
    return brentq(
        lambda d: more_extreme(information, upper, lower, z, d) - probability,
        halfway.min() - reach,
        halfway.max() + reach,
        xtol=1e-11,
    )
