"""Points for splines through `Boundaries.repeated_p`, so that a simulation needs no search in each trial."""

import numpy as np
from scipy.special import ndtr, ndtri

from gmtp.common._types import Vector
from gmtp.method._boundaries_by_spending import Boundaries
from gmtp.numerics._crossing import FAR

#: A smaller normal quantile is taken as this one.
_LOWEST_SCORE = -12
_POINTS = 500


def repeated_p_curves(boundaries: Boundaries, most: float) -> list[tuple[Vector, Vector]]:
    """For each look, p-values and their repeated p-values up to ``most``, as normal quantiles."""
    if len(boundaries.spent_by_fixed):
        # A boundary can stay flat as the level rises, so the points are spread over the p-values.
        highest = boundaries.at_each(np.array([most]))[0]
        return [_over_p_values(boundaries.first(look + 1), p) for look, p in enumerate(highest)]
    # The repeated p-value of a boundary is its level.
    repeated = np.linspace(_LOWEST_SCORE, ndtri(most), _POINTS)
    by_look = ndtri(boundaries.at_each(ndtr(repeated))).T
    return [(scores[scores > -FAR], repeated[scores > -FAR]) for scores in by_look]


def _over_p_values(boundaries: Boundaries, highest: float) -> tuple[Vector, Vector]:
    if highest <= ndtr(_LOWEST_SCORE):
        return np.empty(0), np.empty(0)
    scores = np.linspace(_LOWEST_SCORE, ndtri(highest), _POINTS)
    return scores, ndtri(boundaries.repeated_p(ndtr(scores)))
