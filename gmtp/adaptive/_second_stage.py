"""The second stage of a trial, as it was fixed at the interim."""

from collections.abc import Iterable
from datetime import date as Date
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from gmtp.adaptive import _new_size, _stage_tables
from gmtp.adaptive._adaptive_result import AdaptiveResult, result_of
from gmtp.adaptive._stage import Interim, Stage
from gmtp.adaptive._stage_pictures import before_and_after
from gmtp.adaptive._stage_results import read_second_stage
from gmtp.common import _checks
from gmtp.common._errors import InputError, quoted
from gmtp.common._frozen import Shell, core_of
from gmtp.common._progress import progress
from gmtp.common._types import Flags, Members, Names, OneOrEach, PerHypothesis, Vector
from gmtp.display._escape import Prose, plain
from gmtp.display._table import Table, Tabular
from gmtp.display._table_data import TableData
from gmtp.display.diagram import _diagram
from gmtp.display.diagram._layout import LayoutOptions, Size
from gmtp.estimates._difference_and_ratio import StatedEstimate
from gmtp.procedure._design import FileMark
from gmtp.sequential._plan import overtakes

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class SecondStage(Shell[Stage], Tabular):
    """The test of the second stage, as `adapt` returns it. It prints what each hypothesis needs.

    Save it with `gmtp.save` before the trial goes on: that file is the record of what was chosen.

    Examples
    --------
    >>> procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(2), gmtp.Looks([70, 140]))
    >>> stage = gmtp.adaptive.adapt(procedure.test([[0.4], [0.05]]), keep=["H2"], information=200)
    >>> stage.information
    {'H2': 200.0}
    """

    _cautions: list[str]
    #: Whether ``keep`` named the hypotheses in another order than the graph's.
    _is_reordered = False
    #: The file that it was read from, if any.
    _file: FileMark | None = None

    def __init__(self, *_: object) -> None:
        raise TypeError("A SecondStage comes from adapt.")

    @property
    def interim(self) -> Any:
        """The result of the interim."""
        return self._core.interim.result

    @property
    def kept(self) -> Names:
        """The hypotheses that stand and go on."""
        return _checks.names_in(self._core.kept, self._core.names)

    @property
    def information(self) -> dict[str, float]:
        """Their total information in both stages."""
        return _checks.by_name(self._core.information, self._core.names, self._core.kept)

    def conditional_error(self, members: Members) -> float:
        """What an intersection may still spend, given the interim. It is one-sided.

        It is 1 for an intersection that is rejected, whatever the second stage shows.

        Examples
        --------
        >>> procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(2), gmtp.Looks([70, 140]))
        >>> round(gmtp.adaptive.adapt(procedure.test([[0.4], [0.05]])).conditional_error(["H2"]), 4)
        0.1273
        """
        row = self._row(_checks.as_members(members, self._core.names))
        return 1.0 if row is None else min(float(self._core.conditional_errors.values[row]), 1.0)

    def local_levels(self, members: Members | None = None) -> dict[str, float]:
        """The levels for the *cumulative* p-values, in an intersection that stands.

        They have the sides of the design. A member that does not go on has the level 0.

        Parameters
        ----------
        members : str or sequence of str, optional
            By default, all hypotheses that the interim has not rejected.

        Examples
        --------
        >>> procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(2), gmtp.Looks([70, 140]))
        >>> stage = gmtp.adaptive.adapt(procedure.test([[0.4], [0.05]]), keep=["H2"], information=200)
        >>> round(stage.local_levels()["H2"], 4)
        0.014
        """
        stage = self._core
        flags = stage.interim.standing if members is None else _checks.as_members(members, stage.names)
        row = self._row(flags)
        if row is None or not stage.is_open[row]:
            raise InputError(
                f"The intersection of {quoted(_checks.names_in(flags, stage.names))} is rejected whatever "
                "the second stage shows, so it has no levels."
            )
        return _checks.by_name(stage.design.scale * stage.levels(row), stage.names, flags)

    def intersections_table(self) -> Table:
        """Each intersection of the hypotheses that stand, with its conditional error and any levels.

        Examples
        --------
        >>> procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(2), gmtp.Looks([70, 140]))
        >>> len(gmtp.adaptive.adapt(procedure.test([[0.4], [0.05]])).intersections_table())
        3
        """
        return Table(_stage_tables.intersections_table(self._core, self._core.names))

    @progress("Testing", None)
    def test(
        self,
        p: PerHypothesis[float | StatedEstimate],
        *,
        benefit: OneOrEach[bool] | None = None,
        date: str | Date | None = None,
    ) -> AdaptiveResult:
        """Test the hypotheses at the end, on results **from the new patients alone**.

        Cumulative results would count the first stage twice, and the familywise error would not hold.

        Parameters
        ----------
        p : mapping or sequence
            For each hypothesis that goes on, the second stage's own p-value, or its own estimate from
            `gmtp.estimates`. One for a hypothesis that the interim has rejected is not used.
        benefit : bool, or one for each hypothesis, optional
            Whether each two-sided result favours the treatment.
        date : str or date, optional
            The data cut-off.

        Returns
        -------
        AdaptiveResult

        Examples
        --------
        >>> procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(2), gmtp.Looks([70, 140]))
        >>> stage = gmtp.adaptive.adapt(procedure.test([[0.4], [0.05]]), keep=["H2"], information=200)
        >>> stage.test({"H2": 0.02}).rejected
        ('H2',)
        """
        check_by_name(self._is_reordered, p, benefit)
        return result_of(self, read_second_stage(self._core, p, benefit, date))

    @progress("Explaining", None)
    def explain(self, name: str) -> str:
        """Say what the second stage must show for a hypothesis, and which intersection asks most of it.

        Examples
        --------
        >>> procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(2), gmtp.Looks([70, 140]))
        >>> print(gmtp.adaptive.adapt(procedure.test([[0.4], [0.05]]), keep=["H2"]).explain("H1"))
        H1 was dropped at the interim, and is not rejected.
        """
        stage = self._core
        _checks.check_known([name], stage.names, "the request")
        return Prose("\n".join(map(plain, _stage_tables.needs(stage, stage.names.index(name)))))

    @progress("Finding the levels", None)
    def conditional_power(
        self, noncentrality: OneOrEach[float] | None = None, *, information: OneOrEach[float] | None = None
    ) -> dict[str, float]:
        """For each hypothesis that goes on: the chance of a result that rejects it whatever the others show.

        Help from other rejections is not counted on. So it is 0 for a hypothesis that waits for another. The
        `dict` prints as a table, with a dash for such a one, and its conditional power once its turn comes.

        Parameters
        ----------
        noncentrality : number or mapping, optional
            The mean of each statistic at the final information that was *planned*. By default the observed
            trend, which overstates the effect of an arm that was chosen for its result. By name, it may be a
            mean for each look, as ``trial.noncentrality`` is. The second stage then keeps the effect that
            these give it, whatever its size.
        information : number or mapping, optional
            Another total information than that of this stage.

        Examples
        --------
        >>> procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(2), gmtp.Looks([70, 140]))
        >>> stage = gmtp.adaptive.adapt(procedure.test([[0.4], [0.05]]), keep=["H2"])
        >>> [round(stage.conditional_power(2.5, information=n)["H2"], 2) for n in (140, 280)]
        [0.6, 0.94]
        """
        check_by_name(self._is_reordered, noncentrality, information)
        stage = self._core
        if information is not None:
            stage = stage.resized(read_information(information, stage.interim, stage.kept, stage.information))
        return _new_size.conditional_powers(stage, noncentrality)

    @progress("Finding the size", None)
    def information_for(
        self, target: float, noncentrality: OneOrEach[float] | None = None
    ) -> dict[str, int | None]:
        """For each hypothesis that goes on: the least total information with this conditional power.

        The second stages of all grow by one factor. For a hypothesis that waits for another, it is the
        conditional power once its turn comes. `None` means that 100 times the planned total is too little.

        Parameters
        ----------
        target : float
        noncentrality : number or mapping, optional
            As for `conditional_power`.

        Examples
        --------
        >>> procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(2), gmtp.Looks([70, 140]))
        >>> gmtp.adaptive.adapt(procedure.test([[0.4], [0.05]]), keep=["H2"]).information_for(0.9, 2.5)["H2"]
        246
        """
        check_by_name(self._is_reordered, noncentrality)
        return _new_size.information_for(self._core, target, noncentrality)

    @progress("Drawing", None)
    def plot_conditional_power(
        self,
        noncentrality: OneOrEach[float] | None = None,
        *,
        information: Iterable[float] | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Draw the conditional power of each hypothesis that goes on, against the total information.

        Parameters
        ----------
        noncentrality : number or mapping, optional
            As for `conditional_power`.
        information : sequence of numbers, optional
            The totals of the first hypothesis that goes on; the others grow with it. By default the second
            stage runs from half to four times its planned size.
        ax : matplotlib Axes, optional

        Examples
        --------
        >>> procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(2), gmtp.Looks([70, 140]))
        >>> ax = gmtp.adaptive.adapt(procedure.test([[0.4], [0.05]])).plot_conditional_power(2.5)
        """
        check_by_name(self._is_reordered, noncentrality)
        return _new_size.plot(self._core, noncentrality, information, ax)

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        alpha: float | None = None,
        dpi: float | None = None,
        size: Size | None = None,
        **layout: Unpack[LayoutOptions],
    ) -> "Axes":
        """Draw the graph as it was planned, and that of the second stage. The options are `Graph.plot`'s.

        Examples
        --------
        >>> procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(3), gmtp.Looks([70, 140]))
        >>> ax = gmtp.adaptive.adapt(procedure.test([[0.4], [0.1], [0.05]]), keep=["H2", "H3"]).plot()
        """
        return _diagram.plot(before_and_after(self._core, alpha=alpha, size=size, **layout), ax, dpi)

    def _row(self, members: Flags) -> int | None:
        rows = np.flatnonzero((self._core.members == members).all(axis=1))
        return int(rows[0]) if len(rows) else None

    def _table_data(self) -> TableData:
        return _stage_tables.stage_table(self._core, self._cautions)

    def _key(self) -> object:
        stage = self._core
        scheme = None if stage.scheme is None else core_of(stage.scheme).key()
        return stage.interim.result, tuple(self.information.items()), scheme, stage.test


def check_by_name(is_reordered: bool, *given: Any) -> None:
    if is_reordered and any(not (x is None or _checks.is_scalar(x) or _checks.is_named(x)) for x in given):
        raise InputError(
            "keep has another order than the graph, so a list could be meant in either. Give the values by "
            "name (in the command, as NAME=X)."
        )


def read_information(information: Any, interim: Interim, kept: Flags, otherwise: Vector) -> Vector:
    """The total information of the hypotheses that go on, and NaN for the others."""
    totals, names = np.where(kept, otherwise, np.nan), interim.design.names
    if information is None:
        return totals
    given = _new_size.by_kept(information, interim, kept, "information")
    if _checks.is_named(information) and len(given) < kept.sum():
        dropped = _checks.names_in(interim.standing & ~kept, names)
        if idle := [name for name in information.keys() if name in dropped]:  # noqa: SIM118
            raise InputError(f"There is new information for {quoted(idle)}, which would not go on.")
    for name, total in given.items():
        j = names.index(name)
        if overtakes(interim.information[j], total):
            raise InputError(
                f"The new information of {name!r} is {total:g}, but it had {interim.information[j]:g} at the "
                "interim. Give the total of both stages."
            )
        totals[j] = total
    return totals


def cautions_of_stage(stage: SecondStage) -> list[str]:
    return list(stage._cautions)  # noqa: SLF001


def file_of_stage(stage: SecondStage) -> FileMark | None:
    return stage._file  # noqa: SLF001
