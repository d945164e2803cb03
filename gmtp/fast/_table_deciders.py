"""`method._closure` for many trials at once, from a table of the levels of all intersections.

Each decider gives the decisions with a count of those that are left in doubt.
"""

from collections.abc import Callable
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy import special

from gmtp.common._checks import EXCESS
from gmtp.common._intersections import bits, check_enumerable, members_of
from gmtp.common._progress import progress
from gmtp.common._reaching import cutoffs, least_weight
from gmtp.common._types import Flags, Indices, Matrix
from gmtp.fast._interfaces import Scheme
from gmtp.fast._screens import Screen, some_reach

Decider: TypeAlias = Callable[[Matrix], tuple[Flags, int]]

_TRIALS = 2**14  # in one pass, to stay in the cache
_CELLS = 2**18  # trials times intersections times looks that are compared at once
_MAX_SCORED = 10  # hypotheses for which converting the levels costs less than converting the trials


class LevelsDecider:
    """The closure, from the levels of all intersections, whether or not they are consonant.

    A trial's rejections so far are a bit mask, which is also the number of the intersection that is left.
    A *part* of an intersection is one of a subset of its members. One that is not rejected *stands*.

    1. `reject_surely`: a hypothesis is rejected if a p-value reaches its lowest level in any part of the
       intersection that is left. For a consonant procedure that is the shortcut, and nothing remains to do.
    2. `_settle`: in the few trials where what is left may still be rejected, all its parts are tested.
    """

    def __init__(self, low: Matrix, high: Matrix, owner: Indices, is_consonant: bool = False) -> None:
        """The levels lie between ``low`` and ``high``, for intersections by looks. ``owner`` has the
        hypothesis of each look. ``is_consonant`` says that it is proved.
        """
        m = int(owner.max()) + 1
        members = members_of(np.arange(2**m), m).T[owner].T
        high *= members
        self._low, self._high, self._bits, self._owner = low, high, bits(m), owner
        lowest = least_over_parts(np.ascontiguousarray(np.where(members, low, np.inf).T), m)
        self._is_consonant = is_consonant or bool((lowest >= high.T).all())
        #: For each look and intersection: the p-values that surely reject, and those that may.
        self._sure = cutoffs(lowest)
        self._possible = self._sure if self._is_consonant else cutoffs(high.T)

    @cached_property
    def _critical_scores(self) -> tuple[Matrix, Matrix]:
        return special.ndtri(np.minimum(self._sure, 1)), special.ndtri(np.minimum(self._possible, 1))

    def advance(
        self, values: Matrix, are_scores: bool, looks: Indices | slice, gone: Indices
    ) -> tuple[Indices, int]:
        """The rejections after an analysis, from those before it, and the count of trials in doubt.

        ``values`` holds looks by trials, as p-values or their normal quantiles. Only ``looks`` count.
        """
        if are_scores:
            sure, possible = self._critical_scores
        else:
            sure, possible = self._sure, self._possible
        sure, possible = sure[looks], possible[looks]
        gone, unsure = gone.copy(), np.zeros(len(gone), dtype=bool)
        for start in range(0, len(gone), _TRIALS):
            part = slice(start, start + _TRIALS)
            columns = np.ascontiguousarray(values[looks, part])
            gone[part] = reject_surely(columns, sure, self._bits[self._owner[looks]], gone[part])
            if not self._is_consonant:
                unsure[part] = (columns <= possible.take(gone[part], axis=1)).any(axis=0)
        counted = values[:, unsure][looks]
        p = np.full((counted.shape[1], len(values)), np.inf)
        p[:, looks] = special.ndtr(counted.T) if are_scores else counted.T
        gone[unsure], doubts = self._settle(p, gone[unsure])
        return gone, doubts

    def _settle(self, p: Matrix, gone: Indices) -> tuple[Indices, int]:
        """Finish the closure for these trials. Those with the same intersection left are tested together."""
        if not len(p):
            return gone, 0
        order, doubts = np.argsort(gone, kind="stable"), 0
        with progress("Deciding", len(p)) as advance:
            for trials in np.split(order, np.flatnonzero(np.diff(gone[order])) + 1):
                gone[trials], count = self._settle_alike(p[trials], gone[trials[0]])
                doubts += count
                advance(len(trials))
        return gone, doubts

    def _settle_alike(self, p: Matrix, left: int) -> tuple[Indices, int]:
        """Finish the closure for trials that all have the intersection numbered ``left``."""
        parts, gone, doubts = self._parts_of(left), np.full(len(p), left), 0
        size = max(1, _CELLS // (len(parts) * p.shape[1]))
        for start in range(0, len(p), size):
            rows = slice(start, start + size)
            gone[rows], count = self._close(p[rows], parts)
            doubts += count
        return gone, doubts

    def _parts_of(self, number: int) -> Indices:
        """The numbers of an intersection and of all its parts, without the empty one."""
        numbers = np.array([number])
        for bit in self._bits[self._bits & number == 0]:
            numbers = np.concatenate([numbers, numbers + bit])
        return numbers[:-1]

    def _close(self, p: Matrix, numbers: Indices) -> tuple[Indices, int]:
        """Test these intersections. Gives each trial's rejections as a mask, and the count in doubt."""
        return self._absent_from(~some_reach(p, self._high[numbers]), numbers), 0

    def _absent_from(self, standing: Flags, numbers: Indices) -> Indices:
        """For each trial, the mask of the hypotheses that are in none of the ``standing`` intersections."""
        return np.bitwise_and.reduce(np.where(standing, numbers, len(self._low) - 1), axis=1)


class TableDecider(LevelsDecider):
    """The closure for one analysis and any test. A p-value between the low and high levels gets the test."""

    def __init__(self, scheme: Scheme, screen: Screen, alpha: float, *, has_levels: bool) -> None:
        m = len(scheme.names)
        check_enumerable(m)
        self._screen, self._alpha, self._has_levels = screen, alpha, has_levels
        self._weights, low, high = (np.zeros((m, 2**m)).T for _ in range(3))
        with progress("Local levels", 2**m - 1) as advance:
            for numbers, weights in scheme.blocks():
                self._weights[numbers] = weights
                low[numbers], high[numbers] = screen.bracket(weights, alpha)
                advance(len(numbers))
        super().__init__(low, high, np.arange(m))

    def __call__(self, p: Matrix, are_scores: bool = False) -> tuple[Flags, int]:
        gone, doubts = self.advance(p.T, are_scores, slice(None), np.zeros(len(p), dtype=np.intp))
        return ~members_of(gone, len(self._bits)), doubts

    def on_scores(self, scores: Matrix) -> tuple[Flags, int]:
        """The same for the normal quantiles of the p-values, which spares a simulation their conversion."""
        if len(self._bits) > _MAX_SCORED:
            return self(special.ndtr(scores))
        return self(scores, are_scores=True)

    def _settle_alike(self, p: Matrix, left: int) -> tuple[Indices, int]:
        if self._has_levels or len(self._bits) - int(left).bit_count() <= 4:
            return super()._settle_alike(p, left)
        # Where the intersection that is left stands, so do all its members.
        absent, doubts = self._close(p, np.array([left]))
        gone, falls = np.full(len(p), left), absent != left
        gone[falls], count = super()._settle_alike(p[falls], left)
        return gone, doubts + count

    def _close(self, p: Matrix, numbers: Indices) -> tuple[Indices, int]:
        high = self._high[numbers]
        may_fall = some_reach(p, high)
        hopeful = self._absent_from(~may_fall, numbers)
        # The test is asked only where the levels leave it open and a hopeful hypothesis depends on it.
        asked = may_fall & (hopeful[:, None] & ~numbers != 0) & ~some_reach(p, self._low[numbers])
        rows = np.flatnonzero(asked.any(axis=1))
        if not len(rows):
            return hopeful, 0
        rejected, doubts = self._screen.rejects(
            p[rows], self._weights[numbers], high, asked[rows], self._alpha
        )
        hopeful[rows] &= self._absent_from(asked[rows] & ~rejected, numbers)
        return hopeful, doubts


def reject_surely(columns: Matrix, cuts: Matrix, bit_of_look: Indices, gone: Indices) -> Indices:
    """Add to the masks ``gone`` each hypothesis whose value is within its cut, until no trial changes.

    ``columns`` has looks by trials, and ``cuts`` looks by intersections.
    """
    gone = gone.copy()
    active, now = np.arange(len(gone)), gone.copy()
    while len(active):
        before = now.copy()
        for column, sure, bit in zip(columns, cuts, bit_of_look, strict=True):
            now |= (column <= sure.take(now)) * bit
        gone[active] = now
        moved = np.flatnonzero((now != before) & (now != cuts.shape[1] - 1))
        active, now, columns = active.take(moved), now.take(moved), columns.take(moved, axis=1)
    return gone


def least_over_parts(levels: Matrix, m: int) -> Matrix:
    """In place: for each row and intersection, the least level in it or in a part of it."""
    for bit in bits(m):
        with_it, without_it = np.moveaxis(levels.reshape(len(levels), -1, 2, bit), 2, 0)
        np.minimum(with_it, without_it, out=with_it)
    return levels


class SimesDecider(TableDecider):
    """The Simes test on monotone weights, where only the p-values below alpha are open.

    A hypothesis with a p-value above alpha stands. Adding it to an intersection only takes weight from the
    others, so it is enough to test those that hold all such hypotheses.
    """

    def _settle(self, p: Matrix, gone: Indices) -> tuple[Indices, int]:
        need = least_weight(p, self._alpha)
        need[(gone[:, None] & self._bits > 0) | (need > 1 + EXCESS)] = np.inf
        order, counts = np.argsort(need, axis=1), (need < np.inf).sum(axis=1)
        need = np.take_along_axis(need, order, axis=1)
        # Where the intersection that is left stands, so do all its members.
        counts *= (np.take_along_axis(self._weights[gone], order, axis=1).cumsum(axis=1) >= need).any(axis=1)
        with progress("Deciding", int(np.count_nonzero(counts))) as advance:
            for count in np.unique(counts[counts > 0]).tolist():
                trials, size = np.flatnonzero(counts == count), max(1, _TRIALS >> count)
                for rows in (trials[start : start + size] for start in range(0, len(trials), size)):
                    gone[rows] = self._close_open(need[rows, :count].T, order[rows, :count].T, gone[rows])
                    advance(len(rows))
        return gone, 0

    def _close_open(self, need: Matrix, columns: Indices, left: Indices) -> Indices:
        """The Simes closure over the undecided hypotheses, which ``columns`` lists by rising p-value."""
        numbers, cells = left[None], self._weights.T.ravel()
        for bit in self._bits[columns]:
            numbers = np.concatenate([numbers, numbers + bit])
        total, stands = np.zeros(numbers.shape), np.ones(numbers.shape, dtype=bool)
        for column, least in zip(columns, need, strict=True):
            total += cells.take(numbers + column * len(self._weights))
            stands &= total < least
        return np.bitwise_and.reduce(np.where(stands, numbers, len(self._weights) - 1))
