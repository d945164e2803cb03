"""From normal to t statistics: one more integral, over their common scale S = sqrt(chi-square / df)."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import special

from gmtp.common._types import Indices, Matrix, Vector
from gmtp.numerics._quantiles import FAR

#: Takes normal thresholds, and for each of their rows the row of t thresholds that it came from.
NormalUnion = Callable[[Matrix, Matrix | None, Indices], Vector]

_ROWS = 256


def tilt(threshold: Vector, df: float) -> Vector:
    """The factor by which S is typically smaller, given that a t statistic exceeds ``threshold``."""
    return np.sqrt(df) / np.hypot(np.sqrt(df), np.maximum(threshold, 0))


def union(
    normal: NormalUnion, upper: Matrix, lower: Matrix | None, largest_tail: Vector, df: float
) -> Vector:
    """The union for t thresholds, as the mean over S of the normal union for thresholds times S.

    The rule is centred where the largest tail arises, so it serves p = 1e-14 as well as p = 0.5. It is
    normalised by that tail, which is known exactly.
    """
    result = np.empty(len(upper))
    for start in range(0, len(upper), _ROWS):
        rows = np.arange(start, min(start + _ROWS, len(upper)))
        nearest = (upper[rows] if lower is None else np.minimum(upper[rows], -lower[rows])).min(axis=1)
        log_scale = np.log(tilt(nearest, df))[:, None] + _nodes(df, upper.shape[1])
        scale = np.exp(log_scale)
        log_density = _log_density(log_scale, df)
        density = np.exp(log_density - log_density.max(axis=1, keepdims=True))
        below = None if lower is None else _scaled(lower[rows], scale)
        unions = normal(_scaled(upper[rows], scale), below, rows.repeat(scale.shape[1])).reshape(scale.shape)
        alone = (special.ndtr(-nearest[:, None] * scale) * density).sum(axis=1)
        result[rows] = largest_tail[rows] * ((unions * density).sum(axis=1) / alone)
    return result


def _scaled(thresholds: Matrix, scale: Matrix) -> Matrix:
    """Each row of thresholds times each of its values of S, as rows of normal thresholds."""
    return np.clip(thresholds[:, None, :] * scale[:, :, None], -FAR, FAR).reshape(-1, thresholds.shape[1])


def _log_density(log_scale: Matrix, df: float) -> Matrix:
    """The log density of log S, up to a constant."""
    return df * (log_scale - np.expm1(2 * log_scale) / 2)


@lru_cache(maxsize=64)
def _nodes(df: float, statistics: int) -> Vector:
    """Evenly spaced values of log S. The logarithm treats thresholds of every size alike."""
    # The largest of many statistics varies less than each of them, and needs a finer rule.
    sharpness = 64 * max(1, np.log(statistics) / 3.8) ** 3.5
    step = 1 / np.sqrt(sharpness + 3.6 * df)
    reach = np.ceil(5 * np.sqrt(sharpness))
    grid = step * np.arange(-np.ceil(32 / df / step) - reach, reach)
    return grid[_log_density(grid, df) > -30]


@lru_cache(maxsize=16)
def _quantile_table(df: float) -> tuple[Vector, Vector]:
    """The quantiles of log S at evenly spaced normal scores, and the steps between them."""
    scores = np.linspace(-7, 7, 2**15 + 1)
    squares = special.gammaincinv(df / 2, special.ndtr(scores)) * 2 / df
    logs = 0.5 * np.log(squares)
    return logs[:-1], np.diff(logs)


def scale_quantiles(u: Vector, df: float) -> Vector:
    """Quantiles of S for sampling, interpolated to 1e-7 since the exact inverse is slow."""
    logs, slopes = _quantile_table(df)
    position = (special.ndtri(u) + 7) * (len(logs) / 14)
    cell = position.astype(np.intp)
    return np.exp(logs[cell] + slopes[cell] * (position - cell))
