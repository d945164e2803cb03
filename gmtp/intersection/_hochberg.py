"""Hochberg's test of an intersection."""

import numpy as np

from gmtp.common._errors import listed
from gmtp.common._types import Matrix, Names, Vector
from gmtp.distribution._assumed_distribution import Model
from gmtp.fast._screens import RankScreen
from gmtp.intersection._intersection_test import BoundTest, BuiltIn
from gmtp.intersection._rule import Rule, Traits
from gmtp.intersection._simes import DEPENDENCE
from gmtp.method._mixture_test import COMPONENTS
from gmtp.method._simes_test import hochberg_shares, ranked_p
from gmtp.numerics._with_error import Effort, Estimate
from gmtp.weighting._local_weights import ROUNDING


class Hochberg(BuiltIn, kind="hochberg"):
    """Hochberg's test: the i-th largest p-value is compared with ``alpha * sum(w) / i``.

    In every intersection, the local weights that are positive must be equal; a procedure refuses any
    other scheme. It assumes what `Simes` does, and has no local levels. On a Holm graph it gives
    Hochberg's step-up procedure.

    Examples
    --------
    >>> gmtp.ClosedProcedure(gmtp.catalog.holm(3), gmtp.Hochberg()).test([0.012, 0.02, 0.5]).rejected
    ()
    """

    _title = "Hochberg test"
    _method = (
        "The test of Hochberg (1988) rejects an intersection if, for some i, the i-th largest "
        "p-value with weight is at or below alpha times the sum of the weights, divided by i. If all "
        "hypotheses have equal weights that sum to 1 in every intersection, that is the step-up procedure: "
        "the i-th largest p-value is compared with alpha/i, and the first that is at or below its level is "
        "rejected, with all smaller ones."
    )

    def _own(self, names: Names) -> BoundTest:
        assumption = f"The Hochberg test {DEPENDENCE}"
        return BoundTest(_HochbergRule(names), Model([], len(names)), [assumption])


class _HochbergRule(Rule):
    def __init__(self, names: Names) -> None:
        self._names = names
        self.traits = Traits(has_levels=False, may_refuse=True, groups=[range(len(names))])
        self.screen = RankScreen(self, hochberg_shares, COMPONENTS["hochberg"], sums_weights=False)

    def p_values(self, p: Vector, weights: Matrix, effort: Effort) -> Estimate:
        return Estimate.exact(ranked_p(p, weights, hochberg_shares))

    def refusal(self, weights: Matrix) -> tuple[int, str] | None:
        unequal = (weights > 0) & (weights < weights.max(axis=1, keepdims=True) * (1 - ROUNDING))
        if unequal.any():
            i = np.flatnonzero(unequal.any(axis=1))[0]
            shown = listed(f"{name}: {w:.14g}" for name, w in zip(self._names, weights[i], strict=True) if w)
            return int(i), f"the Hochberg test needs equal weights, but they are {shown}. Simes takes any."
        return None
