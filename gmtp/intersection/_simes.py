"""The weighted Simes test (Benjamini and Hochberg 1997)."""

from functools import partial

from gmtp.common._types import Matrix, Names, Vector
from gmtp.distribution._assumed_distribution import Model
from gmtp.fast import _p_values_of_trials
from gmtp.fast._p_values_of_trials import OfTrials
from gmtp.fast._screens import RankScreen
from gmtp.intersection._intersection_test import BoundTest, BuiltIn
from gmtp.intersection._rule import Rule, Traits
from gmtp.method._mixture_test import COMPONENTS
from gmtp.method._simes_test import ranked_p, simes_shares
from gmtp.numerics._with_error import Effort, Estimate

DEPENDENCE = (
    "is valid if the statistics are independent or positively regression dependent, "
    "as are one-sided normal statistics with no negative correlation."
)


class Simes(BuiltIn, kind="simes"):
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

    _title = "Simes test"
    _method = (
        "The weighted Simes test of Benjamini and Hochberg (1997) rejects an intersection if some "
        "p-value is at or below alpha times the sum of the weights of all members whose p-value is no larger."
    )

    def _own(self, names: Names) -> BoundTest:
        return BoundTest(_SimesRule(len(names)), Model([], len(names)), [f"The Simes test {DEPENDENCE}"])


class _SimesRule(Rule):
    def __init__(self, m: int) -> None:
        self.traits = Traits(has_levels=False, groups=[range(m)])
        self.screen = RankScreen(self, simes_shares, COMPONENTS["hommel"], sums_weights=True)

    def p_values(self, p: Vector, weights: Matrix, effort: Effort) -> Estimate:
        return Estimate.exact(ranked_p(p, weights, simes_shares))

    def for_trials(self, w: Vector) -> OfTrials:
        return partial(_p_values_of_trials.simes, w)
