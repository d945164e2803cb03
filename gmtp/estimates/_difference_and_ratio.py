"""Estimates as users state them."""

from collections.abc import Sequence
from typing import Any, Literal

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief
from gmtp.common._frozen import Shell
from gmtp.common._types import Alternative
from gmtp.estimates._agreement import check_agrees
from gmtp.estimates._estimate_arithmetic import Reading, Scale


class StatedEstimate(Shell[Reading]):
    """What a `Difference` and a `Ratio` have in common."""

    @property
    def value(self) -> float:
        """The estimate."""
        return self._core.value

    @property
    def better(self) -> Alternative:
        """The side of `null` that favours the treatment: "greater" or "less"."""
        return self._core.better

    @property
    def null(self) -> float:
        """The edge of the null hypothesis."""
        return self._core.null

    @property
    def interval(self) -> tuple[float, float] | None:
        """The confidence interval, if one was given."""
        return self._core.interval

    @property
    def confidence(self) -> float:
        """The two-sided confidence level of the interval."""
        return self._core.confidence

    @property
    def p(self) -> float | None:
        """The p-value, if one was given."""
        return self._core.p

    @property
    def sides(self) -> int | None:
        """Whether `p` has 1 side or 2."""
        return self._core.sides

    @property
    def one_sided_p(self) -> float:
        """The p-value for benefit: from `p` if it is given, else the standard error, else the interval."""
        return self._core.one_sided_p

    def _key(self) -> object:
        return self._core

    def __repr__(self) -> str:
        stated = self._core
        options = {
            "better": stated.better,
            "log_se" if stated.scale == "ratio" else "se": stated.se,
            "interval": stated.interval,
            "confidence": None if stated.confidence == 0.95 else stated.confidence,
            "df": stated.df,
            "p": stated.p,
            "sides": stated.sides,
            "null": stated.null if stated.has_margin else None,
        }
        given = "".join(f", {key}={value!r}" for key, value in options.items() if value is not None)
        return f"{type(self).__name__}({stated.value!r}{given})"


class Difference(StatedEstimate):
    """An estimate of treated less control, such as a difference in means or in rates.

    A procedure's ``test`` takes it in place of a p-value. It needs ``p``, ``se`` or ``interval``.

    Parameters
    ----------
    value : float
    better : {"greater", "less"}
        The side of ``null`` that favours the treatment.
    se : float, optional
        The standard error.
    interval : pair of float, optional
        The two-sided confidence interval.
    confidence : float, default 0.95
        The level of that interval.
    df : float, optional
        The degrees of freedom, for a t test. By default the statistic is normal.
    p : float, optional
        The p-value of the protocol's own test against ``null``. If it is given, it decides.
    sides : {1, 2}
        Those of ``p``. A one-sided p-value is that for benefit.
    null : float, default 0
        The edge of the null hypothesis: -0.1 for non-inferiority by 10 points, where greater is better.

    Examples
    --------
    >>> cure = gmtp.estimates.Difference(-0.03, se=0.025, null=-0.1, better="greater")
    >>> round(cure.one_sided_p, 4)
    0.0026
    """

    def __init__(
        self,
        value: float,
        *,
        better: Alternative,
        se: float | None = None,
        interval: Sequence[float] | None = None,
        confidence: float = 0.95,
        df: float | None = None,
        p: float | None = None,
        sides: Literal[1, 2] | None = None,
        null: float = 0,
    ) -> None:
        self._set(_core=_checked("difference", value, better, null, se, interval, confidence, df, p, sides))

    @property
    def se(self) -> float | None:
        """The standard error, if one was given."""
        return self._core.se

    @property
    def df(self) -> float | None:
        """The degrees of freedom, if any were given."""
        return self._core.df


