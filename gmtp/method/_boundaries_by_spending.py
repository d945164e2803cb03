"""The boundaries of one hypothesis (Lan and DeMets 1983), and its repeated p-values (Maurer and Bretz 2013).

At the level g, the boundaries ``b_k`` are nominal levels. They solve, under the null, for k = 1, 2, ...::

    P(p_1 > b_1, ..., p_(k-1) > b_(k-1), p_k <= b_k) = f(g, s_k) - f(g, s_(k-1))

The statistics are normal, and those of two looks with the information ``m < n`` have the correlation
``sqrt(m / n)``. All is one-sided. ``g`` holds several levels, and a matrix is levels by looks.
"""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self, TypeAlias

import numpy as np
from scipy.special import ndtr, ndtri

from gmtp.common._types import Indices, Matrix, Vector
from gmtp.numerics import _crossing, _many_roots

if TYPE_CHECKING:
    from gmtp.method._spending_functions import Formula

Floats: TypeAlias = tuple[float, ...]

#: Up to this level, just below ``2 Phi(-1)``, the boundaries of O'Brien-Fleming spending rise with it. For
#: the slope of f in g rises with s as long as ``Phi^-1(1 - g/2)^2 >= s``, so that no increment falls.
WELL_ORDERED = 0.317
#: The largest level that a search tries. Past it, a repeated or an adjusted p-value is 1.
HIGHEST = 1 - 1e-9
#: A smaller p-value is solved as this one, which is conservative and keeps the integrals from underflow.
LEAST_P = 1e-250
#: A boundary rises a little faster with the level than what is spent. This only starts a search.
_FASTER = 1.1
#: So many levels are solved together, which bounds the memory.
_BLOCK = 256


def time_on_line(n: float, n_before: float, s_before: float, n_final: float) -> float:
    """The spending time at the information n, after an amendment.

    It lies on the straight line from the last look, with ``n_before`` and ``s_before``, to 1 at the new final
    information. Before any look that is ``n / n_final``. The past times stay, so the past boundaries do.
    """
    if n >= n_final:
        return 1.0
    return s_before + (1 - s_before) * (n - n_before) / (n_final - n_before)


@dataclass(frozen=True)
class Boundaries:
    """The looks of one hypothesis, with the information and the spending time ``s_k`` of each."""

    f: "Formula"
    information: Floats
    s: Floats

    def first(self, n: int) -> Self:
        """The first n looks, and nothing of those after them."""
        return replace(self, information=self.information[:n], s=self.s[:n])

    def spends(self, g: Vector) -> Matrix:
        """The right side of the equation: what each look adds."""
        return self.f.spends(g, np.array(self.s))

    def spent(self, g: Vector) -> Matrix:
        """What is spent by each look."""
        return self.f.spent(g[:, None], np.array(self.s))

    def at(self, g: Vector) -> Matrix:
        """``b_k``, for levels above 0."""
        spends = self.spends(g)
        if len(self.s) == 1:
            return spends
        paths, z = _crossing.paths_at_last(self.information, spends)
        z.append(paths.barrier_for(spends[:, -1], spends.sum(axis=1)))
        # Where nothing was spent before, the boundary is what is spent, to the last digit.
        follows_spending = np.insert(spends.cumsum(axis=1)[:, :-1] > 0, 0, False, axis=1)
        return np.where(follows_spending, ndtr(-np.array(z).T), spends)

    def at_each(self, g: Vector) -> Matrix:
        """The same for any levels: 0 has the boundaries 0, and each other one is solved once."""
        distinct, inverse = np.unique(g, return_inverse=True)
        b = np.zeros((len(distinct), len(self.s)))
        if self.s:
            for first in range(np.count_nonzero(distinct == 0), len(distinct), _BLOCK):
                b[first : first + _BLOCK] = self.at(distinct[first : first + _BLOCK])
        return b[inverse]

    def repeated_p(self, p: Vector) -> Vector:
        """For p-values at the last look: the least level at which each reaches its boundary."""
        before, s = (0.0, *self.s)[-2:]
        if not self.f.rises(before, s):
            return np.ones(len(p))
        # A boundary is at most all that is spent, and equals it where nothing was spent before.
        repeated = np.minimum(self.f.level_that_spends(p, s), 1)
        rows = np.flatnonzero((p > 0) & (repeated < HIGHEST) & self.f.rises(0, before))
        p = np.maximum(p[rows], LEAST_P)
        repeated[rows] = self._least_level(p, self.f.level_that_spends(p, s), _FASTER * self.f.elasticity(s))
        return repeated

    def _least_level(self, p: Vector, lowest: Vector, slope: float) -> Vector:
        """The g, from ``lowest`` up, at which the equation of the last look holds with p as its boundary."""

        def excess(rows: Indices, log_g: Vector) -> tuple[Vector, float]:
            spends = self.spends(np.exp(log_g))
            paths, _ = _crossing.paths_at_last(self.information, spends)
            return self._excess(spends, paths.beyond(-ndtri(p[rows]))), 0

        top = math.log(HIGHEST)
        start = np.minimum(np.log(lowest), top)
        log_g = _many_roots.solve(excess, start, slope, start, top, math.log(WELL_ORDERED)).x
        return np.where(log_g < top, np.exp(log_g), 1)

    def _excess(self, spends: Matrix, crossing: Vector) -> Vector:
        """The log of the right side of the last look's equation over its left side, ``crossing``."""
        return _many_roots.log_ratio(spends[:, -1], crossing)

    @property
    def spent_by_fixed(self) -> Vector:
        """What is spent by each look whose boundary is fixed, whatever the level. Here there is none."""
        return np.empty(0)

    def fault_off_plan(self) -> str | None:
        """Why these boundaries do not hold at this information. A spending function holds at any."""
        return None
