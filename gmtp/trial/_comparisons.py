"""What one hypothesis compares: its information over time, and the distribution of its statistic."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import expit

from gmtp.common._errors import InputError, listed
from gmtp.common._types import Alternative, Names, Vector
from gmtp.distribution._effects import HazardRatio, Means, Rates, Statistic, statistic_of
from gmtp.estimates._estimate_arithmetic import Reading, Scale
from gmtp.trial._accrual import Accrual
from gmtp.trial._endpoints import Binary, Continuous, Survival

#: An average log hazard ratio this close to the margin is on it, whatever the rounding.
_ON_THE_MARGIN = 1e-12
_EXTREME_RATE = 1e-9
#: The steps of an integral over the time since randomisation, and the medians after which nobody is left.
_STEPS, _ALL_GONE = 400, 20
_EXTREME_LOG_RATIO = 5
#: Wald's interval for a difference in rates can reach a little beyond 1.
_WIDEST_LIMIT = 1.2


@dataclass(frozen=True, eq=False)
class Comparison(ABC):
    """A treated arm against the control, on one endpoint and in some strata."""

    #: What its information counts, and the scale of its effect.
    unit: ClassVar[str]
    measure: ClassVar[str]
    scale: ClassVar[Scale]

    endpoint_name: str
    arm: str
    #: Its strata; none if it concerns all patients.
    strata: Names
    #: The analyses, from 0, at which it is tested.
    analyses: tuple[int, ...]
    #: `None` for superiority.
    margin: float | None
    accrual: Accrual
    #: For each stratum of the trial: its share of all patients, or 0 if the hypothesis leaves it out.
    shares: Vector
    #: The shares of all patients who are in its treated arm, and in the control.
    treated_share: float
    control_share: float
    #: By stratum, the assumed effect: treated less control, or the log of the hazard ratio.
    effects: Vector

    @property
    def allocation(self) -> float:
        """Treated patients for each control."""
        return self.treated_share / self.control_share

    @property
    def population(self) -> str:
        return listed(self.strata, len(self.strata)) or "all patients"

    @abstractmethod
    def by_stratum(self, month: float) -> Vector:
        """Its information by this month, in each stratum."""

    def information(self, month: float) -> float:
        return float(self.by_stratum(month).sum())

    @abstractmethod
    def month_of(self, information: float) -> float:
        """The first month by which it has this information; infinite if it never has."""

    @property
    @abstractmethod
    def complete(self) -> float:
        """The month by which all its results are in."""

    @abstractmethod
    def statistic(self, month: float) -> Statistic:
        """The mean and the standard deviation of its z at this month."""

    @abstractmethod
    def effect_at(self, z: float, information: float) -> float | None:
        """The observed effect that gives this z, if there is one."""

    @abstractmethod
    def benefit(self, estimate: float) -> float:
        """How far an estimate lies on the good side of the null hypothesis."""

    @abstractmethod
    def standard_error(self, information: float) -> float:
        """That of its estimate, as the trial's assumptions give it."""

    @property
    @abstractmethod
    def null_hypothesis(self) -> str:
        """Such as "hazard ratio ≥ 1"."""

    @property
    @abstractmethod
    def edge(self) -> float:
        """The effect at which its null hypothesis just holds, on the scale of `effects`."""

    @abstractmethod
    def variances(self, effects: Vector, shares: Vector, month: float) -> Vector:
        """What the control and the treated arm add to the variance of its score, for a unit of information.

        That is in the strata that have these shares, if they have these effects. A constant factor is free.
        """

    @abstractmethod
    def offsets(self, effects: Vector, shares: Vector) -> Vector:
        """How far each arm's mean in these strata is from that in all its strata, scaled as `variances`."""

    @property
    @abstractmethod
    def better(self) -> Alternative:
        """The side of its null value that favours the treatment."""

    @property
    def null(self) -> float:
        """The edge of its null hypothesis, on the scale of its estimate."""
        return (self.margin or 1) if self.scale == "ratio" else self.edge

    @property
    def scales(self) -> tuple[Scale, ...]:
        """Those on which its estimate may be stated."""
        return (self.scale,)

    def measure_of(self, scale: Scale) -> str:
        """What an estimate on this scale is called."""
        return self.measure if scale == self.scale else scale

    def possible_errors(self, stated: Reading, information: float) -> tuple[float, float]:
        """The least and the most that the standard error of this estimate can be, whatever was assumed."""
        return 0, math.inf

    def check_value(self, stated: Reading) -> None:
        """Refuse an estimate that its endpoint cannot give."""
        return None

    @property
    def control_part(self) -> float:
        """The part of its variance that comes from the control, under the assumed effects."""
        return self.allocation / (1 + self.allocation)

    def control_part_at_edge(self, month: float) -> float:
        """The same if the effect is on the edge of the null hypothesis in every stratum."""
        if self.margin is None:
            return self.allocation / (1 + self.allocation)
        control, treated = self.variances(np.full(len(self.shares), self.edge), self.shares, month)
        return float(control / (control + treated))

    def arms(self, information: float) -> tuple[float, float]:
        """The information, split between the treated arm and the control as the patients are."""
        control = information / (1 + self.allocation)
        return information - control, control


