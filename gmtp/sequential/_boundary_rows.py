"""The rows of a table of boundaries. The tables of a procedure, a trial and a report all start from these."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from gmtp.common._intersections import label
from gmtp.common._types import Vector
from gmtp.procedure._design import Design
from gmtp.procedure._reachable_levels import Boundary
from gmtp.sequential._exact_power import cumulative_alpha
from gmtp.sequential._schedule import Schedule
from gmtp.sequential._sequential_design import SequentialDesign


class Row(NamedTuple):
    """One look, which is counted from 0 among those of its hypothesis. The analysis counts from 1."""

    look: int
    analysis: int
    information: float
    nominal: float
    z: float
    #: The one-sided p-value above which the look is futile, if there is one.
    futility: float | None


@dataclass(frozen=True)
class Rows:
    """One boundary of hypothesis j. The sequences have an entry for each of its looks."""

    design: Design
    j: int
    boundary: Boundary
    analyses: Sequence[int]
    information: Sequence[float]
    futility: Vector

    @classmethod
    def of(cls, design: Design, j: int, boundary: Boundary, information: Sequence[float]) -> "Rows":
        """At the looks that the design expects, if they have this information."""
        looks = design.planning.looks
        futility = design.planning.futility[np.nonzero(looks)[0] == j]
        return cls(design, j, boundary, np.flatnonzero(looks[j]).tolist(), information, futility)

    @classmethod
    def at(cls, design: SequentialDesign, j: int, boundary: Boundary, schedule: Schedule) -> "Rows":
        """At the looks of a trial that is under way."""
        futility = design.plans[j].futility_at(schedule.analyses)
        futility[np.equal(schedule.analyses, schedule.last)] = np.nan
        return cls(design, j, boundary, schedule.analyses, schedule.information, futility)

    @property
    def level(self) -> float:
        return self.boundary.weight * self.design.alpha

    @property
    def stub(self) -> tuple[str, float, str]:
        """The hypothesis, its level, and the rejections that lead to that."""
        return self.design.names[self.j], self.level, label(~self.boundary.members, self.design.names)

    @property
    def one_sided(self) -> Vector:
        return self.boundary.levels[list(self.analyses)] / self.design.tails_of(self.j)

    def cumulative_alpha(self) -> list[float]:
        return (self.design.tails_of(self.j) * cumulative_alpha(self.information, self.one_sided)).tolist()

    def __iter__(self) -> Iterator[Row]:
        """The looks at which the boundary can decide."""
        z = -ndtri(self.one_sided)
        for look, k in enumerate(self.analyses):
            if k in self.boundary.analyses:
                futility = None if np.isnan(self.futility[look]) else float(self.futility[look])
                nominal = float(self.boundary.levels[k])
                yield Row(look, k + 1, self.information[look], nominal, float(z[look]), futility)
