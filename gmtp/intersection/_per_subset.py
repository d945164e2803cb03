"""The parametric test with a constant for each subset: equations (6) and (7)."""

import numpy as np

from gmtp.common._types import Indices, Names
from gmtp.intersection._grouped import joined
from gmtp.intersection._parametric_test import CommonRule, Parametric
from gmtp.intersection._rule import Rule
from gmtp.intersection._test_structure import Structure, contrasts_in, subsets_and_links
from gmtp.numerics._union import Subset


class SubsetParametric(Parametric, kind="subset"):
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

    _title = "per-subset parametric test"
    _method = (
        "The per-subset test of Xi et al. (2017) multiplies the Bonferroni levels of each subset "
        "with known correlations by a constant of its own. It is the largest at which the "
        "subset's probability of rejection, under its null hypotheses, equals "
        "alpha times the sum of its weights."
    )

    def _rule(self, subsets: list[Subset], m: int) -> Rule:
        groups: list[tuple[Indices, Rule]] = [
            (subset.indices, CommonRule([(np.arange(len(subset.indices)), subset)]))
            for subset in subsets
            if len(subset.indices) > 1
        ]
        return joined(groups, m)

    def _across_analyses(self, names: Names, shared: bool) -> Structure:
        subsets, links = subsets_and_links(self.joint, names)
        return Structure(
            [[subset] for subset in subsets if len(subset) > 1],
            links,
            contrasts=contrasts_in(self.joint, links),
        )
