"""The adjusted p-values of a trial with interim analyses. All is one-sided, and nothing here decides."""

from dataclasses import replace
from functools import partial

import numpy as np

from gmtp.common._progress import progress
from gmtp.common._reaching import TOLERANCE
from gmtp.common._types import Flags, Vector
from gmtp.method._adjusted_by_bonferroni import bonferroni_p_by_analysis, first_by_analysis
from gmtp.method._bonferroni_test import weighted
from gmtp.method._boundaries_by_spending import HIGHEST
from gmtp.method._least_alpha import Obstacle, first_crossing, least_alpha, obstacles
from gmtp.numerics._with_error import Estimate
from gmtp.procedure._adjustment import Adjustment, by_closure, by_shortcut
from gmtp.sequential._against_boundaries import Comparisons
from gmtp.sequential._base_crossings import BaseCrossings

#: The least alpha that a search tries.
_LOWEST = 1e-300


def by_bonferroni(comparisons: Comparisons, is_by_closure: bool) -> list[Adjustment]:
    """After each analysis, where no test is parametric."""
    stages, earlier = [], np.ones(len(comparisons.p))
    for counted in comparisons.counted:
        repeated = np.where(counted, comparisons.repeated, np.inf).min(axis=1)
        p_values = partial(bonferroni_p_by_analysis, repeated, earlier)
        if is_by_closure:
            stages.append(by_closure(comparisons.weights, p_values))
        else:
            stages.append(
                by_shortcut(comparisons.weights, p_values, partial(first_by_analysis, repeated, earlier))
            )
        earlier = stages[-1].p.values
    return stages


def by_search(comparisons: Comparisons, k: int, alpha: float, rejected: Flags, highest: float) -> Estimate:
    """After analysis k, for a parametric test, up to ``highest``.

    The hypotheses that are ``rejected`` at ``alpha`` are searched below it, and the others above it.
    """
    m, search, highest = len(rejected), _Search(comparisons, k), min(highest, HIGHEST)
    # A p-value of 0 reaches its boundary at any alpha, even where that underflows.
    zeros = _Search(replace(comparisons, p=np.where(comparisons.p == 0, 0.0, np.nan)), k)
    # No hypothesis is rejected before the test of it alone is.
    least_repeated = np.fmin.reduce(comparisons.repeated[:, : k + 1], axis=1, initial=np.inf)
    alone = weighted(least_repeated, comparisons.weights.local.alone())
    values, errors = np.ones(m), np.zeros(m)
    with progress("Adjusted p-values", m) as advance:
        for i in range(m):
            low, high = (_LOWEST, alpha) if rejected[i] else (alpha, highest)
            if alone[i] == 0 and not zeros.obstacles(i, alpha):
                least = 0.0
            else:
                start = min(max(float(alone[i]), low), high)
                least = least_alpha(start, high, partial(search.obstacles, i), search.crossing)
            if least < highest:
                values[i], errors[i] = least, min(least * search.relative_errors.get(least, 0), 1)
            advance(1)
    return Estimate(values, errors)


def on_side_of_decision(adjusted: Vector, alpha: float, rejected: Flags) -> Vector:
    """Adjusted p-values that are at or below alpha exactly if rejected, whatever their rounding."""
    return np.where(rejected, np.minimum(adjusted, alpha), np.maximum(adjusted, alpha * (1 + 2 * TOLERANCE)))


class _Search:
    """Remembers where intersections cross, so that hypotheses with one blocker get one adjusted p-value."""

    def __init__(self, comparisons: Comparisons, analysis: int) -> None:
        self._comparisons, self._analysis, self._many = comparisons, analysis, BaseCrossings(comparisons)
        self._crossings: dict[tuple[bytes, int], float] = {}
        #: By the alpha of a crossing.
        self.relative_errors: dict[float, float] = {}

    def obstacles(self, i: int, alpha: float) -> list[Obstacle]:
        """What keeps hypothesis i standing at this alpha."""
        blocker = partial(self._many.blocker, alpha=alpha)
        return obstacles(i, len(self._comparisons.p), self._analysis, blocker)

    def crossing(self, obstacle: Obstacle, low: float, high: float) -> float:
        """As `first_crossing`."""
        J, k = obstacle
        key = self._comparisons.weights_in(J).tobytes(), k
        if self._crossings.get(key, 0) > low:
            return min(self._crossings[key], high)
        alpha, error = first_crossing(partial(self._comparisons.distance, J, k), low, high)
        if alpha < high:
            self._crossings[key] = alpha
        self.relative_errors[alpha] = max(error, self.relative_errors.get(alpha, 0))
        return alpha
