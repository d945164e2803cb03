"""Decisions for many trials at once. Each decider gives them with a count of those left in doubt."""

from collections.abc import Callable
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy import special

from gmtp.common._boundary import cutoffs, reaches
from gmtp.common._progress import progress
from gmtp.common._types import Flags, Indices, Matrix
from gmtp.distribution._subset import distinct_rows
from gmtp.intersection._rule import Rule, in_doubt, some_reach
from gmtp.procedure import _shortcut
from gmtp.weighting._intersections import bits, check_enumerable, members_of
from gmtp.weighting._scheme import WeightingScheme

Decider: TypeAlias = Callable[[Matrix], tuple[Flags, int]]

_TRIALS = 2**14  # in one pass, to stay in the cache
_CELLS = 2**18
_MAX_SCORED = 10  # hypotheses for which converting the levels costs less than converting the trials


class TableDecider:
    """The closure, from the levels of all intersections, whether or not they are consonant.

    A trial's rejections so far are a bit mask, which is also the number of the intersection that is
    left. A hypothesis surely falls if its p-value reaches its lowest level in any part of that
    intersection. Under (8) that is the shortcut. If what then remains may still be rejected as an
    intersection, all its parts are tested.
    """

    def __init__(self, scheme: WeightingScheme, rule: Rule, alpha: float) -> None:
        m = len(scheme.names)
        check_enumerable(m)
        self._rule, self._alpha, self._bits = rule, alpha, bits(m)
        self._weights, self._low, self._high = (np.zeros((m, 2**m)).T for _ in range(3))
        with progress("Local levels", 2**m - 1) as advance:
            for numbers, weights in scheme._blocks():
                self._weights[numbers] = weights
                self._low[numbers], self._high[numbers] = rule.bracket(weights, alpha)
                advance(len(numbers))
        members = members_of(np.arange(2**m), m)
        self._high *= members
        lowest = np.ascontiguousarray(np.where(members, self._low, np.inf).T)
        for bit in self._bits:
            halves = lowest.reshape(m, -1, 2, bit)
            np.minimum(halves[:, :, 0], halves[:, :, 1], out=halves[:, :, 0])
        self._settles_all = bool((lowest >= self._high.T).all())
        self._sure = cutoffs(lowest)
        self._possible = self._sure if self._settles_all else cutoffs(self._high.T)

    def __call__(self, p: Matrix) -> tuple[Flags, int]:
        return self._decide(p, self._sure, self._possible, np.asarray)

    def on_scores(self, scores: Matrix) -> tuple[Flags, int]:
        """The same for the normal quantiles of the p-values, which spares a simulation their conversion."""
        if len(self._bits) > _MAX_SCORED:
            return self(special.ndtr(scores))
        return self._decide(scores, *self._critical_scores, special.ndtr)

    @cached_property
    def _critical_scores(self) -> tuple[Matrix, Matrix]:
        return special.ndtri(np.minimum(self._sure, 1)), special.ndtri(np.minimum(self._possible, 1))

    def _decide(
        self, values: Matrix, sure: Matrix, possible: Matrix, to_p: Callable[[Matrix], Matrix]
    ) -> tuple[Flags, int]:
        """``sure`` and ``possible`` are cutoffs on the scale of ``values``."""
        gone, unsure, doubts = np.zeros(len(values), dtype=np.intp), np.zeros(len(values), dtype=bool), 0
        for start in range(0, len(values), _TRIALS):
            part = slice(start, start + _TRIALS)
            columns = np.ascontiguousarray(values[part].T)
            gone[part] = self._walk(columns, sure)
            if not self._settles_all:
                unsure[part] = (columns <= possible.take(gone[part], axis=1)).any(axis=0)
        trials = np.flatnonzero(unsure)
        trials = trials[np.argsort(gone[trials], kind="stable")]
        with progress("Deciding", len(trials)) as advance:
            for group in np.split(trials, np.flatnonzero(np.diff(gone[trials])) + 1) if len(trials) else ():
                numbers = self._parts_of(gone[group[0]])
                if len(numbers) > 15 and not self._rule.has_levels:
                    # Where the intersection that is left stands, so do all its members.
                    absent, count = self._close(to_p(values[group]), numbers[:1])
                    advance((absent == numbers[0]).sum())
                    group, doubts = group[absent != numbers[0]], doubts + count
                size = max(1, _CELLS // (len(numbers) * len(self._bits)))
                for start in range(0, len(group), size):
                    rows = group[start : start + size]
                    gone[rows], count = self._close(to_p(values[rows]), numbers)
                    doubts += count
                    advance(len(rows))
        return ~members_of(gone, len(self._bits)), doubts

    def _walk(self, columns: Matrix, cuts: Matrix) -> Indices:
        gone = np.zeros(columns.shape[1], dtype=np.intp)
        active, now = np.arange(len(gone)), gone.copy()
        while len(active):
            before = now.copy()
            for column, sure, bit in zip(columns, cuts, self._bits, strict=True):
                now |= (column <= sure.take(now)) * bit
            gone[active] = now
            moved = np.flatnonzero((now != before) & (now != len(self._low) - 1))
            active, now, columns = active.take(moved), now.take(moved), columns.take(moved, axis=1)
        return gone

    def _parts_of(self, number: int) -> Indices:
        numbers = np.array([number])
        for bit in self._bits[self._bits & number == 0]:
            numbers = np.concatenate([numbers, numbers + bit])
        return numbers[:-1]

    def _close(self, p: Matrix, numbers: Indices) -> tuple[Indices, int]:
        """A hypothesis is rejected if it is absent from every intersection that stands."""
        everyone = len(self._low) - 1

        def absent(standing: Flags) -> Indices:
            return np.bitwise_and.reduce(np.where(standing, numbers, everyone), axis=1)

        high = self._high[numbers]
        possible = some_reach(p, high)
        hopeful = absent(~possible)
        asked = possible & (hopeful[:, None] & ~numbers != 0) & ~some_reach(p, self._low[numbers])
        rows = np.flatnonzero(asked.any(axis=1))
        if not len(rows):
            return hopeful, 0
        rejected, doubts = self._rule.rejects(p[rows], self._weights[numbers], high, asked[rows], self._alpha)
        hopeful[rows] &= absent(asked[rows] & ~rejected)
        return hopeful, doubts


class ShortcutDecider:
    """The proved shortcut, with levels for only those intersections that some trial arrives at."""

    def __init__(self, scheme: WeightingScheme, rule: Rule, alpha: float) -> None:
        self._scheme, self._rule, self._alpha = scheme, rule, alpha

    def __call__(self, p: Matrix) -> tuple[Flags, int]:
        rejected, doubts = np.zeros(p.shape, dtype=bool), 0
        active = np.arange(len(p))
        with progress("Deciding", len(p)) as advance:
            while len(active):
                first, inverse = distinct_rows(np.packbits(rejected[active], axis=1))
                weights = self._scheme._source.rows(~rejected[active[first]])
                low, high = self._rule.bracket(weights, self._alpha)
                falls = reaches(p[active], low[inverse])
                rejected[active] |= falls
                moved = falls.any(axis=1)
                for i in active[~moved & reaches(p[active], high[inverse]).any(axis=1)]:
                    found = _shortcut.adjust(self._scheme, self._rule, p[i], self._alpha)[0].estimate
                    rejected[i] = reaches(found.values, self._alpha)
                    doubts += bool(in_doubt(found, self._alpha).any())
                advance(len(active) - moved.sum())
                active = active[moved]
        return rejected, doubts
