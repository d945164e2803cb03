"""What planning asks of a combination test."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from gmtp.common._errors import InputError
from gmtp.common._types import Flags, Matrix, Vector
from gmtp.distribution._overlap import Counts, Overlap
from gmtp.procedure._design_planning import Planning, Simulator

if TYPE_CHECKING:
    from gmtp.adaptive._combination_design import CombinationDesign


class CombinationPlanning(Planning["CombinationDesign"]):
    @property
    def looks(self) -> Flags:
        return np.ones((len(self.design.names), 2), dtype=bool)

    @property
    def fractions(self) -> Vector:
        interim = self.design.expected_fractions or (self.design.fraction,) * len(self.design.names)
        return np.array([x for t in interim for x in (t, 1.0)])

    @property
    def futility(self) -> Vector:
        return np.full(2 * len(self.design.names), np.nan)

    def correlation_from(self, overlap: Overlap | None) -> tuple[Matrix, Flags]:
        raise InputError("An Overlap is not for a combination test. Give a plain correlation, or a trial.")

    def conducted(
        self, information: Matrix, overlaps: Mapping[tuple[str, str], Counts]
    ) -> "CombinationDesign":
        """The weights and the boundaries stay as planned, whatever the information is."""
        return replace(
            self.design, expected_fractions=tuple((information[:, 0] / information[:, 1]).tolist())
        )

    def replanned(
        self, information: Matrix, overlaps: Mapping[tuple[str, str], Counts]
    ) -> "CombinationDesign":
        """The plan takes the final information of the first hypothesis, and keeps its weights."""
        final = float(information[0, 1])
        plan = replace(self.design.plan, information=(self.design.fraction * final, final))
        return replace(self.conducted(information, overlaps), plan=plan, file=None)

    def simulator(self, trials: int) -> Simulator:
        from gmtp.adaptive._simulated_stages import simulator_of

        return simulator_of(self.design, None, np.zeros(len(self.design.names)), trials)
