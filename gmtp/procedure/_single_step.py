"""The weighted single-step Dunnett test, from the end of section 4 of the paper."""

from functools import cached_property
from typing import Any

import numpy as np

from gmtp.common import _checks
from gmtp.common._boundary import reaches
from gmtp.common._types import Flags, Indices, Matrix, Members, PerHypothesis, Vector
from gmtp.distribution._estimate import Effort, Estimate
from gmtp.distribution._joint import JointDistribution
from gmtp.intersection._common_c import CommonCParametric
from gmtp.intersection._parametric import CommonRule
from gmtp.intersection._rule import in_doubt, settle, weighted
from gmtp.procedure._base import Procedure
from gmtp.procedure._deciders import Decider
from gmtp.procedure._result import Result
from gmtp.weighting._graph import Graph


class SingleStepDunnett(Procedure):
    """The weighted single-step test: reject ``H_i`` if ``p_i <= c * w_i * alpha``, with one constant ``c``.

    Parameters
    ----------
    weights : mapping or sequence
        If they sum to less than 1, only that share of alpha is spent, as in equation (1).
    joint : JointDistribution, or its ``correlation``
        Where it is known only in subsets, ``c`` is that of equation (5).
    alpha : float, default 0.025
    names : sequence of str, optional

    Attributes
    ----------
    names : tuple of str
    alpha : float

    Examples
    --------
    >>> result = gmtp.SingleStepDunnett([0.5, 0.5], 0.5).test([0.013, 0.02])
    >>> result.rejected, round(result.adjusted_p["H2"], 4)
    (('H1',), 0.0366)
    """

    _test: CommonCParametric
    _passes_weight = False

    def __init__(
        self, weights: PerHypothesis, joint: Any, alpha: float = 0.025, *, names: Members | None = None
    ) -> None:
        scheme = Graph(weights, {}, names).weighting_scheme()
        self._set(
            names=scheme.names, _scheme=scheme, _test=CommonCParametric(joint), alpha=_checks.as_alpha(alpha)
        )
        _ = self._rule  # A joint distribution that does not fit is refused now.

    @property
    def weights(self) -> dict[str, float]:
        """The weights by name."""
        return self._scheme[self.names]

    @property
    def joint(self) -> JointDistribution:
        """The joint distribution of the statistics."""
        return self._test.joint

    def test(self, p: PerHypothesis) -> Result:
        """Test the hypotheses, given their unadjusted p-values.

        Examples
        --------
        >>> gmtp.SingleStepDunnett({"low": 0.5, "high": 0.5}, 0.5).test([0.02, 0.01]).rejected
        ('high',)
        """
        values = _checks.as_probabilities(p, self.names)
        q = weighted(values, self._initial[0])
        order = np.argsort(q, kind="stable").tolist()
        reason = "A single-step test compares each p-value with one fixed level."
        return Result._of(self, values, self._adjusted(q), np.eye(len(q), dtype=bool), order, reason)

    @cached_property
    def _rule(self) -> CommonRule:
        return CommonRule([(subset.indices, subset) for subset in self.joint._subsets(self.names)])

    @cached_property
    def _initial(self) -> Matrix:
        return self._scheme._source.initial()[None]

    @cached_property
    def _constant(self) -> float:
        return self._rule.constants(self._initial, self.alpha, Effort.REFINED).values[0, 0]

    def _adjusted(self, q: Vector) -> Estimate:
        """The chance that some weighted p-value is at most ``q``."""

        def evaluate(rows: Indices | slice, effort: Effort) -> Estimate:
            return self._rule.p_values_at(q[rows], self._initial.repeat(len(q[rows]), axis=0), effort)

        return settle(evaluate, self.alpha)

    def _constants(self, weights: Matrix) -> Matrix:
        return np.full(weights.shape, self._constant)

    def _decider(self, trials: int) -> Decider:
        return self._decide

    def _decide(self, p: Matrix) -> tuple[Flags, int]:
        low, high = self._rule.bracket(self._initial, self.alpha)
        rejected = reaches(p, low)
        rows, columns = np.nonzero(reaches(p, high) & ~rejected)
        found = self._adjusted(p[rows, columns] / self._initial[0, columns])
        rejected[rows, columns] = reaches(found.values, self.alpha)
        return rejected, len(set(rows[in_doubt(found, self.alpha)]))

    def _levels_for_bounds(self, p: Vector) -> tuple[Vector, Flags]:
        levels = self._levels(self._initial)[0]
        return levels, reaches(p, levels)

    def _title(self) -> str:
        return f"Single-step Dunnett test, alpha = {self.alpha:g}"
