"""What the results of all procedures offer."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal, Self, TypeVar, Unpack

from gmtp.common import _checks
from gmtp.common._checks import names_in
from gmtp.common._errors import InputError, as_warnings, listed
from gmtp.common._frozen import Frozen, assembled, core_of, with_core
from gmtp.common._progress import progress
from gmtp.common._types import Flags, Names
from gmtp.display._clinical import significant
from gmtp.display._escape import Prose, plain
from gmtp.display._table import Tabular
from gmtp.display.diagram import _diagram
from gmtp.display.diagram._layout import LayoutOptions, PlotOptions, Size
from gmtp.estimates._estimate_arithmetic import Reading
from gmtp.estimates._estimates_plot import estimates_figure
from gmtp.estimates._given_estimates import GivenEstimates
from gmtp.numerics._with_error import Estimate, in_doubt
from gmtp.procedure import _pictures
from gmtp.procedure._base_procedure import Procedure
from gmtp.procedure._design import Design, FileMark
from gmtp.procedure._p_value_input import Origin
from gmtp.procedure._sides import PValues

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_Result = TypeVar("_Result", bound="BaseResult")


class BaseResult(Frozen, Tabular, ABC):
    """The decisions and adjusted p-values of one trial, with their explanation and diagrams."""

    procedure: Procedure[Design]
    #: The file that the p-values came from, if any.
    _origin: Origin | None
    #: What was warned of in this test, beyond the design and the file.
    _cautions: list[str]
    #: The decisions that the numerical error leaves open.
    _doubts: list[str]
    #: The result file that it was read from, if any.
    _file: FileMark | None = None

    def __init__(self, *_: object) -> None:
        raise TypeError(f"A {type(self).__name__} comes from the method test of a procedure.")

    @property
    def rejected(self) -> Names:
        """The hypotheses that are rejected, in the order of the graph."""
        return names_in(self._is_rejected(), self.procedure.names)

    @property
    def adjusted_p(self) -> dict[str, float]:
        """By name, the least alpha at which each hypothesis would be rejected by now."""
        return _checks.by_name(self._adjusted().values, self.procedure.names)

    @property
    @abstractmethod
    def estimates(self) -> dict[str, Any]:
        """The estimates that were given, by name; with interim analyses, in lists by analysis."""

    @property
    def dates(self) -> list[str | None]:
        """The date of the data cut-off of each analysis so far, as it was written; `None` if none was."""
        return [self._origin.dates[-1] if self._origin and self._origin.dates else None]

    @property
    def method(self) -> Literal["shortcut", "closure"]:
        """How the decisions were reached: "closure", or "shortcut" for any test that needs no closure."""
        return "closure" if self._is_by_closure() else "shortcut"

    @property
    def numerical_error(self) -> float:
        """A bound on the absolute error from integration in any adjusted p-value."""
        return float(self._adjusted().errors.max())

    @progress("Explaining", None)
    def explain(self, name: str) -> str:
        """Say in plain words, with the numbers, why a hypothesis is or is not rejected.

        With interim analyses, it also says what is needed at the next look.

        Examples
        --------
        >>> print(gmtp.ClosedProcedure(gmtp.catalog.holm(2)).test([0.02, 0.04]).explain("H2"))
        H2 was not rejected (adjusted p-value 0.0400).
        It was blocked by the intersection of H1 and H2, where no p-value reached its local level:
          H1  p = 0.0200 > 0.01250
          H2  p = 0.0400 > 0.01250
        """
        _checks.check_known([name], self.procedure.names, "the request")
        lines = [*self._explanation(self.procedure.names.index(name)), *self._doubts]
        return Prose("\n".join(map(plain, lines)))

    def plot(
        self, ax: "Axes | None" = None, *, dpi: float | None = None, **options: Unpack[PlotOptions]
    ) -> "Axes":
        """Draw the graph with the rejected hypotheses marked. The options are those of `Graph.plot`.

        Examples
        --------
        >>> ax = gmtp.ClosedProcedure(gmtp.catalog.holm(3)).test([0.001, 0.01, 0.2]).plot()
        """
        return _diagram.plot([_pictures.drawing(self.procedure, self.rejected, **options)], ax, dpi)

    def plot_estimates(self) -> "Figure":
        """Draw a forest plot of the estimates that decided, or else the latest, with their own intervals.

        The intervals are not adjusted for multiplicity or for interim analyses. Ratios share one axis.

        Examples
        --------
        >>> from gmtp.estimates import Ratio
        >>> ratios = [Ratio(0.74, log_se=0.1, better="less"), Ratio(0.9, log_se=0.1, better="less")]
        >>> figure = gmtp.ClosedProcedure(gmtp.catalog.holm(2)).test(ratios).plot_estimates()
        """
        return figure_of_estimates(self, None)

    def plot_steps(
        self,
        ax: "Axes | None" = None,
        *,
        alpha: float | None = None,
        page: int | None = None,
        dpi: float | None = None,
        size: Size | None = None,
        **layout: Unpack[LayoutOptions],
    ) -> "Axes":
        """Draw the graph after each step of the shortcut, or each analysis, with the nodes held in place.

        Panels that need several pages get a figure for each, and the ``Axes`` of the first are returned.
        ``page``, from 1, draws only that one. The other options are those of `Graph.plot`.

        Examples
        --------
        >>> ax = gmtp.ClosedProcedure(gmtp.catalog.holm(3)).test([0.001, 0.01, 0.2]).plot_steps()
        """
        panels = _pictures.panels(self.procedure, self._stages(), alpha=alpha, size=size, **layout)
        return _diagram.plot(panels, ax, dpi, page)

    @abstractmethod
    def _p_values(self) -> PValues: ...

    @abstractmethod
    def _deciding_look(self, j: int) -> int | None:
        """The analysis whose result decided hypothesis j, or else its latest; `None` if it has had none."""

    @abstractmethod
    def _is_rejected(self) -> Flags: ...

    @abstractmethod
    def _adjusted(self) -> Estimate:
        """The adjusted p-values after the latest analysis, as users see them."""

    @abstractmethod
    def _is_by_closure(self) -> bool: ...

    @abstractmethod
    def _explanation(self, j: int) -> list[str]:
        """The lines that say why hypothesis j is or is not rejected."""

    def _relabelled(self, design: Design) -> Self:
        """The same result, of a design that differs only in the names of its hypotheses."""
        return assembled(type(self), **self.__getstate__() | {"procedure": with_core(self.procedure, design)})

    @abstractmethod
    def _stages(self) -> list[tuple[str, Names]]:
        """For the panels of a diagram: the title of each step, and what it rejects."""

    def _tabled_estimates(self) -> GivenEstimates:
        """The estimates that its tables show. Files that do not state their meaning keep their columns."""
        if self._origin and not self._origin.is_stated:
            return GivenEstimates()
        return self._p_values().estimates

    def _notes(self) -> list[str]:
        """For the foot of its table: the numerical error, the source of the p-values, and all warnings."""
        return [*self._technical_notes(), *self._warnings()]

    def _technical_notes(self) -> list[str]:
        notes = []
        if self.numerical_error:
            notes.append(
                "The numerical error of an adjusted p-value is at most "
                f"{significant(self.numerical_error, 2)}."
            )
        return [*notes, *(self._origin.notes if self._origin else ())]

    def _warnings(self) -> list[str]:
        cautions = core_of(self.procedure).description.cautions
        of_file = self._origin.cautions if self._origin else ()
        return [*self._doubts, *as_warnings([*cautions, *of_file, *self._cautions])]


def origin_of(result: BaseResult) -> Origin | None:
    return result._origin  # noqa: SLF001


def file_of(result: BaseResult) -> FileMark | None:
    return result._file  # noqa: SLF001


def cautions_of(result: BaseResult) -> list[str]:
    return list(result._cautions)  # noqa: SLF001


def with_sources(
    result: _Result, origin: Origin | None, cautions: Sequence[str], file: FileMark | None = None
) -> _Result:
    """The result with the files that it came from, and with the cautions that it had before."""
    all_cautions = list(dict.fromkeys([*cautions, *cautions_of(result)]))
    fields = {"_origin": origin, "_cautions": all_cautions, "_file": file}
    return assembled(type(result), **result.__getstate__() | fields)


def p_values_of(result: BaseResult) -> PValues:
    return result._p_values()  # noqa: SLF001


def deciding_estimates(result: BaseResult) -> dict[int, tuple[int, Reading]]:
    """By hypothesis: the analysis that decided, or else its latest, and the estimate there if it has one."""
    estimates, shown = p_values_of(result).estimates, {}
    for j in range(len(estimates.rows)):
        k = result._deciding_look(j)  # noqa: SLF001
        if k is not None and (stated := estimates.at(j, k)):
            shown[j] = k, stated
    return shown


def figure_of_estimates(result: BaseResult, sheet: "Figure | None") -> "Figure":
    """The forest plot of a result. Without a ``sheet`` to draw on, pyplot gives one."""
    if not (shown := deciding_estimates(result)):
        raise InputError("There are no estimates to draw. Give test a Difference or a Ratio.")
    names = result.procedure.names
    rows = [(names[j], stated, names[j] in result.rejected) for j, (_, stated) in shown.items()]
    return estimates_figure(rows, sheet=sheet)


def explanation_of(result: BaseResult, j: int) -> list[str]:
    return result._explanation(j)  # noqa: SLF001


def technical_notes_of(result: BaseResult) -> list[str]:
    return result._technical_notes()  # noqa: SLF001


def warnings_of(result: BaseResult) -> list[str]:
    return result._warnings()  # noqa: SLF001


def relabelled(result: BaseResult, design: Design) -> BaseResult:
    return result._relabelled(design)  # noqa: SLF001


def stages_of(result: BaseResult) -> list[tuple[str, Names]]:
    return result._stages()  # noqa: SLF001


def open_decisions(adjusted: Estimate, design: Design) -> list[str]:
    """A sentence if the numerical error of some adjusted p-value reaches across alpha."""
    doubtful = in_doubt(adjusted, design.alpha)
    if not doubtful.any():
        return []
    return [
        f"The decision on {listed(names_in(doubtful, design.names))} is open: the adjusted "
        f"p-value lies within its numerical error, {significant(adjusted.errors[doubtful].max(), 2)}, of "
        "alpha."
    ]
