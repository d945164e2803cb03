"""Values with a bound on their numerical error, and how hard to work for them."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from gmtp.common._types import Flags, Vector

#: The relative error bound of every quadrature rule. docs/numerics.md has the measured errors.
QUADRATURE_ERROR = 1e-10


class Effort(IntEnum):
    """Only sampled integrals heed this. Quadrature gives the same value at every effort."""

    ROUGH = 0
    STANDARD = 1
    REFINED = 2


class Estimate(NamedTuple):
    values: Vector
    errors: Vector

    @classmethod
    def exact(cls, values: Vector) -> "Estimate":
        return cls(values, np.zeros(values.shape))

    @property
    def sampled(self) -> Flags:
        """Where more effort would give a better value."""
        return self.errors > 2 * QUADRATURE_ERROR * self.values
