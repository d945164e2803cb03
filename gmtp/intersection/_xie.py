"""The parametric test that always spends the whole of alpha: equations (3) and (4)."""

from dataclasses import replace

import numpy as np

from gmtp.common._types import Matrix, Names, Vector
from gmtp.intersection._common_c import COMMON_C
from gmtp.intersection._intersection_test import Definition
from gmtp.intersection._parametric_test import Parametric, common_rule
from gmtp.intersection._rule import Rule
from gmtp.intersection._test_structure import Structure
from gmtp.numerics._union import Subset
from gmtp.numerics._with_error import Effort, Estimate
from gmtp.weighting._scheme_weights import Weights


class XieExhaustive(Parametric):
    """The common-c test at the full level alpha, for any scheme: equations (3) and (4).

    It raises each intersection's weights in proportion until they sum to 1. On a scheme that is not
    exhaustive this changes the strategy: weight that the design withholds is spent.

    Parameters
    ----------
    joint : JointDistribution, or its ``correlation``

    Examples
    --------
    >>> procedure = gmtp.ClosedProcedure(gmtp.catalog.bonferroni(2), gmtp.XieExhaustive(0.5))
    >>> procedure.local_levels(["H1"])
    {'H1': 0.025}
    """

    _kind = "xie"
    _title = "exhaustive parametric test of Xie"
    _method = (
        "The exhaustive test, as in Xi et al. (2017), multiplies all Bonferroni levels by one "
        "constant. It is the largest at which the chances to reject, summed over the subsets "
        "with known correlations, equal alpha."
    )
    _remarks = ("The weights of each intersection are raised to sum to 1.",)

    def _rule(self, subsets: list[Subset], m: int) -> Rule:
        return _FullLevelRule(common_rule(subsets, m))

    def _definition(self) -> Definition:
        return replace(super()._definition(), method_in_group=(COMMON_C,))

    def _across_analyses(self, names: Names, shared: bool) -> Structure:
        return replace(super()._across_analyses(names, shared), raises_weights=True)


def _sums(weights: Matrix) -> Matrix:
    """Sums of weights, with 1 where there is no weight to raise or no room to raise it."""
    total = weights.sum(axis=1, keepdims=True)
    return np.where((total > 0) & (total < 1), total, 1)


class _FullLevelRule(Rule):
    """Equations (3) and (4): the common-c rule on weights that are raised to sum to 1."""

    has_levels = covers_bonferroni = raises_weights = True

    def __init__(self, common: Rule) -> None:
        self._common = common

    def p_values(self, p: Vector, weights: Matrix, effort: Effort) -> Estimate:
        return self._common.p_values(p, weights / _sums(weights), effort)

    def upper_bounds(self, p: Vector, weights: Matrix) -> Vector | None:
        return self._common.upper_bounds(p, weights / _sums(weights))

    def constants(self, weights: Matrix, alpha: float, effort: Effort) -> Estimate:
        total = _sums(weights)
        c = self._common.constants(weights / total, alpha, effort)
        return Estimate(c.values / total, c.errors / total)

    def proof(self, weights: Weights) -> str | None:
        if weights.keep_their_ratios:
            return "the weights keep their ratios as hypotheses leave"
        return self._common.proof(weights) if weights.are_monotone_and_exhaustive else None

    def within_share(self) -> Rule:
        return self._common
