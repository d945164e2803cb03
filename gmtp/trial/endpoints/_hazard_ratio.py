"""A hazard ratio as an effect, for planning without a trial."""

import math
from dataclasses import dataclass, field

from gmtp.trial.endpoints._effect import Effect, Statistic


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
        return [
            f"hazard ratio {self.ratio:.6g}",
            f"probability of an event {100 * self.event_probability:.4g}%",
        ]

    def _statistic(self, treated: float, control: float) -> Statistic:
        information = self.event_probability / (1 / treated + 1 / control)
        return Statistic(
            (math.log(self.margin) - math.log(self.ratio)) * math.sqrt(information),
            events=(treated + control) * self.event_probability,
        )
