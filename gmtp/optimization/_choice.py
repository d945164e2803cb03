"""The choice between the graph that the search found and its simplified form.

Rounding row by row can find what a search without gradients has missed. But it rounds on the trials of the
search, so it can also win there by noise. The choice is therefore made on trials that serve nothing else.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gmtp.common._types import Matrix
from gmtp.optimization._fresh_trials import Simulate, on_fresh_trials
from gmtp.optimization._objective import Case, Objective

_TRIALS = 400_000
#: A difference of fewer standard errors is put down to noise.
_MARGIN = 2


def set_aside(
    cases: Sequence[Case], simulate: Simulate, rng: np.random.Generator
) -> tuple[list[Case], list[Case]]:
    """The cases with trials for the choice, and with others that measure the gain.

    Drawn trials get a new stream. A user's own cannot, so those that the search has not seen are halved.
    """
    for_choice, for_gain = [], []
    for case in cases:
        designs, stream = case.simulation.designs, int(rng.integers(2**53))
        quiet = replace(case.scenario, cautions=(), misfits=())  # The measuring of the gain warns of them.
        if isinstance(p := case.scenario.trials, tuple):
            for_choice.append(replace(case, simulation=simulate(designs, _TRIALS, stream), scenario=quiet))
            for_gain.append(case)
        else:
            for halves, half in ((for_choice, p[::2]), (for_gain, p[1::2])):
                simulation = simulate(designs, len(half), stream)
                halves.append(replace(case, simulation=simulation, scenario=replace(quiet, trials=half)))
    return for_choice, for_gain


def is_no_worse(
    simple: Matrix, best: Matrix, objective: Objective, cases: Sequence[Case], simulate: Simulate
) -> bool:
    """Whether the trials of ``cases`` show, beyond their noise, that ``simple`` is as good as ``best``."""
    designs = [objective.design_at(point) for point in (best, simple)]
    powers, differences, _ = on_fresh_trials(designs, cases, simulate)
    gain, error = differences[1][:, objective.measure]
    best_penalty, simple_penalty = (
        objective.penalty((values + _MARGIN * errors)[: len(objective.floors)]) for values, errors in powers
    )
    return bool((gain - _MARGIN * error) / objective.range >= simple_penalty - best_penalty)
