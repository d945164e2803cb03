"""Whether the numbers of one estimate agree. What must be wrong is refused; what may be gets a caution."""

import math
from dataclasses import replace

from scipy.special import ndtri

from gmtp.common._errors import InputError
from gmtp.estimates._estimate_arithmetic import Reading, rounding_of

#: Within this z of the null value, a test and an estimate may differ in sign, as log-rank and Cox do.
NEAR_NULL = 1.0
#: Rounding, or a log-rank test beside a Cox model, moves z by less than this constant plus this share.
_Z_CONSTANT, _Z_SHARE = 0.1, 0.05
#: Beyond this z, a p-value is often rounded or given as a bound.
_Z_FAR_OUT = 3.7
#: By these factors a standard error may, and then cannot, differ from that of the interval.
_OTHER_METHOD, _OTHER_SCALE = 1.1, 1.5
#: An interval is lopsided if one arm is longer than the other by this factor.
_LOPSIDED = 1.25


def check_agrees(stated: Reading) -> None:
    """Refuse a p-value, a standard error and an interval that cannot be of one estimate and null value."""
    if _error_factor(stated) > _OTHER_SCALE:
        raise InputError(f"{_errors_differ(stated)} Give only the one that is right.")
    if stated.p is None:
        return
    _check_direction(stated)
    if stated.error is not None and not _p_fits(stated) and is_p_for_superiority(stated, stated.error):
        raise p_for_superiority(stated)


def doubts_on(stated: Reading) -> list[str]:
    """Sentences on what is possible, but more often a slip."""
    doubts = []
    if _error_factor(stated) > _OTHER_METHOD:
        doubts.append(_errors_differ(stated))
    if suits_other_scale(stated):
        other = "difference" if stated.scale == "ratio" else "ratio"
        doubts.append(
            f"The interval is shaped as that of a {other}, not of a {stated.scale}. Check the scale."
        )
    elif stated.is_from_interval and _is_lopsided(stated):
        doubts.append(
            "The interval is not symmetric about the estimate, so its width gives only a rough p-value. Give "
            "the p-value of the protocol's test."
        )
    if stated.p is not None and stated.error is not None and not _p_fits(stated):
        two_sided, is_harm = replace(stated, p=None).p_and_harm
        implied = two_sided if stated.sides == 2 else abs(is_harm - two_sided / 2)
        doubts.append(
            f"The p-value {stated.p:.3g} contradicts the estimate, which gives {implied:.3g} with the same "
            "sides. The p-value is used. Check its sides, the direction of the estimate, and the margin."
        )
    return doubts


def suits_other_scale(stated: Reading) -> bool:
    """Whether the interval is lopsided on the stated scale, and symmetric on the other."""
    if stated.interval is None or stated.interval[0] <= stated.rounding or not _is_lopsided(stated):
        return False
    other = replace(stated, scale="difference" if stated.scale == "ratio" else "ratio")
    return not _is_lopsided(other, _OTHER_METHOD)


def is_p_for_superiority(stated: Reading, error: float, slack: float = 1) -> bool:
    """Whether, at this standard error, the p-value tests the neutral value and not the margin.

    ``slack`` widens what counts as agreement, for a standard error that is only expected.
    """
    if not stated.has_margin:
        return False
    # Its sides may be misstated too, so it is tried as either.
    sizes = [abs(replace(stated, sides=sides).z) for sides in (1, 2)]
    neutral = _z_range(replace(stated, null=stated.neutral), error)
    fits_neutral = any(_is_near(sign * size, neutral, slack) for size in sizes for sign in (-1, 1))
    return fits_neutral and not _is_near(stated.z, _z_range(stated, error), 2 * slack)


def p_for_superiority(stated: Reading) -> InputError:
    return InputError(
        f"The p-value {stated.p:g} is what the estimate {stated.value:g} gives against {stated.neutral:g}, "
        f"but the null value is {stated.null:g}. Give the p-value of the test against that margin, or the "
        "standard error or the interval without a p-value."
    )


def _check_direction(stated: Reading) -> None:
    """Refuse a p-value that points clearly to one side of the null value, if the estimate does not."""
    if stated.z * stated.benefit > 0 or stated.z == 0:
        return
    is_estimate_near = stated.error is None or abs(stated.benefit) <= NEAR_NULL * stated.error
    if abs(stated.z) <= NEAR_NULL and is_estimate_near:
        return
    if stated.benefit == 0:
        raise InputError(
            f"The estimate is the null value, {stated.null:g}, but its p-value is {stated.p:g}. Give the "
            "estimate with more digits, or the null value that the p-value tests."
        )
    side, says = ("good", "harm") if stated.benefit > 0 else ("bad", "benefit")
    raise InputError(
        f"The estimate {stated.value:g} is on the {side} side of the null value {stated.null:g}, since "
        f"{stated.better} is better. But as a one-sided p-value, {stated.p:g} points to {says}. Check the "
        "sides of the p-value, the null value, and that the estimate is of treated against control."
    )


def _p_fits(stated: Reading) -> bool:
    assert stated.error is not None
    return _is_near(stated.z, _z_range(stated, stated.error), 1)


def _z_range(stated: Reading, error: float) -> tuple[float, float]:
    """The least and the greatest z of the unrounded values that the estimate may stand for."""
    # A number such as 1.3 or 2 may be exact, so no more than a third of a standard error counts as rounding.
    blur = min(abs(stated.gain(stated.value + stated.rounding, stated.value)) / error, 1 / 3)
    low, high = (-float(ndtri(stated.tail(stated.benefit / error + x))) for x in (-blur, blur))
    return low, high


def _is_near(z: float, allowed: tuple[float, float], slack: float) -> bool:
    given, low, high = (min(max(x, -_Z_FAR_OUT), _Z_FAR_OUT) for x in (z, *allowed))
    nearest = min(max(given, low), high)
    return abs(given - nearest) <= slack * (_Z_CONSTANT + _Z_SHARE * abs(nearest))


def _error_factor(stated: Reading) -> float:
    """By what factor the standard error differs from that of the interval, beyond their rounding."""
    if stated.se is None or stated.interval is None:
        return 1
    (lower, upper), step, se_step = (
        stated.interval,
        stated.rounding,
        min(rounding_of(stated.se), stated.se / 4),
    )
    narrowest, widest = (
        stated.error_of(lower + step, upper - step),
        stated.error_of(lower - step, upper + step),
    )
    return max(narrowest / (stated.se + se_step), (stated.se - se_step) / widest)


def _errors_differ(stated: Reading) -> str:
    assert stated.interval is not None
    of_log = " for the logarithm" if stated.scale == "ratio" else ""
    return (
        f"The standard error is {stated.se:g}, but at {100 * stated.confidence:g}% the interval gives "
        f"{stated.error_of(*stated.interval):.3g}{of_log}."
    )


def _is_lopsided(stated: Reading, factor: float = _LOPSIDED) -> bool:
    """Whether one arm of the interval is longer than the other, by this factor and beyond their rounding."""
    assert stated.interval is not None
    (lower, upper), step, linear = stated.interval, stated.rounding, stated.linear
    for shift in (-step, step):  # Each way, the rounding that evens the arms the most.
        centre = linear(stated.value - shift)
        below, above = centre - linear(lower + shift), linear(upper + shift) - centre
        longer, shorter = (below, above) if shift > 0 else (above, below)
        if longer > factor * shorter and not math.isclose(longer, shorter):
            return True
    return False
