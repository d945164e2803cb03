"""A count of events in each patient, such as exacerbations, tested by the ratio of the rates."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar

import numpy as np

from gmtp.common._errors import InputError
from gmtp.common._types import Vector
from gmtp.trial._part_values import RATIO, ByArm, ByStratum, Range, number, varying
from gmtp.trial.endpoints._effect import Statistic
from gmtp.trial.endpoints._endpoint import Assumed, Endpoint, Terms
from gmtp.trial.endpoints._fixed_time import FixedTime

_RATE = Range(lambda x: 0 < x <= 10_000, "be the events of one patient in a year, above 0 and at most 10,000")
_DISPERSION = Range(lambda x: 0 <= x <= 100, "lie between 0, for Poisson counts, and 100")
_EXPOSURE = Range(lambda x: 0 < x <= 120, "be in months, above 0 and at most 120")
#: With fewer events in the comparator, the statistic is far from normal, and a unit is likely wrong.
_FEWEST_EVENTS = 5


@dataclass(frozen=True, repr=False)
class Counts(Endpoint):
    """Negative binomial counts, of which fewer are better. Its information is the patients who have a count.

    Parameters
    ----------
    rate : number, or mapping by stratum
        The control's mean count in a year.
    rate_ratio : number, or mapping by stratum or by treated arm
        Treated to control. The value of an arm may itself be a mapping by stratum.
    dispersion : float, default 0
        A count with the mean m has the variance ``m + dispersion * m**2``. R's ``theta`` is 1 over this.
    exposure : float, default 12
        The months for which each patient is followed. The count is known after those.

    Examples
    --------
    >>> gmtp.trial.Counts(1.2, 0.65, dispersion=0.8)
    Counts(rate=1.2, rate_ratio=0.65, dispersion=0.8)
    """

    _trial_format: ClassVar[int] = 2

    rate: ByStratum
    rate_ratio: ByArm
    _: KW_ONLY
    dispersion: float = 0
    exposure: float = 12

    def __post_init__(self) -> None:
        self._keep(
            rate=varying(self.rate, "The rate", _RATE, depth=1),
            rate_ratio=varying(self.rate_ratio, "The rate ratio", RATIO, depth=2),
            dispersion=number(self.dispersion, "The dispersion", _DISPERSION),
            exposure=number(self.exposure, "The exposure", _EXPOSURE),
        )

    def _terms(self) -> Terms:
        rate = Assumed(self.rate, "rate", "rate {} a year")
        ratio = Assumed(self.rate_ratio, "rate ratio", "rate ratio {}")
        return Terms(
            RateRatio,
            rate,
            ratio,
            [f"dispersion {self.dispersion:g}", f"{self.exposure:g} months of exposure"],
        )


@dataclass(frozen=True, eq=False)
class RateRatio(FixedTime):
    """The Wald test of the log rate ratio."""

    measure, scale = "rate ratio", "ratio"
    margins = Range(lambda x: 0.01 <= x <= 10, "be the rate ratio that is to be beaten, from 0.01 to 10")
    no_margin = 1

    endpoint: Counts  # type: ignore[assignment]

    def __post_init__(self) -> None:
        patients = self.accrual.total * self.control_share * self.shares.sum()
        if (events := patients * self._means(self.effects, self.shares)[0]) < _FEWEST_EVENTS:
            raise InputError(
                f"Only {events:.2g} events are expected on {self.comparator.name}, which is too few for a "
                "test of rates. The rate is that of one patient in a year, and the exposure is in months."
            )

    @property
    def delay(self) -> float:
        return self.endpoint.exposure

    @property
    def missing(self) -> float:
        return 0

    @property
    def lower_is_better(self) -> bool:
        return True

    @property
    def edge(self) -> float:
        return math.log(self.margin or 1)

    @property
    def effects(self) -> Vector:
        return np.log(self.treated_values / self.comparator.values_or(1))

    def _by_stratum_means(self, effects: Vector) -> Vector:
        control = self.control_values * self.comparator.values_or(1) * self.endpoint.exposure / 12
        return np.array([control, control * np.exp(effects)])

    def _means(self, effects: Vector, shares: Vector) -> Vector:
        """The mean counts of the comparator and the treated, pooled over strata with these shares."""
        return np.average(self._by_stratum_means(effects), axis=1, weights=shares)

    def variances(self, effects: Vector, shares: Vector, month: float) -> Vector:
        """Those of the counts, over the square of the whole mean. Unlike strata spread the counts."""
        means, pooled = self._by_stratum_means(effects), self._means(effects, shares)
        spreads = means + self.endpoint.dispersion * means**2 + (means - pooled[:, None]) ** 2
        whole = self._means(effects, self.shares)
        return np.average(spreads, axis=1, weights=shares) / whole**2 / [1, self.allocation]

    def offsets(self, effects: Vector, shares: Vector) -> Vector:
        return (self._means(effects, shares) / self._means(effects, self.shares) - 1) / np.sqrt(
            [1, self.allocation]
        )

    @property
    def _variance_by_patient(self) -> Vector:
        """That of the log of the mean count, for the comparator and for the treated."""
        return self.variances(self.effects, self.shares, math.inf) * [1, self.allocation]

    @property
    def control_part(self) -> float:
        control, treated = self._variance_by_patient / [1, self.allocation]
        return float(control / (control + treated))

    def standard_error(self, information: float) -> float:
        return math.sqrt((self._variance_by_patient / self.arms(information)[::-1]).sum())

    def statistic(self, month: float) -> Statistic:
        control, treated = self._means(self.effects, self.shares)
        if math.isclose(treated / control, self.null, rel_tol=1e-12):  # On the margin, whatever the rounding.
            return Statistic(0.0)
        return Statistic(
            self.benefit(math.log(treated / control)) / self.standard_error(self.information(month))
        )

    def effect_at(self, z: float, information: float) -> float | None:
        return math.exp(self.edge - z * self.standard_error(information))

    @property
    def why_variances_differ(self) -> str:
        return (
            "The rates differ by stratum"
            if self._differ(self.control_values * self.comparator.values_or(1))
            else ""
        )

    @staticmethod
    def approximations(comparisons: Sequence["RateRatio"]) -> Iterator[str]:
        yield (
            "Counts are negative binomial, with the same exposure for every patient. The variance of the "
            "log rate ratio is the sum over both arms of (1/mean + dispersion)/patients, at the assumed "
            "means."
        )
        if any(x.why_variances_differ or x._differ(x.effects) for x in comparisons):  # noqa: SLF001
            yield "The test is taken as not adjusted for strata, so their unlike rates add to that variance."
