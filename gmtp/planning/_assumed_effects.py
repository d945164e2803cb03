"""The true effects as noncentralities, from any of the forms in which users give them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gmtp.common import _checks
from gmtp.common._checks import names_in
from gmtp.common._errors import InputError, listed
from gmtp.common._reaching import ties
from gmtp.common._types import Names, Vector
from gmtp.display._clinical import count
from gmtp.numerics._quantiles import thresholds
from gmtp.planning._misfits import misfit_degrees, misfit_events
from gmtp.planning._timeline import all_names
from gmtp.planning._true_distribution import TrueDistribution
from gmtp.procedure._design import Design
from gmtp.procedure._sides import TO_CLAIM_ONLY_BENEFIT
from gmtp.trial.endpoints._effect import Effect, Statistic, has_margin, in_words, may_be_t, statistic_of

_POWER_FOR_GIVEN_DF = "The power holds only for the df that was given. Give the test the df of these arms."
_MOST_LINES = 20


@dataclass(frozen=True, eq=False)
class TrueEffects:
    """The noncentralities, and the distribution with the spreads and the df that the sizes give."""

    distribution: TrueDistribution
    noncentrality: Vector
    notes: Sequence[str] = ()
    events: Mapping[str, float] = field(default_factory=dict)
    #: Warnings that the effects or the sizes do not fit the designs.
    misfits: Sequence[str] = ()
    #: For each hypothesis, its effect in words as the user gave it; none for noncentralities or a trial.
    given: Sequence[str] = ()
    #: The treated patients and the controls of each hypothesis, if sizes were given.
    arms: tuple[Vector, Vector] | None = None

    @property
    def in_words(self) -> list[str]:
        """A sentence for each set of hypotheses with the same effect and size."""
        alike: dict[str, list[str]] = {}
        for j, name in enumerate(self.distribution.names):
            text = self.given[j] if self.given else f"noncentrality {self.noncentrality[j]:.6g}"
            if self.arms is not None:
                text += f"; {count(self.arms[0][j])} treated and {count(self.arms[1][j])} controls"
            if name in self.events:
                text += f"; {count(self.events[name])} expected events"
            alike.setdefault(text, []).append(name)
        lines = [f"{listed(names)}: {text}." for text, names in alike.items()]
        if len(lines) > _MOST_LINES:
            lines[_MOST_LINES:] = [f"There are {len(lines) - _MOST_LINES:,} more effects."]
        return lines


def read_effects(
    designs: Sequence[Design],
    distribution: TrueDistribution,
    marginal_power: Any = None,
    noncentrality: Any = None,
    effect_size: Any = None,
    sample_size: Any = None,
    control_size: Any = None,
) -> TrueEffects:
    """The true effects, from the one form in which they are given."""
    names, alpha = all_names(designs), designs[0].planning.marginal_alpha
    forms = {"marginal_power": marginal_power, "noncentrality": noncentrality, "effect_size": effect_size}
    given = [form for form, value in forms.items() if value is not None]
    if len(given) != 1:
        subject = f"{listed(given)} are" if given else "None is"
        raise InputError(
            "Give the effects as one of marginal_power, noncentrality or effect_size, or give a trial. "
            f"{subject} given."
        )
    if (effect_size is None) != (sample_size is None) or (control_size is not None and sample_size is None):
        raise InputError("effect_size and sample_size go together, and control_size needs both.")
    if marginal_power is not None:
        power = _checks.as_probabilities(marginal_power, names, "marginal power", shared=True)
        misfits = []
        if designs[0].for_benefit and (typed := names_in(ties(power, designs[0].alpha), names)):
            misfits.append(
                f"The marginal power of {listed(typed)} is the two-sided alpha. As only benefit is claimed, "
                f"that is a small effect. A true null has the marginal power {alpha:g}."
            )
        words = [f"power {100 * x:.6g}% alone at all of alpha" for x in power]
        means = _from_power(power, names, distribution, alpha)
        return TrueEffects(distribution, means, misfits=misfits, given=words)
    if noncentrality is not None:
        return TrueEffects(
            distribution, _checks.as_vector(noncentrality, names, "noncentrality", shared=True)
        )
    treated = read_sizes(sample_size, names, "sample size")
    control = treated if control_size is None else read_sizes(control_size, names, "control size")
    effects = read_effect_sizes(effect_size, names)
    has_own_df = np.array([getattr(effect, "t", False) for effect in effects])
    misfits = [
        *misfit_degrees(
            names, np.where(has_own_df, distribution.df, np.inf), treated, control, _POWER_FOR_GIVEN_DF
        ),
        *misfit_events(designs, effects, treated, control),
    ]
    return replace(from_sizes(distribution, effects, treated, control), misfits=misfits)


def read_effect_sizes(effect_size: Any, names: Names) -> list[Effect | float]:
    items = (
        [effect_size] * len(names)
        if isinstance(effect_size, Effect)
        else _checks.one_or_each(effect_size, names, "effect sizes")
    )
    return [
        x if isinstance(x, Effect) else _checks.as_float(x, f"The effect size of {name!r}")
        for name, x in zip(names, items, strict=True)
    ]


def from_sizes(
    distribution: TrueDistribution, effects: Sequence[Effect | float], treated: Vector, control: Vector
) -> TrueEffects:
    """The true effects of two-sample comparisons. A plain number is a difference in standard deviations."""
    statistics = [
        statistic_of(x, a, b) if isinstance(x, Effect) else Statistic(x / math.sqrt(1 / a + 1 / b))
        for x, a, b in zip(effects, treated.tolist(), control.tolist(), strict=True)
    ]
    mean, spread, df = np.array([statistic[:3] for statistic in statistics]).T
    events = {name: s.events for name, s in zip(distribution.names, statistics, strict=True) if s.events}
    notes = []
    for j, (name, effect) in enumerate(zip(distribution.names, effects, strict=True)):
        if not isinstance(effect, Effect):
            continue
        if distribution.two_sided[j] and has_margin(effect):
            raise InputError(
                f"{name!r} has a margin, which needs a one-sided test, but its p-value is two-sided, and a "
                f"clearly worse treatment would reject too. {TO_CLAIM_ONLY_BENEFIT}"
            )
        if distribution.timeline and df[j] < np.inf:
            raise InputError(f"{name!r} has a t test, but interim analyses need normal statistics.")
        if distribution.df[j] < np.inf and not may_be_t(effect):
            raise InputError(
                f"{name!r} has df = {distribution.df[j]:g}, but the statistic of {type(effect).__name__} "
                "is normal."
            )
    if events and distribution.timeline:
        notes.append("Those events are the final information. The looks keep their planned fractions of it.")
    # A df that is set already is kept.
    without_df = np.flatnonzero((df < np.inf) & (distribution.df == np.inf))
    if len(without_df) or (spread != 1).any():
        groups = [*distribution.variance_groups, *without_df[:, None]]
        distribution = replace(
            distribution,
            df=np.where(distribution.df < np.inf, distribution.df, df),
            variance_groups=groups,
            spread=spread,
        )
    words = [
        in_words(x) if isinstance(x, Effect) else f"difference {x:.6g} standard deviations" for x in effects
    ]
    return TrueEffects(distribution, mean, notes, events, given=words, arms=(treated, control))


def read_sizes(sizes: Any, names: Names, what: str) -> Vector:
    values = _checks.as_vector(sizes, names, what, shared=True)
    _checks.require(values > 0, values, names, what, "be above 0")
    return values


def _from_power(power: Vector, names: Names, distribution: TrueDistribution, alpha: float) -> Vector:
    """The noncentralities at which each test, alone and at the full alpha, has this power."""
    null, two_sided = ties(power, alpha), distribution.two_sided
    possible = ~two_sided | (power == 0) | null | (power > alpha)
    _checks.require(
        possible, power, names, "marginal power", "be 0 or at least alpha, as the test is two-sided"
    )
    critical = thresholds(np.where(two_sided, alpha / 2, alpha), distribution.df)
    result = critical - thresholds(power, np.full(len(names), np.inf))
    for j in np.flatnonzero((two_sided | np.isfinite(distribution.df)) & np.isfinite(result) & ~null):
        result[j] = _solve(power[j], critical[j], distribution.df[j], two_sided[j])
    return np.where(null, 0, result)


def _solve(power: float, critical: float, df: float, two_sided: bool) -> float:
    """The noncentrality at which a normal or t test with this critical value has this power."""
    from scipy import optimize, stats

    def beyond(shift: float) -> float:
        with np.errstate(divide="ignore"):  # SciPy 1.13 raises this flag beside a right answer.
            return stats.norm.sf(critical - shift) if df == np.inf else stats.nct.sf(critical, df, shift)

    def excess(shift: float) -> float:
        return beyond(shift) + (beyond(-shift) if two_sided else 0) - power

    far = 1.0 if excess(0) < 0 else -1.0
    while excess(far) * far < 0 and abs(far) < 1e6:
        far *= 2
    if not excess(far) * far >= 0:
        raise InputError(f"No noncentrality is found for the marginal power {power} with df = {df:g}.")
    return optimize.brentq(excess, 0, far)
