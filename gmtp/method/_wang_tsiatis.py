"""The boundaries ``z = c t^(delta - 1/2)`` of Wang and Tsiatis (1987), which need no spending function.

``c`` is solved on the planned information fractions t. Off plan the interim boundaries stay, and the last one
is solved so that exactly the level is spent.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from gmtp.common._types import Indices, Matrix, Vector
from gmtp.method._boundaries_by_spending import HIGHEST, LEAST_P, WELL_ORDERED, Boundaries, Floats
from gmtp.method._spending_functions import Formula
from gmtp.numerics._crossing import first_crossings
from gmtp.numerics._many_roots import log_ratio, solve

#: The levels at which boundaries off plan are checked.
_CHECKED = np.geomspace(1e-8, WELL_ORDERED, 60)


@dataclass(frozen=True)
class DeltaFamily(Formula):
    delta: float
    uses_time = False
    is_spending_function = False

    def boundaries(self, information: Floats, s: Floats, planned_fractions: Floats) -> Boundaries:
        if len(planned_fractions) == 1:
            return Boundaries(self, information, s)
        return WangTsiatisBoundaries(self, information, s, planned_fractions)


@dataclass(frozen=True)
class WangTsiatisBoundaries(Boundaries):
    """``s`` is the planned fraction at an interim look, and 1 at the last look."""

    f: DeltaFamily
    #: The information fractions of all planned looks.
    t: Floats

    def _z(self, c: Vector, t: Floats) -> Matrix:
        return np.outer(c, np.array(t) ** (self.f.delta - 0.5))

    def _planned_spends(self, c: Vector) -> Matrix:
        return first_crossings(self.t, self._z(c, self.t))

    def constants(self, g: Vector) -> Vector:
        """For each level, the c at which the planned looks spend exactly that."""

        def excess(rows: Indices, c: Vector) -> tuple[Vector, float]:
            return log_ratio(g[rows], self._planned_spends(c).sum(axis=1)), 0

        lowest = -ndtri(g)  # With a lower c, the last look alone would spend more than the level.
        return solve(excess, lowest, np.maximum(lowest, 1), lowest, np.inf).x

    def _signed_spends(self, g: Vector) -> Matrix:
        """What each interim adds and, in a last column, what they leave of the level."""
        c, interims = self.constants(g), tuple(s for s in self.s if s < 1)
        real = first_crossings(self.information[: len(interims)], self._z(c, interims))
        # Taken look by look, so that a small last share is not lost in a difference of large ones.
        left = self._planned_spends(c)
        left[:, [self.t.index(s) for s in interims]] -= real
        return np.column_stack([real, left.sum(axis=1)])

    def spends(self, g: Vector) -> Matrix:
        spends, rows = np.zeros((len(g), len(self.s))), g > LEAST_P
        if rows.any():
            spends[rows] = np.maximum(self._signed_spends(g[rows]), 0)[:, : len(self.s)]
        return spends

    def spent(self, g: Vector) -> Matrix:
        return self.spends(g).cumsum(axis=1)

    def repeated_p(self, p: Vector) -> Vector:
        if self.s[-1] == 1:
            return super().repeated_p(p)
        # An interim boundary does not depend on the observed information, so z gives c at once.
        c = -ndtri(np.clip(p, LEAST_P, HIGHEST)) / self._z(np.ones(1), self.s[-1:])[0]
        g = self._planned_spends(c).sum(axis=1)
        return np.where(g < HIGHEST, g, 1)

    def fault_off_plan(self) -> str | None:
        if (self._signed_spends(_CHECKED)[:, -1] < 0).any():
            return "the interim bounds of Wang and Tsiatis alone can spend more than the level"
        if (np.diff(self.at(_CHECKED)[:, -1]) < 0).any():
            return "the last nominal level of Wang and Tsiatis falls where the level rises"
        return None
