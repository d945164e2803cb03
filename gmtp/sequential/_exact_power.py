"""Exact power of one hypothesis, and futility bounds by beta spending. All levels here are one-sided."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, ndtri

from gmtp.common._errors import InputError
from gmtp.common._types import Vector
from gmtp.display._format import decimal
from gmtp.numerics import _crossing
from gmtp.sequential._schedule import Schedule


def check_below_efficacy(analyses: Sequence[int], futility: Vector, nominal: Vector) -> None:
    """Refuse a futility bound that a p-value could cross together with the efficacy bound."""
    for k, bound, level in zip(analyses, futility, nominal, strict=True):
        if bound < level:
            raise InputError(
                f"The futility bound at analysis {k + 1}, p > {decimal(bound)}, crosses the efficacy bound "
                f"there, p ≤ {decimal(level)} one-sided. It must be a one-sided p-value above that."
            )


def cumulative_power(
    information: Sequence[float],
    nominal: Vector,
    futility: Vector,
    means: Vector,
    spreads: Vector | float = 1,
) -> Vector:
    """The chance to have crossed an efficacy bound by each look. ``futility`` is NaN where there is none."""
    upper, lower = -ndtri(nominal), np.where(np.isnan(futility), -np.inf, -ndtri(futility))
    return _power(information, (upper - means) / spreads, (lower - means) / spreads)


def cumulative_alpha(information: Sequence[float], nominal: Vector) -> Vector:
    """The chance to have crossed by each look without an effect. Futility does not bind, so it is ignored."""
    return _power(information, -ndtri(nominal), np.full(len(nominal), -np.inf))


def _power(information: Sequence[float], upper: Vector, lower: Vector) -> Vector:
    """The cumulative chance of crossing, for statistics with the mean 0."""
    return np.minimum(_crossing.first_crossings(information, upper[None], lower[None])[0].cumsum(), 1)


def conditional_power(
    information: Vector, nominal: Vector, futility: Vector, reached: float, z: float, gains: Vector
) -> float:
    """The chance to cross at one of these later looks, given the statistic z at the information ``reached``.

    ``Z sqrt(n)`` is a Brownian motion, whose mean rises by ``gains`` up to each of those looks. What it gains
    from here on is independent of the past, so it is a trial of its own, with shifted bounds.
    """
    gained = information - reached
    expected = z * math.sqrt(reached) + gains

    def shifted(levels: Vector) -> Vector:
        return (-ndtri(levels) * np.sqrt(information) - expected) / np.sqrt(gained)

    lower = np.where(np.isnan(futility), -np.inf, shifted(futility))
    return float(_power(gained.tolist(), shifted(nominal), lower)[-1])


def by_beta_spending(
    schedule: Schedule, nominal: Vector, means: Vector, spends: Vector
) -> list[float | None]:
    """For each interim, the p-value that is first exceeded with the chance in ``spends``, under ``means``."""
    from scipy.optimize import brentq

    paths = _crossing.start(1)
    bounds: list[float | None] = []
    for look, analysis in enumerate(schedule.analyses[:-1]):
        upper, lower = min(-ndtri(nominal[look]) - means[look], _crossing.FAR), -math.inf

        def excess(bound: float, paths: _crossing.Paths = paths, spend: float = spends[look]) -> float:
            return float(paths.below(np.array([bound]))[0]) - spend

        if excess(upper) <= 0 < spends[look]:
            raise InputError(
                f"At analysis {analysis + 1}, the futility bound would cross the efficacy bound. The effect "
                "is so large that the trial cannot lose that share of beta. Give the noncentrality at which "
                "the power is about 1 - beta."
            )
        if excess(-_crossing.FAR) < 0:
            lower = brentq(excess, -_crossing.FAR, upper, xtol=1e-13)
        p = float(ndtr(-lower - means[look]))
        bounds.append(p if p < 1 else None)
        ratio = schedule.information[look] / schedule.information[look + 1]
        paths = paths.continued(np.array([upper]), ratio, np.array([lower]))
    return bounds
