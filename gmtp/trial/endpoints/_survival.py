"""A time to an event, tested by the log-rank test."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, field

import numpy as np
from scipy.special import expit

from gmtp.common import _checks
from gmtp.common._errors import InputError, listed
from gmtp.common._types import Alternative, Vector
from gmtp.estimates._estimate_arithmetic import Reading
from gmtp.trial._part_values import DELAY, LOST, ByArm, ByStratum, Range, number, varying
from gmtp.trial.endpoints._effect import Effect, Statistic, statistic_of
from gmtp.trial.endpoints._endpoint import Assumed, Comparison, Endpoint, Pair, Terms

_MEDIAN = Range(lambda x: 0.01 <= x <= 12_000, "be in months, from 0.01 to 12,000")
_RATIO = Range(lambda x: 0.01 <= x <= 10, "lie between 0.01 and 10: write a reduction of 30% as 0.7")
#: An average log hazard ratio this close to the margin is on it, whatever the rounding.
_ON_THE_MARGIN = 1e-12
#: The steps of an integral over the time since randomisation, and the medians after which nobody is left.
_STEPS, _ALL_GONE = 400, 20
_EXTREME_LOG_RATIO = 5
#: A log hazard ratio above this is more often a ratio whose logarithm was not taken.
_LIKELY_RATIO = 0.3


@dataclass(frozen=True, repr=False)
class Survival(Endpoint):
    """A time to an event that is bad, such as death. Its information is the number of events.

    Parameters
    ----------
    median : number, or mapping by stratum
        The median of the control in months. Its times are exponential.
    hazard_ratio : number, or mapping by stratum or by treated arm
        Treated to control. The value of an arm may itself be a mapping by stratum.
    dropout : float, default 0
        The share of the patients who would be lost in a year without events.
    effect_from : float, default 0
        The ratio is 1 until so many months after randomisation.
    stratified : bool, default False
        Whether the log-rank test is stratified by the trial's strata. Where their medians differ, the power
        and the overlap of two populations hold only if it is.

    Examples
    --------
    >>> gmtp.trial.Survival(15, {"high": 0.62, "low": 0.85}, dropout=0.02)
    Survival(median=15, hazard_ratio={'high': 0.62, 'low': 0.85}, dropout=0.02)
    """

    median: ByStratum
    hazard_ratio: ByArm
    _: KW_ONLY
    dropout: float = 0
    effect_from: float = 0
    stratified: bool = field(default=False, metadata={"trial_format": 2})

    def __post_init__(self) -> None:
        self._keep(
            median=varying(self.median, "The median", _MEDIAN, depth=1),
            hazard_ratio=varying(self.hazard_ratio, "The hazard ratio", _RATIO, depth=2),
            dropout=number(self.dropout, "The dropout", LOST),
            effect_from=number(self.effect_from, "effect_from", DELAY),
            stratified=_checks.as_flag(self.stratified, "stratified"),
        )

    def _terms(self) -> Terms:
        phrases = []
        if self.dropout:
            phrases.append(f"{100 * self.dropout:.6g}% dropout a year")
        if self.effect_from:
            phrases.append(f"no effect in the first {self.effect_from:g} months")
        if self.stratified:
            phrases.append("stratified log-rank test")
        median = Assumed(self.median, "median", "median {} months")
        ratio = Assumed(self.hazard_ratio, "hazard ratio", "hazard ratio {}")
        return Terms(TimeToEvent, median, ratio, phrases, "log-rank" if self.stratified else "")


@dataclass(frozen=True, repr=False)
class HazardRatio(Effect):
    """A hazard ratio of treated to control, where lower is better, by Schoenfeld's formula.

    Parameters
    ----------
    ratio : float
    event_probability : float
        The share of the patients of both arms together who have an event by the last look.
    margin : float, default 1
        The ratio that is allowed, for non-inferiority.
    share : float, default 1
        The share of the patients whom the hypothesis concerns.

    Examples
    --------
    >>> alone = gmtp.ClosedProcedure(gmtp.catalog.bonferroni(1))
    >>> effect = gmtp.effects.HazardRatio(0.7, 0.6)
    >>> power = gmtp.simulate_power(alone, effect_size=effect, sample_size=250, rng=1)
    >>> power.events, round(power.all, 2)
    ({'H1': 300.0}, 0.87)
    """

    ratio: float
    event_probability: float
    margin: float = field(default=1, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check("ratio", lambda x: x > 0, "be above 0")
        self._check("event_probability", lambda x: 0 < x <= 1, "be above 0 and at most 1")
        self._check("margin", lambda x: x >= 1, "be at least 1, as it is the ratio that is allowed")

    def _phrases(self) -> list[str]:
        return [f"hazard ratio {self.ratio:.6g}", f"chance of an event {100 * self.event_probability:.4g}%"]

    def _statistic(self, treated: float, control: float) -> Statistic:
        information = self.event_probability / (1 / treated + 1 / control)
        return Statistic(
            (math.log(self.margin) - math.log(self.ratio)) * math.sqrt(information),
            events=(treated + control) * self.event_probability,
        )


@dataclass(frozen=True, eq=False)
class TimeToEvent(Comparison):
    """The log-rank test, by Schoenfeld's approximation."""

    unit, measure, scale = "events", "hazard ratio", "ratio"
    margins = Range(lambda x: 1 <= x <= 10, "be the hazard ratio that is allowed, from 1 to 10")
    no_margin = 1

    endpoint: Survival

    def __post_init__(self) -> None:
        if not self.accrual.has_months:
            raise InputError(
                "A survival endpoint needs the months of the enrolment: Enrolment(patients, months)."
            )

    @property
    def medians(self) -> Vector:
        return self.control_values

    @property
    def effects(self) -> Vector:
        return np.log(self.treated_values)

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

    @property
    def strata_differ(self) -> bool:
        return any(np.ptp(values[self.shares > 0]) for values in (self.medians, self.treated_values))

    def _events(self, month: float) -> tuple[Vector, Vector]:
        """By stratum, the events of both arms before and after the effect sets in."""
        hazard, dropout = math.log(2) / self.medians, self._dropout_hazard
        change = self.endpoint.effect_from
        control = self.accrual.events_around(month, hazard, hazard, change, dropout)
        treated = self.accrual.events_around(month, hazard, hazard * self.treated_values, change, dropout)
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
        return math.exp(late @ self.effects / (early + late).sum())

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

    def standard_error(self, information: float) -> float:
        return (1 + self.allocation) / math.sqrt(self.allocation * information)

    def doubts_on_estimate(self, estimate: float, where: str) -> list[str]:
        if estimate > _LIKELY_RATIO:
            return [f"the estimate {estimate:g} means harm, as it must be the log of the hazard ratio"]
        return []

    @staticmethod
    def approximations(comparisons: Sequence["TimeToEvent"]) -> Iterator[str]:
        yield (
            "Times to an event and to dropout are exponential in the control. The mean of the log-rank "
            "statistic is that of Schoenfeld (1981), with the log hazard ratio averaged over the expected "
            "events."
        )

    @staticmethod
    def doubts_on_power(comparisons: Sequence["TimeToEvent"]) -> Iterator[str]:
        if any(comparison.allocation < 1 for comparison in comparisons):
            yield (
                "With fewer treated patients than controls, Schoenfeld's approximation overstates the power, "
                "by a few points if the effect is large."
            )
        if pooled := dict.fromkeys(x.endpoint_name for x in comparisons if x.pools_unlike_strata):
            yield (
                f"The strata differ in their medians of {listed(pooled)}, so the power is that of a "
                "stratified log-rank test. The test is not stated to be stratified, and an unstratified one "
                "has less power."
            )

    @staticmethod
    def doubts_on_overlap(pairs: Sequence[Pair]) -> Iterator[str]:
        """An unstratified test ranks a patient among other patients in each population, and scores anew."""
        names = [
            pair
            for pair, first, second in pairs
            if first.strata != second.strata and (first.pools_unlike_strata or second.pools_unlike_strata)
        ]
        if names:
            yield (
                "The strata differ in their medians, so the shared events give the correlation of "
                f"{listed(names)} only if the log-rank test is stratified. With an unstratified test it is "
                "less, and a parametric test would exceed alpha. If the protocol's test is stratified by "
                "these strata, say so with Survival(..., stratified=True). If not, give those pairs the "
                "Bonferroni test."
            )

    @staticmethod
    def doubts_on_correlation(pairs: Sequence[Pair]) -> Iterator[str]:
        names = []
        for pair, first, second in pairs:
            has_two_edges = first.arm == second.arm and first.margin != second.margin
            if first.strata != second.strata and (
                has_two_edges or first.strata_differ or second.strata_differ
            ):
                names.append(pair)
        if names:
            yield (
                f"The correlation of {listed(names)} follows from the events that the assumed medians and "
                "hazard ratios give each stratum. It serves for planning, but the test needs the observed "
                "events. To have it ask for them, use a GroupSequentialProcedure with trial.looks() and "
                "trial.overlap(), even for one analysis."
            )
