"""The one comparison of a p-value with a level.

A p-value equal to its level is rejected, although a product such as ``0.35 * 0.025`` is not exact in
floating point. Levels, adjusted p-values, shortcut, closure and simulation all compare through here.
"""

from typing import Any

import numpy as np

from gmtp.common._types import Matrix

TOLERANCE = 1e-12


def reaches(p: Any, level: Any) -> Any:
    """Whether ``p`` is at or below ``level``. A level of 0 is never reached, not even by p = 0."""
    return (p <= level * (1 + TOLERANCE)) & (level > 0)


def cutoffs(levels: Matrix) -> Matrix:
    """The values ``c`` for which ``p <= c`` says the same as ``reaches(p, levels)``."""
    return np.where(levels > 0, levels * (1 + TOLERANCE), np.nan)


def least_weight(p: Matrix, alpha: float) -> Matrix:
    """The weights from which on ``reaches(p, weight * alpha)`` holds."""
    return np.maximum(p / (alpha * (1 + TOLERANCE)), np.finfo(float).tiny)


def ties(p: Any, level: Any) -> Any:
    """Whether ``p`` equals ``level`` but for rounding."""
    return abs(p - level) <= level * TOLERANCE


def as_reported(adjusted: Matrix, alpha: float) -> Matrix:
    """What equals alpha but for rounding is reported as alpha, so that ``adjusted <= alpha`` agrees."""
    return np.where(reaches(adjusted, alpha), np.minimum(adjusted, alpha), adjusted)
