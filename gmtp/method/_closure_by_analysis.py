"""The closure principle: a hypothesis is rejected if every intersection that contains it is.

So a hypothesis *stands* as long as some intersection that contains it stands. That one *blocks* it.
"""

from collections.abc import Callable, Iterator
from itertools import combinations
from typing import TypeAlias

#: The indices of some hypotheses, in rising order.
Intersection: TypeAlias = tuple[int, ...]
#: Given a hypothesis, those that stood before an analysis, and that analysis: what blocks it there, if any.
Blocker: TypeAlias = Callable[[int, Intersection, int], Intersection | None]


def containing(i: int, hypotheses: Intersection) -> Iterator[Intersection]:
    """The intersections of these hypotheses that contain i, from the smallest up."""
    for size in range(1, len(hypotheses) + 1):
        yield from (J for J in combinations(hypotheses, size) if i in J)


def blocker(
    crosses: Callable[[Intersection, int], bool], i: int, standing: Intersection, k: int
) -> Intersection | None:
    """An intersection that contains hypothesis i, and is not rejected at analysis k.

    An intersection is rejected if it contains a hypothesis that was rejected before, so only those of the
    ``standing`` ones are tested. Such a one is rejected if it ``crosses``: a p-value that counts at analysis
    k is at or below its boundary in that intersection. One that crossed earlier, while all its members stood,
    is tested anew.
    """
    return next((J for J in containing(i, standing) if not crosses(J, k)), None)


def closure_by_analysis(m: int, analyses: int, blocker_of: Blocker) -> list[dict[int, Intersection]]:
    """After each analysis: the hypotheses that stand, each with an intersection that blocks it."""
    standing, after = tuple(range(m)), []
    for k in range(analyses):
        after.append({i: J for i in standing if (J := blocker_of(i, standing, k))})
        standing = tuple(after[-1])
    return after
