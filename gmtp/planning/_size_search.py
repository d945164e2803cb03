"""The search for the smallest size that reaches power targets, whatever a size stands for."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
from scipy.special import ndtri

from gmtp.adaptive._combination_design import CombinationDesign
from gmtp.common._errors import InputError, as_warnings, warn
from gmtp.common._frozen import core_of
from gmtp.common._progress import progress
from gmtp.common._types import Vector
from gmtp.intersection._intersection_test import definition_of
from gmtp.planning import _integrated_power
from gmtp.planning._power_result import Estimates
from gmtp.planning._scenario import Scenario
from gmtp.planning._simulation import Simulation
from gmtp.planning._targets import Targets, why_not
from gmtp.procedure._base_procedure import Procedure
from gmtp.procedure._design import Design
from gmtp.trial._trial import Trial

#: A typical bound, for the first guess at how far the size is from enough.
_TYPICAL_Z = 2.3


@dataclass(frozen=True, eq=False)
class Candidate:
    """A size that is tried, with the cautions that it gets if it is chosen."""

    size: int
    arms: tuple[Vector, Vector]
    procedure: Procedure[Design]
    simulation: Simulation
    scenario: Scenario
    cautions: list[str]
    trial: Trial | None = None

    @cached_property
    def power(self) -> Estimates:
        """For one hypothesis it is integrated, unless it adapts or is a user's."""
        design = core_of(self.procedure)
        adapts = self.simulation.adapting is not None or isinstance(design, CombinationDesign)
        if len(design.names) > 1 or adapts or not definition_of(design.test).is_built_in:
            return self.simulation.run([self.scenario])[0].powers[0]
        self.simulation.give_warnings([self.scenario])
        values = _integrated_power.all_measures(self.simulation, self.scenario)
        power = self.simulation.estimates(self.scenario, 0, values, np.zeros(len(values)))
        return replace(power, is_integrated=True)

    def at_initial_level(self, name: str) -> float:
        return _integrated_power.at_initial_level(self.simulation, self.scenario, name)


def smallest(
    candidate_of: Callable[[int], Candidate | None], targets: Targets, start: int, most: int, limit: str
) -> tuple[Candidate, Estimates]:
    """The first of the candidates 1 to ``most`` that reaches the targets. `None` is one too small to run."""
    tried = cache(candidate_of)

    @cache
    def surplus(number: int) -> float:
        """By how much the hardest target is passed."""
        if (candidate := tried(number)) is None:
            return -math.inf
        gaps = [_gap(float(candidate.power.values[i]), aim) for i, aim in targets.of_measures.items()]
        return min(
            gaps
            + [_gap(candidate.at_initial_level(name), aim) for name, aim in targets.at_initial_level.items()]
        )

    with progress("Searching for the sample size", None):
        number = _first_enough(surplus, start, most) or _enough_below(surplus, start)
    chosen = tried(number or most)
    assert chosen is not None
    power = replace(
        chosen.power,
        notes=(*chosen.power.notes, *as_warnings(chosen.cautions)),
        targets=targets.of_measures,
        at_initial_level={
            name: (aim, chosen.at_initial_level(name)) for name, aim in targets.at_initial_level.items()
        },
    )
    if number is None:
        raise InputError(why_not(core_of(chosen.procedure), power, chosen.scenario.nulls, limit))
    warn(chosen.cautions)
    return chosen, power


def _gap(value: float, aim: float) -> float:
    """A chance is on the scale of z."""
    gap = value - aim
    if 0 < aim < 1 and 0 <= value <= 1 and gap:
        return math.copysign(abs(ndtri(np.clip(value, 1e-6, 1 - 1e-6)) - ndtri(aim)) + 1e-12, gap)
    return gap


def _enough_below(surplus: Callable[[int], float], start: int) -> int | None:
    """Where an effect wanes, more events can give less power. Then a smaller size may do, and no larger."""
    for share in (0.85, 0.7, 0.55, 0.4, 0.3, 0.2):
        if (size := int(share * start)) and surplus(size) >= 0:
            return _first_enough(surplus, size, size)
    return None


def _first_enough(surplus: Callable[[int], float], start: int, most: int) -> int | None:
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
        if high is None and start == 1:  # Nothing hints at the size, so do not leap over it.
            guess = 4.0 * size
        elif high is None or low == 0:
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