@dataclass(frozen=True, eq=False)
class TimeToEvent(Comparison):
    """The log-rank test, by Schoenfeld's approximation."""

    unit, measure, scale = "events", "hazard ratio", "ratio"

    endpoint: Survival
    #: By stratum.
    medians: Vector
    ratios: Vector

    @property
    def edge(self) -> float:
        return math.log(self.margin or 1)

    @property
    def better(self) -> Alternative:
        return "less"

    def possible_errors(self, stated: Reading, information: float) -> tuple[float, float]:
        """An event adds p (1 - p) to the information, where p is the treated arm's share of the hazard then.

        That is at most 1/4, and far less at a ratio far from 1. Here it is averaged over the events, up to
        the length of follow-up that gives the most.
        """
        ratio = min(max(stated.value, 1e-6), 1e6)
        time = np.geomspace(1e-3 / max(ratio, 1), _ALL_GONE / min(ratio, 1), _STEPS)
        p = expit(math.log(self.allocation * ratio) - (ratio - 1) * time)
        events = -np.expm1(-time) - self.allocation * np.expm1(-ratio * time)
        most = ((p * (1 - p) * np.diff(events, prepend=0)).cumsum() / events).max()
        return 1 / math.sqrt(most * information), math.inf

    @property
    def _dropout_hazard(self) -> float:
        return -math.log1p(-self.endpoint.dropout) / 12

    @property
    def pools_unlike_strata(self) -> bool:
        """Whether its test is unstratified, although its strata differ in their medians."""
        return not self.endpoint.stratified and bool(np.ptp(self.medians[self.shares > 0]))

    def _events(self, month: float) -> tuple[Vector, Vector]:
        """By stratum, the events of both arms before and after the effect sets in."""
        hazard, dropout = math.log(2) / self.medians, self._dropout_hazard
        change = self.endpoint.effect_from
        control = self.accrual.events_around(month, hazard, hazard, change, dropout)
        treated = self.accrual.events_around(month, hazard, hazard * self.ratios, change, dropout)
        early, late = self.control_share * np.array(control) + self.treated_share * np.array(treated)
        return self.shares * early, self.shares * late

    def by_stratum(self, month: float) -> Vector:
        early, late = self._events(month)
        return early + late

    def month_of(self, information: float) -> float:
        from scipy.optimize import brentq

        if information >= self.information(math.inf) * (1 - 1e-9):
            return math.inf
        late = self.accrual.end
        while self.information(late) < information:
            late *= 2
        return brentq(lambda month: self.information(month) - information, 0, late, xtol=1e-13, rtol=1e-15)

    @property
    def complete(self) -> float:
        return math.inf

    def average_ratio(self, month: float) -> float:
        """The hazard ratio whose logarithm is the average over the expected events."""
        early, late = self._events(month)
        return math.exp(late @ np.log(self.ratios) / (early + late).sum())

    def statistic(self, month: float) -> Statistic:
        ratio, margin = self.average_ratio(month), self.margin or 1
        if math.isclose(ratio, margin, rel_tol=_ON_THE_MARGIN):
            ratio = margin
        # With an event for every patient, the arms are the events.
        return statistic_of(HazardRatio(ratio, 1, margin=margin), *self.arms(self.information(month)))

    def variances(self, effects: Vector, shares: Vector, month: float) -> Vector:
        """The score adds -p for a control's event and 1 - p for a treated patient's, in each stratum.

        p is the chance that an event falls in the treated arm if the ratio is the margin. It moves with the
        numbers at risk. Another arm can count on sharing only its mean, so only that is the control's part.
        """
        hazard = math.log(2) / self.medians[shares > 0, None]
        ratio = np.exp(np.clip(effects[shares > 0, None], -_EXTREME_LOG_RATIO, _EXTREME_LOG_RATIO))
        step = np.minimum(month, _ALL_GONE * self.medians[shares > 0, None] / np.minimum(ratio, 1)) / _STEPS
        time = step * (np.arange(_STEPS) + 0.5)
        followed = self.accrual.followed(month, time) * np.exp(-self._dropout_hazard * time)
        exposure = shares[shares > 0, None] * followed * step
        control_events = exposure * hazard * np.exp(-hazard * time)
        treated_events = exposure * self.allocation * ratio * hazard * np.exp(-ratio * hazard * time)
        p = expit(math.log(self.allocation) + self.edge - (ratio - 1) * hazard * time)
        whole = (p**2 * control_events + (1 - p) ** 2 * treated_events).sum()
        control = (p * control_events).sum() ** 2 / control_events.sum()
        return np.array([control, whole - control]) / (control_events + treated_events).sum()

    def offsets(self, effects: Vector, shares: Vector) -> Vector:
        """To first order, an event moves the score by p (1 - p) times the distance from the edge."""
        p = expit(math.log(self.allocation) + self.edge)
        return np.array([0, p * (1 - p) * (np.average(effects, weights=shares) - self.edge)])

    def control_part_at_edge(self, month: float) -> float:
        """Against a margin it starts above that of the allocation, and falls as the treated arm is used up.

        A gain would be lost if events came faster than assumed, so only a loss counts.
        """
        return min(super().control_part_at_edge(month), self.control_part)

    def effect_at(self, z: float, information: float) -> float | None:
        return (self.margin or 1) * math.exp(-z * self.standard_error(information))

    def benefit(self, estimate: float) -> float:
        return self.edge - estimate

    def standard_error(self, information: float) -> float:
        return (1 + self.allocation) / math.sqrt(self.allocation * information)

    @property
    def null_hypothesis(self) -> str:
        return f"{self.measure} ≥ {self.margin or 1:.10g}"


