"""Roots of many increasing functions at once, by the secant method inside a bracket."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from gmtp.common._types import Indices, Vector
from gmtp.numerics._with_error import Effort, Estimate

#: Takes rows and a point for each. Gives the values, and how near to 0 is near enough.
Function = Callable[[Indices, Vector], tuple[Vector, Any]]


class Roots(NamedTuple):
    x: Vector
    slope: Vector
    #: The last value that was seen. One more step was taken after it.
    residual: Vector


def solve(function: Function, start: Vector, slope: Any, low: Any, high: Any, pause: Any = np.inf) -> Roots:
    """Where there is no root between ``low`` and ``high``, the nearer end.

    No step passes ``pause`` before the function is known to be negative there.
    """
    slope, low, high, pause = (
        np.broadcast_to(v, start.shape).astype(float) for v in (slope, low, high, pause)
    )
    roots = Roots(np.clip(start, low, high), slope, np.zeros(len(start)))
    rows, x = np.arange(len(start)), roots.x.copy()
    below = above = np.zeros(len(x), dtype=bool)
    last_x = last_f = np.full(len(x), np.nan)
    for turn in range(200):
        if not len(rows):
            return roots
        f, enough = function(rows, x)
        low, high = np.where(f < 0, x, low), np.where(f > 0, x, high)
        below, above = below | (f < 0), above | (f > 0)
        moved = np.where(abs(x - last_x) > 0, x - last_x, 1)
        rise = (f - last_f) / moved
        slope = np.where((rise > 0) & (abs(moved) > 1e-13), rise, slope)
        step = -f / slope
        # The error after a secant step is about the product of that step and the one before it.
        exact = (abs(step) < 1e-8) & (abs(step * moved) < 1e-14)
        closed = high - low <= 4e-16 * np.maximum(abs(x), 1)
        done = exact | closed | (abs(f) <= enough)
        last_x, last_f = x, f
        x = np.clip(x + step, low, np.where(low < pause, np.minimum(high, pause), high))
        stuck = (below & (x <= low)) | (above & (x >= high)) | (turn > 12 and turn % 2 == 0)
        x = np.where(stuck & ~done, (low + high) / 2, x)
        if done.any():
            roots.x[rows], roots.slope[rows], roots.residual[rows] = x, slope, np.where(closed, 0, f)
            state = rows, x, low, high, below, above, slope, pause, last_x, last_f
            rows, x, low, high, below, above, slope, pause, last_x, last_f = (v[~done] for v in state)
    raise ArithmeticError("The search for a level did not converge. Please report this design.")


def log_ratio(top: Vector, bottom: Vector) -> Vector:
    return np.log(np.maximum(top, 1e-300) / np.maximum(bottom, 1e-300))


#: Errors below this come from quadrature, and more effort does not change them.
_EXACT = 1e-8


def solve_integrals(
    function: Callable[[Indices, Vector, Effort], Estimate],
    start: Vector,
    slope: Vector,
    low: float,
    high: Vector,
    effort: Effort,
) -> Roots:
    """Search with rough integrals. Where those were sampled, go on at the full effort."""
    sampled = np.zeros(len(start), dtype=bool)

    def rough(at: Indices, x: Vector) -> tuple[Vector, Vector]:
        gap, noise = function(at, x, Effort.ROUGH)
        sampled[at] = noise > _EXACT
        return gap, np.where(noise > _EXACT, noise, 1e-12)

    def fine(at: Indices, x: Vector) -> tuple[Vector, float]:
        return function(rows[at], x, effort).values, 1e-11

    roots = solve(rough, start, slope, low, high)
    rows = np.flatnonzero(sampled)
    if len(rows) and effort is not Effort.ROUGH:
        for whole, part in zip(
            roots, solve(fine, roots.x[rows], roots.slope[rows], low, high[rows]), strict=True
        ):
            whole[rows] = part
    return roots
