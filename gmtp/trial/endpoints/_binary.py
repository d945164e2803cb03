"""A response, tested by the difference in rates."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError
from gmtp.common._types import Vector
from gmtp.estimates._estimate_arithmetic import Reading, Scale
from gmtp.trial._part_values import RATE, ByArm, ByStratum, Range, varying
from gmtp.trial.endpoints._effect import Effect, Statistic, statistic_of
from gmtp.trial.endpoints._endpoint import Assumed, Terms
from gmtp.trial.endpoints._fixed_time import (
    MARGIN_RULE,
    WORSENING,
    FixedTime,
    FixedTimeEndpoint,
    distance_from_null,
)

_EXTREME_RATE = 1e-9
#: Wald's interval for a difference in rates can reach a little beyond 1.
_WIDEST_LIMIT = 1.2
#: A margin of rates below this is lost in rounding beside 1.
_NO_MARGIN = 1e-16


@dataclass(frozen=True, repr=False)
class Binary(FixedTimeEndpoint):
    """A response, tested by the difference in rates. Its information is the patients who have a result.

    Parameters
    ----------
    control : number, or mapping by stratum
    treated : number, or mapping by stratum or by treated arm
        The true rates. The value of an arm may itself be a mapping by stratum.
    delay : float, default 0
        The months from randomisation to the result.
    missing : float, default 0
        The share of the patients who never give a result.
    lower_is_better : bool, default False

    Examples
    --------
    >>> gmtp.trial.Binary(control=0.35, treated=0.5, delay=4)
    Binary(control=0.35, treated=0.5, delay=4)
    """

    control: ByStratum
    treated: ByArm

    def __post_init__(self) -> None:
        self._keep(
            control=varying(self.control, "The control rate", RATE, depth=1),
            treated=varying(self.treated, "The treated rate", RATE, depth=2),
        )
        super().__post_init__()

    def _terms(self) -> Terms:
        control = Assumed(self.control, "control rate", "rate {}")
        treated = Assumed(self.treated, "treated rate", "rate {}")
        return Terms(DifferenceInRates, control, treated, self._follow_up())


@dataclass(frozen=True, repr=False)
class Rates(Effect):
    """A difference in rates, tested with the variance under the null: pooled, or Farrington and Manning's.

    Parameters
    ----------
    treated, control : float
        The true rates, between 0 and 1.
    margin : float, default 0
        The worsening that is allowed, for non-inferiority, as a difference in rates.
    lower_is_better : bool, default False
    share : float, default 1
        The share of the patients whom the hypothesis concerns.

    Examples
    --------
    >>> alone = gmtp.ClosedProcedure(gmtp.catalog.bonferroni(1))
    >>> effect = gmtp.effects.Rates(0.8, 0.8, margin=0.1)
    >>> round(gmtp.simulate_power(alone, effect_size=effect, sample_size=300, rng=1).all, 2)
    0.86
    """

    treated: float
    control: float
    lower_is_better: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        for key in ("treated", "control"):
            self._check(key, lambda x: 0 < x < 1, "lie strictly between 0 and 1: write 45% as 0.45")
        self._check("margin", lambda x: 0 <= x < 1, f"{WORSENING}, and below 1")
        _checks.as_flag(self.lower_is_better, "lower_is_better")

    def _phrases(self) -> list[str]:
        return [f"rate {self.treated:.6g} against {self.control:.6g} in the control"]

    def _statistic(self, treated: float, control: float) -> Statistic:
        if self.lower_is_better:  # Under the null hypothesis the control then has the lower rate.
            assumed = _null_variance(self.control, control, self.treated, treated, self.margin)
        else:
            assumed = _null_variance(self.treated, treated, self.control, control, self.margin)
        real = self.treated * (1 - self.treated) / treated + self.control * (1 - self.control) / control
        benefit = distance_from_null(self.treated - self.control, self.margin, self.lower_is_better)
        return Statistic(benefit / math.sqrt(assumed), math.sqrt(real / assumed))


def _null_variance(low: float, n_low: float, high: float, n_high: float, margin: float) -> float:
    """The variance of a difference in rates, at the most likely rates that differ by the margin.

    ``low`` and ``high`` are the true rates of the arms with the lower and the higher rate under the null.
    """
    from scipy import optimize

    if low + high > 1:  # Counting failures gives the same variance, and floats are finer near 0 than near 1.
        low, n_low, high, n_high = 1 - high, n_high, 1 - low, n_low
    top = 1 - margin

    def variances(rate: float) -> tuple[float, float]:
        return rate * (1 - rate), (rate + margin) * (top - rate)

    def score(rate: float) -> float:
        """Times both variances, so that it is finite at both ends, and has opposite signs there."""
        of_low, of_high = variances(rate)
        return n_low * (low - rate) * of_high + n_high * (high - margin - rate) * of_low

    if margin < _NO_MARGIN:
        rate = (n_low * low + n_high * high) / (n_low + n_high)
    else:
        rate = optimize.brentq(score, 0, top, xtol=1e-300, maxiter=2000)
    of_low, of_high = variances(rate)
    return of_low / n_low + of_high / n_high


@dataclass(frozen=True, eq=False)
class DifferenceInRates(FixedTime):
    """The test with the variance under the null hypothesis: pooled, or Farrington and Manning's."""

    measure = "difference in rates"
    is_of_rates = True
    margins = Range(lambda x: 0 <= x < 1, f"{MARGIN_RULE} below 1: write 10 points as 0.1")

    @property
    def effects(self) -> Vector:
        return self.treated_values - self._comparator_rates

    @property
    def _comparator_rates(self) -> Vector:
        return self.comparator.values_or(self.control_values)

    @cached_property
    def treated(self) -> float:
        return self.pooled(self.treated_values)

    @cached_property
    def control(self) -> float:
        return self.pooled(self._comparator_rates)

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
        by_stratum = np.array([self._comparator_rates, self._comparator_rates + effects])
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

    def doubts_on_estimate(self, estimate: float, where: str) -> list[str]:
        if abs(estimate) > 1:
            raise InputError(
                f"The estimate of {where} is {estimate:g}. It must be a difference in rates, treated less "
                "control: write 12 points as 0.12."
            )
        return []

    @property
    def why_variances_differ(self) -> str:
        return "The control rates differ by stratum" if self._differ(self._comparator_rates) else ""

    @staticmethod
    def approximations(comparisons: Sequence["DifferenceInRates"]) -> Iterator[str]:
        sentence = "A difference in rates is tested with the pooled variance of the null hypothesis."
        if any(comparison.margin for comparison in comparisons):
            sentence += " Against a margin, that is the variance of Farrington and Manning (1990)."
        yield sentence
