"""The closed test procedure."""

from typing import Literal

from gmtp.common import _checks
from gmtp.common._checks import names_in
from gmtp.common._errors import InputError, quoted
from gmtp.common._frozen import core_of
from gmtp.common._types import OneOrEach, PerHypothesis, Sides
from gmtp.display._table import Table
from gmtp.estimates._difference_and_ratio import StatedEstimate
from gmtp.intersection._bonferroni import Bonferroni
from gmtp.intersection._intersection_test import IntersectionTest, as_test
from gmtp.intersection._mixture import Families, Mixture
from gmtp.procedure._base_procedure import SingleStageProcedure, as_scheme
from gmtp.procedure._closed_design import ClosedDesign
from gmtp.procedure._consonance_verdict import Consonance
from gmtp.procedure._p_value_input import checked_p_values
from gmtp.procedure._procedure_tables import all_levels, all_p_values
from gmtp.procedure._result import Result, result_of
from gmtp.procedure._sides import TO_CLAIM_ONLY_BENEFIT, as_sides
from gmtp.weighting._base_graph import BaseGraph
from gmtp.weighting._scheme import WeightingScheme

_BONFERRONI = Bonferroni()


class ClosedProcedure(SingleStageProcedure[ClosedDesign]):
    """The closed test: a hypothesis is rejected if every intersection that holds it is.

    Parameters
    ----------
    graph_or_scheme : Graph, EntangledGraph or WeightingScheme
    test : IntersectionTest, default Bonferroni()
    alpha : float, default 0.025
        The familywise error rate.
    two_sided : bool or "benefit", optional
        Which p-values the design expects. A file that says otherwise then gets a warning, and planning and
        confidence intervals follow it. With `True`, an effect in either direction rejects, and a parametric
        test must say so in its `JointDistribution` too. With "benefit", alpha, levels and p-values are
        two-sided, but only benefit is claimed: it is the one-sided procedure at ``alpha / 2``, with any
        one-sided test.

    Examples
    --------
    >>> test = gmtp.SubsetParametric({("H1", "H2", "H3"): 0.5})
    >>> procedure = gmtp.ClosedProcedure(gmtp.examples.bauer(), test, alpha=0.025)
    >>> procedure.test([0.009, 0.011, 0.009, 0.013, 0.016, 0.004]).rejected
    ('H1',)
    """

    def __init__(
        self,
        graph_or_scheme: BaseGraph | WeightingScheme,
        test: IntersectionTest = _BONFERRONI,
        alpha: float = 0.025,
        *,
        two_sided: Sides | None = None,
    ) -> None:
        scheme = as_scheme(graph_or_scheme)
        stated = None if two_sided is None else as_sides(two_sided)
        design = ClosedDesign(core_of(scheme), as_test(test), _checks.as_alpha(alpha), stated)
        if stated is not None:
            _check_sides_of_test(design)
        self._start(design, scheme)

    @property
    def scheme(self) -> WeightingScheme:
        """The weighting scheme."""
        return self._scheme

    @property
    def intersection_test(self) -> IntersectionTest:
        """The test of each intersection."""
        return self._core.test

    @property
    def consonance(self) -> Consonance:
        """Whether no local level can fall, with ``holds``, ``reason`` and ``counterexample``.

        Examples
        --------
        >>> gmtp.ClosedProcedure(gmtp.examples.bauer()).consonance.holds
        True
        """
        return self._core.consonance

    def test(
        self,
        p: PerHypothesis[float | StatedEstimate],
        method: Literal["auto", "closure", "shortcut"] = "auto",
        *,
        benefit: OneOrEach[bool] | None = None,
    ) -> Result:
        """Test the hypotheses.

        Parameters
        ----------
        p : mapping or sequence
            For each hypothesis an estimate from `gmtp.estimates`, or an unadjusted p-value with the sides of
            the design.
        method : {"auto", "closure", "shortcut"}
            "auto" takes the shortcut whenever it is valid. "shortcut" is refused where it is not.
        benefit : bool, or one for each hypothesis, optional
            Whether each two-sided result favours the treatment. With a margin, that is whether the estimate
            is on the good side of the margin. A design with ``two_sided="benefit"`` needs it for plain
            p-values, unless they come from `to_one_sided` or from a file that was read with ``convert``.

        Returns
        -------
        Result

        Examples
        --------
        >>> result = gmtp.ClosedProcedure(gmtp.catalog.holm(2)).test({"H1": 0.01, "H2": 0.04})
        >>> result.rejected, result.method
        (('H1',), 'shortcut')
        """
        _checks.check_choice(method, ("auto", "closure", "shortcut"), "The method")
        values = checked_p_values(p, benefit, self._core)
        adjustment, reason = self._core.decide(values.compared, method)
        return result_of(self, p, values, adjustment, reason)

    def levels_table(self) -> Table:
        """The local levels of all intersections.

        Examples
        --------
        >>> gmtp.ClosedProcedure(gmtp.catalog.holm(2)).levels_table()
        Local levels at alpha = 0.025
        intersection         H1       H2
        --------------  -------  -------
        H1, H2          0.01250  0.01250
        H1              0.02500
        H2                       0.02500
        """
        return Table(all_levels(self._core))

    def p_values_table(
        self, p: PerHypothesis[float | StatedEstimate], *, benefit: OneOrEach[bool] | None = None
    ) -> Table:
        """The p-values of all intersections, and whether each is rejected. The arguments are those of `test`.

        Examples
        --------
        >>> list(gmtp.ClosedProcedure(gmtp.catalog.holm(2)).p_values_table([0.01, 0.04]))
        [('H1, H2', 0.02, True), ('H1', 0.01, True), ('H2', 0.04, False)]
        """
        return Table(all_p_values(self._core, checked_p_values(p, benefit, self._core).compared))


def _check_sides_of_test(design: ClosedDesign) -> None:
    """Refuse a parametric test whose joint distribution has other sides than the procedure."""
    differs = design.model.covered & (design.model.two_sided != design.sides)
    if not differs.any():
        return
    stated, members = design.stated_two_sided, quoted(names_in(differs, design.names))
    if stated is True:
        raise InputError(
            f"two_sided is True, but the test takes {members} to be one-sided. Give its JointDistribution "
            f"two_sided=True too. {TO_CLAIM_ONLY_BENEFIT}"
        )
    raise InputError(
        f"two_sided is {stated!r}, but the test takes {members} to be two-sided. Give its JointDistribution "
        "two_sided=False too, since only one direction can reject."
    )


def mixture_procedure(plan: Families, alpha: float, two_sided: Sides | None = None) -> ClosedProcedure:
    """The closed procedure of a gatekeeping mixture. Its scheme only supplies the names."""
    scheme = WeightingScheme.proportional(dict.fromkeys(plan.names, 1))
    return ClosedProcedure(scheme, Mixture(plan), alpha, two_sided=two_sided)
