"""The second stage of a combination test: `method._inverse_normal` on each intersection."""

from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np
from scipy.special import ndtr

from gmtp.adaptive._combination_design import CombinationDesign, stage_p_values
from gmtp.adaptive._stage import Stage, Verdicts
from gmtp.common._errors import InputError, listed
from gmtp.common._reaching import reaches
from gmtp.common._types import Flags, Indices, Matrix, Vector
from gmtp.display import _clinical
from gmtp.intersection._intersection_test import BoundTest, bind
from gmtp.method._closure import adjusted_p_values
from gmtp.method._inverse_normal import combined_p, conditional_error
from gmtp.numerics._quantiles import FAR
from gmtp.numerics._with_error import Effort, Estimate

#: The bisection for a p-value that just rejects ends at this width, on the scale of its statistic.
_SOLVED_TO = 1e-11


@dataclass(frozen=True, eq=False)
class ByCombination(Stage):
    #: The hypotheses of which the test of the second stage speaks.
    columns: Indices

    method = "the inverse normal combination test"

    @property
    def design(self) -> CombinationDesign:
        return cast(CombinationDesign, self.interim.design)

    @cached_property
    def bound(self) -> BoundTest:
        return bind(self.test or self.design.test, tuple(self.names[j] for j in self.columns))

    @property
    def uses_correlations(self) -> bool:
        return any(len(at) > 1 for at, _ in self.bound.model.subsets)

    @cached_property
    def first(self) -> Estimate:
        """The p-value of each intersection in the first stage."""
        return self.design.first_p_values(self.interim.p, self.members)

    @cached_property
    def weights(self) -> Matrix:
        """Those of the second stage."""
        return self.weights_among(self.members & self.kept)

    def second(self, own_p: Vector, weights: Matrix) -> Estimate:
        """The p-values of the intersections with these weights in the second stage."""
        return stage_p_values(self.bound.rule, own_p[self.columns], weights[:, self.columns])

    @cached_property
    def conditional_errors(self) -> Estimate:
        errors = conditional_error(self.first.values, self.design.fraction, *self.design.nominal)
        return Estimate.exact(errors)

    @cached_property
    def is_open(self) -> Flags:
        return np.asarray(~reaches(self.first.values, self.design.nominal[0]))

    @property
    def has_weight(self) -> Flags:
        return self.weights > 0

    @property
    def has_levels(self) -> bool:
        return self.bound.rule.traits.has_levels

    def levels(self, row: int) -> Vector:
        if not self.has_levels:
            raise InputError(
                "This test has no local levels: it does not compare each p-value with a level of its own. "
                "conditional_error gives what the p-value of an intersection must reach."
            )
        levels, error = np.zeros(len(self.names)), float(self.conditional_errors.values[row])
        if error and self.weights[row].any():
            levels[self.columns] = self.bound.rule.levels(
                self.weights[[row]][:, self.columns], error, Effort.REFINED
            )[0][0]
        return self.cumulative(levels)

    def needed(self, j: int) -> float:
        rows = self.blocking(j) & self.has_weight[:, j]
        if not rows.any():
            return 1.0
        own_p, low, high = np.ones(len(self.names)), -FAR, FAR
        while high - low > _SOLVED_TO:
            middle = (low + high) / 2
            own_p[j] = ndtr(middle)
            if self._crosses(self.first.values[rows], self.second(own_p, self.weights[rows]).values).all():
                low = middle
            else:
                high = middle
        return float(ndtr(low))

    def _crosses(self, first: Vector, second: Vector) -> Flags:
        (b1, b2), t = self.design.nominal, self.design.fraction
        return np.asarray(reaches(first, b1) | reaches(combined_p(first, second, t), b2))

    def verdicts(self, own_p: Vector) -> Verdicts:
        first, second = self.first, self.second(own_p, self.weights)
        strict, rejected, lenient = (
            self._crosses(*(np.clip(x.values + sign * x.errors, 0, 1) for x in (first, second)))
            for sign in (1, 0, -1)
        )
        return Verdicts(rejected, (strict != lenient) & (first.sampled | second.sampled))

    def assumptions(self) -> list[str]:
        return self.bound.assumptions

    def adjusted(self, own_p: Vector) -> Estimate:
        design = self.design
        first = design.first_p_values(self.interim.p, design.members)
        second = self.second(own_p, self.weights_among(design.members & self.kept))
        return adjusted_p_values(design.members, design.least_alpha(first, second)).p

    def combined(self, own_p: Vector) -> Vector:
        """The p-value of each intersection, from both stages."""
        return combined_p(self.first.values, self.second(own_p, self.weights).values, self.design.fraction)

    def closeness(self, own_p: Vector) -> Vector:
        return np.where(self.is_open, self.combined(own_p) / max(self.design.nominal[1], 1e-300), 0)

    def comparison(self, row: int, own_p: Vector) -> list[str]:
        design, first = self.design, self.first.values[[row]]
        second = self.second(own_p, self.weights[[row]]).values
        combined = combined_p(first, second, design.fraction)
        tested = listed(self.names[j] for j in np.flatnonzero(self.has_weight[row]))
        source = f"from {tested}" if tested else "since no member with weight went on"
        sided = "one-sided " if design.for_benefit else ""
        return [
            f"  first stage: {sided}{_clinical.p_equals(_clinical.p_value(first[0]))}",
            f"  second stage alone: {sided}{_clinical.p_equals(_clinical.p_value(second[0]))}, {source}",
            f"  combined: {sided}{_clinical.versus(combined[0], design.nominal[1])}",
        ]
