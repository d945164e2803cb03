"""The second stage of a group sequential trial that is adapted: `method._conditional_error` on its design."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gmtp.adaptive._planned_stages import PlannedStages, unions_of
from gmtp.adaptive._stage import Stage, Verdicts
from gmtp.common._reaching import reaches
from gmtp.common._types import Flags, Matrix, Vector
from gmtp.display import _clinical
from gmtp.distribution._joint import describe
from gmtp.method._bonferroni_test import least_weighted
from gmtp.method._conditional_error import adapted_levels, conditional_error, own_levels
from gmtp.numerics._union import Subset
from gmtp.numerics._with_error import Estimate


@dataclass(frozen=True, eq=False)
class ByConditionalError(Stage):
    planned: PlannedStages
    #: The subsets of the second stage as it is now planned, with the correlations of its own statistics.
    subsets: list[Subset]

    method = "the conditional error method"

    @cached_property
    def conditional_errors(self) -> Estimate:
        interim, planned = self.interim, self.planned
        first, final = planned.boundaries(self.members)
        # One that has no statistic yet has no conditional error either, as nothing is known of its data.
        at_plan, at_most = (
            conditional_error(
                unions_of(planned.subsets),
                interim.z,
                np.where(planned.has_both_looks, x, 0),
                planned.fractions,
            )
            for x in (final.values, final.values + final.errors)
        )
        errors = at_plan.errors + abs(at_most.values - at_plan.values)
        has_crossed = (planned.looks_back & reaches(interim.p, first.values)).any(axis=1)
        return Estimate(np.where(has_crossed, 1, at_plan.values), np.where(has_crossed, 0, errors))

    @property
    def uses_correlations(self) -> bool:
        return any(self.kept[subset.indices].sum() > 1 for subset in self.subsets)

    @cached_property
    def shape(self) -> Matrix:
        """What the new levels are in proportion to."""
        if self.scheme is not None:
            return self.weights_among(self.members & self.kept)
        # A hypothesis whose looks were over anyway is not dropped, so it keeps its weight.
        _, final = self.planned.boundaries(self.members & (self.kept | self.planned.is_finished))
        return np.where(self.kept, final.values, 0)

    @property
    def has_weight(self) -> Flags:
        return self.shape > 0

    @cached_property
    def all_levels(self) -> Matrix:
        """The levels for the cumulative p-values. They are 0 where the intersection is rejected anyway."""
        levels, rows = np.zeros(self.members.shape), self.is_open
        errors = self.conditional_errors.values[rows]
        levels[rows] = adapted_levels(
            unions_of(self.subsets), self.interim.z, self.shape[rows], self.fractions, errors
        )
        return levels

    def levels(self, row: int) -> Vector:
        return self.all_levels[row]

    def needed(self, j: int) -> float:
        levels = self.all_levels[self.blocking(j) & self.has_weight[:, j]]
        return float(own_levels(self.interim.z, levels, self.fractions)[:, j].min(initial=1))

    def verdicts(self, own_p: Vector) -> Verdicts:
        p, planned = self.cumulative(own_p), self.conditional_errors
        rejected = ~self.is_open | reaches(p, self.all_levels).any(axis=1)
        # The levels that the p-values just reach would spend this. Its distance from B is the margin.
        least = np.nan_to_num(least_weighted(p, self.shape), posinf=0)
        reached = np.minimum(least[:, None] * self.shape, 1)
        spent = conditional_error(unions_of(self.subsets), self.interim.z, reached, self.fractions)
        is_near = abs(spent.values - planned.values) < spent.errors + planned.errors
        return Verdicts(rejected, self.is_open & is_near & (spent.sampled | planned.sampled))

    def assumptions(self) -> list[str]:
        return describe(self.subsets, self.names)

    def adjusted(self, own_p: Vector) -> None:
        return None

    def closeness(self, own_p: Vector) -> Vector:
        return np.where(self.is_open, least_weighted(self.cumulative(own_p), self.all_levels), 0)

    def comparison(self, row: int, own_p: Vector) -> list[str]:
        names, scale, p, lines = self.names, self.design.scale, self.cumulative(own_p), []
        for j in np.flatnonzero(self.members[row]).tolist():
            if not self.kept[j]:
                lines.append(f"  {names[j]}  has no second stage")
            elif not self.has_weight[row, j]:
                lines.append(f"  {names[j]}  has no weight there")
            elif scale * p[j] > 1:
                lines.append(f"  {names[j]}  both stages together favour the control")
            else:
                shown = _clinical.versus(scale * p[j], scale * self.all_levels[row, j])
                lines.append(f"  {names[j]}  cumulative {shown}")
        return lines
