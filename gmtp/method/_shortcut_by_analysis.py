"""The shortcut across analyses, for Bonferroni on monotone weights (Maurer and Bretz 2013).

No weight falls when a hypothesis leaves, and no boundary falls when its weight rises. So a hypothesis that
crosses in the intersection of all that stand crosses in every smaller one that contains it, and the closure
rejects it. For the same reason the order in which they are taken changes nothing.
"""

from collections.abc import Callable

from gmtp.common._types import Vector
from gmtp.method._closure_by_analysis import Intersection
from gmtp.method._shortcut import Removal


def shortcut_by_analysis(
    graph: Removal, p: Vector, analyses: int, crosses: Callable[[int, float, int], bool]
) -> list[Intersection]:
    """The hypotheses that stand after each analysis.

    ``crosses(j, w, k)`` says whether a p-value of hypothesis j that counts at analysis k is at or below its
    boundary at the weight w. ``p`` only sets the order of trying, which saves time: the least first.
    """
    standing, after = sorted(range(len(p)), key=lambda j: p[j]), []
    for k in range(analyses):
        some_fell = True
        while some_fell:
            some_fell = False
            for j in list(standing):
                if crosses(j, float(graph.weights[j]), k):
                    standing.remove(j)
                    some_fell = True
                    if standing:
                        graph.remove(j)
        after.append(tuple(sorted(standing)))
    return after
