"""The adjusted p-value across analyses: the least alpha at which the closure rejects a hypothesis.

Alpha is raised from below. While the hypothesis stands, some intersections keep it so, and nothing can
change until one of those crosses. So alpha goes on to the first value at which one does, and the closure is
asked again. This takes no part in a decision.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from gmtp.common._reaching import reaches
from gmtp.method._closure_by_analysis import Blocker, Intersection, closure_by_analysis
from gmtp.numerics._one_root import first_at_or_below_zero

#: An intersection, and an analysis at which it does not cross.
Obstacle: TypeAlias = tuple[Intersection, int]

#: A parametric boundary need not rise with a large alpha. So above `_LARGE`, a search takes small steps.
_LARGE, _STEP = 0.1, 0.05
#: A step aims this far beyond the alpha at which a boundary that is proportional to it would be reached.
_BEYOND = 1.05
#: A search ends where a p-value is within this share below its boundary, or a quarter of the latter's error.
_CLOSE = 2e-5
#: Keeps the logarithm finite where a p-value or a boundary is 0.
_FARTHEST = 1e300


class Distance(NamedTuple):
    """The least p-value over its boundary in an intersection, and the relative error of that boundary."""

    ratio: float
    error: float


def obstacles(i: int, m: int, k: int, blocker: Blocker) -> list[Obstacle]:
    """What keeps hypothesis i standing after analysis k, the latest first; nothing if it is rejected.

    That is an intersection which blocks it at k, and whatever kept the members of that standing before.
    """
    before = closure_by_analysis(m, k, blocker)
    standing = tuple(before[-1]) if before else tuple(range(m))
    if i not in standing or (last := blocker(i, standing, k)) is None:
        return []
    blocking, members = [(last, k)], set(last)
    for earlier in reversed(range(k)):
        intersections = sorted({before[earlier][j] for j in members})
        blocking += [(J, earlier) for J in intersections]
        members = {j for J in intersections for j in J}
    return blocking


def least_alpha(
    low: float,
    high: float,
    obstacles_at: Callable[[float], list[Obstacle]],
    crossing: Callable[[Obstacle, float, float], float],
) -> float:
    """The least alpha from ``low`` on without obstacles, or ``high`` if there is none below that.

    ``crossing(obstacle, a, b)`` is `first_crossing` for that obstacle.
    """
    alpha = low
    while alpha < high and (blocking := obstacles_at(alpha)):
        reached = high
        for obstacle in blocking:
            reached = crossing(obstacle, alpha, reached)
        alpha = reached
    return alpha


def first_crossing(distance: Callable[[float], Distance], low: float, high: float) -> tuple[float, float]:
    """The first alpha above ``low`` at which an intersection crosses, and the relative error of that.

    It does not cross at ``low``. If it does not by ``high`` either, the answer is ``high``.
    """

    def gap(alpha: float) -> float:
        ratio, error = distance(alpha)
        close = min(error / 4, _CLOSE)
        if reaches(ratio, 1) and ratio >= 1 - close:
            return 0.0
        # The search aims at the middle of what is close enough.
        return math.log(min(max(ratio, 1 / _FARTHEST), _FARTHEST)) + close / 2

    while low < high:
        ahead = min(low * distance(low).ratio * _BEYOND, max(low + _STEP, _LARGE), high)
        if gap(ahead) <= 0:
            alpha = first_at_or_below_zero(gap, low, ahead)
            slope = (gap(low) - gap(ahead)) / math.log(ahead / low)
            # The error of the boundary, and the quarter of it that counts as close.
            return alpha, 1.25 * distance(alpha).error / min(slope, 1)
        low = ahead
    return high, 0.0
