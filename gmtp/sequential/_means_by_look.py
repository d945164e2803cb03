"""The mean of a statistic at each look: from one noncentrality, or from a list for an effect that changes."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError
from gmtp.common._types import Vector
from gmtp.sequential._plan import Plan, trimmed


class Means(NamedTuple):
    """The mean of z at some amounts of information."""

    information: Vector
    z: Vector

    def of_score(self, information: Sequence[float] | Vector) -> Vector:
        """The mean of ``z sqrt(n)``. It is linear in n between the known amounts, and beyond the last."""
        n, score = np.append(0, self.information), np.append(0, self.z * np.sqrt(self.information))
        slope = (score[-1] - score[-2]) / (n[-1] - n[-2])
        return np.interp(information, n, score) + slope * np.maximum(np.subtract(information, n[-1]), 0)

    def at(self, information: Sequence[float] | Vector) -> Vector:
        return self.of_score(information) / np.sqrt(information)


def read_means(noncentrality: Any, plan: Plan, what: str = "noncentrality") -> Means:
    """A number is the mean at the planned final information. A list goes by the analysis, or by the look."""
    if _checks.is_scalar(noncentrality) or noncentrality is None:
        return Means(np.array([plan.final]), np.array([_checks.as_float(noncentrality, f"The {what}")]))
    given = trimmed(_checks.by_analysis(noncentrality, what))
    if len(given) == len(plan.information):
        given = tuple(given[k] for k in plan.analyses)
    if len(given) != len(plan.analyses) or None in given:
        raise InputError(
            f"The {what} must have a mean for each of the looks at the analyses "
            f"{[k + 1 for k in plan.analyses]}, or be one number for the last."
        )
    return Means(np.array([plan.at(k) for k in plan.analyses]), np.array(given, dtype=float))
