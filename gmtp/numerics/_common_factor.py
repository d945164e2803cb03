"""Any number of normal statistics with one common factor, ``r_ij = l_i l_j``.

Given the factor, the statistics are independent, so the union is a single integral over it.
"""

import numpy as np
from scipy import special

from gmtp.common._types import Matrix, Vector
from gmtp.numerics._quantiles import FAR

_CELLS = 2**16  # rows times nodes in one pass
_AROUND_STEP = np.array([-8, -5, -3, -2, -1, 0, 1, 2, 3, 5, 8.0])
_LEGENDRE = special.roots_legendre(12)


def find_loadings(correlation: Matrix) -> Vector | None:
    """The loadings ``l``, or `None` where there is no common factor."""
    off = correlation - np.eye(len(correlation))
    if not off.any():
        return np.zeros(len(off))
    i, j = np.unravel_index(np.abs(off).argmax(), off.shape)
    k = np.abs(off[i] * off[j]).argmax()
    square = off[i, j] * off[i, k] / off[j, k] if off[i, k] * off[j, k] else abs(off[i, j])
    if square <= 0:
        return None
    loadings = off[i] / np.sqrt(square)
    loadings[i] = np.sqrt(square)
    misfit = np.outer(loadings, loadings) - off
    np.fill_diagonal(misfit, 0)
    if np.abs(misfit).max() > 1e-14 or np.abs(loadings).max() > 1 + 1e-14:
        return None
    return np.clip(loadings, -1, 1)


def union(upper: Matrix, lower: Matrix | None, loadings: Vector) -> Vector:
    """The chance that some statistic leaves its interval. Thresholds have shape (k, d)."""
    spread = np.maximum(np.sqrt((1 - loadings) * (1 + loadings)), 1e-100)
    # The union is at least the largest tail. Beyond this reach, the factor has 1e-15 of that left.
    nearest = upper.min(axis=1) if lower is None else np.minimum(upper, -lower).min(axis=1)
    reach = np.hypot(np.clip(nearest, 0, FAR), 8.3)
    # The trapezoid rule converges geometrically here. Its step follows the sharpest statistic, and the
    # maximum of many statistics is sharper than each of them.
    crowding = np.log(len(loadings)) * (0.5 + 0.6 * np.log(len(loadings)))
    step = 0.78 * spread.min() / np.sqrt(1 + crowding * (loadings**2).max())
    # Where a statistic is nearly a step function of the factor, panels around the steps take fewer nodes.
    in_panels = 12 * (80 + 22 * len(loadings))
    even = 30 / step < in_panels
    count = 2 * reach.max() / step if even else in_panels
    result = np.empty(len(upper))
    per_pass = max(1, int(_CELLS / count))
    for start in range(0, len(upper), per_pass):
        rows = slice(start, start + per_pass)
        above, below = upper[rows], None if lower is None else lower[rows]
        right = reach[rows].max()
        if even:
            left = 8.0 if below is None and loadings.min() >= 0 else right
            nodes = step * np.arange(-np.ceil(left / step), np.ceil(right / step) + 1)[None, :]
            weights = np.full_like(nodes, step)
        else:
            nodes, weights = _panels(above, below, loadings, spread, right)
        density = weights * np.exp(-0.5 * nodes**2) / np.sqrt(2 * np.pi)
        result[rows] = (_given_factor(nodes, above, below, loadings, spread) * density).sum(axis=1)
    return result


def _panels(
    upper: Matrix, lower: Matrix | None, loadings: Vector, spread: Vector, reach: float
) -> tuple[Matrix, Matrix]:
    """Gauss-Legendre nodes and weights for each row, on panels that shrink around each step."""
    end = np.ceil(reach)
    breaks = [np.tile(np.arange(-end, end + 0.25, 0.5), (len(upper), 1))]
    steep = spread < 0.5
    for side in [upper] if lower is None else [upper, lower]:
        around = (side[:, steep, None] + spread[steep, None] * _AROUND_STEP) / loadings[steep, None]
        breaks.append(np.clip(around, -end, end).reshape(len(upper), -1))
    edges = np.sort(np.hstack(breaks), axis=1)
    if len(edges) == 1:
        edges = np.unique(edges)[None]
    half = np.diff(edges)[..., None] / 2
    x, w = _LEGENDRE
    return (edges[:, :-1, None] + half * (x + 1)).reshape(len(upper), -1), (half * w).reshape(len(upper), -1)


def _given_factor(
    nodes: Matrix, upper: Matrix, lower: Matrix | None, loadings: Vector, spread: Vector
) -> Matrix:
    """The union at each value of the factor, summed over the first statistic to leave."""
    result = np.zeros((len(upper), nodes.shape[1]))
    present = upper < FAR if lower is None else (upper < FAR) | (lower > -FAR)
    for j in np.flatnonzero(present.any(axis=0)):
        rows = slice(None) if present[:, j].all() else np.flatnonzero(present[:, j])
        mean = (nodes if len(nodes) == 1 else nodes[rows]) * (loadings[j] / spread[j])
        leaves = special.ndtr(mean - upper[rows, j, None] / spread[j])
        if lower is not None:
            leaves += special.ndtr(lower[rows, j, None] / spread[j] - mean)
        result[rows] += (1 - result[rows]) * leaves
    return result
