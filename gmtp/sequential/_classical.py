"""The bounds ``c t^(delta - 1/2)`` of Wang and Tsiatis (1987), which need no spending function.

``c`` is solved on the planned information fractions. Off plan the interim bounds stay, and the last one is
solved so that exactly the level is spent.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from gmtp.common._errors import InputError
from gmtp.common._types import Indices, Matrix, Vector
from gmtp.numerics import _crossing, _many_roots
from gmtp.numerics._many_roots import log_ratio
from gmtp.sequential._curve import WELL_ORDERED
from gmtp.sequential._schedule import HIGHEST, LEAST_P, Schedule

#: The levels at which an off-plan boundary is checked.
_CHECKED = np.geomspace(1e-8, WELL_ORDERED, 60)


@dataclass(frozen=True)
class ClassicalSchedule(Schedule):
    """Its ``times`` are the planned fractions of its interim looks, and 1 at its last look."""

    #: The information fractions of all planned looks.
    planned: tuple[float, ...]

    @property
    def _interims(self) -> int:
        return sum(time < 1 for time in self.times)

    def _bounds(self, constants: Vector, fractions: tuple[float, ...]) -> Matrix:
        return np.outer(constants, np.array(fractions) ** (self.curve.parameter - 0.5))

    def _planned_spends(self, constants: Vector) -> Matrix:
        return _crossing.first_crossings(self.planned, self._bounds(constants, self.planned))

    def _constants(self, levels: Vector) -> Vector:
        """For each level, the c at which the planned looks spend exactly that."""

        def excess(at: Indices, constants: Vector) -> tuple[Vector, float]:
            return log_ratio(levels[at], self._planned_spends(constants).sum(axis=1)), 0

        # The last look alone must not spend more than the level, which bounds c from below.
        lowest = -ndtri(levels)
        return _many_roots.solve(excess, lowest, np.maximum(lowest, 1), lowest, np.inf).x

    def _signed_spends(self, levels: Vector) -> Matrix:
        """What each look adds and, in a last column, what the interims leave of the level."""
        constants, interims = self._constants(levels), self._interims
        planned = self._planned_spends(constants)
        bounds = self._bounds(constants, self.times[:interims])
        real = _crossing.first_crossings(self.information[:interims], bounds)
        # Taken look by look, so that a small last share is not lost in a difference of large ones.
        left = planned.copy()
        left[:, [self.planned.index(time) for time in self.times[:interims]]] -= real
        return np.column_stack([real, left.sum(axis=1)])

    def spends(self, levels: Vector) -> Matrix:
        spends, rows = np.zeros((len(levels), len(self.times))), levels > LEAST_P
        if rows.any():
            spends[rows] = np.maximum(self._signed_spends(levels[rows]), 0)[:, : len(self.times)]
        return spends

    def spent(self, levels: Vector, count: int) -> Matrix:
        by_analysis = np.zeros((len(levels), count))
        so_far = self.until(count - 1)
        by_analysis[:, so_far.analyses] = so_far.spends(levels)
        return by_analysis.cumsum(axis=1)

    def level_that_spends(self, amount: Vector, analysis: int) -> Vector:
        return amount

    def repeated_p(self, p: Vector) -> Vector:
        if self.times[-1] == 1:
            return super().repeated_p(p)
        # An interim bound does not depend on the observed information, so z gives c at once.
        z = -ndtri(np.clip(p, LEAST_P, HIGHEST))
        levels = self._planned_spends(z / self._bounds(np.ones(1), self.times[-1:])[0]).sum(axis=1)
        return np.where(levels < HIGHEST, levels, 1)

    def check_rises(self) -> None:
        """Refuse information at which the interims overspend, or a higher level gives a stricter bound."""
        if (self._signed_spends(_CHECKED)[:, -1] < 0).any():
            fault = "the interim bounds of Wang and Tsiatis alone can spend more than the level"
        elif (np.diff(self.levels(_CHECKED)[:, -1]) < 0).any():
            fault = "the last nominal level of Wang and Tsiatis falls where the level rises"
        else:
            return
        raise InputError(
            f"The information is so far from its plan that, by analysis {self.last + 1}, {fault}. Such "
            "bounds hold only near their plan. A spending function holds at any information."
        )
