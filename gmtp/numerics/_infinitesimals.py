"""Sums, products and ratios of shares, which are floats or infinitesimals.

Algorithm 1 needs no subtraction. So the leading term of a result follows from the leading terms of its
operands, and an infinitesimal is carried exactly as a coefficient and a power of eps.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from gmtp.common._types import Matrix

#: Floats, or `LEADING_TERM` records. A coefficient of 0 is zero, whatever the power.
WeightArray: TypeAlias = NDArray[Any]

LEADING_TERM = np.dtype([("coefficient", float), ("power", float)])


def as_terms(coefficients: Matrix, powers: Matrix | float = 0.0) -> WeightArray:
    terms = np.empty(coefficients.shape, dtype=LEADING_TERM)
    terms["coefficient"], terms["power"] = coefficients, np.where(coefficients > 0, powers, 0)
    return terms


def plus(a: WeightArray, b: WeightArray) -> WeightArray:
    if a.dtype != LEADING_TERM:
        return a + b
    power_a, power_b = _power(a), _power(b)
    return as_terms(
        a["coefficient"] * (power_a <= power_b) + b["coefficient"] * (power_b <= power_a),
        np.minimum(power_a, power_b),
    )


def times(a: WeightArray, b: WeightArray) -> WeightArray:
    if a.dtype != LEADING_TERM:
        return a * b
    return as_terms(a["coefficient"] * b["coefficient"], a["power"] + b["power"])


def over_sum(shares: WeightArray, axis: int) -> WeightArray:
    """The shares divided by their sum along an axis, unless that is 0."""
    if shares.dtype != LEADING_TERM:
        total = shares.sum(axis=axis, keepdims=True)
        return shares / np.where(total > 0, total, 1)
    power = _power(shares)
    lowest = np.minimum(power.min(axis=axis, keepdims=True), 1e300)
    total = (shares["coefficient"] * (power == lowest)).sum(axis=axis, keepdims=True)
    return as_terms(shares["coefficient"] / np.where(total > 0, total, 1), power - lowest)


def coefficients(shares: WeightArray) -> Matrix:
    """A view that is 0 exactly where the shares are."""
    return shares if shares.dtype != LEADING_TERM else shares["coefficient"]


def limit(shares: WeightArray) -> Matrix:
    """The values as eps goes to 0."""
    return shares if shares.dtype != LEADING_TERM else shares["coefficient"] * (shares["power"] == 0)


def _power(shares: WeightArray) -> Matrix:
    return np.where(shares["coefficient"] > 0, shares["power"], np.inf)
