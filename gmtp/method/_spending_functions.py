"""Spending functions: ``f(g, s)`` is how much of the level g may be spent by the spending time s.

The idea is that of Lan and DeMets (1983). A hypothesis gains level as others are rejected, and no boundary
may fall when it does. That holds if no increment of f falls (Maurer and Bretz 2013), as for any ``g h(s)``.
"""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy.special import ndtr, ndtri

from gmtp.common._types import Matrix, Vector
from gmtp.method._boundaries_by_spending import WELL_ORDERED, Boundaries, Floats


@dataclass(frozen=True)
class Formula:
    """``f(g, s) = g h(s)``. A subclass has its parameters as fields, and gives h, or else f itself."""

    #: False if it goes by the look, whatever the information. Then `time_of_look` gives s.
    uses_time: ClassVar[bool] = True
    #: False if it gives the boundaries themselves, and no amount to spend.
    is_spending_function: ClassVar[bool] = True
    #: The boundaries are proved to rise with the level up to this one.
    highest_level: ClassVar[float] = math.inf

    def h(self, s: Any) -> Any:
        """The share of the level that is spent by the time s."""
        return s

    def spent(self, g: Any, s: Any) -> Matrix:
        """``f(g, s)``."""
        return g * self.h(s)

    def spends(self, g: Vector, s: Vector) -> Matrix:
        """Levels by looks: ``f(g, s_k) - f(g, s_(k-1))``."""
        return np.maximum(np.diff(self.spent(g[:, None], s), prepend=0), 0)

    def rises(self, before: float, s: float) -> bool:
        """Whether anything is spent between two times."""
        return s > before

    def level_that_spends(self, amount: Vector, s: float) -> Vector:
        """The g at which ``f(g, s)`` is this amount, for a time by which some is spent. It may exceed 1."""
        return amount / max(float(self.h(s)), 1e-300)  # h can underflow to 0.

    def elasticity(self, s: float) -> float:
        """About the slope of ``log f`` in ``log g``. It only starts a search."""
        return 1

    def time_of_look(self, look: int, planned_fraction: float) -> float:
        return planned_fraction

    @property
    def look_count(self) -> int | None:
        """The number of looks that it is made for, if it does not fit any."""
        return None

    def boundaries(self, information: Floats, s: Floats, planned_fractions: Floats) -> Boundaries:
        return Boundaries(self, information, s)


@dataclass(frozen=True)
class OBrienFlemingType(Formula):
    """``f(g, s) = 2 Phi(Phi^-1(g / 2) / sqrt(s))`` (Lan and DeMets 1983)."""

    highest_level = WELL_ORDERED

    def spent(self, g: Any, s: Any) -> Matrix:
        with np.errstate(divide="ignore", invalid="ignore"):
            early = 2 * ndtr(ndtri(g / 2) / np.sqrt(s))
        return np.where(s >= 1, g, np.where(s > 0, early, 0))

    def level_that_spends(self, amount: Vector, s: float) -> Vector:
        return 2 * ndtr(ndtri(amount / 2) * math.sqrt(s)) if s < 1 else amount

    def elasticity(self, s: float) -> float:
        return 1 / s


@dataclass(frozen=True)
class PocockType(Formula):
    """``h(s) = log(1 + (e - 1) s)`` (Lan and DeMets 1983)."""

    def h(self, s: Any) -> Any:
        return np.where(s >= 1, 1, np.log1p((math.e - 1) * s))


@dataclass(frozen=True)
class GammaFamily(Formula):
    """``h(s) = (1 - exp(-gamma s)) / (1 - exp(-gamma))``, and s at gamma = 0 (Hwang et al. 1990)."""

    gamma: float

    def h(self, s: Any) -> Any:
        if abs(self.gamma) < 1e-100:  # The quotient is s to the last digit, or 0 / 0.
            return s
        return np.expm1(-self.gamma * s) / np.expm1(-self.gamma)

    def spends(self, g: Vector, s: Vector) -> Matrix:
        """The same without a difference, which would lose its digits where h is nearly flat."""
        before = np.append(0, s[:-1])
        return np.outer(g, np.exp(-self.gamma * before) * self.h(s - before))


@dataclass(frozen=True)
class PowerFamily(Formula):
    """``h(s) = s^rho`` (Kim and DeMets 1987)."""

    rho: float

    def h(self, s: Any) -> Any:
        return s**self.rho


@dataclass(frozen=True)
class PiecewiseLinear(Formula):
    """h is the straight lines from (0, 0) through these points to (1, 1)."""

    times: Floats
    shares: Floats

    def h(self, s: Any) -> Any:
        return np.interp(s, [0, *self.times, 1], [0, *self.shares, 1])

    def rises(self, before: float, s: float) -> bool:
        return bool(self.h(s) > self.h(before))


@dataclass(frozen=True)
class SharesByLook(Formula):
    """A fixed share of the level is spent by each look. That is ``h(s) = s``, with the shares as times."""

    cumulative: Floats
    uses_time = False

    def time_of_look(self, look: int, planned_fraction: float) -> float:
        return self.cumulative[look]

    @property
    def look_count(self) -> int:
        return len(self.cumulative)
