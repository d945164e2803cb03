"""Simultaneous confidence bounds."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError
from gmtp.common._types import Flags, Names, Vector
from gmtp.display import _charts
from gmtp.display._table import Column, Table, Tabular, number_column
from gmtp.distribution._joint import as_degrees
from gmtp.distribution._margins import tails, thresholds
from gmtp.intersection._base import IntersectionTest

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Effects:
    """Estimates and all that turns them into p-values. ``sign`` is 1 where large effects are good."""

    names: Names
    estimates: Vector
    errors: Vector
    df: Vector
    sides: Vector
    sign: Vector
    null: Vector

    def p_values(self) -> Vector:
        """For a two-sided statistic, an effect in the other direction counts as p = 1."""
        return np.minimum(
            self.sides * tails(self.sign * (self.estimates - self.null) / self.errors, self.df), 1
        )


def read_effects(
    names: Names, test: IntersectionTest, estimates: Any, errors: Any, df: Any, alternative: Any, null: Any
) -> Effects:
    def each(values: Any, what: str) -> list[Any]:
        return (
            [values] * len(names)
            if _checks.is_scalar(values)
            else _checks.per_hypothesis(values, names, what)
        )

    values = _checks.as_vector(estimates, names, "estimate")
    spread = _checks.as_vector(errors, names, "standard error", shared=True)
    _checks.require(spread > 0, spread, names, "standard error", "be above 0")
    directions = each(alternative, "alternatives")
    for name, direction in zip(names, directions, strict=True):
        _checks.check_choice(direction, ("greater", "less"), f"The alternative of {name!r}")
    degrees, two_sided = test._margins(names)
    if df is not None:
        items = zip(names, each(df, "degrees of freedom"), strict=True)
        given = np.array([as_degrees(item, f"df of {name!r}") or np.inf for name, item in items])
        for j in np.flatnonzero(given != degrees)[:1] if test._fixes_margins else ():
            raise InputError(
                f"df of {names[j]!r} is {given[j]:g}, but the joint distribution has {degrees[j]:g}. "
                "Give df to the JointDistribution alone."
            )
        degrees = given
    sign = np.array([1.0 if direction == "greater" else -1.0 for direction in directions])
    edge = _checks.as_vector(null, names, "null value", shared=True)
    return Effects(names, values, spread, degrees, np.where(two_sided, 2.0, 1.0), sign, edge)


class ConfidenceBounds(Tabular, dict[str, float]):
    """The bounds by name: a `dict` that cannot be changed, and that shows, exports and plots itself."""

    def __init__(self, effects: Effects, levels: Vector, rejected: Flags, alpha: float) -> None:
        e = effects
        marginal = e.sign * e.estimates - thresholds(levels / e.sides, e.df) * e.errors
        bounds = e.sign * np.where(rejected, np.maximum(marginal, e.sign * e.null), marginal) + 0.0
        super().__init__(zip(e.names, bounds.tolist(), strict=True))
        self._made_of = effects, levels, rejected, alpha

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw a forest plot of the estimates and their bounds, and return the matplotlib ``Axes``.

        Examples
        --------
        >>> ax = gmtp.ClosedProcedure(gmtp.catalog.holm(2)).confidence_bounds([3.0, 1.0], 1).plot()
        """
        e, _, rejected, _ = self._made_of
        bounds = np.array(list(self.values()))
        return _charts.forest(
            e.names, e.estimates, bounds, e.sign, e.null, rejected, self._table()._title, ax
        )

    def _table(self) -> Table:
        e, _, rejected, alpha = self._made_of
        sides = ["lower" if sign > 0 else "upper" for sign in e.sign]
        columns = [Column("hypothesis"), number_column("estimate"), Column("side"), Column("bound", _bound)]
        rows = zip(
            e.names,
            e.estimates.tolist(),
            sides,
            self.values(),
            e.null.tolist(),
            rejected.tolist(),
            strict=True,
        )
        title = f"Simultaneous {100 * (1 - alpha):.10g}% confidence bounds"
        return Table(title, [*columns, Column("null", _bound), Column("rejected")], list(rows))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._made_of

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("Confidence bounds cannot be changed. dict(bounds) gives a copy that can.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse


def _bound(value: float) -> str:
    return f"{value:.6g}"
