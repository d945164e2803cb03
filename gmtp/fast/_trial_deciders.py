"""`method._closure` and `method._shortcut` for many trials, where a table of all levels is too large."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from functools import partial

import numpy as np

from gmtp.common._checks import EXCESS
from gmtp.common._intersections import check_enumerable
from gmtp.common._progress import progress
from gmtp.common._reaching import least_weight, reaches
from gmtp.common._types import Flags, Matrix, Vector
from gmtp.fast._closure_in_blocks import closure_in_blocks
from gmtp.fast._interfaces import Scheme
from gmtp.fast._screens import Screen
from gmtp.fast._shortcut_by_flow import ShortcutByFlow
from gmtp.fast._table_deciders import Decider
from gmtp.numerics._union import distinct_rows
from gmtp.numerics._with_error import Estimate, in_doubt

_TRIALS = 2**14  # in one pass


@dataclass(frozen=True)
class TrialDecider:
    """The closure for one trial at a time."""

    scheme: Scheme
    screen: Screen
    alpha: float
    #: Gives rejections that this test is sure to make too, if there is such a decider.
    sure: Decider | None
    _: KW_ONLY
    is_monotone: bool

    def __post_init__(self) -> None:
        check_enumerable(len(self.scheme.names))

    def __call__(self, p: Matrix) -> tuple[Flags, int]:
        doubts = 0
        with progress("Deciding", len(p)) as advance:
            rejected = self.sure(p)[0] if self.sure else np.zeros(p.shape, dtype=bool)
            for start in range(0, len(p), _TRIALS):
                part = slice(start, start + _TRIALS)
                for trial, gone, weights in zip(
                    p[part], rejected[part], self.scheme.rows(~rejected[part]), strict=True
                ):
                    p_values = self.screen.p_values(trial, weights[None], self.alpha)
                    # Where the intersection that is left stands, so do all its members.
                    if not gone.all() and reaches(p_values.values[0], self.alpha):
                        p_values = self._among(trial, ~gone)
                        gone |= reaches(p_values.values, self.alpha)
                    doubts += bool(in_doubt(p_values, self.alpha).any())
                    advance(1)
        return rejected, doubts

    def _among(self, p: Vector, left: Flags) -> Estimate:
        """The adjusted p-values of one trial, from the intersections of the hypotheses that are ``left``."""
        is_simes = self.screen.sums_weights and self.is_monotone  # See `SimesDecider`.
        kept = left & (p > self.alpha * (1 + 2 * EXCESS)) & is_simes
        values, errors = closure_in_blocks(
            self.scheme.parts_of(kept, left & ~kept),
            len(p),
            lambda _, weights: self.screen.p_values(p, weights, self.alpha),
            partial(self.screen.upper_bounds, p),
        ).p
        return Estimate(np.where(kept, 1, np.maximum(values, 0)), errors * left)


@dataclass(frozen=True)
class ShortcutDecider:
    """The proved shortcut, with levels for only those intersections that some trial arrives at."""

    scheme: Scheme
    screen: Screen
    alpha: float
    #: The plain shortcut, for a trial that the levels leave open. It gives the adjusted p-values first.
    plain: Callable[[Vector], tuple[Estimate, Flags, object]]
    flow: ShortcutByFlow | None

    def __call__(self, p: Matrix) -> tuple[Flags, int]:
        rejected, undecided, doubts = np.zeros(p.shape, dtype=bool), np.ones(len(p), dtype=bool), 0
        if self.flow:
            rejected, undecided = self.flow(least_weight(p, self.alpha))
        active = np.flatnonzero(undecided)
        with progress("Deciding", len(p)) as advance:
            while len(active):
                first, inverse = distinct_rows(np.packbits(rejected[active], axis=1))
                low, high = self.screen.bracket(self.scheme.rows(~rejected[active[first]]), self.alpha)
                falls = reaches(p[active], low[inverse])
                rejected[active] |= falls
                moved = falls.any(axis=1)
                for i in active[~moved & reaches(p[active], high[inverse]).any(axis=1)]:
                    adjusted = self.plain(p[i])[0]
                    rejected[i] = reaches(adjusted.values, self.alpha)
                    doubts += bool(in_doubt(adjusted, self.alpha).any())
                advance(len(active) - moved.sum())
                active = active[moved]
        return rejected, doubts
