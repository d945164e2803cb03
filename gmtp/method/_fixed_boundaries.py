"""First looks with fixed boundaries, as in the rule of Haybittle (1971) and Peto et al. (1976).

Let ``C_k`` be what the fixed looks spend by look k. At the level g, the cumulative spend is ``min(C_k, g)``
at those looks. Later it is the larger of that and ``f(g, s_k)``. No increment falls as g rises, so no
boundary does, which is what the shortcut and the adjusted p-values need.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import ndtri

from gmtp.common._reaching import reaches
from gmtp.common._types import Matrix, Vector
from gmtp.method._boundaries_by_spending import LEAST_P, Boundaries, Floats
from gmtp.numerics._crossing import first_crossings
from gmtp.numerics._many_roots import log_ratio

#: A repeated p-value is a large earlier spend plus a small part. This factor keeps that from rounding away.
_UPWARDS = 1 + 1e-9


@dataclass(frozen=True)
class FixedBoundaries(Boundaries):
    #: The boundaries of the first looks.
    fixed: Floats

    def first(self, n: int) -> Self:
        return replace(super().first(n), fixed=self.fixed[:n])

    @property
    def spent_by_fixed(self) -> Vector:
        """``C_k`` at each of the fixed looks."""
        spends = first_crossings(self.information[: len(self.fixed)], -ndtri(np.array([self.fixed])))[0]
        spends[:1] = self.fixed[:1]  # to the last digit
        return spends.cumsum()

    def spends(self, g: Vector) -> Matrix:
        at_fixed = np.minimum(self.spent_by_fixed, g[:, None])
        by_function = self.f.spent(g[:, None], np.array(self.s[len(self.fixed) :]))
        later = np.maximum(by_function, at_fixed.max(axis=1, keepdims=True, initial=0))
        return np.maximum(np.diff(np.hstack([at_fixed, later]), prepend=0), 0)

    def at(self, g: Vector) -> Matrix:
        b, count = super().at(g), len(self.fixed)
        is_affordable = reaches(self.spent_by_fixed, g[:, None])
        b[:, :count] = np.where(is_affordable, self.fixed, b[:, :count])
        return b

    def repeated_p(self, p: Vector) -> Vector:
        if len(self.s) == len(self.fixed):
            return self._repeated_at_fixed_look(p)
        return self._repeated_at_free_look(p)

    def _repeated_at_fixed_look(self, p: Vector) -> Vector:
        """The level that pays for the earlier looks and for a boundary at p. No level lifts a fixed one."""
        needed, C = p, self.spent_by_fixed
        if len(self.fixed) > 1:
            z = np.tile(-ndtri(np.array(self.fixed)), (len(p), 1))
            z[:, -1] = -ndtri(p)
            needed = np.minimum((C[-2] + first_crossings(self.information, z)[:, -1]) * _UPWARDS, C[-1])
        return np.where(reaches(p, self.fixed[-1]), needed, 1)

    def _repeated_at_free_look(self, p: Vector) -> Vector:
        """The look spends nothing until the spending function has passed what the fixed looks spend."""
        follows_free_look = len(self.s) > len(self.fixed) + 1
        if not self.f.rises(self.s[-2] if follows_free_look else 0, self.s[-1]):
            return np.ones(len(p))
        p = np.maximum(p, LEAST_P)
        lowest = self.f.level_that_spends(np.maximum(p, self.spent_by_fixed[-1]), self.s[-1])
        return np.minimum(self._least_level(p, lowest, 1) * _UPWARDS, 1)

    def _excess(self, spends: Matrix, crossing: Vector) -> Vector:
        """With the earlier spends on both sides, as the last look may add nothing."""
        before = spends[:, :-1].sum(axis=1)
        return log_ratio(before + spends[:, -1], before + crossing)
