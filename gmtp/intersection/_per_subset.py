"""The parametric test with a constant for each subset: equations (6) and (7)."""

import numpy as np

from gmtp.common._types import Indices
from gmtp.distribution._subset import Subset
from gmtp.intersection._grouped import joined
from gmtp.intersection._parametric import CommonRule, Parametric
from gmtp.intersection._rule import Rule


class SubsetParametric(Parametric):
    """The weighted parametric test with a constant for each subset: equations (6) and (7).

    Each subset keeps its own share of alpha, and gains from its own correlations alone.

    Parameters
    ----------
    joint : JointDistribution, or its ``correlation``

    Examples
    --------
    >>> test = gmtp.SubsetParametric({("H1", "H2", "H3"): 0.5})
    >>> procedure = gmtp.ClosedProcedure(gmtp.examples.bauer(), test)
    >>> [round(c, 3) for c in procedure.constants(["H2", "H3", "H4"]).values()]
    [1.057, 1.057, 1.0]
    """

    _name = "per-subset parametric test"

    def _rule(self, subsets: list[Subset], m: int) -> Rule:
        groups: list[tuple[Indices, Rule]] = [
            (subset.indices, CommonRule([(np.arange(len(subset.indices)), subset)]))
            for subset in subsets
            if len(subset.indices) > 1
        ]
        return joined(groups, m)
