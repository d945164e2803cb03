"""The looks of each hypothesis among the analyses of the trial."""

import bisect
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gmtp.common._types import Matrix, Vector
from gmtp.method._boundaries_by_spending import Boundaries


@dataclass(frozen=True)
class Schedule:
    """The looks of one hypothesis, past and to come. Tuples have an entry for each; analyses count from 0."""

    boundaries: Boundaries
    analyses: tuple[int, ...]
    #: The information over the planned final information.
    fractions: tuple[float, ...]
    #: The analysis of the last look, even if that is skipped.
    last: int

    @property
    def information(self) -> tuple[float, ...]:
        return self.boundaries.information

    def until(self, analysis: int) -> "Schedule":
        """The looks up to this analysis, and nothing of those after it."""
        n = bisect.bisect_right(self.analyses, analysis)
        return Schedule(
            self.boundaries.first(n), self.analyses[:n], self.fractions[:n], min(self.last, analysis)
        )

    def information_at(self, analysis: int) -> float:
        return self.information[self.analyses.index(analysis)]

    def fraction_at(self, analysis: int) -> float:
        return self.fractions[self.analyses.index(analysis)]

    def time_by(self, analysis: int) -> float:
        """The spending time of the latest look up to this analysis; 0 before the first."""
        return (0.0, *self.boundaries.s)[bisect.bisect_right(self.analyses, analysis)]

    def spent(self, levels: Vector, count: int) -> Matrix:
        """For each level, what is spent by each of the first ``count`` analyses."""
        by_look = np.insert(self.until(count - 1).boundaries.spent(levels), 0, 0, axis=1)
        return by_look[:, np.searchsorted(self.analyses, range(count), "right")]

    def levels(self, levels: Vector) -> Matrix:
        """For each level, the nominal level at each look, as if the hypothesis had always had that level."""
        return self.boundaries.at_each(levels)


def repeated_p(schedules: Sequence[Schedule], p: Matrix) -> Matrix:
    """Hypotheses by analyses, with NaN where there is no look. Equal schedules are solved together."""
    repeated = np.full(p.shape, np.nan)
    for k in range(p.shape[1]):
        alike = defaultdict(list)
        for j in np.flatnonzero(~np.isnan(p[:, k])).tolist():
            alike[schedules[j].until(k)].append(j)
        for schedule, rows in alike.items():
            repeated[rows, k] = schedule.boundaries.repeated_p(p[rows, k])
    return repeated


def bonferroni_levels(schedules: Sequence[Schedule], levels: Matrix, count: int) -> Matrix:
    """Rows by hypotheses by the first ``count`` analyses, with 0 where there is no look."""
    nominal, alike = np.zeros((*levels.shape, count)), defaultdict(list)
    for j, schedule in enumerate(schedules):
        alike[schedule.until(count - 1)].append(j)
    for schedule, columns in alike.items():
        by_look = schedule.levels(levels[:, columns].ravel())
        at = np.ix_(range(len(levels)), columns, schedule.analyses)
        nominal[at] = by_look.reshape(len(levels), len(columns), len(schedule.analyses))
    return nominal
