"""The smallest trial that reaches power targets, with the procedure that goes with it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.special import ndtri

from gmtp.common._errors import InputError, as_warnings, warn
from gmtp.common._frozen import core_of, with_core, wrap
from gmtp.common._progress import progress
from gmtp.planning._power_result import Estimates
from gmtp.planning._simulation import Scenario, Simulation
from gmtp.planning._targets import why_not
from gmtp.procedure._base_procedure import Procedure
from gmtp.procedure._design import Design
from gmtp.trial import _design_in_trial
from gmtp.trial._parts import MAX_PATIENTS
from gmtp.trial._resizing import block_of, resized
from gmtp.trial._trial import Trial

#: A typical bound, for the first guess at how far the size is from enough.
_TYPICAL_Z = 2.3


def smallest_trial(
    trial: Trial,
    procedure_for: Callable[[int], Procedure[Design]],
    simulation_of: Callable[[Design], Simulation],
    targets: Mapping[int, float],
) -> tuple[Trial, Procedure[Design], Estimates]:
    """The resized trial, the procedure planned for it, and its power.

    ``procedure_for`` takes the size of the smallest arm, and ``targets`` go by the index of a measure.
    """
    model, block = core_of(trial), block_of(core_of(trial))
    start, most = max(round(model.accrual.total / block.sum()), 1), int(MAX_PATIENTS / (block.sum() + 1))

    @cache
    def outcome(blocks: int) -> tuple[Trial, Procedure[Design], Estimates, Scenario] | None:
        try:
            sized = resized(model, blocks)
        except InputError:
            if blocks >= start:
                raise
            return None  # So few patients leave some look without information.
        procedure = procedure_for(math.ceil(blocks * block.min()))
        planned = with_core(procedure, _design_in_trial.replanned(core_of(procedure), sized))
        simulation = simulation_of(core_of(planned))
        scenario = simulation.scenario({"trial": wrap(Trial, sized)})
        quiet = replace(scenario, cautions=(), misfits=())  # Only the size that is found may warn.
        return wrap(Trial, sized), planned, simulation.run([quiet])[0].powers[0], scenario

    def surplus(blocks: int) -> float:
        found = outcome(blocks)
        return -math.inf if found is None else _least_surplus(found[2], targets)

    design = core_of(procedure_for(math.ceil(start * block.min())))
    _design_in_trial.check_fit(design, model)
    with progress("Searching for the sample size", None):
        blocks = _smallest(surplus, start, most)
    found = outcome(blocks or most)
    assert found is not None
    sized, planned, power, scenario = found
    if blocks is None:
        raise InputError(why_not(design, targets, power, scenario.nulls, f"{MAX_PATIENTS:,} patients"))
    cautions = [
        *scenario.warnings,
        *core_of(sized).cautions,
        *_design_in_trial.other_fractions(design, model),
    ]
    warn(cautions)
    return sized, planned, replace(power, notes=(*power.notes, *as_warnings(cautions)), targets=targets)


def _least_surplus(power: Estimates, targets: Mapping[int, float]) -> float:
    """By how much the hardest target is passed. A chance is on the scale of z."""
    gaps = []
    for i, aim in targets.items():
        value = float(power.values[i])
        gap = value - aim
        if 0 < aim < 1 and 0 <= value <= 1 and gap:
            gap = math.copysign(abs(ndtri(np.clip(value, 1e-6, 1 - 1e-6)) - ndtri(aim)) + 1e-12, gap)
        gaps.append(gap)
    return min(gaps)


def _smallest(surplus: Callable[[int], float], start: int, most: int) -> int | None:
    """The size whose surplus is not negative, while that of the next smaller is; `None` past ``most``.

    The surplus is nearly linear in the root of the size, so a few interpolations replace many bisections.
    """
    low, high, size = 0, None, start
    for step in range(1, 1000):
        if surplus(size) >= 0:
            high = size
        elif size == most:
            return None
        else:
            low = size
        if high is not None and high - low == 1:
            break
        if high is None or low == 0:
            # Each further step in one direction is bolder, in case the surplus hardly moves.
            ratio = (_TYPICAL_Z + 1) / max(_TYPICAL_Z + 1 + min(surplus(size), 2), 1)
            guess = size * ratio ** (2 * step)
        elif math.isfinite(surplus(low)) and step % 4:
            share = surplus(low) / (surplus(low) - surplus(high))
            guess = (math.sqrt(low) + share * (math.sqrt(high) - math.sqrt(low))) ** 2
        else:
            guess = (low + high) / 2
        if step > 6 and (high is None or low == 0):
            guess = max(guess, 2 * size) if high is None else min(guess, size / 2)
        size = min(max(math.ceil(guess), low + 1), most if high is None else high - 1)
    return high
