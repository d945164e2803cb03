"""The arithmetic of one estimate, on the scale on which it is normal. For a ratio, that is the logarithm."""

import math
from dataclasses import dataclass
from decimal import Decimal
from itertools import product
from typing import Literal

from scipy.special import ndtr, ndtri, stdtr, stdtrit

from gmtp.common._types import Alternative

Scale = Literal["difference", "ratio"]


def rounding_of(*typed: float) -> float:
    """Half of the last decimal place of numbers that were typed together, as 0.60 and 0.91 are."""
    places = max(-int(Decimal(repr(x)).normalize().as_tuple().exponent) for x in typed)
    return 0.5 * 10.0 ** -max(places, 0)


@dataclass(frozen=True)
class Reading:
    """The core of a `Difference` or a `Ratio`. The fields are as the user stated them."""

    scale: Scale
    value: float
    better: Alternative
    null: float
    #: For a ratio, that of its logarithm.
    se: float | None
    interval: tuple[float, float] | None
    confidence: float
    df: float | None
    p: float | None
    sides: int | None

    @property
    def neutral(self) -> float:
        """The value that means no effect."""
        return 1.0 if self.scale == "ratio" else 0.0

    @property
    def has_margin(self) -> bool:
        return self.null != self.neutral

    @property
    def sign(self) -> int:
        """1 if a greater value is better, and else -1."""
        return 1 if self.better == "greater" else -1

    def linear(self, x: float) -> float:
        """A value of its own scale, on the scale on which it is normal."""
        return math.log(max(x, 1e-300)) if self.scale == "ratio" else x

    def natural(self, x: float) -> float:
        """The inverse of `linear`."""
        if self.scale == "difference":
            return x
        return math.exp(x) if x < 700 else math.inf

    def gain(self, value: float, null: float) -> float:
        """How far a value lies on the good side of a null value."""
        return self.sign * (self.linear(value) - self.linear(null))

    @property
    def benefit(self) -> float:
        """How far the estimate lies on the good side of its own null value."""
        return self.gain(self.value, self.null)

    @property
    def critical(self) -> float:
        """The half width of its confidence interval, in standard errors."""
        tail = (1 - self.confidence) / 2
        return -float(ndtri(tail) if self.df is None else stdtrit(self.df, tail))

    def error_of(self, lower: float, upper: float) -> float:
        """The standard error that gives an interval this width."""
        return (self.linear(upper) - self.linear(lower)) / (2 * self.critical)

    @property
    def error(self) -> float | None:
        """Its standard error: as given, or else from the interval."""
        if self.se is not None or self.interval is None:
            return self.se
        return self.error_of(*self.interval)

    @property
    def limits(self) -> tuple[float, float] | None:
        """Its confidence interval: as given, or else from the standard error."""
        if self.interval is not None or self.se is None:
            return self.interval
        centre, reach = self.linear(self.value), self.critical * self.se
        return self.natural(centre - reach), self.natural(centre + reach)

    @property
    def rounding(self) -> float:
        """By how much the estimate and its limits may have been rounded."""
        return rounding_of(self.value, *self.interval or ())

    def tail(self, statistic: float) -> float:
        """The probability, at the edge of the null hypothesis, of a statistic at least this good."""
        return float(ndtr(-statistic) if self.df is None else stdtr(self.df, -statistic))

    @property
    def p_and_harm(self) -> tuple[float, bool]:
        """The two-sided p-value, and whether the result lies on the bad side of the null value."""
        if self.p is None:
            assert self.error is not None
            return 2 * self.tail(abs(self.benefit) / self.error), self.benefit < 0
        if self.sides == 2:
            return self.p, self.benefit <= 0
        # 1 - p has noise beyond the digits that were typed.
        return (2 * self.p, False) if self.p <= 0.5 else (round(2 * (1 - self.p), 15), True)

    @property
    def one_sided_p(self) -> float:
        if self.p is not None and self.sides == 1:
            return self.p
        two_sided, is_harm = self.p_and_harm
        return 1 - two_sided / 2 if is_harm else two_sided / 2

    @property
    def z(self) -> float:
        """The normal statistic that has its p-value. It is positive for benefit."""
        two_sided, is_harm = self.p_and_harm
        return float(ndtri(two_sided / 2)) * (1 if is_harm else -1)

    @property
    def is_from_interval(self) -> bool:
        """Whether its p-value rests on the width of its interval."""
        return self.p is None and self.se is None

    def statistics_of_interval(self) -> tuple[float, float]:
        """The least and the greatest statistic that its interval may stand for.

        Its numbers may be rounded. And if it is not symmetric, the limit that faces the null value tells
        more than its width: by the test that gave it, a result is significant exactly if that limit is clear.
        """
        assert self.interval is not None
        step, (lower, upper) = self.rounding, self.interval
        statistics = [
            self.gain(self.value + a, self.null) / max(self.error_of(lower - b, upper + b), 1e-300)
            for a, b in product((-step, step), repeat=2)
        ]
        facing = lower if self.value > self.null else upper
        by_limit = [
            self.critical
            * self.gain(self.value + a, self.null)
            / max(abs(self.gain(self.value + a, facing + b)), 1e-300)
            for a, b in product((-step, step), repeat=2)
        ]
        return min(*statistics, max(by_limit)), max(*statistics, min(by_limit))
