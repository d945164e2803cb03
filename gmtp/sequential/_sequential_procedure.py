"""The graphical procedure for a trial with interim analyses."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING, Any, Literal

from gmtp.common import _checks, _dates
from gmtp.common._errors import InputError, brief
from gmtp.common._frozen import assembled, wrap
from gmtp.common._progress import progress
from gmtp.common._types import LookBack, Members, OneOrEach, Sharing, Sides
from gmtp.display._table import Table
from gmtp.display._table_data import TableData
from gmtp.distribution._overlap import Overlap
from gmtp.intersection._bonferroni import Bonferroni
from gmtp.intersection._intersection_test import IntersectionTest
from gmtp.procedure._base_procedure import Procedure, as_scheme
from gmtp.procedure._p_value_input import (
    FromFile,
    as_two_sided,
    cautions_on_marks,
    check_analyses_fit,
    origin_of_p,
)
from gmtp.sequential._analysis import analysed
from gmtp.sequential._boundary_tables import bounds_figure, table_of_bounds
from gmtp.sequential._conduct import read_timetable
from gmtp.sequential._departures import Stated, read_departures
from gmtp.sequential._earlier import check_design_continues
from gmtp.sequential._history import History
from gmtp.sequential._looks import Looks
from gmtp.sequential._observations import read_values
from gmtp.sequential._reachable_boundaries import boundaries
from gmtp.sequential._sequential_description import findings, timing
from gmtp.sequential._sequential_design import SequentialDesign
from gmtp.sequential._sequential_input import check_fixed_levels, checked_design
from gmtp.sequential._sequential_result import SequentialResult, by_look, history_of, result_of
from gmtp.sequential._series import (
    ByLook,
    DeclaredFinal,
    Directions,
    Dropped,
    ResultsByLook,
    Skipped,
    read_results,
)
from gmtp.weighting._base_graph import BaseGraph
from gmtp.weighting._graph_review import Review
from gmtp.weighting._scheme import WeightingScheme

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BONFERRONI = Bonferroni()


class GroupSequentialProcedure(Procedure[SequentialDesign]):
    """The closed test across analyses: Maurer and Bretz (2013), and Anderson, Guo, Zhao and Sun (2022).

    Parameters
    ----------
    graph_or_scheme : Graph, EntangledGraph or WeightingScheme
    looks : Looks, or one for each hypothesis
    test : IntersectionTest, default ``Bonferroni()``
        Or a parametric test with an `Overlap`, or `Mixed` groups of these. A plain correlation serves where
        the information fractions are equal. One subset may have up to 40 looks in all.
    alpha : float, default 0.025
        The familywise error rate.
    look_back : {"never", "finished", "always"}, default "never"
        The looks that count at an analysis: only its own; also the last look of a hypothesis whose looks are
        over; or all so far.
    spending : {"separate", "shared"}, default "separate"
        For a parametric test: whether each member of an intersection spends by its own function, or all by
        one.
    two_sided : bool or "benefit", default False
        "benefit": alpha, levels and p-values are two-sided, but only benefit is claimed. That is the
        one-sided procedure at ``alpha / 2``. `True`: the same bounds, and either direction rejects.

    Examples
    --------
    >>> graph = gmtp.Graph.from_levels({"PFS": 0.002, "OS": 0.023}, [[0, 1], [1, 0]])
    >>> looks = {"PFS": gmtp.Looks([300]), "OS": gmtp.Looks([150, 250, 350])}
    >>> procedure = gmtp.GroupSequentialProcedure(graph, looks, look_back="finished")
    >>> procedure.test({"PFS": [0.01], "OS": [0.04, 0.002]}).rejected_at
    {'PFS': 2, 'OS': 2}
    """

    def __init__(
        self,
        graph_or_scheme: BaseGraph | WeightingScheme,
        looks: OneOrEach[Looks],
        test: IntersectionTest = _BONFERRONI,
        alpha: float = 0.025,
        *,
        look_back: LookBack = "never",
        spending: Sharing = "separate",
        two_sided: Sides = False,
    ) -> None:
        scheme = as_scheme(graph_or_scheme)
        design = checked_design(scheme, looks, test, alpha, look_back, spending, two_sided)
        check_fixed_levels(design)
        self._start(design, scheme)

    @property
    def scheme(self) -> WeightingScheme:
        """The weighting scheme."""
        return self._scheme

    @property
    def looks(self) -> dict[str, Looks]:
        """The looks of each hypothesis."""
        return {name: wrap(Looks, plan) for name, plan in zip(self.names, self._core.plans, strict=True)}

    @property
    def intersection_test(self) -> IntersectionTest:
        """The test of each intersection."""
        return self._core.test

    @property
    def look_back(self) -> LookBack:
        """The looks that count at an analysis."""
        return self._core.look_back

    @property
    def spending(self) -> Sharing:
        """Whether the members of an intersection spend "separate" or "shared"."""
        return "shared" if self._core.shared else "separate"

    @progress("Testing", None)
    def test(
        self,
        p: ResultsByLook,
        *,
        benefit: Directions | None = None,
        information: ByLook | None = None,
        overlap: Overlap | None = None,
        skipped: Skipped | None = None,
        final: DeclaredFinal | None = False,
        dropped: Dropped | None = None,
        dates: Iterable[str | date | None] | None = None,
        earlier: SequentialResult | None = None,
        method: Literal["auto", "closure"] = "auto",
    ) -> SequentialResult:
        """Test the hypotheses at each analysis so far.

        Parameters
        ----------
        p : mapping or sequence
            For each hypothesis, its results in a list like that of `Looks`, up to the present analysis; or
            what `read_estimates` or `read_analyses` gives. A result is an estimate from `gmtp.estimates`, or
            a p-value with the sides of the design. A hypothesis that is rejected or futile needs no later
            result or information. NaN means what `None` does.
        benefit : bool, or one for each hypothesis, optional
            Whether each two-sided result favours the treatment: one answer for all its looks, or a list by
            analysis. A design with ``two_sided="benefit"`` needs it for plain p-values, unless they come
            from a file that was read with ``convert``.
        information : mapping or sequence, optional
            The observed information, in the same shape. By default that of the file, or else the planned one.
        overlap : Overlap, optional
            The observed overlap. It is needed where the information is off plan, except for nested pairs.
        skipped : sequence of int, or mapping, optional
            The analyses, from 1, at which a planned look did not take place: one list for all, or lists by
            name. What the look would have spent passes to the next. A look that an earlier one overtook is
            skipped without being named.
        final : bool, sequence of str, or mapping, default False
            `True`, or some names: the present analysis is their last look, and spends all that is left. At
            later analyses, say which it was, as in ``{"PFS": 2}``. Neither this nor ``skipped`` may depend
            on unblinded results.
        dropped : mapping, optional
            For each hypothesis of an arm that is dropped, the analysis that was its last, as in
            ``{"low dose": 1}``. Its boundaries stay as planned, so it does not spend what is left, and it
            passes its level on only if it is rejected. This choice may depend on unblinded results.
        dates : sequence of str or date, optional
            The data cut-off of each analysis, for the result file and the report. A table of estimates can
            give them too.
        earlier : SequentialResult, optional
            The result of the analysis before, as from `load_result`. Its results, information and conduct
            are taken over wherever they are not given again. Whatever would change one of its boundaries or
            decisions is refused.
        method : {"auto", "closure"}, default "auto"
            "auto" takes the shortcut for Bonferroni on a graph, which enumerates nothing.

        Returns
        -------
        SequentialResult

        Examples
        --------
        >>> procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(2), gmtp.Looks([100, 200]))
        >>> procedure.test([[0.0001], [0.001]], information=[[104], [98]]).rejected
        ('H1', 'H2')
        """
        design, origin = self._core, origin_of_p(p)
        _checks.check_choice(method, ("auto", "closure"), "The method")
        check_analyses_fit(p, design.count)
        before = None if earlier is None else _history_to_continue(design, earlier)
        if information is None and isinstance(p, FromFile):
            information = p.information
        try:
            series, estimates = read_results(p, design)
            values = read_values(design, series, p, estimates, benefit)
            stated = Stated(information, overlap, skipped, final, dropped)
            departures = read_departures(design, stated, values.stated.shape[1])
            cut_offs = () if dates is None else _dates.read_dates(dates, departures.present)
            cut_offs = _dates.joined(cut_offs, origin.dates if origin else (), "the table of estimates")
            history = analysed(design, values, replace(departures, dates=cut_offs), method, before)
        except InputError as error:  # A row that the file's reader left out may well be the cause.
            raise InputError(" ".join([str(error), *(origin.cautions if origin else ())])) from None
        origin = as_two_sided(origin) if design.two_sided else origin
        return result_of(self, history, origin, cautions_on_marks(p, design))

    @progress("Finding the bounds", None)
    def local_levels(
        self,
        members: Members | None = None,
        *,
        information: ByLook | None = None,
        overlap: Overlap | None = None,
        skipped: Skipped | None = None,
        final: DeclaredFinal | None = False,
        dropped: Dropped | None = None,
    ) -> dict[str, list[float | None]]:
        """The nominal levels in an intersection, by name and then by analysis; `None` where there is no look.

        Parameters
        ----------
        members : str or sequence of str, optional
            By default, all hypotheses.
        information, overlap, skipped, final, dropped : optional
            As observed so far; see `test`. Later looks are as planned, and so are those of a hypothesis
            whose information ends early.

        Examples
        --------
        >>> procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(2), gmtp.Looks([100, 200]))
        >>> [round(x, 5) for x in procedure.local_levels("H2")["H2"]]
        [0.00153, 0.0245]
        """
        design, flags = self._core, _checks.members_or_all(members, self.names)
        timetable, _ = read_timetable(design, Stated(information, overlap, skipped, final, dropped))
        levels = by_look(
            timetable.levels(design.weights.of(flags), design.alpha).values[0], timetable, self.names
        )
        return {name: levels[name] for name in _checks.names_in(flags, self.names)}

    @progress("Finding the bounds", None)
    def bounds_table(
        self,
        *,
        hazard_ratio: bool | Members = False,
        allocation: OneOrEach[float] = 1,
        margin: OneOrEach[float] = 1,
        information: ByLook | None = None,
        overlap: Overlap | None = None,
        skipped: Skipped | None = None,
        final: DeclaredFinal | None = False,
        dropped: Dropped | None = None,
    ) -> Table:
        """For each level that can reach a hypothesis: the information, nominal p and z at each look.

        A look is left out for a level that cannot arrive while that look counts.

        Parameters
        ----------
        hazard_ratio : bool or sequence of str, default False
            Add the hazard ratio at the bound, for all hypotheses or for these. Their information must be
            events.
        allocation : float, or one for each, default 1
            Treated patients for each control, for the hazard ratios.
        margin : float, or one for each, default 1
            The hazard ratio that is allowed, for non-inferiority.
        information, overlap, skipped, final, dropped : optional
            As observed so far; see `test`.

        Examples
        --------
        >>> procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(2), gmtp.Looks([100, 200]))
        >>> procedure.bounds_table(hazard_ratio=True).columns[3:]
        ('analysis', 'information', 'nominal p', 'z', 'hazard ratio')
        """
        timetable, notes = read_timetable(self._core, Stated(information, overlap, skipped, final, dropped))
        table = table_of_bounds(
            self._core, timetable, boundaries(self._core, timetable), hazard_ratio, allocation, margin
        )
        return Table(replace(table, notes=[*table.notes, *notes]))

    @progress("Drawing", None)
    def plot_bounds(self) -> "Figure":
        """Draw the bounds of each hypothesis, at up to four of the levels that can reach it.

        The title of a panel says if there are more.

        Examples
        --------
        >>> figure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(2), gmtp.Looks([100, 200])).plot_bounds()
        """
        design = self._core
        return bounds_figure(
            design,
            design.planned,
            boundaries(design, design.planned),
            None,
            None,
        )

    def review(self) -> Review:
        """The review of the graph, the edges that come too late, and fixed levels that leave nothing.

        Examples
        --------
        >>> looks = [gmtp.Looks([300]), gmtp.Looks([None, 350])]
        >>> gmtp.GroupSequentialProcedure(gmtp.catalog.holm(2), looks).review().findings[0][:36]
        'The edge from H2 to H1 can never act'
        """
        if (graph := self._core.scheme.own_graph) is None:
            raise InputError("There is no graph to review, since no graph gives this scheme.")
        review = graph.review()
        return replace(review, findings=(*review.findings, *findings(self._core)))

    def _table_data(self) -> TableData:
        table = super()._table_data()
        return replace(table, notes=[*timing(self._core), *table.notes])


def _history_to_continue(design: SequentialDesign, earlier: Any) -> History:
    if not isinstance(earlier, SequentialResult):
        raise InputError(
            f"earlier is {brief(earlier)}. It must be the result of an interim analysis, as test or "
            "gmtp.load_result gives it."
        )
    check_design_continues(design, history_of(earlier))
    return history_of(earlier)


def stored_procedure(
    scheme: WeightingScheme, looks: Any, test: Any, alpha: float, **options: Any
) -> GroupSequentialProcedure:
    """The procedure of a design file.

    A fixed level above alpha could once be saved, and such a file must still open. It gets a warning.
    """
    procedure = assembled(GroupSequentialProcedure)
    procedure._start(checked_design(scheme, looks, test, alpha, **options), scheme)  # noqa: SLF001
    return procedure
