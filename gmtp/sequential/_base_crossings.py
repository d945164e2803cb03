"""What the fast form of the closure needs to know of all intersections at once."""

from functools import cache, lru_cache

import numpy as np

from gmtp.common._intersections import bits
from gmtp.common._reaching import reaches
from gmtp.common._types import Indices, Matrix, Vector
from gmtp.fast._many_intersections import blocker_among_many
from gmtp.method._bonferroni_test import least_weighted
from gmtp.method._closure_by_analysis import Intersection
from gmtp.numerics._union import distinct_rows
from gmtp.sequential._against_boundaries import Comparisons
from gmtp.sequential._parametric_group import Group

#: An intersection is passed over as rejected only with this much to spare.
_MARGIN = 1 + 1e-6


class BaseCrossings:
    """Finds blockers among many intersections, for the p-values of one trial."""

    def __init__(self, comparisons: Comparisons) -> None:
        self._comparisons, self._m = comparisons, len(comparisons.p)
        self._shared = [group for group in comparisons.timetable.groups if group.shared]
        self._shortfall = lru_cache(1)(self._new_shortfall)
        self._by_bonferroni = cache(self._new_by_bonferroni)
        self._distinct = lru_cache(len(self._shared) + 2)(self._new_distinct)

    def blocker(
        self, i: int, standing: Intersection, k: int, *, alpha: float, errors: int = 0
    ) -> Intersection | None:
        """As `method._closure_by_analysis.blocker`, with `Comparisons.crossing`."""

        def crossing(J: Intersection) -> int | None:
            return self._comparisons.crossing(J, k, alpha, errors)

        if crossing((i,)) is None:
            return (i,)
        return blocker_among_many(
            i, standing, bits(self._m), self._shortfall(k, alpha), crossing, self._kinds
        )

    def _new_shortfall(self, k: int, alpha: float) -> Vector:
        shortfall = self._by_bonferroni(k) / alpha
        for group in self._shared:
            shortfall = np.minimum(shortfall, self._by_shared_spending(group, k, alpha))
        return shortfall * _MARGIN

    def _new_by_bonferroni(self, k: int) -> Vector:
        """For each intersection, an alpha at which a member that spends its own level crosses unaided."""
        comparisons, enough = self._comparisons, np.full(self._m, np.inf)
        sharing = {j for group in self._shared for j in group.columns}
        for j, look in np.argwhere(comparisons.counted[k]).tolist():
            # The repeated p-value only proposes a level. The boundary there says whether that is enough.
            level = max(float(comparisons.repeated[j, look]) * _MARGIN, 1e-300)
            if j not in sharing and level < min(enough[j], 1):
                boundary = comparisons.boundary_alone(j, level, look)
                enough[j] = level if reaches(comparisons.p[j, look], boundary) else enough[j]
        return np.concatenate([least_weighted(enough, rows) for _, rows in comparisons.weights.blocks()])

    def _by_shared_spending(self, group: Group, k: int, alpha: float) -> Vector:
        """For each intersection, the least p-value over its base boundary in this group."""
        comparisons = self._comparisons
        weights, kinds = self._distinct(tuple(group.columns))
        counted = comparisons.counted[k][group.columns]
        base = group.by_shared_spending(weights * alpha)[0][..., : counted.shape[1]]
        return least_weighted(comparisons.p[group.columns][counted], base[:, counted])[kinds]

    def _kinds(self, j: int) -> Indices:
        groups = self._comparisons.timetable.groups
        return self._distinct(next((tuple(g.columns) for g in groups if j in g.columns), (j,)))[1]

    def _new_distinct(self, columns: tuple[int, ...]) -> tuple[Matrix, Indices]:
        """The weights that these hypotheses can have together, and which of those each intersection has."""
        table = self._comparisons.weights.table(np.array(columns))
        first, kinds = distinct_rows(table)
        return table[first], kinds
