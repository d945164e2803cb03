"""The closure principle: a hypothesis is rejected if every intersection that holds it is."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from gmtp.common._progress import progress
from gmtp.common._reaching import as_reported, reaches
from gmtp.common._types import Flags, Matrix, Vector
from gmtp.fast._closure_in_blocks import by_member, those_that_matter
from gmtp.intersection._rule import Rule
from gmtp.numerics._with_error import Estimate, check_numbers, least


class Adjustment(NamedTuple):
    """Adjusted p-values with their numerical errors, and how they came about."""

    p: Estimate
    #: Row j: the members of the intersection whose p-value is the adjusted p-value of hypothesis j.
    attained: Flags
    #: The order in which the shortcut would reject as alpha rises; `None` if the closure decided.
    order: list[int] | None = None

    def rejected(self, alpha: float) -> Flags:
        return reaches(self.p.values, alpha)

    def reported(self, alpha: float) -> Vector:
        """The adjusted p-values as users see them."""
        return as_reported(self.p.values, alpha)

    def steps(self, alpha: float) -> list[int]:
        """The rejections of the shortcut, in order."""
        rejected = self.rejected(alpha)
        return [j for j in self.order or () if rejected[j]]


def closure(
    intersections: Iterable[tuple[Flags, Matrix]],
    rule: Rule,
    p: Vector,
    alpha: float,
    earlier: Estimate | None = None,
) -> Adjustment:
    """For each hypothesis, the largest p-value of an intersection that holds it.

    The intersections come in blocks, as their members and their weights. ``earlier`` holds the adjusted
    p-values of the analysis before: an intersection stays rejected once one of its members is.
    """
    m = len(p)
    adjusted, with_error, attained = np.full(m, -1.0), np.zeros(m), np.zeros((m, m), dtype=bool)
    with progress("Closed test", 2 ** min(m, 62) - 1) as advance:
        for members, weights in intersections:
            ceiling = None if earlier is None else _least_of_members(earlier, members)
            upper = rule.upper_bounds(p, weights)
            if upper is None or ceiling is not None:
                found = least(rule.settled_p_values(p, weights, alpha), ceiling)
            else:  # These p-values are costly, so the fast form leaves out those that cannot be the largest.
                members, found = those_that_matter(members, weights, rule, p, alpha, upper, adjusted)
            advance(len(weights))
            if not len(members):
                continue
            values = by_member(members, check_numbers(found.values))
            largest, rows = values.max(axis=0), values.argmax(axis=0)
            rises = largest > adjusted
            adjusted[rises], attained[rises] = largest[rises], members[rows[rises]]
            if found.errors.any():
                largest = by_member(members, found.values + found.errors).max(axis=0)
            with_error = np.maximum(with_error, largest)
    return Adjustment(Estimate(adjusted, with_error - adjusted), attained)


def _least_of_members(earlier: Estimate, members: Flags) -> Estimate:
    """For each intersection, the smallest earlier adjusted p-value among its members."""
    return earlier.at(np.where(members, earlier.values, np.inf).argmin(axis=1))
