"""Patients and events over time, in closed form. Counts here are for all patients, as if in one group."""

import math
from dataclasses import dataclass

import numpy as np

from gmtp.common._types import Vector
from gmtp.trial._parts import Enrolment


@dataclass(frozen=True, eq=False)
class Accrual:
    """Enrolment in periods. Without months, all patients are there at once."""

    #: The patients of each period.
    patients: Vector
    #: The month at which each period starts, and last the month at which enrolment ends.
    edges: Vector
    has_months: bool

    @classmethod
    def of(cls, enrolment: Enrolment) -> "Accrual":
        patients = np.atleast_1d(np.array(enrolment.patients, dtype=float))
        months = np.atleast_1d(np.array(enrolment.months or 0, dtype=float))
        return cls(patients, np.append(0, months.cumsum()), enrolment.months is not None)

    @property
    def total(self) -> float:
        return float(self.patients.sum())

    @property
    def periods(self) -> list[tuple[float, float]]:
        """The patients and the months of each period."""
        return list(zip(self.patients.tolist(), np.diff(self.edges).tolist(), strict=True))

    @property
    def end(self) -> float:
        """The month at which the last patient is randomised."""
        return self.month_of(self.total)

    def enrolled(self, month: float) -> float:
        """The patients who are randomised by this month."""
        if month >= self.edges[-1]:
            return self.total
        return float(np.interp(month, self.edges, np.append(0, self.patients.cumsum())))

    def followed(self, month: float, times: Vector) -> Vector:
        """For each time, the patients who by this month were randomised at least so long ago."""
        return np.interp(month - times, self.edges, np.append(0, self.patients.cumsum()))

    def month_of(self, patients: float) -> float:
        """The first month by which so many are randomised."""
        so_far = self.patients.cumsum()
        period = int(np.searchsorted(so_far, patients * (1 - 1e-12)))
        to_come = max(so_far[period] - patients, 0) / self.patients[period]
        return float(self.edges[period + 1] - to_come * (self.edges[period + 1] - self.edges[period]))

    def events(self, month: float, hazard: Vector, dropout: float) -> Vector:
        """For each hazard, the events by this month. ``dropout`` is the hazard of being lost.

        A period from ``a`` to ``b`` gives ``rate * (G(month - a) - G(month - b))``, where ``G(u)`` is the
        integral up to ``u`` of the chance that an event is seen within a time of follow-up.
        """
        leaving = np.where(hazard > 0, hazard + dropout, 1)[:, None]  # On a plateau there is no event.
        if month == math.inf:
            return self.total * hazard / leaving[:, 0]
        u = np.maximum(month - self.edges, 0)
        g = hazard[:, None] / leaving * (u + np.expm1(-leaving * u) / leaving)
        return (g[:, :-1] - g[:, 1:]) @ (self.patients / np.diff(self.edges))
