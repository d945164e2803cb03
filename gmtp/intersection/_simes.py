"""The weighted Simes test (Benjamini and Hochberg 1997)."""

import numpy as np

from gmtp.common._reaching import least_weight
from gmtp.common._types import Flags, Indices, Matrix, Names, Vector
from gmtp.distribution._assumed_distribution import Model
from gmtp.intersection._intersection_test import BoundTest, BuiltIn
from gmtp.intersection._rule import Rule, least_weighted
from gmtp.numerics._with_error import Effort, Estimate

DEPENDENCE = (
    "is valid if the statistics are independent or positively regression dependent, "
    "as are one-sided normal statistics with no negative correlation."
)


class Simes(BuiltIn):
    """The weighted Simes test.

    It rejects if some ``p_j`` is at most alpha times the weights of all hypotheses with ``p <= p_j``.
    It assumes independent or positively regression dependent statistics, such as one-sided normal
    ones with no negative correlation. It has no local levels. On a Holm graph it gives Hommel's
    procedure.

    Examples
    --------
    >>> gmtp.ClosedProcedure(gmtp.catalog.holm(2), gmtp.Simes()).test([0.02, 0.024]).rejected
    ('H1', 'H2')
    """

    _kind = "simes"
    _title = "Simes test"
    _method = (
        "The weighted Simes test of Benjamini and Hochberg (1997) rejects an intersection if some "
        "p-value is at or below alpha times the sum of the weights of all members whose p-value is no larger."
    )

    def _own(self, names: Names) -> BoundTest:
        return BoundTest(SimesRule(), Model([], len(names)), [f"The Simes test {DEPENDENCE}"])


class SimesRule(Rule):
    """Each p-value is compared with alpha times a weight that grows with its rank."""

    sums_weights = covers_bonferroni = True

    def rank_factors(self, rank: Indices, size: Indices) -> Matrix:
        return rank / size

    def ranked_weights(self, at_most: Matrix, weights: Matrix) -> Matrix:
        """``at_most[i, j]`` is 1 if p-value j is at most the i-th one. Shape (rows of that, k)."""
        return at_most @ weights.T

    def p_values(self, p: Vector, weights: Matrix, effort: Effort) -> Estimate:
        ranked = self.ranked_weights((p <= p[:, None]).astype(float), weights)
        return Estimate.exact(np.minimum(least_weighted(p, ranked.T), 1))

    def bracket(self, weights: Matrix, alpha: float) -> tuple[Matrix, Matrix]:
        return weights * alpha, (weights > 0) * (weights.sum(axis=1, keepdims=True) * alpha)

    def rejects(
        self, p: Matrix, weights: Matrix, high: Matrix, asked: Flags, alpha: float
    ) -> tuple[Flags, int]:
        # A hypothesis without weight needs no mask: if it passes, so does the one below it that has weight.
        own = p.T[(high > 0).any(axis=0), :, None]
        at_most = (p <= own).astype(float).reshape(-1, p.shape[1])
        ranked = self.ranked_weights(at_most, weights).reshape(len(own), *asked.shape)
        return np.logical_or.reduce(ranked >= least_weight(own, alpha)) & asked, 0
