"""A measurement, tested by the difference in means."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from gmtp.common import _checks
from gmtp.common._types import Vector
from gmtp.trial._part_values import ANY, POSITIVE, ByArm, Range, number, varying
from gmtp.trial.endpoints._effect import Effect, Statistic, statistic_of
from gmtp.trial.endpoints._endpoint import Assumed, Terms
from gmtp.trial.endpoints._fixed_time import (
    MARGIN_RULE,
    WORSENING,
    FixedTime,
    FixedTimeEndpoint,
    distance_from_null,
)


@dataclass(frozen=True, repr=False)
class Continuous(FixedTimeEndpoint):
    """A measurement, tested by the difference in means. Its information is the patients who have a result.

    Parameters
    ----------
    difference : number, or mapping by stratum or by treated arm
        Treated less control. The value of an arm may itself be a mapping by stratum.
    sd : float
        The standard deviation in each arm.
    delay, missing, lower_is_better
        As for `Binary`.

    Examples
    --------
    >>> gmtp.trial.Continuous({"15 mg": -0.42, "5 mg": -0.25}, sd=1.1, lower_is_better=True)
    Continuous(difference={'15 mg': -0.42, '5 mg': -0.25}, sd=1.1, lower_is_better=True)
    """

    difference: ByArm
    sd: float

    def __post_init__(self) -> None:
        self._keep(
            difference=varying(self.difference, "The difference", ANY, depth=2),
            sd=number(self.sd, "The standard deviation", POSITIVE),
        )
        super().__post_init__()

    def _terms(self) -> Terms:
        sd = Assumed(self.sd, "standard deviation", "standard deviation {}")
        difference = Assumed(self.difference, "difference", "difference {}")
        return Terms(DifferenceInMeans, sd, difference, self._follow_up())


@dataclass(frozen=True, repr=False)
class Means(Effect):
    """A difference in means.

    Parameters
    ----------
    difference : float
        Treated less control.
    sd : float
        The standard deviation in each arm.
    margin : float, default 0
        The worsening that is allowed, for non-inferiority.
    lower_is_better : bool, default False
    share : float, default 1
        The share of the patients whom the hypothesis concerns.
    t : bool, default False
        Whether the test is t, with a variance of its own and ``n_t + n_c - 2`` degrees of freedom.

    Examples
    --------
    >>> alone = gmtp.ClosedProcedure(gmtp.catalog.bonferroni(1))
    >>> effect = gmtp.effects.Means(-5, sd=5, lower_is_better=True, t=True)
    >>> gmtp.sample_size(alone, effect_size=effect, target={"H1": 0.8}, rng=1).size
    17
    """

    _may_be_t = True

    difference: float
    sd: float
    lower_is_better: bool = field(default=False, kw_only=True)
    t: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check("difference", math.isfinite, "be finite")
        self._check("sd", lambda x: x > 0, "be above 0")
        self._check("margin", lambda x: x >= 0, WORSENING)
        _checks.as_flag(self.lower_is_better, "lower_is_better")
        _checks.as_flag(self.t, "t")

    def _phrases(self) -> list[str]:
        test = ["t test"] if self.t else []
        return [f"difference {self.difference:.6g}", f"standard deviation {self.sd:.6g}", *test]

    def _statistic(self, treated: float, control: float) -> Statistic:
        benefit = distance_from_null(self.difference, self.margin, self.lower_is_better)
        mean = benefit / self.sd / math.sqrt(1 / treated + 1 / control)
        df = treated + control - 2 if self.t else math.inf
        return Statistic(mean, df=df) if df >= 1 else Statistic(-math.inf, df=1)


@dataclass(frozen=True, eq=False)
class DifferenceInMeans(FixedTime):
    """The z test, with the standard deviation taken as known."""

    measure = "difference in means"
    margins = Range(lambda x: x >= 0, MARGIN_RULE)
    may_be_t = has_constant_variance = True

    endpoint: Continuous

    @property
    def effects(self) -> Vector:
        return self.treated_values - self.comparator.values_or(0)

    def variances(self, effects: Vector, shares: Vector, month: float) -> Vector:
        """Effects that differ by stratum spread the treated arm's results."""
        between = np.average((effects - np.average(effects, weights=shares)) ** 2, weights=shares)
        return np.array([1, (1 + between / self.endpoint.sd**2) / self.allocation])

    def offsets(self, effects: Vector, shares: Vector) -> Vector:
        offset = np.average(effects, weights=shares) - np.average(effects, weights=self.shares)
        return np.array([0, offset / self.endpoint.sd / math.sqrt(self.allocation)])

    def statistic(self, month: float) -> Statistic:
        margin, is_lower = self.margin or 0, self.endpoint.lower_is_better
        effect = Means(self.pooled(self.effects), self.endpoint.sd, margin=margin, lower_is_better=is_lower)
        return statistic_of(effect, *self.arms(self.information(month)))

    def effect_at(self, z: float, information: float) -> float | None:
        return self._sign * (z * self.standard_error(information) - (self.margin or 0))

    def standard_error(self, information: float) -> float:
        treated, control = self.arms(information)
        return self.endpoint.sd * math.sqrt(1 / treated + 1 / control)

    @staticmethod
    def approximations(comparisons: Sequence["DifferenceInMeans"]) -> Iterator[str]:
        yield "A difference in means has the same standard deviation in both arms."
