"""The times to an event in one arm: hazards that are constant within periods since randomisation."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gmtp.common._types import Matrix, Vector
from gmtp.trial._accrual import Accrual


@dataclass(frozen=True, eq=False)
class Hazards:
    """Times are months since randomisation. A matrix of times has a row for each stratum."""

    #: The time at which each period starts, from 0.
    starts: Vector
    #: Strata by periods.
    rates: Matrix
    #: The hazard of being lost.
    dropout: float
    #: Nobody is followed for longer.
    follow_up: float

    @cached_property
    def _edges(self) -> Vector:
        return np.minimum(np.append(self.starts, math.inf), self.follow_up)

    def events(self, accrual: Accrual, month: float) -> Matrix:
        """Strata by periods: the events by this month of the trial, if all its patients had these hazards.

        Those who are still followed when a period starts are like new patients, enrolled that much later. The
        events that they would have after its end, at its hazard, are taken off in the same way.
        """
        events, followed = np.zeros(self.rates.shape), np.ones(len(self.rates))
        for i, hazard in enumerate(self.rates.T):
            start, end = self._edges[i], self._edges[i + 1]
            if start >= min(month, self.follow_up):
                break
            events[:, i] = followed * accrual.events(month - start, hazard, self.dropout)
            if end < month:
                followed = followed * np.exp(-(hazard + self.dropout) * (end - start))
                events[:, i] -= followed * accrual.events(month - end, hazard, self.dropout)
        return events

    def rate_at(self, time: Matrix) -> Matrix:
        return np.take_along_axis(self.rates, np.searchsorted(self.starts, time, "right") - 1, axis=1)

    def cumulative(self, time: Matrix) -> Matrix:
        lengths = np.diff(self.starts, append=math.inf)
        return (np.clip(time[..., None] - self.starts, 0, lengths) * self.rates[:, None, :]).sum(axis=2)

    def still_followed(self, time: Matrix) -> Matrix:
        """The probability to have had no event and not to be lost, at times within the follow-up."""
        return np.exp(-self.cumulative(time) - self.dropout * time)

    def time_of(self, cumulative: Vector) -> Vector:
        """By stratum, a time by which the cumulative hazard has reached this, or has stopped rising."""
        last = self.starts[-1]
        left = np.maximum(cumulative - self.cumulative(np.full((len(self.rates), 1), last))[:, 0], 0)
        is_falling = self.rates[:, -1] > 0
        return last + np.where(is_falling, left / np.where(is_falling, self.rates[:, -1], 1), 0)
