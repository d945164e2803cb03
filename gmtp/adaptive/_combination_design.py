"""The design behind a `CombinationProcedure`."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gmtp.adaptive._combination_description import CombinationDescription
from gmtp.adaptive._combination_planning import CombinationPlanning
from gmtp.common._types import Flags, Matrix, Vector
from gmtp.distribution._assumed_distribution import Model
from gmtp.intersection._bonferroni import Bonferroni
from gmtp.intersection._rule import Rule, Traits
from gmtp.method._boundaries_by_spending import Boundaries
from gmtp.method._closure import intersections
from gmtp.method._inverse_normal import combined_p
from gmtp.numerics._with_error import Effort, Estimate, check_numbers
from gmtp.procedure._closed_design import ClosedDesign
from gmtp.procedure._design import Design
from gmtp.sequential._plan import Plan
from gmtp.sequential._sequential_design import SequentialDesign
from gmtp.weighting._scheme_weights import Weights


def stage_p_values(rule: Rule, p: Vector, weights: Matrix) -> Estimate:
    """The p-values of intersections in one stage. One without weight has the p-value 1."""
    values, errors, rows = np.ones(len(weights)), np.zeros(len(weights)), weights.any(axis=1)
    if rows.any():
        values[rows], errors[rows] = rule.p_values(p, weights[rows], Effort.REFINED)
    return Estimate(np.minimum(check_numbers(values), 1), errors)


@dataclass(frozen=True, eq=False, kw_only=True)
class CombinationDesign(Design):
    """Two stages, each with a closed test of its own, whose p-values are combined for each intersection."""

    plan: Plan
    #: In planning with a trial, the share of its information that each hypothesis will have at the interim.
    expected_fractions: tuple[float, ...] = ()

    @property
    def count(self) -> int:
        return 2

    @cached_property
    def one_stage(self) -> ClosedDesign:
        """The test of one stage."""
        return ClosedDesign(self.scheme, self.test, self.alpha, "benefit" if self.for_benefit else False)

    @cached_property
    def with_its_looks(self) -> SequentialDesign:
        """A design whose hypotheses each have these looks. It serves to read a file of interim results."""
        plans = (self.plan,) * len(self.names)
        return SequentialDesign(self.scheme, Bonferroni(), self.alpha, self.stated_two_sided, plans=plans)

    @property
    def fraction(self) -> float:
        """The planned t, which weighs the stages."""
        return self.plan.at(0) / self.plan.final

    @cached_property
    def boundaries(self) -> Boundaries:
        return self.plan.one_sided(self.scale).schedule().boundaries

    @cached_property
    def nominal(self) -> tuple[float, float]:
        """The one-sided boundaries of an intersection: for its first p-value, and for its combined one."""
        interim, final = self.boundaries.at_each(np.array([self.level]))[0].tolist()
        return interim, final

    @cached_property
    def members(self) -> Flags:
        return intersections(len(self.names))

    def first_p_values(self, p: Vector, members: Flags) -> Estimate:
        """Those of these intersections in the first stage."""
        weights = self.weights.rows(members) if len(members) else np.zeros(members.shape)
        return stage_p_values(self.one_stage.rule, p, weights)

    def least_alpha(self, first: Estimate, second: Estimate | None = None) -> Estimate:
        """The least one-sided alpha at which each intersection is rejected, by one stage or by both."""

        def at(shift: int) -> Vector:
            p1 = np.minimum(first.values + shift * first.errors, 1)
            least = self.boundaries.first(1).repeated_p(p1)
            if second is None:
                return least
            combined = combined_p(p1, np.minimum(second.values + shift * second.errors, 1), self.fraction)
            return np.minimum(least, self.boundaries.repeated_p(combined))

        values = at(0)
        is_sampled = first.sampled.any() or (second is not None and second.sampled.any())
        return Estimate(values, abs(at(1) - values)) if is_sampled else Estimate.exact(values)

    @property
    def weights(self) -> Weights:
        return self.one_stage.weights

    @property
    def model(self) -> Model:
        return self.one_stage.model

    @property
    def traits(self) -> Traits:
        return self.one_stage.traits

    @cached_property
    def description(self) -> CombinationDescription:
        return CombinationDescription(self)

    @property
    def planning(self) -> CombinationPlanning:
        return CombinationPlanning(self)

    def check_scheme(self) -> None:
        self.one_stage.check_scheme()

    def settings(self) -> object:
        return super().settings(), "combination", self.plan
