"""Effects on real endpoints, and the distribution of the test statistic that each gives."""

import dataclasses
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from gmtp.common import _checks
from gmtp.common._errors import InputError


class Statistic(NamedTuple):
    """The mean and the standard deviation of the numerator of a test statistic."""

    mean: float
    spread: float = 1.0
    df: float = math.inf
    events: float | None = None


@dataclass(frozen=True)
class Effect(ABC):
    share: float = field(default=1, kw_only=True)
    margin: float = field(default=0, kw_only=True)

    def _check(self, key: str, holds: Callable[[float], bool], rule: str) -> None:
        value = _checks.as_float(getattr(self, key), key)
        if not holds(value):
            raise InputError(f"{key} is {value:g} in {type(self).__name__}. It must {rule}.")
        object.__setattr__(self, key, value)

    def __post_init__(self) -> None:
        self._check("share", lambda x: 0 < x <= 1, "be above 0 and at most 1")

    @abstractmethod
    def _statistic(self, treated: float, control: float) -> Statistic: ...

    @abstractmethod
    def _phrases(self) -> list[str]:
        """Its own numbers in words."""

    def __repr__(self) -> str:
        declared = sorted(dataclasses.fields(self), key=lambda f: bool(f.kw_only))
        shown = (
            f"{f.name}={getattr(self, f.name)!r}" for f in declared if getattr(self, f.name) != f.default
        )
        return f"{type(self).__name__}({', '.join(shown)})"


def in_words(effect: Effect) -> str:
    """Such as "hazard ratio 0.7; an event in 60% of the patients"."""
    phrases = effect._phrases()  # noqa: SLF001
    if effect.margin != (1 if isinstance(effect, HazardRatio) else 0):
        phrases.append(f"margin {effect.margin:.6g}")
    if getattr(effect, "lower_is_better", False):
        phrases.append("lower is better")
    if effect.share != 1:
        phrases.append(f"in {100 * effect.share:.4g}% of the patients")
    return "; ".join(phrases).replace(" -", " −")


def statistic_of(effect: Effect, treated: float, control: float) -> Statistic:
    try:
        return effect._statistic(treated * effect.share, control * effect.share)  # noqa: SLF001
    except ZeroDivisionError:
        raise InputError(
            f"{effect!r} holds a number too close to 0 to compute with, for arms of {treated:g} and "
            f"{control:g}. Check its rates and its share."
        ) from None


def _benefit(difference: float, margin: float, lower_is_better: bool) -> float:
    """The distance from the null hypothesis. An effect on the margin is on it, whatever the rounding."""
    distance = (-difference if lower_is_better else difference) + margin
    return distance if abs(distance) > 1e-12 * margin else 0.0


#: A margin of rates below this is lost in rounding beside 1.
_NO_MARGIN = 1e-16
_WORSENING = "be at least 0, as it is the worsening that is allowed"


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

    difference: float
    sd: float
    lower_is_better: bool = field(default=False, kw_only=True)
    t: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check("difference", math.isfinite, "be finite")
        self._check("sd", lambda x: x > 0, "be above 0")
        self._check("margin", lambda x: x >= 0, _WORSENING)
        _checks.as_flag(self.lower_is_better, "lower_is_better")
        _checks.as_flag(self.t, "t")

    def _phrases(self) -> list[str]:
        test = ["t test"] if self.t else []
        return [f"difference {self.difference:.6g}", f"standard deviation {self.sd:.6g}", *test]

    def _statistic(self, treated: float, control: float) -> Statistic:
        mean = (
            _benefit(self.difference, self.margin, self.lower_is_better)
            / self.sd
            / math.sqrt(1 / treated + 1 / control)
        )
        df = treated + control - 2 if self.t else math.inf
        return Statistic(mean, df=df) if df >= 1 else Statistic(-math.inf, df=1)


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
        self._check("margin", lambda x: 0 <= x < 1, f"{_WORSENING}, and below 1")
        _checks.as_flag(self.lower_is_better, "lower_is_better")

    def _phrases(self) -> list[str]:
        return [f"rate {self.treated:.6g} against {self.control:.6g} in the control"]

    def _statistic(self, treated: float, control: float) -> Statistic:
        if self.lower_is_better:  # Under the null hypothesis the control then has the lower rate.
            assumed = _null_variance(self.control, control, self.treated, treated, self.margin)
        else:
            assumed = _null_variance(self.treated, treated, self.control, control, self.margin)
        real = self.treated * (1 - self.treated) / treated + self.control * (1 - self.control) / control
        benefit = _benefit(self.treated - self.control, self.margin, self.lower_is_better)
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
