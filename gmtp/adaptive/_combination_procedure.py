"""The closed combination test for a trial in two stages."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from gmtp.adaptive._combination_design import CombinationDesign
from gmtp.adaptive._combination_result import CombinationResult, interim_of
from gmtp.adaptive._stage import check_count
from gmtp.adaptive._stage_results import read_first_stage
from gmtp.common import _checks
from gmtp.common._errors import InputError, brief
from gmtp.common._frozen import core_of, wrap
from gmtp.common._progress import progress
from gmtp.common._types import OneOrEach, Sides
from gmtp.intersection._bonferroni import Bonferroni
from gmtp.intersection._intersection_test import IntersectionTest, as_test
from gmtp.procedure._base_procedure import Procedure, as_scheme
from gmtp.procedure._sides import TO_CLAIM_ONLY_BENEFIT, as_sides
from gmtp.sequential._looks import Looks
from gmtp.sequential._plan import Plan
from gmtp.sequential._sequential_input import check_fixed_levels
from gmtp.sequential._series import ByLook, ResultsByLook
from gmtp.weighting._base_graph import BaseGraph
from gmtp.weighting._scheme import WeightingScheme

_BONFERRONI = Bonferroni()


class CombinationProcedure(Procedure[CombinationDesign]):
    """The closed test of a trial in two stages, by the inverse normal method (Bretz et al. 2006).

    Each stage gives a p-value for each intersection, from its own patients alone. The two are combined with
    the planned weights, and meet the boundaries of ``looks``. `test` takes the first stage, and `adapt` gives
    the second, even if nothing changes.

    Parameters
    ----------
    graph : Graph, EntangledGraph or WeightingScheme
        With up to 12 hypotheses.
    looks : Looks
        With two looks, for all hypotheses. Their information gives the weights of the stages.
    test : IntersectionTest, default ``Bonferroni()``
        Any test that a `ClosedProcedure` takes, your own included.
    alpha : float, default 0.025
        The familywise error rate.
    two_sided : False or "benefit", default False
        "benefit": alpha and the p-values are two-sided, but only benefit is claimed.

    Examples
    --------
    >>> from gmtp.adaptive import CombinationProcedure, adapt
    >>> procedure = CombinationProcedure(gmtp.catalog.holm(3), gmtp.Looks([70, 140]), gmtp.Simes())
    >>> interim = procedure.test([0.3, 0.08, 0.06])
    >>> round(adapt(interim, keep=["H3"]).test({"H3": 0.015}).adjusted_p["H3"], 4)
    0.0091
    """

    def __init__(
        self,
        graph: BaseGraph | WeightingScheme,
        looks: Looks,
        test: IntersectionTest = _BONFERRONI,
        *,
        alpha: float = 0.025,
        two_sided: Sides = False,
    ) -> None:
        scheme = as_scheme(graph)
        check_count(len(scheme.names))
        design = CombinationDesign(
            core_of(scheme), as_test(test), _checks.as_alpha(alpha), as_sides(two_sided), plan=_plan_of(looks)
        )
        if design.two_sided is True or design.model.two_sided.any():
            raise InputError(
                "A combination test is not proved where either direction rejects, so it needs a one-sided "
                f"test. {TO_CLAIM_ONLY_BENEFIT}"
            )
        if not design.traits.uses_weights:
            raise InputError(
                f"A combination test needs weights, and the {design.description.test_title} has none."
            )
        design.with_its_looks.check_looks()
        check_fixed_levels(design.with_its_looks)
        self._start(design, scheme)

    @property
    def scheme(self) -> WeightingScheme:
        """The weighting scheme."""
        return self._scheme

    @property
    def looks(self) -> Looks:
        """The planned information, and the spending."""
        return wrap(Looks, self._core.plan)

    @property
    def intersection_test(self) -> IntersectionTest:
        """The test of each intersection in one stage."""
        return self._core.test

    @progress("Testing", None)
    def test(
        self,
        p: ResultsByLook,
        *,
        benefit: OneOrEach[bool] | None = None,
        information: ByLook | None = None,
        dates: Iterable[str | date | None] | None = None,
    ) -> CombinationResult:
        """Test the hypotheses at the interim, on the first stage.

        Parameters
        ----------
        p : mapping or sequence
            For each hypothesis a p-value or an estimate from `gmtp.estimates`, alone or in a list of one.
        benefit : bool, or one for each hypothesis, optional
            Whether each two-sided result favours the treatment.
        information : mapping or sequence, optional
            The observed information; by default that of the file, or else the planned one. It changes no
            decision. It serves the cumulative p-values and the conditional power.
        dates : sequence, optional
            The data cut-off of the interim, in a list of one.

        Returns
        -------
        CombinationResult

        Examples
        --------
        >>> procedure = gmtp.adaptive.CombinationProcedure(gmtp.catalog.holm(2), gmtp.Looks([70, 140]))
        >>> procedure.test({"H1": 0.0005, "H2": 0.2}).rejected
        ('H1',)
        """
        return interim_of(self, read_first_stage(self._core, p, benefit, information, dates))


def _plan_of(looks: Any) -> Plan:
    if _checks.is_named(looks) and all(isinstance(x, Looks) for x in looks.values()):
        if len(set(looks.values())) != 1:
            raise InputError(
                "A combination test weighs the stages of all hypotheses alike, so it takes one Looks for "
                "all. Give that of the main hypothesis: the test is valid whatever the others have."
            )
        looks = next(iter(looks.values()))
    if not isinstance(looks, Looks):
        raise InputError(
            f"The looks are {brief(looks)}. They must be a gmtp.Looks, such as Looks([70, 140])."
        )
    plan = core_of(looks)
    if plan.analyses != [0, 1]:
        raise InputError("A combination test has two stages, so it needs two looks, as in Looks([70, 140]).")
    if plan.futility:
        raise InputError(
            "A combination test takes no futility boundary in its looks. At the interim, any hypothesis may "
            "be dropped. To plan that, give simulate_power adapt=Selection(..., below=...)."
        )
    if plan.lender:
        raise InputError(
            f"The spending time of a combination test is planned, and not that of {plan.lender!r}."
        )
    if len(plan.schedule().analyses) < 2:
        raise InputError("These looks spend all of alpha at the interim, so they leave no second stage.")
    return plan
