"""The p-values of a trial beside their boundaries, in any intersection and at any alpha. All is one-sided."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np

from gmtp.common._frozen import Uncached
from gmtp.common._reaching import reaches
from gmtp.common._types import Flags, LookBack, Matrix, Vector
from gmtp.method._closure_by_analysis import Intersection
from gmtp.method._least_alpha import Distance
from gmtp.numerics._with_error import check_numbers
from gmtp.sequential._schedule import Schedule, repeated_p
from gmtp.sequential._timetable import Timetable
from gmtp.weighting._scheme_weights import Weights

#: A smaller relative error in a boundary is that of quadrature, and puts no decision in doubt.
_EXACT = 1e-8


class _Comparison(NamedTuple):
    """A p-value that counts in an intersection, and its boundary there."""

    hypothesis: int
    p: float
    #: The boundary lies between these two. Under Bonferroni it is both.
    lowest: float
    highest: float
    #: Gives the boundary and its numerical error, which may take integrals.
    solved: Callable[[], tuple[float, float]]


@dataclass(frozen=True, eq=False)
class Comparisons(Uncached):
    weights: Weights
    timetable: Timetable
    look_back: LookBack
    #: Hypotheses by the analyses so far, with NaN where there is no p-value.
    p: Matrix

    @cached_property
    def counted(self) -> list[Flags]:
        """For each analysis, hypotheses by analyses: the p-values that count there."""
        present, observed = self.p.shape[1], ~np.isnan(self.p)
        return [self.timetable.counted(k, self.look_back)[:, :present] & observed for k in range(present)]

    @cached_property
    def repeated(self) -> Matrix:
        """The repeated p-values, in the shape of the p-values."""
        repeated = repeated_p(self.timetable.schedules, self.p)
        check_numbers(repeated[~np.isnan(self.p)])
        return repeated

    def crosses_alone(self, j: int, level: float, k: int) -> bool:
        """Whether a p-value of hypothesis j that counts at analysis k reaches its boundary at this level."""
        looks = self.counted[k][j] & reaches(self.p[j], level)  # No boundary is above the level.
        return any(
            reaches(self.p[j, look], self.boundary_alone(j, level, look)) for look in looks.nonzero()[0]
        )

    def boundary_alone(self, j: int, level: float, look: int) -> float:
        """The boundary of a hypothesis under the Bonferroni test."""
        schedule = self.timetable.schedules[j]
        return float(self._nominal_levels(schedule, level)[schedule.analyses.index(look)])

    def crossing(self, J: Intersection, k: int, alpha: float, errors: int = 0) -> int | None:
        """A member with a p-value that counts at analysis k and reaches its boundary in J, if there is one.

        A boundary is solved only if the limits between which it lies leave the answer open. To see whether
        a decision is in doubt, it can be moved by so many of its numerical ``errors``.
        """
        comparisons = list(self._in_intersection(J, k, alpha))
        for x in comparisons:
            if reaches(x.p, x.lowest):
                return x.hypothesis
        for x in comparisons:
            if reaches(x.p, x.highest):
                boundary, error = x.solved()
                if error > _EXACT * boundary:
                    boundary += errors * error
                if reaches(x.p, boundary):
                    return x.hypothesis
        return None

    def distance(self, J: Intersection, k: int, alpha: float) -> Distance:
        """How far J is from crossing at analysis k. It is only rough for a p-value that cannot cross."""
        distances = [Distance(math.inf, 0)]
        for x in self._in_intersection(J, k, alpha):
            if reaches(x.p, x.highest):
                boundary, error = x.solved()
            else:
                boundary, error = math.sqrt(x.lowest) * math.sqrt(x.highest), 0
            if boundary > 0:
                distances.append(Distance(x.p / boundary, error / boundary))
        return min(distances)

    def weights_in(self, J: Intersection) -> Vector:
        return self._weights_in(J)

    def _in_intersection(self, J: Intersection, k: int, alpha: float) -> Iterator[_Comparison]:
        levels = self.weights_in(J) * alpha
        counted = self.counted[k] & (levels > 0)[:, None]
        for j in self.timetable.alone:
            for look in np.flatnonzero(counted[j]).tolist():
                boundary = self.boundary_alone(j, float(levels[j]), look)
                yield _Comparison(j, float(self.p[j, look]), boundary, boundary, partial(_exact, boundary))
        for group in self.timetable.groups:
            for row, look in np.argwhere(counted[group.columns]).tolist():
                j, boundaries = group.columns[row], group.boundaries(levels[group.columns])
                solved = partial(boundaries.at, row, look)
                lowest, highest = float(boundaries.lowest[row, look]), float(boundaries.highest[row, look])
                yield _Comparison(j, float(self.p[j, look]), lowest, highest, solved)

    @cached_property
    def _weights_in(self) -> Callable[[Intersection], Vector]:
        everyone = np.arange(len(self.p))
        return cache(lambda J: self.weights.of(np.isin(everyone, J))[0])

    @cached_property
    def _nominal_levels(self) -> Callable[[Schedule, float], Vector]:
        return cache(lambda schedule, level: check_numbers(schedule.levels(np.array([level]))[0]))


def _exact(boundary: float) -> tuple[float, float]:
    return boundary, 0.0
