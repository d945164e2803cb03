"""The looks of all hypotheses together, and their nominal levels in any intersection."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gmtp.common._types import Flags, Matrix
from gmtp.distribution._overlap import Links
from gmtp.method._looks_together import looks_that_count
from gmtp.numerics._with_error import Estimate
from gmtp.sequential._parametric_group import Group
from gmtp.sequential._schedule import Schedule, bonferroni_levels


@dataclass(frozen=True, eq=False)
class Timetable:
    """The looks of all hypotheses: as observed so far, and as planned from there on."""

    schedules: tuple[Schedule, ...]
    groups: list[Group]
    #: The number of analyses.
    count: int
    #: 2 if alpha and the levels are two-sided, and else 1. The schedules and groups are one-sided.
    scale: int
    #: The overlaps and correlations that the groups count on.
    links: Links

    @cached_property
    def looks(self) -> Flags:
        """Hypotheses by analyses."""
        return np.array([[k in s.analyses for k in range(self.count)] for s in self.schedules])

    @property
    def alone(self) -> list[int]:
        """The hypotheses that get the Bonferroni test."""
        return sorted(set(range(len(self.schedules))).difference(*(group.columns for group in self.groups)))

    def counted(self, analysis: int, look_back: str) -> Flags:
        """Hypotheses by analyses: the looks that count at this one."""
        return looks_that_count(self.looks, np.array([s.last for s in self.schedules]), analysis, look_back)

    def levels(self, weights: Matrix, alpha: float, count: int | None = None) -> Estimate:
        """Intersections by hypotheses by the first ``count`` analyses, with 0 where there is no look."""
        count, alone, alpha = count or self.count, self.alone, alpha / self.scale
        values, errors = np.zeros((2, *weights.shape, count))
        values[:, alone] = bonferroni_levels(
            [self.schedules[j] for j in alone], weights[:, alone] * alpha, count
        )
        for group in self.groups:
            of_group = weights[:, group.columns]
            values[:, group.columns], errors[:, group.columns] = group.levels(of_group, alpha, count)
        return Estimate(self.scale * values, self.scale * errors)