class Ratio(StatedEstimate):
    """An estimate of treated over control: a hazard, odds, risk or rate ratio, and not its logarithm.

    A procedure's ``test`` takes it in place of a p-value. It needs ``p``, ``log_se`` or ``interval``.

    Parameters
    ----------
    value : float
    better : {"greater", "less"}
        The side of ``null`` that favours the treatment.
    log_se : float, optional
        The standard error of the logarithm of the ratio.
    interval, confidence, p, sides : optional
        As for `Difference`.
    null : float, default 1
        The edge of the null hypothesis: 1.3 for non-inferiority at that hazard ratio.

    Examples
    --------
    >>> survival = gmtp.estimates.Ratio(0.74, interval=(0.60, 0.91), p=0.004, sides=2, better="less")
    >>> survival.one_sided_p
    0.002
    """

    def __init__(
        self,
        value: float,
        *,
        better: Alternative,
        log_se: float | None = None,
        interval: Sequence[float] | None = None,
        confidence: float = 0.95,
        p: float | None = None,
        sides: Literal[1, 2] | None = None,
        null: float = 1,
    ) -> None:
        self._set(_core=_checked("ratio", value, better, null, log_se, interval, confidence, None, p, sides))

    @property
    def log_se(self) -> float | None:
        """The standard error of its logarithm, if one was given."""
        return self._core.se


def _checked(
    scale: Scale,
    value: Any,
    better: Any,
    null: Any,
    se: Any,
    interval: Any,
    confidence: Any,
    df: Any,
    p: Any,
    sides: Any,
) -> Reading:
    """Check each argument, and then that they agree."""

    def on_scale(x: Any, what: str) -> float:
        number = _checks.as_float(x, what)
        if scale == "ratio" and number <= 0:
            raise InputError(
                f"{what} is {number:g}. A ratio is above 0. If this is its logarithm, give exp of it."
            )
        return number + 0.0

    _checks.check_choice(better, ("greater", "less"), "better")
    value = on_scale(value, "The estimate")
    if se is None and interval is None and p is None:
        raise InputError(
            "An estimate needs a p-value, a standard error or a confidence interval to be tested."
        )
    if se is not None and (se := _checks.as_float(se, "The standard error")) <= 0:
        raise InputError(f"The standard error is {se:g}. It must be above 0.")
    if interval is not None:
        interval = tuple(on_scale(x, "A confidence limit") for x in _checks.as_list(interval, "The interval"))
        _check_interval(interval, value)
    if not 0.5 <= (confidence := _checks.as_float(confidence, "The confidence level")) < 1:
        raise InputError(
            f"The confidence level is {confidence:g}. It must be from 0.5 to below 1, as 0.95 is."
        )
    if df is not None and (df := _checks.as_float(df, "df")) < 1:
        raise InputError(f"df is {df:g}. It must be at least 1.")
    if p is not None and not 0 <= (p := _checks.as_float(p, "The p-value") + 0.0) <= 1:
        raise InputError(f"The p-value is {p:g}. It must lie between 0 and 1.")
    stated = Reading(
        scale,
        value,
        better,
        on_scale(null, "The null value"),
        se,
        interval,
        confidence,
        df,
        p,
        _sides(sides, p),
    )
    check_agrees(stated)
    return stated


def _check_interval(interval: tuple[float, ...], value: float) -> None:
    if len(interval) != 2 or interval[0] >= interval[1]:
        raise InputError(
            f"The interval is {brief(interval)}. It must be a lower limit, and then a higher one."
        )
    if not interval[0] <= value <= interval[1]:
        raise InputError(
            f"The estimate {value:g} lies outside its interval, {interval[0]:g} to {interval[1]:g}. Give all "
            "three on one scale."
        )


def _sides(sides: Any, p: float | None) -> int | None:
    if sides is None and p is not None:
        raise InputError(
            "A p-value needs its sides: 1 if it is one-sided, for benefit, or 2 if it is two-sided."
        )
    if sides is None:
        return None
    if _checks.as_integer(sides, "sides") > 2:
        raise InputError(f"sides is {brief(sides)}. It must be 1 or 2.")
    return int(sides)
