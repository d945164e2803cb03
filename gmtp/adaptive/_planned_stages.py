"""What a group sequential design with two analyses plans for its second stage. All is one-sided here."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gmtp.adaptive._stage import check_count
from gmtp.common._errors import InputError
from gmtp.common._frozen import Uncached
from gmtp.common._types import Flags, Matrix, Vector
from gmtp.method._conditional_error import correlation_of_second_stage
from gmtp.method._parametric_tests import SubsetUnion
from gmtp.numerics._union import Subset
from gmtp.numerics._with_error import Estimate
from gmtp.procedure._sides import TO_CLAIM_ONLY_BENEFIT
from gmtp.sequential._correlation_of_looks import correlation_of
from gmtp.sequential._sequential_design import SequentialDesign
from gmtp.sequential._timetable import Timetable


def check_can_adapt(design: SequentialDesign) -> None:
    if design.count != 2:
        raise InputError(
            f"An adaptation is proved here for a design with two analyses, and this one has {design.count}."
        )
    if design.two_sided is True:
        raise InputError(
            "In this design either direction rejects, and an adaptation is not proved for that. "
            f"{TO_CLAIM_ONLY_BENEFIT}"
        )
    check_count(len(design.names))


def unions_of(subsets: Sequence[Subset]) -> list[SubsetUnion]:
    return [(subset.indices, subset.union) for subset in subsets]


def with_those_alone(subsets: list[Subset], m: int) -> list[Subset]:
    """The subsets, and one of its own for each other hypothesis."""
    alone = set(range(m)).difference(*(subset.indices.tolist() for subset in subsets))
    return [*subsets, *(Subset(np.array([j]), np.eye(1), None, False) for j in sorted(alone))]


@dataclass(frozen=True, eq=False)
class PlannedStages(Uncached):
    design: SequentialDesign
    #: The interim as it went, and the final analysis as it is planned.
    timetable: Timetable

    @property
    def has_both_looks(self) -> Flags:
        return np.asarray(self.timetable.looks.all(axis=1))

    @property
    def is_finished(self) -> Flags:
        return ~self.timetable.looks[:, 1]

    @property
    def looks_back(self) -> Flags:
        """The hypotheses whose interim p-value still counts at the final analysis."""
        return self.timetable.counted(1, self.design.look_back)[:, 0]

    @cached_property
    def information(self) -> Matrix:
        """By analysis and hypothesis. It is NaN for a hypothesis that lacks a look."""
        pairs = zip(self.timetable.schedules, self.has_both_looks, strict=True)
        return np.array([s.information if has_both else (np.nan, np.nan) for s, has_both in pairs]).T

    @property
    def fractions(self) -> Vector:
        return np.nan_to_num(self.information[0] / self.information[1])

    def boundaries(self, members: Flags) -> tuple[Estimate, Estimate]:
        """The interim and the final boundaries of these intersections, which may be empty."""
        levels, rows = np.zeros((2, *members.shape, 2)), members.any(axis=1)
        if rows.any():
            weights = self.design.weights.rows(members[rows])
            levels[:, rows] = np.array(self.timetable.levels(weights, self.design.alpha)) / self.design.scale
        return Estimate(*levels[..., 0]), Estimate(*levels[..., 1])

    @cached_property
    def subsets(self) -> list[Subset]:
        """Those of the test, with the correlations of the second stage's own statistics."""
        schedules, links, subsets = self.timetable.schedules, self.timetable.links, []
        for subset in self.design.structure.subsets:
            if at := [j for j in subset if self.has_both_looks[j]]:
                first, final = (correlation_of([(j, k) for j in at], schedules, links) for k in (0, 1))
                matrix = np.clip(correlation_of_second_stage(first, final, self.fractions[at]), -1, 1)
                np.fill_diagonal(matrix, 1)
                subsets.append(Subset(np.array(at), matrix, None, False))
        return with_those_alone(subsets, len(schedules))