@dataclass(frozen=True, eq=False)
class FixedTime(Comparison):
    """A result that each patient gives once, a fixed time after randomisation. Its strata are pooled."""

    unit, scale = "patients", "difference"

    endpoint: Binary | Continuous

    @property
    def _with_result(self) -> Vector:
        """By stratum, the share of all patients who are in its two arms and give a result."""
        return self.shares * (self.treated_share + self.control_share) * (1 - self.endpoint.missing)

    @property
    def better(self) -> Alternative:
        return "less" if self.endpoint.lower_is_better else "greater"

    @property
    def _sign(self) -> int:
        return -1 if self.endpoint.lower_is_better else 1

    def by_stratum(self, month: float) -> Vector:
        return self._with_result * self.accrual.enrolled(month - self.endpoint.delay)

    def month_of(self, information: float) -> float:
        patients = information / self._with_result.sum()
        if patients > self.accrual.total * (1 + 1e-9):
            return math.inf
        return self.accrual.month_of(min(patients, self.accrual.total)) + self.endpoint.delay

    @property
    def complete(self) -> float:
        return self.accrual.end + self.endpoint.delay

    def benefit(self, estimate: float) -> float:
        return self._sign * estimate + (self.margin or 0)

    @property
    def edge(self) -> float:
        return 0.0 - self._sign * (self.margin or 0)

    @property
    def null_hypothesis(self) -> str:
        side = "≥" if self.endpoint.lower_is_better else "≤"
        return f"{self.measure} {side} {self.edge:.10g}".replace("-", "−")


