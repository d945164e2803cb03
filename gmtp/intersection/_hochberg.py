"""Hochberg's test of an intersection."""

import numpy as np

from gmtp.common._errors import listed
from gmtp.common._types import Indices, Matrix, Names
from gmtp.distribution._assumed_distribution import Model
from gmtp.intersection._intersection_test import BoundTest, BuiltIn
from gmtp.intersection._simes import DEPENDENCE, SimesRule
from gmtp.weighting._local_weights import ROUNDING


class Hochberg(BuiltIn):
    """Hochberg's test: the i-th largest p-value is compared with ``alpha * sum(w) / i``.

    In every intersection, the local weights that are positive must be equal; a procedure refuses any
    other scheme. It assumes what `Simes` does, and has no local levels. On a Holm graph it gives
    Hochberg's step-up procedure.

    Examples
    --------
    >>> gmtp.ClosedProcedure(gmtp.catalog.holm(3), gmtp.Hochberg()).test([0.012, 0.02, 0.5]).rejected
    ()
    """

    _kind = "hochberg"
    _title = "Hochberg test"
    _method = (
        "The test of Hochberg (1988) rejects an intersection if, for some i, the i-th largest "
        "p-value with weight is at or below alpha times the sum of the weights, divided by i."
    )

    def _own(self, names: Names) -> BoundTest:
        assumption = f"The Hochberg test {DEPENDENCE}"
        return BoundTest(_HochbergRule(names), Model([], len(names)), [assumption])


class _HochbergRule(SimesRule):
    may_refuse, sums_weights = True, False

    def __init__(self, names: Names) -> None:
        self._names = names

    def rank_factors(self, rank: Indices, size: Indices) -> Matrix:
        return 1 / (size - rank + 1)

    def ranked_weights(self, at_most: Matrix, weights: Matrix) -> Matrix:
        present = (weights > 0).T.astype(float)
        below = at_most @ present
        return np.where(below > 0, weights.sum(axis=1) / (present.sum(axis=0) - below + 1), 0)

    def refusal(self, weights: Matrix) -> tuple[int, str] | None:
        unequal = (weights > 0) & (weights < weights.max(axis=1, keepdims=True) * (1 - ROUNDING))
        if unequal.any():
            i = np.flatnonzero(unequal.any(axis=1))[0]
            shown = listed(f"{name}: {w:.14g}" for name, w in zip(self._names, weights[i], strict=True) if w)
            return int(i), f"the Hochberg test needs equal weights, but they are {shown}. Simes takes any."
        return None
