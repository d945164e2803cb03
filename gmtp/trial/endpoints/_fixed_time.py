"""What binary, continuous and count endpoints share: one result for each patient, after a fixed time."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from gmtp.common import _checks
from gmtp.common._types import Alternative, Vector
from gmtp.estimates._estimate_arithmetic import Scale
from gmtp.trial._part_values import DELAY, LOST, number
from gmtp.trial.endpoints._endpoint import Comparison, Endpoint

#: What a margin must be, in an effect and in a trial.
WORSENING = "be at least 0, as it is the worsening that is allowed"
MARGIN_RULE = "be the worsening that is allowed, as a positive difference"


def distance_from_null(difference: float, margin: float, lower_is_better: bool) -> float:
    """The distance from the null hypothesis. An effect on the margin is on it, whatever the rounding."""
    distance = (-difference if lower_is_better else difference) + margin
    return distance if abs(distance) > 1e-12 * margin else 0.0


@dataclass(frozen=True, repr=False, kw_only=True)
class FixedTimeEndpoint(Endpoint):
    delay: float = 0
    missing: float = 0
    lower_is_better: bool = False

    def __post_init__(self) -> None:
        self._keep(
            delay=number(self.delay, "The delay", DELAY),
            missing=number(self.missing, "missing", LOST),
            lower_is_better=_checks.as_flag(self.lower_is_better, "lower_is_better"),
        )

    def _follow_up(self) -> list[str]:
        phrases = [f"{'lower' if self.lower_is_better else 'higher'} is better"]
        if self.delay:
            phrases.append(f"assessed after {self.delay:g} {'month' if self.delay == 1 else 'months'}")
        if self.missing:
            phrases.append(f"{100 * self.missing:.6g}% missing")
        return phrases


@dataclass(frozen=True, eq=False)
class FixedTime(Comparison):
    """A result that each patient gives once, a fixed time after randomisation. Its strata are pooled."""

    unit = "patients"
    scale: ClassVar[Scale] = "difference"
    no_margin = 0
    note_on_strata = "Rates and means are pooled over the strata."

    endpoint: FixedTimeEndpoint

    @property
    def delay(self) -> float:
        return self.endpoint.delay

    @property
    def missing(self) -> float:
        return self.endpoint.missing

    @property
    def lower_is_better(self) -> bool:
        return self.endpoint.lower_is_better

    def pooled(self, by_stratum: Vector) -> float:
        """The mean over its strata. Equal values are kept exactly, lest "no effect" become a tiny one."""
        values = by_stratum[self.shares > 0]
        if np.ptp(values) == 0:
            return float(values[0])
        return float(np.average(values, weights=self.shares[self.shares > 0]))

    @property
    def _with_result(self) -> Vector:
        """By stratum, the share of all patients who are in its two arms and give a result."""
        return self.shares * (self.treated_share + self.control_share) * (1 - self.missing)

    @property
    def better(self) -> Alternative:
        return "less" if self.lower_is_better else "greater"

    @property
    def _sign(self) -> int:
        return -1 if self.lower_is_better else 1

    def by_stratum(self, month: float) -> Vector:
        return self._with_result * self.accrual.enrolled(month - self.delay)

    def month_of(self, information: float) -> float:
        patients = information / self._with_result.sum()
        if patients > self.accrual.total * (1 + 1e-9):
            return math.inf
        return self.accrual.month_of(min(patients, self.accrual.total)) + self.delay

    @property
    def complete(self) -> float:
        return self.accrual.end + self.delay

    @property
    def edge(self) -> float:
        return 0.0 - self._sign * (self.margin or 0)
