"""The weighted single-step Dunnett test, from the end of section 4 of the paper."""

from functools import cached_property
from typing import cast

import numpy as np

from gmtp.common import _checks
from gmtp.common._frozen import core_of
from gmtp.common._reaching import reaches
from gmtp.common._types import Flags, Indices, Matrix, Members, PerHypothesis, Share, Vector
from gmtp.distribution._joint import Correlation, JointDistribution, as_joint
from gmtp.estimates._difference_and_ratio import StatedEstimate
from gmtp.fast._table_deciders import Decider
from gmtp.intersection._common_c import CommonCParametric
from gmtp.intersection._parametric_test import CommonRule
from gmtp.method._bonferroni_test import weighted
from gmtp.numerics._with_error import Effort, Estimate, in_doubt, refined_near
from gmtp.procedure._adjustment import Adjustment
from gmtp.procedure._base_procedure import SingleStageProcedure
from gmtp.procedure._design import SingleStage
from gmtp.procedure._design_description import Description
from gmtp.procedure._p_value_input import checked_p_values
from gmtp.procedure._result import Result, result_of
from gmtp.weighting._graph import Graph


class SingleStepDesign(SingleStage):
    """The design behind a `SingleStepDunnett`."""

    passes_weight = False

    @cached_property
    def rule(self) -> CommonRule:
        return CommonRule(self.bound.model.subsets)

    @cached_property
    def description(self) -> Description["SingleStepDesign"]:
        return _SingleStepDescription(self)

    def decide(self, p: Vector, method: str = "auto") -> tuple[Adjustment, str]:
        order = np.argsort(weighted(p, self._initial[0]), kind="stable").tolist()
        adjusted = Adjustment(self._adjusted(p, np.arange(len(p))), np.eye(len(p), dtype=bool), order)
        return adjusted, "A single-step test compares each p-value with one fixed level."

    def constants(self, weights: Matrix) -> Matrix:
        return np.full(weights.shape, self._constant)

    def decider(self, trials: int) -> Decider:
        return self._decide_many

    @cached_property
    def _initial(self) -> Matrix:
        return self.scheme.local.initial()[None]

    @cached_property
    def _constant(self) -> float:
        return self.rule.constants(self._initial, self.alpha, Effort.REFINED).values[0, 0]

    def _adjusted(self, p: Vector, owners: Indices) -> Estimate:
        """Equation (2) in the intersection of all, as if each p-value were the only one of its trial."""

        def evaluate(rows: Indices | slice, effort: Effort) -> Estimate:
            alone = np.where(owners[rows, None] == np.arange(len(self.names)), p[rows, None], np.inf)
            return self.rule.p_values(alone, self._initial.repeat(len(alone), axis=0), effort)

        return refined_near(self.alpha, evaluate)

    def _decide_many(self, p: Matrix) -> tuple[Flags, int]:
        """Decide by the fixed levels, and integrate only for p-values within their numerical error."""
        low, high = self.rule.screen.bracket(self._initial, self.alpha)
        rejected = reaches(p, low)
        rows, columns = np.nonzero(reaches(p, high) & ~rejected)
        adjusted = self._adjusted(p[rows, columns], columns)
        rejected[rows, columns] = reaches(adjusted.values, self.alpha)
        return rejected, len(set(rows[in_doubt(adjusted, self.alpha)]))


class _SingleStepDescription(Description[SingleStepDesign]):
    @property
    def title(self) -> str:
        return f"Single-step Dunnett test, alpha = {self.design.alpha:g}"

    def findings(self) -> list[str]:
        return []


class SingleStepDunnett(SingleStageProcedure[SingleStepDesign]):
    """The weighted single-step test: reject ``H_i`` if ``p_i <= c * w_i * alpha``, with one constant ``c``.

    Parameters
    ----------
    weights : mapping or sequence
        If they sum to less than 1, only that share of alpha is spent, as in equation (1).
    joint : JointDistribution, or its ``correlation``
        Where it is known only in subsets, ``c`` is that of equation (5).
    alpha : float, default 0.025
    names : sequence of str, optional

    Examples
    --------
    >>> result = gmtp.SingleStepDunnett([0.5, 0.5], 0.5).test([0.013, 0.02])
    >>> result.rejected, round(result.adjusted_p["H2"], 4)
    (('H1',), 0.0366)
    """

    def __init__(
        self,
        weights: PerHypothesis[Share],
        joint: JointDistribution | Correlation,
        alpha: float = 0.025,
        *,
        names: Members | None = None,
    ) -> None:
        scheme = Graph(weights, {}, names).weighting_scheme()
        test = CommonCParametric(as_joint(joint))
        self._start(SingleStepDesign(core_of(scheme), test, _checks.as_alpha(alpha)), scheme)

    @property
    def weights(self) -> dict[str, float]:
        """The weights by name."""
        return _checks.by_name(self._core.scheme.local.initial(), self.names)

    @property
    def joint(self) -> JointDistribution:
        """The joint distribution of the statistics."""
        return as_joint(cast(CommonCParametric, self._core.test).joint)

    def test(self, p: PerHypothesis[float | StatedEstimate]) -> Result:
        """Test the hypotheses, given their estimates or unadjusted p-values.

        Examples
        --------
        >>> gmtp.SingleStepDunnett({"low": 0.5, "high": 0.5}, 0.5).test([0.02, 0.01]).rejected
        ('high',)
        """
        values = checked_p_values(p, None, self._core)
        adjustment, reason = self._core.decide(values.compared)
        return result_of(self, p, values, adjustment, reason)
