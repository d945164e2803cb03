"""The p-value of one intersection in many trials, for a simulation of a combination test.

``p`` is trials by hypotheses, and ``w`` has the weights of the intersection. Each function equals its
namesake in `gmtp.method`, which takes one trial and many intersections.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from scipy.special import ndtr, ndtri

from gmtp.common._types import Indices, Matrix, Vector
from gmtp.method._bonferroni_test import bonferroni_p, least_weighted
from gmtp.method._constant import Probability

OfTrials: TypeAlias = Callable[[Matrix], Vector]

#: The normal quantiles of the largest level, at which the integral of a parametric test is taken.
_SCORES = np.linspace(-9, 6, 151)


def bonferroni(w: Vector, p: Matrix) -> Vector:
    return bonferroni_p(p, w[None])


def simes(w: Vector, p: Matrix) -> Vector:
    order = np.argsort(p, axis=1)
    return bonferroni_p(np.take_along_axis(p, order, axis=1), w[order].cumsum(axis=1))


def joined(groups: Sequence[tuple[Indices, OfTrials]], p: Matrix) -> Vector:
    return np.min([of_trials(p[:, columns]) for columns, of_trials in groups], axis=0)


class Parametric:
    """The p-value depends on a trial only through the least ``p_j / w_j``, so a spline in that gives it.

    The spline is of the p-value over that of Bonferroni's test, and good to about 1e-7.
    """

    def __init__(self, w: Vector, probability: Probability) -> None:
        from scipy.interpolate import CubicSpline

        q = ndtr(_SCORES) / w.max()
        self._w = w
        self._ratio: Any = CubicSpline(_SCORES, probability(q[:, None] * w).values / (q * w.sum()))

    def __call__(self, p: Matrix) -> Vector:
        q = least_weighted(p, self._w[None])
        scores = np.clip(ndtri(np.minimum(q * self._w.max(), 1)), _SCORES[0], _SCORES[-1])
        return np.minimum(q * np.minimum(self._ratio(scores), 1), 1)
