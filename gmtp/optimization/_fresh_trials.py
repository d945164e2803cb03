"""Designs on trials that the search has not seen."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from gmtp.common._types import Matrix
from gmtp.optimization._objective import Case
from gmtp.planning._power_result import Estimates
from gmtp.planning._simulation import Simulation
from gmtp.procedure._design import Design

#: A simulation of some designs, from its number of trials and its random stream.
Simulate: TypeAlias = Callable[[Sequence[Design], int, int], Simulation]


def on_fresh_trials(
    designs: Sequence[Design], cases: Sequence[Case], simulate: Simulate
) -> tuple[list[Matrix], list[Matrix], list[str]]:
    """The measures of each design, those less the first design's, and the notes on them.

    Each matrix has a row of weighted means over the cases, and a row of their standard errors. Scenarios have
    random streams of their own, so their standard errors add in squares.
    """
    outcomes = [
        simulate(designs, case.simulation.n, case.simulation.seed).run([case.scenario])[0] for case in cases
    ]
    shares = np.array([case.share for case in cases])

    def mean(by_case: Sequence[Estimates]) -> Matrix:
        return np.array(
            [shares @ [x.values for x in by_case], np.sqrt(shares**2 @ [x.errors**2 for x in by_case])]
        )

    powers = [mean([outcome.powers[k] for outcome in outcomes]) for k in range(len(designs))]
    differences = [mean([outcome.differences[k] for outcome in outcomes]) for k in range(len(designs))]
    notes = dict.fromkeys(note for outcome in outcomes for note in outcome.powers[0].all_notes())
    return powers, differences, list(notes)
