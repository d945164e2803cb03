"""`method._consonance.falls` for many hypotheses: it starts where a fall is likeliest, on rough levels."""

from collections.abc import Callable, Iterator

import numpy as np

from gmtp.common._intersections import bits, members_of
from gmtp.common._progress import progress
from gmtp.common._types import Indices
from gmtp.fast._interfaces import Scheme, Test
from gmtp.method._consonance import Fall, falls_between
from gmtp.numerics._with_error import Effort, Estimate

_FIRST_BATCH = 64  # intersections; batches then grow, so that an early counterexample costs little

#: The numbers of some intersections, a hypothesis that leaves them, and the levels with and without it.
_Pairs = Iterator[tuple[Indices, int, Estimate, Estimate]]


def falls_among_many(scheme: Scheme, test: Test, alpha: float) -> list[Fall]:
    """The first sure fall; or else some that stay too close to call when they are computed more exactly."""
    m, doubtful = len(scheme.names), list[Fall]()
    with progress("Checking consonance", 2**m - 1) as advance:
        for numbers, left, before, after in _pairs(scheme, test, alpha, advance):
            larger = members_of(numbers, m)
            for effort in (Effort.STANDARD, Effort.REFINED, None):
                unsure = []
                for fall in falls_between(larger, left, before, after):
                    if fall.is_sure:
                        return [fall]
                    unsure.append(fall)
                if effort is None or not unsure:
                    break
                larger = np.unique([fall.J for fall in unsure], axis=0)[::-1]
                smaller = larger & (np.arange(m) != left)
                before, after = (test.levels(scheme.rows(x), alpha, effort) for x in (larger, smaller))
            doubtful = doubtful or unsure
    return doubtful


def _pairs(scheme: Scheme, test: Test, alpha: float, advance: Callable[[float], None]) -> _Pairs:
    """Intersections, a hypothesis that leaves them, and rough levels with and without it."""
    m = len(scheme.names)
    yield from _likeliest(scheme, test, alpha)
    # An intersection comes after all that contain it. One without the first hypothesis is the last to need
    # the same one with it, and takes its place in the table.
    size = 2 ** (m - 1)
    table, relative = np.empty((size, m)), np.empty((size, 1))

    def stored(numbers: Indices) -> Estimate:
        at = numbers % size
        return Estimate(table[at], table[at] * relative[at])

    for block, weights in scheme.blocks():
        cuts = np.unique([*_FIRST_BATCH * 4 ** np.arange(4), size]) - block[0]
        for batch in np.split(np.arange(len(block)), cuts[(cuts > 0) & (cuts < len(block))]):
            numbers, levels = block[batch], test.levels(weights[batch], alpha, Effort.ROUGH)
            if numbers[0] >= size:
                yield numbers - size, 0, stored(numbers), levels
            table[numbers % size] = levels.values
            relative[numbers % size, 0] = (levels.errors / np.where(levels.values > 0, levels.values, 1)).max(
                axis=1
            )
            for left, bit in enumerate(bits(m)[1:], start=1):
                smaller = numbers[numbers & bit > 0]
                yield smaller - bit, left, stored(smaller - bit), stored(smaller)
            advance(len(batch))


def _likeliest(scheme: Scheme, test: Test, alpha: float) -> _Pairs:
    """The pairs to try first: all hypotheses against all but one, from where a weight grows least."""
    m = len(scheme.names)
    whole, without = np.split(scheme.rows(members_of(np.array([0, *bits(m)]), m)), [1])
    growth = np.divide(
        without, whole, out=np.full((m, m), np.inf), where=(whole > 0) & ~np.eye(m, dtype=bool)
    )
    before = test.levels(whole, alpha, Effort.ROUGH)
    for left in np.argsort(growth.min(axis=1), kind="stable").tolist():
        yield np.array([0]), left, before, test.levels(without[[left]], alpha, Effort.ROUGH)
