"""The root of one function that is costly to evaluate. What is returned has always been evaluated."""

import math
from collections.abc import Callable
from typing import NamedTuple

_MOST_STEPS = 200
_SECANT_STEPS = 10  # After so many, every other step halves the bracket.
_ROUNDING = 1e-15


class Point(NamedTuple):
    x: float
    value: float


class Root(NamedTuple):
    x: float
    #: The value of the function there, and its slope as measured from the point before.
    residual: float
    slope: float


def rising_root(
    function: Callable[[float], tuple[float, float]], known: Point, first: float, low: float, high: float
) -> Root:
    """The root of a rising function between two positive numbers, or the nearer of them if it has none there.

    It is the secant method, from a ``known`` point and the ``first`` to be tried, kept inside a bracket.
    ``function`` gives its value, and how near to 0 is near enough.
    """
    before, x = known, min(max(first, low), high)
    tried = set()
    for step in range(_MOST_STEPS):
        value, near_enough = function(x)
        tried.add(x)
        slope = (value - before.value) / (x - before.x)
        if value < 0:
            low = x
        else:
            high = x
        if abs(value) <= near_enough or high - low <= _ROUNDING * high:
            return Root(x, value, slope)
        before = Point(x, value)
        if slope > 0:
            x = min(max(x - value / slope, low), high)
        if x in tried or (step > _SECANT_STEPS and step % 2):
            x = math.sqrt(low) * math.sqrt(high)
    raise ArithmeticError("The search for a boundary did not converge. Please report this design.")


def first_at_or_below_zero(function: Callable[[float], float], low: float, high: float) -> float:
    """Narrow a bracket, with a positive value at ``low`` and none at ``high``. Gives its upper end.

    It is Brent's method on the logarithm of x. A value of exactly 0 ends it.
    """
    from scipy.optimize import brentq

    ends = {math.log(low): low, math.log(high): high}  # exp(log(x)) need not be x.

    def narrowing(log_x: float) -> float:
        nonlocal high
        x = ends.get(log_x, math.exp(log_x))
        if (value := function(x)) <= 0:
            high = min(high, x)
        return value

    if len(ends) == 2:
        brentq(narrowing, math.log(low), math.log(high), xtol=1e-13, maxiter=_MOST_STEPS)
    return high
