"""The weighted Bonferroni test: section 2 of the paper."""

from functools import partial

import numpy as np

from gmtp.common._types import Matrix, Names, Vector
from gmtp.distribution._assumed_distribution import Model
from gmtp.fast import _p_values_of_trials
from gmtp.fast._p_values_of_trials import OfTrials
from gmtp.fast._screens import BonferroniScreen
from gmtp.intersection._intersection_test import BoundTest, BuiltIn
from gmtp.intersection._rule import Rule, Traits
from gmtp.intersection._test_structure import Structure
from gmtp.method._bonferroni_test import bonferroni_p
from gmtp.numerics._with_error import Effort, Estimate
from gmtp.weighting._scheme_weights import Weights


class Bonferroni(BuiltIn, kind="bonferroni"):
    """The weighted Bonferroni test, with the local levels ``w_j(J) * alpha``. It assumes nothing.

    Examples
    --------
    >>> gmtp.ClosedProcedure(gmtp.catalog.holm(2), gmtp.Bonferroni()).test([0.01, 0.04]).adjusted_p
    {'H1': 0.02, 'H2': 0.04}
    """

    _title = "Bonferroni test"
    _method = (
        "The Bonferroni test rejects an intersection if some p-value is at or below its weight times alpha."
    )

    def _across_analyses(self, names: Names, shared: bool) -> Structure:
        return Structure(can_share_spending=False)

    def _own(self, names: Names) -> BoundTest:
        assumption = "The Bonferroni test is valid under any correlation between the test statistics."
        return BoundTest(BonferroniRule(), Model([], len(names)), [assumption])


class BonferroniRule(Rule):
    traits = Traits(levels_are_weights=True)

    def __init__(self) -> None:
        self.screen = BonferroniScreen(self)

    def p_values(self, p: Vector, weights: Matrix, effort: Effort) -> Estimate:
        return Estimate.exact(bonferroni_p(p, weights))

    def for_trials(self, w: Vector) -> OfTrials:
        return partial(_p_values_of_trials.bonferroni, w)

    def constants(self, weights: Matrix, alpha: float, effort: Effort) -> Estimate:
        return Estimate.exact(np.ones(weights.shape))

    def proof(self, weights: Weights) -> str | None:
        if weights.are_monotone:
            return "the levels are the weights times alpha, and those only grow"
        return None
