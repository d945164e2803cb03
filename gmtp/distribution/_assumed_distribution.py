"""What a test says about the statistics, as far as it says anything."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gmtp.common._types import Flags, Indices, Matrix, Vector
from gmtp.numerics._union import Subset


@dataclass(frozen=True, eq=False)
class Model:
    """Subsets with a known distribution, and the sides of the p-values. Other hypotheses are left open."""

    #: Each subset, with the places of its members among all hypotheses.
    subsets: Sequence[tuple[Indices, Subset]]
    m: int

    @property
    def covered(self) -> Flags:
        """Whether each hypothesis is in a subset."""
        return self._spread(lambda _: True, False)

    @property
    def df(self) -> Vector:
        """The degrees of freedom of each statistic; infinite for a normal one."""
        return self._spread(lambda subset: subset.df or np.inf, np.inf)

    @property
    def two_sided(self) -> Flags:
        return self._spread(lambda subset: subset.two_sided, False)

    @property
    def variance_groups(self) -> list[Indices]:
        """The sets of t statistics that share a variance estimate."""
        return [at for at, subset in self.subsets if subset.df]

    @property
    def correlation(self) -> Matrix:
        """The correlation matrix, with 0 where nothing is assumed."""
        matrix = np.eye(self.m)
        for at, subset in self.subsets:
            matrix[np.ix_(at, at)] = subset.correlation
        return matrix

    @property
    def known(self) -> Flags:
        """The pairs whose correlation is assumed."""
        known = np.eye(self.m, dtype=bool)
        for at, _ in self.subsets:
            known[np.ix_(at, at)] = True
        return known

    def placed(self, columns: Indices, m: int) -> "Model":
        """This model as part of one of ``m`` hypotheses, among which its own stand in ``columns``."""
        return Model([(columns[at], subset) for at, subset in self.subsets], m)

    def _spread(self, value: Callable[[Subset], float], elsewhere: float) -> Any:
        """For each hypothesis, the ``value`` of its subset, or ``elsewhere`` if it is in none."""
        values = np.full(self.m, elsewhere)
        for at, subset in self.subsets:
            values[at] = value(subset)
        return values
