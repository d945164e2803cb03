"""A two-sided design that claims only benefit. It is the one-sided design at half of alpha.

Users see alpha, levels and p-values as two-sided. This file halves them on the way in and doubles them on the
way out, so that the tests themselves stay one-sided.
"""

from functools import cached_property

from gmtp.common._types import Matrix, Vector
from gmtp.fast._table_deciders import Decider
from gmtp.numerics._with_error import Estimate
from gmtp.procedure import _consonance_verdict
from gmtp.procedure._adjustment import Adjustment
from gmtp.procedure._closed_design import ClosedDesign
from gmtp.procedure._consonance_verdict import Consonance
from gmtp.procedure._sides import scaled_p_values


class BenefitDesign(ClosedDesign):
    """The design behind a `ClosedProcedure` with ``two_sided="benefit"``.

    It takes twice the one-sided p-values, as `PValues.compared` gives them. Its decider takes one-sided ones.
    """

    @cached_property
    def one_sided(self) -> ClosedDesign:
        return _OneSidedHalf(self.scheme, self.test, self.alpha / 2, stated_two_sided=False)

    @property
    def title(self) -> str:
        return f"Closed procedure with the {self.test_title}, two-sided alpha = {self.alpha:g}, for benefit"

    @cached_property
    def consonance(self) -> Consonance:
        return self.one_sided.consonance

    def decide(self, p: Vector, method: str = "auto") -> tuple[Adjustment, str]:
        found, reason = self.one_sided.decide(p / 2, method)
        return found._replace(p=scaled_p_values(found.p, 2)), reason

    def intersection_p_values(self, p: Vector, weights: Matrix) -> Estimate:
        return scaled_p_values(self.one_sided.intersection_p_values(p / 2, weights), 2)

    def constants(self, weights: Matrix) -> Matrix:
        return self.one_sided.constants(weights)

    def decider(self, trials: int) -> Decider:
        return self.one_sided.decider(trials)


class _OneSidedHalf(ClosedDesign):
    """The one-sided design at half of alpha. Where it explains itself, it quotes the two-sided levels."""

    @cached_property
    def consonance(self) -> Consonance:
        return self.proof or _consonance_verdict.checked(self.weights, self.rule, self.alpha, scale=2)
