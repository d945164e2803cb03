"""The inverse normal combination test (Lehmacher and Wassmer 1999), for an intersection.

Each stage gives a one-sided p-value from its own data. Under the null the second is uniform or larger,
whatever was chosen at the interim. So with the *planned* information fraction t, the first p-value and the
combined one behave as those of a group sequential test do, and may meet its boundaries ``b1`` and ``b2``.
The closure of these tests is that of Bretz et al. (2006).
"""

import numpy as np

from gmtp.common._reaching import reaches
from gmtp.common._types import Vector
from gmtp.method._conditional_error import cumulative_p, own_levels, statistic


def combined_p(first: Vector, second: Vector, t: float) -> Vector:
    """The p-value of ``sqrt(t) z1 + sqrt(1 - t) z2``. It is 1 if that of either stage is."""
    combined = cumulative_p(statistic(first), second, np.array(t))
    return np.where((first < 1) & (second < 1), combined, 1)


def conditional_error(first: Vector, t: float, b1: float, b2: float) -> Vector:
    """What the p-value of the second stage must reach. It is 1 if the first stage has rejected."""
    needed = np.where(first < 1, own_levels(statistic(first), np.array(b2), np.array(t)), 0)
    return np.where(reaches(first, b1), 1, needed)
