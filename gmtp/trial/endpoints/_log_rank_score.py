"""The log-rank score over the expected numbers at risk: the direct approximation.

With ``Y_0`` controls and ``Y_1`` treated patients at risk, an event is a treated patient's with the
probability ``p = r Y_1 / (Y_0 + r Y_1)`` if the hazard ratio is the margin r. The score U adds p for a
control's event and ``p - 1`` for a treated patient's. Its estimated variance V adds ``p (1 - p)`` for each.
The statistic is ``U / sqrt(V)``.

Its mean is that at the expected numbers at risk and events. Its variance is by the delta method. A patient
who leaves at the time X moves the statistic by ``A(X)`` if that is an event, and by ``B(X)`` in any case,
through having been at risk until then. The variance is the sum over the patients of that of their moves.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gmtp.common._types import Matrix
from gmtp.trial.endpoints._effect import Statistic


class RiskSet(NamedTuple):
    """One arm, as strata by short steps of the time since randomisation."""

    is_treated: bool
    #: The patients of each stratum, as a column.
    patients: Matrix
    at_risk: Matrix
    events: Matrix


def treated_share_of_hazard(arms: Sequence[RiskSet], ratio: float) -> Matrix:
    """The probability p."""
    control, treated = _by_side(arms, "at_risk")
    return _quotient(ratio * treated, control + ratio * treated)


def direct_statistic(arms: Sequence[RiskSet], ratio: float) -> Statistic:
    """Its mean is positive if the treated patients have fewer events than the ratio would give them."""
    p, (control_events, treated_events) = treated_share_of_hazard(arms, ratio), _by_side(arms, "events")
    events = control_events + treated_events
    score, variance = (p * events - treated_events).sum(), (p * (1 - p) * events).sum()
    # How the statistic moves with U and with V, and so with p.
    by_score, by_variance = 1 / math.sqrt(variance), -score / (2 * variance**1.5)
    by_p = events * (by_score + by_variance * (1 - 2 * p))
    control, treated = _by_side(arms, "at_risk")
    own_variance = 0.0
    for arm in arms:
        A = by_score * (p - 1 if arm.is_treated else p) + by_variance * p * (1 - p)
        b = by_p * p * (1 - p) * (_quotient(1, treated) if arm.is_treated else -_quotient(1, control))
        B = b.cumsum(axis=1) - b / 2
        total = (A * arm.events + b * arm.at_risk).sum(axis=1, keepdims=True)
        squares = ((A + 2 * B) * A * arm.events + 2 * B * b * arm.at_risk).sum()
        own_variance += squares - _quotient(total**2, arm.patients).sum()
    return Statistic(float(score * by_score), math.sqrt(own_variance))


def variances_by_side(arms: Sequence[RiskSet], ratio: float) -> tuple[float, float]:
    """What the control and the treated patients add to the variance of the score, for one event.

    Another comparison with this control can count on sharing only the mean of p, so only that is its part.
    """
    p, (control_events, treated_events) = treated_share_of_hazard(arms, ratio), _by_side(arms, "events")
    whole = (p**2 * control_events + (1 - p) ** 2 * treated_events).sum()
    control = (p * control_events).sum() ** 2 / control_events.sum()
    events = (control_events + treated_events).sum()
    return float(control / events), float((whole - control) / events)


def _by_side(arms: Sequence[RiskSet], what: str) -> tuple[Matrix, Matrix]:
    control, treated = (
        [getattr(arm, what) for arm in arms if arm.is_treated == side] for side in (False, True)
    )
    return np.sum(control, axis=0), np.sum(treated, axis=0)


def _quotient(numerator: Matrix | float, denominator: Matrix) -> Matrix:
    """It is 0 where nobody is at risk."""
    return np.divide(numerator, denominator, out=np.zeros(denominator.shape), where=denominator > 1e-200)
