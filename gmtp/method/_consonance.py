"""Condition (8) of the paper: no local level falls when another hypothesis leaves the intersection.

It is enough to compare intersections that differ by one hypothesis.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gmtp.common._types import Flags
from gmtp.numerics._with_error import MARGIN, Estimate

#: Levels that differ by less, relatively, are the same level found twice.
_TIE = 1e-11


class Fall(NamedTuple):
    """The level of hypothesis j is lower, or may be, once the hypothesis ``left`` has left J."""

    J: Flags
    left: int
    j: int
    #: The level before and after.
    levels: Estimate
    #: Whether it is lower by more than the numerical errors.
    is_sure: bool


def falls(members: Flags, levels: Estimate) -> Iterator[Fall]:
    """All that speaks against (8), from the members and the local levels of every intersection."""
    row_of = {tuple(J): row for row, J in enumerate(members.tolist())}
    for left in range(members.shape[1]):
        larger = members[members[:, left] & (members.sum(axis=1) > 1)]
        before = [row_of[tuple(J)] for J in larger.tolist()]
        after = [row_of[(*J[:left], False, *J[left + 1 :])] for J in larger.tolist()]
        yield from falls_between(
            larger, left, levels.at(np.array(before, dtype=int)), levels.at(np.array(after, dtype=int))
        )


def falls_between(larger: Flags, left: int, before: Estimate, after: Estimate) -> Iterator[Fall]:
    """The same for the intersections ``larger``, with their levels before and after one hypothesis leaves."""
    drop, slack = before.values - after.values, MARGIN * (before.errors + after.errors)
    drop[:, left] = 0
    for row, j in np.argwhere((abs(drop) > _TIE * before.values) & (drop >= -slack)).tolist():
        values, errors = ([x[row, j] for x in pair] for pair in zip(before, after, strict=True))
        is_sure = bool(drop[row, j] > slack[row, j])
        yield Fall(larger[row], left, j, Estimate(np.array(values), np.array(errors)), is_sure)
