"""`method._closure_by_analysis.blocker` for many hypotheses, without a visit to each intersection.

It finds a blocker exactly if the plain form does, for two reasons. An intersection in which a p-value reaches
its base boundary is rejected, and that can be seen for all at once. And once a group of hypotheses has
crossed in one intersection, it crosses in all that give it the same weights.
"""

from collections.abc import Callable

import numpy as np

from gmtp.common._types import Indices, Vector
from gmtp.method._closure_by_analysis import Intersection


def blocker_among_many(
    i: int,
    standing: Intersection,
    bits: Indices,
    shortfall: Vector,
    crossing: Callable[[Intersection], int | None],
    kinds: Callable[[int], Indices],
) -> Intersection | None:
    """An intersection of the ``standing`` hypotheses that contains i and is not rejected, if there is one.

    Parameters
    ----------
    bits
        What the absence of each hypothesis adds to the number of an intersection.
    shortfall
        By the number of an intersection: at most 1 if it is known to be rejected, and else the larger the
        further it is from that. The furthest are tried first.
    crossing
        A member that crosses in an intersection, if there is one.
    kinds
        For a hypothesis, by the number of an intersection: a label that is equal where the weights of its
        group are.
    """
    gone = bits.sum() - bits[list(standing)].sum()
    numbers = np.flatnonzero(shortfall > 1)
    numbers = numbers[numbers & (gone | bits[i]) == gone]
    while len(numbers):
        number = numbers[shortfall[numbers].argmax()]
        J = tuple(np.flatnonzero(number & bits == 0).tolist())
        if (member := crossing(J)) is None:
            return J
        kind = kinds(member)
        numbers = numbers[kind[numbers] != kind[number]]
    return None