@dataclass(frozen=True, eq=False)
class DifferenceInRates(FixedTime):
    """The test with the variance under the null hypothesis: pooled, or Farrington and Manning's."""

    measure = "difference in rates"

    #: The rates, pooled over its strata.
    treated: float
    control: float
    #: By stratum.
    control_rates: Vector

    @property
    def scales(self) -> tuple[Scale, ...]:
        """Without a margin, equal rates are also an odds ratio or a risk ratio of 1."""
        return ("difference", "ratio") if self.margin is None else ("difference",)

    def possible_errors(self, stated: Reading, information: float) -> tuple[float, float]:
        """A rate has at most the variance 1/4 for each patient, and one patient at least differs."""
        treated, control = self.arms(information)
        at_one_half = math.sqrt(1 / treated + 1 / control) / 2
        if stated.scale == "difference":
            return 1 / information, at_one_half
        ratio = stated.value  # A risk ratio varies least if the higher rate is 1.
        of_risks = math.sqrt(max((1 / ratio - 1) / treated, (ratio - 1) / control))
        return min(of_risks, 4 * at_one_half), math.inf

    def check_value(self, stated: Reading) -> None:
        largest = max((stated.value, *(stated.interval or ())), key=abs)
        if stated.scale == "difference" and (abs(stated.value) > 1 or abs(largest) > _WIDEST_LIMIT):
            raise InputError(
                f"{largest:g} cannot be a difference in rates, which lies between -1 and 1. Write 12 points "
                "as 0.12."
            )

    def variances(self, effects: Vector, shares: Vector, month: float) -> Vector:
        rates = self._rates(effects, shares)
        return rates * (1 - rates) / [1, self.allocation]

    def offsets(self, effects: Vector, shares: Vector) -> Vector:
        return (self._rates(effects, shares) - self._rates(effects, self.shares)) / np.sqrt(
            [1, self.allocation]
        )

    def _rates(self, effects: Vector, shares: Vector) -> Vector:
        """Those of the control and of the treated arm, pooled over the strata that have these shares."""
        by_stratum = np.array([self.control_rates, self.control_rates + effects])
        return np.clip(np.average(by_stratum, axis=1, weights=shares), 0, 1)

    @property
    def control_part(self) -> float:
        control, treated = self.variances(self.effects, self.shares, math.inf)
        return float(control / (control + treated))

    def control_part_at_edge(self, month: float) -> float:
        if not 0 < self.control + self.edge < 1:  # The null cannot hold at this control rate.
            return self.allocation / (1 + self.allocation)
        return super().control_part_at_edge(month)

    def _at(self, treated: float, information: float) -> Statistic:
        margin, is_lower = self.margin or 0, self.endpoint.lower_is_better
        effect = Rates(treated, self.control, margin=margin, lower_is_better=is_lower)
        return statistic_of(effect, *self.arms(information))

    def statistic(self, month: float) -> Statistic:
        return self._at(self.treated, self.information(month))

    def effect_at(self, z: float, information: float) -> float | None:
        """The difference that gives z if the control shows its assumed rate."""
        from scipy.optimize import brentq

        def excess(treated: float) -> float:
            return self._at(treated, information).mean - z

        if excess(_EXTREME_RATE) * excess(1 - _EXTREME_RATE) > 0:
            return None
        return brentq(excess, _EXTREME_RATE, 1 - _EXTREME_RATE, xtol=1e-13) - self.control

    def standard_error(self, information: float) -> float:
        treated, control = self.arms(information)
        variance = self.treated * (1 - self.treated) / treated + self.control * (1 - self.control) / control
        return math.sqrt(variance)


@dataclass(frozen=True, eq=False)
class DifferenceInMeans(FixedTime):
    """The z test, with the standard deviation taken as known."""

    measure = "difference in means"

    difference: float
    sd: float

    def variances(self, effects: Vector, shares: Vector, month: float) -> Vector:
        """Effects that differ by stratum spread the treated arm's results."""
        between = np.average((effects - np.average(effects, weights=shares)) ** 2, weights=shares)
        return np.array([1, (1 + between / self.sd**2) / self.allocation])

    def offsets(self, effects: Vector, shares: Vector) -> Vector:
        offset = np.average(effects, weights=shares) - np.average(effects, weights=self.shares)
        return np.array([0, offset / self.sd / math.sqrt(self.allocation)])

    def statistic(self, month: float) -> Statistic:
        margin, is_lower = self.margin or 0, self.endpoint.lower_is_better
        effect = Means(self.difference, self.sd, margin=margin, lower_is_better=is_lower)
        return statistic_of(effect, *self.arms(self.information(month)))

    def effect_at(self, z: float, information: float) -> float | None:
        return self._sign * (z * self.standard_error(information) - (self.margin or 0))

    def standard_error(self, information: float) -> float:
        treated, control = self.arms(information)
        return self.sd * math.sqrt(1 / treated + 1 / control)
