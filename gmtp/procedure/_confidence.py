"""Confidence bounds or intervals as users get them."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NoReturn

from gmtp.display import _forest
from gmtp.display._forest import Forest
from gmtp.display._table import Tabular
from gmtp.display._table_data import TableData
from gmtp.display.diagram import _diagram

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Confidence(Tabular, dict[str, Any]):
    """Confidence bounds or intervals, by hypothesis.

    A procedure's ``confidence_bounds`` gives a number for each, and ``confidence_intervals`` a pair
    ``(lower, upper)``, as does a result's ``repeated_intervals``.
    It is a `dict` that cannot be changed, with `plot` and the exports of a `Table`.

    Examples
    --------
    >>> bounds = gmtp.ClosedProcedure(gmtp.catalog.holm(2)).confidence_bounds([3.0, 1.0], 1)
    >>> {name: round(bound, 2) for name, bound in bounds.items()}
    {'H1': 0.0, 'H2': -0.96}
    """

    def __init__(self, values: dict[str, Any], table: TableData, forest: Forest, mark: str) -> None:
        super().__init__(values)
        self._table, self._forest, self._mark = table, forest, mark

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw a forest plot, and return the matplotlib ``Axes``.

        Where the standard errors differ by more than a factor of 2, the units probably differ too. Each row
        is then drawn in its own standard errors. The numbers beside the rows are always in their own units.

        Examples
        --------
        >>> ax = gmtp.ClosedProcedure(gmtp.catalog.holm(2)).confidence_bounds([3.0, 1.0], 1).plot()
        """
        return _forest.plot(self._forest, list(self), self._table.title, ax)

    def _table_data(self) -> TableData:
        return self._table

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self), self._table, self._forest, self._mark)

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        """Raise a `TypeError`, as bounds cannot be changed. Change a copy instead.

        Examples
        --------
        >>> bounds = gmtp.ClosedProcedure(gmtp.catalog.holm(2)).confidence_bounds([3.0, 1.0], 1)
        >>> dict(bounds).pop("H1")
        0.0
        """
        raise TypeError("Confidence bounds cannot be changed. dict(bounds) gives a copy that can.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse


def as_bound(value: float) -> str:
    return f"{value:.6g}"


def mark_of(confidence: Confidence) -> str:
    """The digest of the design that gave these bounds; see `Design.mark`."""
    return confidence._mark  # noqa: SLF001


def has_ratio(confidence: Confidence, name: str) -> bool:
    """Whether the bounds of this hypothesis are ratios, and not their logarithms or differences."""
    return bool(confidence._forest.ratios[list(confidence).index(name)])  # noqa: SLF001


def forest_figure(
    confidence: Confidence, labels: Sequence[str], panels: Mapping[str, Sequence[int]] | None
) -> "Figure":
    """A forest plot as wide as a page, with a label for each row in place of its name, and no title.

    ``panels`` maps the label of each axis to its rows, which share their units. With `None`, all rows have
    one axis, as in `Confidence.plot`.
    """
    return _forest.figure(confidence._forest, labels, panels, _diagram.blank())  # noqa: SLF001
