"""The comparison of times to an event, by the log-rank test."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import expit

from gmtp.common._errors import InputError, listed
from gmtp.common._types import Alternative, Matrix, Vector
from gmtp.estimates._estimate_arithmetic import Reading
from gmtp.trial._part_values import Range
from gmtp.trial.endpoints._effect import Statistic
from gmtp.trial.endpoints._endpoint import Arm, Comparison, Pair
from gmtp.trial.endpoints._hazards import Hazards
from gmtp.trial.endpoints._log_rank_score import RiskSet, direct_statistic, variances_by_side

if TYPE_CHECKING:
    from gmtp.trial.endpoints._survival import Survival

#: An average log hazard ratio this close to the margin is on it, whatever the rounding.
_ON_THE_MARGIN = 1e-12
#: The steps of an integral over the time since randomisation, and the medians after which nobody is left.
_STEPS, _ALL_GONE = 400, 20
_EXTREME_LOG_RATIO = 5
#: A log hazard ratio above this is more often a ratio whose logarithm was not taken: if it means harm, and
#: if it means benefit.
_LIKELY_RATIO, _LIKELY_GOOD_RATIO = 0.3, 1.0


@dataclass(frozen=True, eq=False)
class TimeToEvent(Comparison):
    """Its values are strata by periods. Lists by arm have the comparator first."""

    unit, measure, scale = "events", "hazard ratio", "ratio"
    margins = Range(
        lambda x: 0.01 <= x <= 10, "be the hazard ratio that is allowed or to be beaten, from 0.01 to 10"
    )
    no_margin = 1

    endpoint: "Survival"

    def __post_init__(self) -> None:
        if not self.accrual.has_months:
            raise InputError(
                "A survival endpoint needs the months of the enrolment: Enrolment(patients, months)."
            )

    @property
    def _arms(self) -> list[Arm]:
        return [self.comparator, *self.treated_arms]

    def _ratios(self, arm: Arm) -> Matrix:
        """Those to the control. Before ``effect_from`` there is a period in which they are 1."""
        ratios = np.broadcast_to(arm.values_or(1), self.control_values.shape)
        return np.insert(ratios, 0, 1, axis=1) if self.endpoint.effect_from else ratios

    @cached_property
    def _hazards(self) -> list[Hazards]:
        endpoint, hazards = self.endpoint, []
        starts = np.array(
            [0, endpoint.effect_from] if endpoint.effect_from else [0, *endpoint.changes], dtype=float
        )
        for arm in self._arms:
            lost = endpoint.dropout[arm.name] if isinstance(endpoint.dropout, Mapping) else endpoint.dropout
            rates = math.log(2) / self.control_values * self._ratios(arm)
            hazards.append(Hazards(starts, rates, -math.log1p(-lost) / 12, endpoint.follow_up or math.inf))
        return hazards

    @cached_property
    def _log_ratios(self) -> Matrix:
        """Those of the treated to the comparator. Pooled arms count by their patients."""
        logs = [np.log(self._ratios(arm) / self._ratios(self.comparator)) for arm in self.treated_arms]
        return np.average(logs, axis=0, weights=[arm.share for arm in self.treated_arms])

    @property
    def effects(self) -> Vector:
        """In each stratum, the log ratio of the period in which it is farthest from 0."""
        return np.take_along_axis(self._log_ratios, abs(self._log_ratios).argmax(axis=1)[:, None], axis=1)[
            :, 0
        ]

    @property
    def edge(self) -> float:
        return math.log(self.margin or 1)

    @property
    def better(self) -> Alternative:
        return "greater" if self.endpoint.event_is_good else "less"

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
    def pools_unlike_strata(self) -> bool:
        """Whether its test is unstratified, although its strata differ in their medians."""
        return not self.endpoint.stratified and self._differ(self.control_values)

    @property
    def arms_are_alike_at_edge(self) -> bool:
        return self.margin is None and len({hazards.dropout for hazards in self._hazards}) == 1

    def _events(self, month: float) -> Matrix:
        """Strata by periods: the events of all its arms."""
        by_arm = (
            x.share * hazards.events(self.accrual, month)
            for x, hazards in zip(self._arms, self._hazards, strict=True)
        )
        return self.shares[:, None] * sum(by_arm)

    def by_stratum(self, month: float) -> Vector:
        return self._events(month).sum(axis=1)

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
        return self.accrual.end + (self.endpoint.follow_up or math.inf)

    def statistic(self, month: float) -> Statistic:
        return self._direct(month) if self.endpoint.approximation == "direct" else self._schoenfeld(month)

    def closer_statistic(self, month: float) -> Statistic | None:
        return None if self.endpoint.approximation == "direct" else self._direct(month)

    def _schoenfeld(self, month: float) -> Statistic:
        """The log hazard ratio is averaged over the expected events."""
        events = self._events(month)
        benefit = self.benefit(float((events * self._log_ratios).sum() / events.sum()))
        return Statistic(
            benefit / self.standard_error(events.sum()) if abs(benefit) > _ON_THE_MARGIN else 0.0
        )

    def _direct(self, month: float) -> Statistic:
        comparator = self._ratios(self.comparator)
        logs = np.log([self._ratios(arm) / comparator for arm in self.treated_arms])[:, self.shares > 0]
        if abs(logs - self.edge).max() <= _ON_THE_MARGIN:
            return Statistic(0.0)
        fewer_events = direct_statistic(self._risk_sets(self._hazards, self.shares, month), self.null)
        return fewer_events._replace(mean=-fewer_events.mean) if self.endpoint.event_is_good else fewer_events

    def _risk_sets(self, hazards: Sequence[Hazards], shares: Vector, month: float) -> list[RiskSet]:
        """The arms under these hazards at this month, in the strata that have these shares."""
        gone = np.full(len(shares), _ALL_GONE * math.log(2))
        longest = np.max([arm.time_of(gone) for arm in hazards], axis=0)
        end = np.minimum(longest, min(month, hazards[0].follow_up))[:, None]
        changes = np.minimum(hazards[0].starts[1:], end)  # No step spans one.
        edges = np.sort(np.hstack([end * np.linspace(0, 1, _STEPS + 1), changes]), axis=1)
        time, risk_sets = (edges[:, 1:] + edges[:, :-1]) / 2, []
        for arm, of_arm in zip(self._arms, hazards, strict=True):
            share = arm.share * shares[:, None]
            at_risk = share * self.accrual.followed(month, time) * of_arm.still_followed(time)
            events = at_risk * of_arm.rate_at(time) * np.diff(edges, axis=1)
            risk_sets.append(
                RiskSet(arm is not self.comparator, share * self.accrual.enrolled(month), at_risk, events)
            )
        return risk_sets

    def variances(self, effects: Vector, shares: Vector, month: float) -> Vector:
        comparator, *treated = self._hazards
        rates = comparator.rates * np.exp(np.clip(effects, -_EXTREME_LOG_RATIO, _EXTREME_LOG_RATIO))[:, None]
        hazards = [comparator, *(replace(arm, rates=rates) for arm in treated)]
        return np.array(variances_by_side(self._risk_sets(hazards, shares, month), self.null))

    def offsets(self, effects: Vector, shares: Vector) -> Vector:
        """To first order, an event moves the score by p (1 - p) times the distance from the edge."""
        p = expit(math.log(self.allocation) + self.edge)
        return np.array([0, p * (1 - p) * (np.average(effects, weights=shares) - self.edge)])

    def control_part_at_edge(self, month: float) -> float:
        """It starts at the treated share of the hazard, and moves as one arm is used up or lost the faster.

        A gain would be lost if events came at another pace than assumed, so only a loss counts.
        """
        at_start = float(expit(math.log(self.allocation) + min(self.edge, 0)))
        return min(super().control_part_at_edge(month), self.control_part, at_start)

    def effect_at(self, z: float, information: float) -> float | None:
        gain = z * self.standard_error(information)
        return self.null * math.exp(gain if self.endpoint.event_is_good else -gain)

    def standard_error(self, information: float) -> float:
        return (1 + self.allocation) / math.sqrt(self.allocation * information)

    def doubts_on_estimate(self, estimate: float, where: str) -> list[str]:
        if self.endpoint.event_is_good and estimate > _LIKELY_GOOD_RATIO:
            return [f"the estimate {estimate:g} is very large, as it must be the log of the hazard ratio"]
        if not self.endpoint.event_is_good and estimate > _LIKELY_RATIO:
            return [f"the estimate {estimate:g} means harm, as it must be the log of the hazard ratio"]
        return []

    @staticmethod
    def approximations(comparisons: Sequence["TimeToEvent"]) -> Iterator[str]:
        endpoints = {x.endpoint_name: x.endpoint for x in comparisons}
        shape = "piecewise exponential" if any(x.changes for x in endpoints.values()) else "exponential"
        sentences = [f"Times to an event and to dropout are {shape} in the control."]
        direct = [name for name, endpoint in endpoints.items() if endpoint.approximation == "direct"]
        if len(direct) < len(endpoints):
            sentences.append(
                "The mean of the log-rank statistic is that of Schoenfeld (1981), with the log hazard ratio "
                "averaged over the expected events."
            )
        if direct:
            sentences.append(
                f"For {listed(direct, len(direct))}, the mean and the variance of the log-rank statistic are "
                "integrated over the expected numbers at risk."
            )
        yield " ".join(sentences)

    @staticmethod
    def doubts_on_power(comparisons: Sequence["TimeToEvent"]) -> Iterator[str]:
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
            has_two_edges = first.contrast == second.contrast and first.margin != second.margin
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
