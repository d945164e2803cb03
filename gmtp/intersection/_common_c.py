"""The parametric test with one constant for all subsets: equation (5)."""

from gmtp.intersection._parametric_test import Parametric, common_rule
from gmtp.intersection._rule import Rule
from gmtp.numerics._union import Subset

COMMON_C = (
    "The common-c test of Xi et al. (2017) multiplies all Bonferroni levels by one constant. It "
    "is the largest at which the probabilities of rejection, summed over the subsets with known "
    "correlations, equal alpha times the sum of the weights."
)


class CommonCParametric(Parametric, kind="common_c"):
    """The weighted parametric test with one constant ``c_J`` for all subsets: equation (5).

    Where the whole distribution is known, this is equations (1) and (2).

    Parameters
    ----------
    joint : JointDistribution, or its ``correlation``

    Examples
    --------
    >>> test = gmtp.CommonCParametric({("H1", "H2", "H3"): 0.5})
    >>> procedure = gmtp.ClosedProcedure(gmtp.examples.bauer(), test)
    >>> round(procedure.constants(["H2", "H3", "H4"])["H4"], 3)
    1.033
    """

    _title = "common-c parametric test"
    _method = COMMON_C

    def _rule(self, subsets: list[Subset], m: int) -> Rule:
        return common_rule(subsets, m)
