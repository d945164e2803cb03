"""The parametric test that always spends the whole of alpha: equations (3) and (4)."""

from dataclasses import replace

from gmtp.common._types import Matrix, Names, Vector
from gmtp.fast._p_values_of_trials import OfTrials
from gmtp.fast._screens import ExhaustiveScreen
from gmtp.intersection._common_c import COMMON_C
from gmtp.intersection._intersection_test import Definition
from gmtp.intersection._parametric_test import Parametric, common_rule
from gmtp.intersection._rule import Rule, Traits
from gmtp.intersection._test_structure import Structure
from gmtp.method._parametric_tests import exhausting_divisor
from gmtp.numerics._union import Subset
from gmtp.numerics._with_error import Effort, Estimate
from gmtp.weighting._scheme_weights import Weights


class XieExhaustive(Parametric, kind="xie"):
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

    _title = "exhaustive parametric test of Xie"
    _method = (
        "The exhaustive test, as in Xi et al. (2017), multiplies all Bonferroni levels by one "
        "constant. It is the largest at which the probabilities of rejection, summed over the subsets "
        "with known correlations, equal alpha."
    )
    _remarks = ("The weights of each intersection are raised to sum to 1.",)

    def _rule(self, subsets: list[Subset], m: int) -> Rule:
        return _FullLevelRule(common_rule(subsets, m), m)

    def _definition(self) -> Definition:
        return replace(super()._definition(), method_in_group=(COMMON_C,))

    def _across_analyses(self, names: Names, shared: bool) -> Structure:
        return replace(super()._across_analyses(names, shared), raises_weights=True)


class _FullLevelRule(Rule):
    """Equations (3) and (4): the common-c rule on weights that are raised to sum to 1."""

    def __init__(self, common: Rule, m: int) -> None:
        self._common = common
        self.traits, self.screen = Traits(raises_weights=True, groups=[range(m)]), ExhaustiveScreen(self)

    def p_values(self, p: Vector, weights: Matrix, effort: Effort) -> Estimate:
        return self._common.p_values(p, weights / exhausting_divisor(weights), effort)

    def for_trials(self, w: Vector) -> OfTrials:
        return self._common.for_trials(w / exhausting_divisor(w[None])[0])

    def constants(self, weights: Matrix, alpha: float, effort: Effort) -> Estimate:
        total = exhausting_divisor(weights)
        c = self._common.constants(weights / total, alpha, effort)
        return Estimate(c.values / total, c.errors / total)

    def proof(self, weights: Weights) -> str | None:
        if weights.keep_their_ratios:
            return "the weights keep their ratios as hypotheses leave"
        return self._common.proof(weights) if weights.are_monotone_and_exhaustive else None

    def within_share(self) -> Rule:
        return self._common
