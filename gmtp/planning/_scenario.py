"""What a simulation takes, and what it gives."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gmtp.common._types import Flags, Matrix, Vector
from gmtp.planning._assumed_effects import TrueEffects
from gmtp.planning._from_trial import TrialScenario
from gmtp.planning._measures import Measures
from gmtp.planning._power_result import Estimates
from gmtp.planning._true_distribution import TrueDistribution


@dataclass(frozen=True, eq=False)
class Scenario:
    """Statistics to draw, with their noncentralities; or p-values that the user has drawn."""

    trials: tuple[TrueDistribution, Vector] | Matrix
    nulls: Flags | None
    cautions: Sequence[str] = ()
    effects: TrueEffects | None = None
    #: Warnings that its sizes do not fit the designs.
    misfits: Sequence[str] = ()
    #: The `Trial` from which all this comes, if any.
    source: TrialScenario | None = None

    @property
    def warnings(self) -> list[str]:
        return [*self.cautions, *self.misfits]


@dataclass(frozen=True)
class Outcome:
    """For each design its power, and that less the power of the first design, or else NaN."""

    #: Those of all designs together.
    measures: Measures
    powers: list[Estimates]
    differences: list[Estimates]

    def aligned(self, figures: Estimates) -> tuple[Vector, Vector]:
        """The values and the standard errors of one design, among the measures of all."""
        aligned = np.full((2, self.measures.size), np.nan)
        aligned[:, self.measures.places_of(figures.measures)] = figures.values, figures.errors
        return aligned[0], aligned[1]
