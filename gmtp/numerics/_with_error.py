"""Values with a bound on their numerical error, and how hard to work for them."""

from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from gmtp.common._reaching import ties
from gmtp.common._types import Flags, Indices, Vector

#: The relative error bound of every quadrature rule. docs/numerics.md has the measured errors.
QUADRATURE_ERROR = 1e-10
#: Work is skipped only on the strength of this multiple of an error bound.
MARGIN = 2


class Effort(IntEnum):
    """How many points a sampled integral gets. Quadrature gives the same value at every effort."""

    ROUGH = 0
    STANDARD = 1
    REFINED = 2


class Estimate(NamedTuple):
    """Computed values, each with a bound on its absolute numerical error."""

    values: Vector
    errors: Vector

    @classmethod
    def exact(cls, values: Vector) -> "Estimate":
        return cls(values, np.zeros(values.shape))

    @property
    def sampled(self) -> Flags:
        """Where more effort would give a better value."""
        return self.errors > 2 * QUADRATURE_ERROR * self.values

    def at(self, rows: Indices | Flags) -> "Estimate":
        return Estimate(self.values[rows], self.errors[rows])


def least(first: Estimate, second: Estimate) -> Estimate:
    """The smaller of two estimates. The error of the larger counts as far as it reaches below that."""
    values = np.minimum(first.values, second.values)
    errors = np.maximum(first.errors - (first.values - values), second.errors - (second.values - values))
    return Estimate(values, errors)


def check_numbers(values: Vector) -> Vector:
    """Refuse a NaN. Every comparison with one is false, so it would pass for a decision."""
    if np.isnan(values).any():
        raise ArithmeticError("A p-value could not be computed. Please report this design and its data.")
    return values


def refined_near(threshold: float, evaluate: Callable[[Indices | slice, Effort], Estimate]) -> Estimate:
    """Values, refined in the rows where their error could carry them across a threshold.

    One that equals the threshold is kept, so that a threshold which is set to that value is reached.
    """
    estimate = evaluate(slice(None), Effort.STANDARD)
    if estimate.errors.any():
        near = abs(estimate.values - threshold) <= MARGIN * estimate.errors
        if len(rows := np.flatnonzero(near & estimate.sampled & ~ties(estimate.values, threshold))):
            estimate.values[rows], estimate.errors[rows] = evaluate(rows, Effort.REFINED)
    return estimate


def in_doubt(estimate: Estimate, threshold: float) -> Flags:
    """Where the error reaches across a threshold, unless the value equals that but for rounding."""
    is_near = abs(estimate.values - threshold) < estimate.errors
    return is_near & (estimate.sampled | ~ties(estimate.values, threshold))
