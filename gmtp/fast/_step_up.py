"""`method._closure` for Hochberg's and Hommel's procedures, without enumeration.

On equal weights, the hardest intersection of k hypotheses that holds j is j with the largest other p-values:
the test is symmetric, and its p-value grows with each p-value. That leaves m intersections for each.
"""

from dataclasses import dataclass
from typing import cast

import numpy as np

from gmtp.common._reaching import reaches
from gmtp.common._types import Flags, Indices, Matrix, Vector
from gmtp.fast._screens import Screen
from gmtp.numerics._with_error import Estimate


@dataclass(frozen=True)
class StepUp:
    """The closure of a test that goes by the ranks of the p-values, on equal weights."""

    screen: Screen
    #: The sum of the weights in every intersection.
    total: float
    alpha: float

    def _shares(self, rank: Indices, size: Indices) -> Matrix:
        """The share of alpha for the p-value of this rank, in an intersection of this size."""
        return self.total * cast(Matrix, self.screen.rank_factors(rank, size))

    def adjust(self, p: Vector) -> tuple[Estimate, Flags]:
        """The adjusted p-values, and for each the intersection that gives it."""
        m, order = len(p), np.argsort(p, kind="stable")
        rising, adjusted, sizes = p[order], np.full(m, -1.0), np.zeros(m, dtype=int)
        for k in range(m, 0, -1):
            shares = self._shares(np.arange(1, k + 1), np.array(k))
            others = (rising[m - k + 1 :] / shares[1:]).min(initial=1)
            hardest = np.minimum(np.minimum(rising, rising[m - k]) / shares[0], others)
            sizes[hardest > adjusted] = k
            np.maximum(adjusted, hardest, out=adjusted)
        rank = np.argsort(order)
        first = (m - sizes + (np.arange(m) < m - sizes))[rank]
        return Estimate.exact(adjusted[rank]), (rank >= first[:, None]) | np.eye(m, dtype=bool)

    def __call__(self, p: Matrix) -> tuple[Flags, int]:
        """Decide many trials. Bisection finds the largest set of top p-values that is not rejected.

        A hypothesis is rejected if it reaches the level of the first rank in an intersection of that size.
        """
        m, rising = p.shape[1], np.sort(p, axis=1)
        low, high = np.zeros((len(p), 1), dtype=int), np.full((len(p), 1), m)
        for _ in range(m.bit_length()):
            size = np.maximum((low + high + 1) // 2, 1)
            rank = np.arange(1 - m, 1) + size
            falls = ((rank > 0) & reaches(rising, self.alpha * self._shares(rank, size))).any(
                axis=1, keepdims=True
            )
            low, high = np.where(falls, low, size), np.where(falls, size - 1, high)
        return (low == 0) | reaches(p, self.alpha * self._shares(np.array(1), np.maximum(low, 1))), 0
