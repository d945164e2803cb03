"""The looks of one hypothesis, with their nominal levels and repeated p-values."""

import bisect
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import ndtr, ndtri

from gmtp.common._types import Indices, Matrix, Vector
from gmtp.numerics import _crossing, _many_roots
from gmtp.numerics._many_roots import log_ratio
from gmtp.sequential._curve import WELL_ORDERED, Curve

#: The largest level that a search tries. Past it, a repeated or an adjusted p-value is 1.
HIGHEST = 1 - 1e-9
#: A smaller p-value is solved as this one, which is conservative and keeps the integrals from underflow.
LEAST_P = 1e-250
#: The search for a repeated p-value starts with this guess at the slope of log(spend) in log(level).
_FIRST_SLOPE = 1.1
#: In a simulation, a smaller normal quantile is taken as this one.
LOWEST_SCORE = -12


@dataclass(frozen=True)
class Schedule:
    """The looks of one hypothesis, past and to come. Tuples have an entry for each; analyses count from 0."""

    curve: Curve
    analyses: tuple[int, ...]
    information: tuple[float, ...]
    #: The information over the planned final information.
    fractions: tuple[float, ...]
    #: The spending times.
    times: tuple[float, ...]
    #: The analysis of the last look, even if that is skipped.
    last: int

    def until(self, analysis: int) -> Self:
        """The looks up to this analysis, and nothing of those after it."""
        n = bisect.bisect_right(self.analyses, analysis)
        return replace(
            self,
            analyses=self.analyses[:n],
            information=self.information[:n],
            fractions=self.fractions[:n],
            times=self.times[:n],
            last=min(self.last, analysis),
        )

    def information_at(self, analysis: int) -> float:
        return self.information[self.analyses.index(analysis)]

    def fraction_at(self, analysis: int) -> float:
        return self.fractions[self.analyses.index(analysis)]

    def time_by(self, analysis: int) -> float:
        """The spending time of the latest look up to this analysis; 0 before the first."""
        return (0.0, *self.times)[bisect.bisect_right(self.analyses, analysis)]

    def spends(self, levels: Vector) -> Matrix:
        """For each level, what each look adds to the amount spent."""
        return self.curve.spends(levels, np.array(self.times))

    def spent(self, levels: Vector, count: int) -> Matrix:
        """For each level, what is spent by each of the first ``count`` analyses."""
        return self.curve.spent(levels[:, None], np.array([self.time_by(k) for k in range(count)]))

    def level_that_spends(self, amount: Vector, analysis: int) -> Vector:
        """A level below which less than ``amount`` is spent by this analysis."""
        return self.curve.level_that_spends(amount, self.time_by(analysis))

    def levels(self, levels: Vector) -> Matrix:
        """For each level, the nominal level at each look, as if the hypothesis had always had that level."""
        distinct, inverse = np.unique(levels, return_inverse=True)
        nominal = np.zeros((len(distinct), len(self.times)))
        if self.times:
            nominal[distinct > 0] = _crossing.nominal_levels(
                self.information, self.spends(distinct[distinct > 0])
            )
        return nominal[inverse]

    def repeated_p(self, p: Vector) -> Vector:
        """For p-values at the last look: the smallest level at which each crosses."""
        before, time = (0.0, *self.times)[-2:]
        if not self.curve.rises(before, time):
            return np.ones(len(p))
        # A nominal level is at most all that is spent, and equals it where nothing was spent before.
        found = np.minimum(self.curve.level_that_spends(p, time), 1)
        rows = np.flatnonzero((p > 0) & (found < HIGHEST) & self.curve.rises(0, before))
        bounds = -ndtri(floored := np.maximum(p[rows], LEAST_P))

        def excess(at: Indices, x: Vector) -> tuple[Vector, float]:
            spends = self.spends(np.exp(x))
            paths, _ = _crossing.paths_at_last(self.information, spends)
            return log_ratio(spends[:, -1], paths.beyond(bounds[at])), 0

        top = math.log(HIGHEST)
        start = np.minimum(np.log(self.curve.level_that_spends(floored, time)), top)
        slope = _FIRST_SLOPE / (time if self.curve.kind == "obrien_fleming" else 1)
        x = _many_roots.solve(excess, start, slope, start, top, math.log(WELL_ORDERED)).x
        found[rows] = np.where(x < top, np.exp(x), 1)
        return found

    def repeated_p_curves(self, most: float) -> list[tuple[Vector, Vector]]:
        """For each look, p-values and their repeated p-values up to ``most``, as normal quantiles."""
        levels = np.linspace(LOWEST_SCORE, ndtri(most), 500)
        nominal = ndtri(self.levels(ndtr(levels))).T
        return [(own[own > -_crossing.FAR], levels[own > -_crossing.FAR]) for own in nominal]


def repeated_p(schedules: Sequence[Schedule], p: Matrix) -> Matrix:
    """Hypotheses by analyses, with NaN where there is no look. Equal schedules are solved together."""
    found = np.full(p.shape, np.nan)
    for k in range(p.shape[1]):
        alike = defaultdict(list)
        for j in np.flatnonzero(~np.isnan(p[:, k])).tolist():
            alike[schedules[j].until(k)].append(j)
        for schedule, rows in alike.items():
            found[rows, k] = schedule.repeated_p(p[rows, k])
    return found


def bonferroni_levels(schedules: Sequence[Schedule], levels: Matrix, count: int) -> Matrix:
    """Rows by hypotheses by the first ``count`` analyses, with 0 where there is no look."""
    nominal, alike = np.zeros((*levels.shape, count)), defaultdict(list)
    for j, schedule in enumerate(schedules):
        alike[schedule.until(count - 1)].append(j)
    for schedule, columns in alike.items():
        own = schedule.levels(levels[:, columns].ravel())
        at = np.ix_(range(len(levels)), columns, schedule.analyses)
        nominal[at] = own.reshape(len(levels), len(columns), len(schedule.analyses))
    return nominal
