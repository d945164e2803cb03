"""The distribution of one statistic: normal, or t with ``df`` degrees of freedom."""

import numpy as np
from scipy import special

from gmtp.common._types import Matrix, Vector

#: A normal threshold this far out is never crossed: its tail is below the smallest float.
FAR = 40.0


def threshold(tail: Matrix, df: float | None) -> Matrix:
    """The value that the statistic exceeds with chance ``tail``."""
    if df is None:
        return -special.ndtri(tail)
    # Through the beta distribution, taking each of x and 1 - x from the inverse that keeps its digits.
    both = 2 * np.minimum(tail, 1 - tail)
    x = special.betaincinv(df / 2, 0.5, both)
    rest = np.where(x < 0.5, 1 - x, special.betainccinv(0.5, df / 2, both))
    with np.errstate(divide="ignore", over="ignore"):
        # Where x underflows, the tail is a pure power of the threshold.
        power = np.sqrt(df) * (both * df / 2 * special.beta(df / 2, 0.5)) ** (-1 / df)
        size = np.where(x < 1e-200, power, np.sqrt(df * rest / x))
    return np.where(tail <= 0.5, size, -size)


def thresholds(chances: Vector, df: Vector) -> Vector:
    """`threshold` for statistics that each have their own ``df``, infinite if normal."""
    return np.array([threshold(chances[[j]], None if d == np.inf else d)[0] for j, d in enumerate(df)])


def tails(statistics: Matrix, df: Vector) -> Matrix:
    """The chance of a value above each statistic. The first axis runs over the hypotheses."""
    chances = special.ndtr(-statistics)
    for j in np.flatnonzero(df < np.inf):
        chances[j] = special.stdtr(df[j], -statistics[j])
    return chances
