"""The outcome of a group sequential trial so far."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self, cast

from gmtp.common._errors import NumericalWarning, listed, warn
from gmtp.common._frozen import assembled, with_core
from gmtp.common._progress import progress
from gmtp.common._types import Flags, Matrix, Names, OneOrEach, PerHypothesis
from gmtp.display._table import Table
from gmtp.display._table_data import TableData
from gmtp.distribution._overlap import Overlap
from gmtp.numerics._with_error import Estimate
from gmtp.procedure._base_result import BaseResult
from gmtp.procedure._confidence import Confidence
from gmtp.procedure._design import Design
from gmtp.procedure._estimates_input import cautions_on_estimates
from gmtp.procedure._p_value_input import Origin
from gmtp.procedure._sides import PValues, harmful_rejections
from gmtp.sequential._adjusted_estimates import adjusted_estimates
from gmtp.sequential._amending import amended
from gmtp.sequential._boundary_tables import bounds_figure
from gmtp.sequential._conditional_power import conditional_powers
from gmtp.sequential._conduct import unspent
from gmtp.sequential._history import History, decided
from gmtp.sequential._looks import MAX_ANALYSES, Looks
from gmtp.sequential._repeated_intervals import repeated_intervals
from gmtp.sequential._result_tables import deciding_boundaries, decisions_table, looks_table
from gmtp.sequential._sequential_design import SequentialDesign
from gmtp.sequential._sequential_explanation import explain
from gmtp.sequential._sequential_input import check_fixed_levels
from gmtp.sequential._series import ByLook
from gmtp.sequential._timetable import Timetable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from gmtp.sequential._sequential_procedure import GroupSequentialProcedure


class SequentialResult(BaseResult):
    """Decisions and adjusted p-values after an analysis, as `GroupSequentialProcedure.test` returns them.

    Attributes
    ----------
    procedure : GroupSequentialProcedure

    Examples
    --------
    >>> procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(2), gmtp.Looks([100, 200]))
    >>> result = procedure.test({"H1": [0.0001], "H2": [0.01]})
    >>> result.analysis, result.rejected, result.rejected_at
    (1, ('H1',), {'H1': 1, 'H2': None})
    """

    procedure: "GroupSequentialProcedure"
    _history: History

    @property
    def analysis(self) -> int:
        """The present analysis, from 1."""
        return self._history.data.present

    @property
    def dates(self) -> list[str | None]:
        """The date of the data cut-off of each analysis so far, as it was written; `None` if none was."""
        return [*self._history.data.stated.dates, *[None] * self.analysis][: self.analysis]

    @property
    def rejected_at(self) -> dict[str, int | None]:
        """The analysis, from 1, at which each hypothesis was rejected; `None` if it is not."""
        pairs = zip(self.procedure.names, self._history.rejected_at, strict=True)
        return {name: None if k is None else k + 1 for name, k in pairs}

    @property
    def p(self) -> dict[str, list[float | None]]:
        """The unadjusted p-values by name, then by analysis; `None` where there is none."""
        return self._by_look(self._history.data.values.stated)

    @property
    def estimates(self) -> dict[str, Any]:
        """The estimates that were given, by name and then by analysis; `None` where there is none."""
        rows = zip(self.procedure.names, self._p_values().estimates.rows, strict=False)
        return {name: list(row) for name, row in rows if any(row)}

    @property
    def repeated_p(self) -> dict[str, list[float | None]]:
        """By name, then by analysis: the least level of the hypothesis at which that look crosses."""
        return self._by_look(self._history.repeated)

    @progress("Amending", None)
    def amend(self, looks: OneOrEach[Looks], *, overlap: Overlap | None = None) -> "GroupSequentialProcedure":
        """The procedure with other looks to come, in which the analyses so far stay as they were.

        The past looks keep the spending times that they used, and so their boundaries at every level. Later
        times lie on a straight line in the information, from the last time used to 1 at the new final
        information. An amendment must not depend on unblinded results.

        Parameters
        ----------
        looks : Looks, or a mapping for some hypotheses
            All analyses from the first, with the same spending function as before. A past look may have its
            planned information, its observed one, or `None`.
        overlap : Overlap, optional
            For a parametric test, the overlap that is now planned. It is needed where it does not follow from
            the looks, as it does for nested populations and for arms that keep their ratio.

        Returns
        -------
        GroupSequentialProcedure
            It knows how the analyses so far went, and refuses other information for them.

        Examples
        --------
        >>> procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(["OS"]), gmtp.Looks([200, 260, 320]))
        >>> interim = procedure.test({"OS": [0.2, 0.1]}, information={"OS": [204, 262]})
        >>> amended = interim.amend(gmtp.Looks([204, 262, 400]))
        >>> [round(x, 4) for x in amended.local_levels()["OS"]]
        [0.005, 0.0117, 0.018]
        """
        design = amended(self._history, looks, overlap)
        check_fixed_levels(design)
        return with_core(self.procedure, design)

    def looks_table(self) -> Table:
        """Each look so far, with its information, spending time, level, nominal level and p-values.

        Examples
        --------
        >>> procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(2), gmtp.Looks([100, 200]))
        >>> len(procedure.test([[0.0001], [0.01]]).looks_table())
        2
        """
        return Table(looks_table(self._history, self._tabled_estimates()))

    def plot_bounds(self) -> "Figure":
        """Draw the observed statistics of each hypothesis, on the boundaries that they faced.

        Examples
        --------
        >>> procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(2), gmtp.Looks([100, 200]))
        >>> figure = procedure.test([[0.0001], [0.01]]).plot_bounds()
        """
        history = self._history
        return bounds_figure(
            history.design,
            history.data.timetable,
            deciding_boundaries(history),
            history.data.values,
            None,
            MAX_ANALYSES,
        )

    @progress("Finding the bounds", None)
    def conditional_power(self, noncentrality: float | ByLook | None = None) -> dict[str, float | None]:
        """For the hypotheses that stand and have a look left: the chance to cross later, for benefit.

        It is exact, at the bounds that they have now, and obeys later futility bounds. Weight that may yet
        arrive is not counted on, so the value is 0 for a hypothesis that has no level yet. The `dict` prints
        as a table, with a dash for such a one, and its conditional power at the level that it would get.

        Parameters
        ----------
        noncentrality : number, mapping or sequence, optional
            For each hypothesis, the mean of its statistic at the planned final information. For an effect
            that is delayed or wanes, a list of the means at its planned looks, as in
            ``trial.noncentrality``. By default the observed trend, which gives `None` for a hypothesis that
            has had no look.

        Examples
        --------
        >>> procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(1), gmtp.Looks([150, 250, 350]))
        >>> round(procedure.test([[0.0668]]).conditional_power(3.336)["H1"], 3)
        0.883
        """
        return conditional_powers(self._history, noncentrality)

    @progress("Adjusting the estimates", None)
    def adjusted_estimates(self, confidence: float = 0.95) -> dict[str, tuple[float, float, float]]:
        """For the hypotheses that are rejected or finished: estimates that allow for their looks.

        After an early stop, the plain estimate tends to overstate the effect. These are median-unbiased, by
        the stagewise ordering, at the boundaries that decided. They do not allow for the other hypotheses.
        `test` must have been given estimates with a standard error or an interval.

        Parameters
        ----------
        confidence : float, default 0.95
            The two-sided level of the limits.

        Returns
        -------
        dict
            By name, ``(estimate, lower, upper)`` on the scale of the plain estimate. It prints as a table.

        Examples
        --------
        >>> procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(["OS"]), gmtp.Looks([200, 260, 320]))
        >>> ratio = gmtp.estimates.Ratio(0.725, log_se=0.124, better="less")
        >>> [round(x, 3) for x in procedure.test({"OS": [0.06, ratio]}).adjusted_estimates()["OS"]]
        [0.732, 0.572, 0.939]
        """
        return adjusted_estimates(self._history, confidence)

    def repeated_intervals(
        self,
        estimates: PerHypothesis[float | None] | None = None,
        standard_errors: OneOrEach[float | None] = None,
    ) -> Confidence:
        """Repeated confidence intervals: each estimate plus and minus its bound times its standard error.

        The bound is that of the look that decided, or else the latest. The intervals are simultaneous only
        at the initial levels. A hypothesis without a level gets an unbounded one.

        Parameters
        ----------
        estimates, standard_errors : mapping or sequence, optional
            Leave them out if `test` was given estimates: each interval is then on the scale of its estimate.
            Otherwise give those of that look, on the scale on which the statistic is normal, such as the log
            hazard ratio. A hypothesis that has had no look needs none.

        Returns
        -------
        Confidence
            ``(lower, upper)`` by name. It prints each nominal confidence level.

        Examples
        --------
        >>> procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(1), gmtp.Looks([150, 250, 350]))
        >>> intervals = procedure.test([[0.2, 0.0026]]).repeated_intervals([-0.35], [0.125])
        >>> [round(end, 3) for end in intervals["H1"]]
        [-0.652, -0.048]
        """
        return repeated_intervals(self._history, estimates, standard_errors)

    def _p_values(self) -> PValues:
        return self._history.data.values

    def _deciding_look(self, j: int) -> int | None:
        return self._history.deciding_look(j)

    def _is_rejected(self) -> Flags:
        return ~self._history.standing

    def _adjusted(self) -> Estimate:
        return self._history.adjusted_at(self.analysis - 1)

    def _is_by_closure(self) -> bool:
        return self._history.by_closure

    def _explanation(self, j: int) -> list[str]:
        return explain(self._history, j)

    def _relabelled(self, design: Design) -> Self:
        history = replace(self._history, design=cast(SequentialDesign, design))
        return assembled(type(self), **vars(super()._relabelled(design)) | {"_history": history})

    def _stages(self) -> list[tuple[str, Names]]:
        rejected_at = self.rejected_at
        return [
            (f"After analysis {k}", tuple(name for name in rejected_at if rejected_at[name] == k))
            for k in range(1, self.analysis + 1)
        ]

    def _by_look(self, values: Matrix) -> dict[str, list[float | None]]:
        return by_look(values, self._history.data.timetable, self.procedure.names)

    def _table_data(self) -> TableData:
        return decisions_table(self._history, self._tabled_estimates(), self._notes())

    def _key(self) -> object:
        return (
            self.procedure,
            self._history.data.values.one_sided.tobytes(),
            self._history.data.values.estimates,
            self._history.data.timetable.schedules,
            tuple(sorted(self._history.data.timetable.links.items())),
            tuple(conduct.dropped for conduct in self._history.data.conducts),
            tuple(self.dates),
        )


def result_of(
    procedure: "GroupSequentialProcedure", history: History, origin: Origin | None, more: Sequence[str] = ()
) -> SequentialResult:
    """The result, with a warning of whatever is in doubt, and of ``more``."""
    design, cautions = history.design, [*history.data.cautions, *more]

    def decide(values: PValues) -> list[int | None]:
        return decided(design, replace(history.data, values=values), history.by_closure).rejected_at

    cautions += cautions_on_estimates(history.data.values, design, decide)
    harmful = []
    for j, (name, schedule) in enumerate(zip(design.names, history.data.timetable.schedules, strict=True)):
        if history.standing[j] and history.futile_at[j] is None:
            cautions += unspent(name, schedule)
        harm = history.data.values.points_to_harm[j]
        if not history.standing[j] and harm.any() and harm[history.deciding_look(j)]:
            harmful.append(name)
    cautions += harmful_rejections(tuple(harmful))
    doubts = [
        f"At analysis {k + 1}, the decision on {listed(design.names[j] for j in doubtful)} is open: a "
        "p-value lies within the numerical error of its boundary."
        for k, doubtful in enumerate(history.decisions.doubtful)
        if doubtful
    ]
    warn(cautions)
    warn(doubts, NumericalWarning)
    return assembled(
        SequentialResult,
        procedure=procedure,
        _history=history,
        _origin=origin,
        _cautions=cautions,
        _doubts=doubts,
    )


def history_of(result: SequentialResult) -> History:
    return result._history  # noqa: SLF001


def by_look(values: Matrix, timetable: Timetable, names: Names) -> dict[str, list[float | None]]:
    """Lists like those of `Looks`: `None` where there is no look, and nothing after the last."""
    return {
        name: [
            x if k in schedule.analyses and not math.isnan(x) else None
            for k, x in enumerate(row[: schedule.last + 1])
        ]
        for name, schedule, row in zip(names, timetable.schedules, values.tolist(), strict=True)
    }
