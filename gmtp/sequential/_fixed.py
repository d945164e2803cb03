"""Looks whose first nominal levels are fixed, as in the rule of Haybittle and Peto.

Let ``C_k`` be what the fixed looks spend by look k. At the level g, the cumulative spend is ``min(C_k, g)``
at those looks. Later it is the larger of that and ``f(g, s_k)``. No increment falls as g rises, so no nominal
level does, which is what the shortcut and the adjusted p-values need.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import ndtr, ndtri

from gmtp.common._reaching import reaches
from gmtp.common._types import Indices, Matrix, Vector
from gmtp.numerics import _crossing, _many_roots
from gmtp.numerics._many_roots import log_ratio
from gmtp.sequential._curve import WELL_ORDERED
from gmtp.sequential._schedule import HIGHEST, LEAST_P, LOWEST_SCORE, Schedule

#: A repeated p-value is a large earlier spend plus a small part. This factor keeps that part from rounding
#: away.
_UPWARDS = 1 + 1e-9


@dataclass(frozen=True)
class FixedSchedule(Schedule):
    #: The one-sided nominal levels of the first looks.
    fixed: tuple[float, ...]

    def until(self, analysis: int) -> Self:
        so_far = super().until(analysis)
        return replace(so_far, fixed=self.fixed[: len(so_far.analyses)])

    @cached_property
    def spent_by_fixed(self) -> Vector:
        """``C_k`` at each of the fixed looks."""
        bounds = -ndtri(np.array([self.fixed]))
        first = _crossing.first_crossings(self.information[: len(self.fixed)], bounds)[0]
        first[:1] = self.fixed[:1]  # to the last digit
        return first.cumsum()

    def spends(self, levels: Vector) -> Matrix:
        at_fixed = np.minimum(self.spent_by_fixed, levels[:, None])
        by_function = self.curve.spent(levels[:, None], np.array(self.times[len(self.fixed) :]))
        later = np.maximum(by_function, at_fixed.max(axis=1, keepdims=True, initial=0))
        return np.maximum(np.diff(np.hstack([at_fixed, later]), prepend=0), 0)

    def levels(self, levels: Vector) -> Matrix:
        nominal, count = super().levels(levels), len(self.fixed)
        is_affordable = reaches(self.spent_by_fixed, levels[:, None])
        nominal[:, :count] = np.where(is_affordable, self.fixed, nominal[:, :count])
        return nominal

    def repeated_p(self, p: Vector) -> Vector:
        if len(self.times) == len(self.fixed):
            return self._repeated_at_fixed_look(p)
        return self._repeated_at_free_look(p)

    def _repeated_at_fixed_look(self, p: Vector) -> Vector:
        """The level that pays for the earlier looks and for a bound at p. No level lifts the fixed bound."""
        needed = p
        if len(self.fixed) > 1:
            bounds = np.tile(-ndtri(np.array(self.fixed)), (len(p), 1))
            bounds[:, -1] = -ndtri(p)
            here = _crossing.first_crossings(self.information, bounds)[:, -1]
            needed = np.minimum((self.spent_by_fixed[-2] + here) * _UPWARDS, self.spent_by_fixed[-1])
        return np.where(reaches(p, self.fixed[-1]), needed, 1)

    def _repeated_at_free_look(self, p: Vector) -> Vector:
        """The look spends nothing until the spending function has passed what the fixed looks spend."""
        follows_free_look = len(self.times) > len(self.fixed) + 1
        if follows_free_look and not self.curve.rises(*self.times[-2:]):
            return np.ones(len(p))
        p = np.maximum(p, LEAST_P)
        lowest = self.curve.level_that_spends(np.maximum(p, self.spent_by_fixed[-1]), self.times[-1])

        def excess(at: Indices, x: Vector) -> tuple[Vector, float]:
            spends = self.spends(np.exp(x))
            paths, _ = _crossing.paths_at_last(self.information, spends)
            before = spends[:, :-1].sum(axis=1)
            return log_ratio(before + spends[:, -1], before + paths.beyond(-ndtri(p[at]))), 0

        top = math.log(HIGHEST)
        start = np.minimum(np.log(lowest), top)
        x = _many_roots.solve(excess, start, 1, start, top, math.log(WELL_ORDERED)).x
        return np.where(x < top, np.exp(x) * _UPWARDS, 1)

    def repeated_p_curves(self, most: float) -> list[tuple[Vector, Vector]]:
        """A nominal level can stay flat as the level rises, so the points are spread over the p-values."""
        curves = []
        for analysis, highest in zip(self.analyses, self.levels(np.array([most]))[0], strict=True):
            scores = np.empty(0)
            if highest > ndtr(LOWEST_SCORE):
                scores = np.linspace(LOWEST_SCORE, ndtri(highest), 500)
            repeated = self.until(analysis).repeated_p(ndtr(scores)) if len(scores) else scores
            curves.append((scores, ndtri(repeated)))
        return curves
