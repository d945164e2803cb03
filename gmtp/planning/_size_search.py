"""The search for the smallest size that reaches power targets, whatever a size stands for."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from gmtp.common._errors import InputError, as_warnings, warn
from gmtp.common._frozen import core_of
from gmtp.common._progress import progress
from gmtp.common._types import Flags, Vector
from gmtp.planning._power_result import Estimates
from gmtp.planning._targets import why_not
from gmtp.procedure._base_procedure import Procedure
from gmtp.procedure._design import Design
from gmtp.trial._trial import Trial

#: A typical bound, for the first guess at how far the size is from enough.
_TYPICAL_Z = 2.3


class Candidate(NamedTuple):
    """A size that was tried, with its power and the cautions that it gets if it is chosen."""

    size: int
    arms: tuple[Vector, Vector]
    procedure: Procedure[Design]
    power: Estimates
    nulls: Flags | None
    cautions: list[str]
    trial: Trial | None = None


def smallest(
    candidate_of: Callable[[int], Candidate | None],
    targets: Mapping[int, float],
    start: int,
    most: int,
    limit: str,
) -> Candidate:
    """The first of the candidates 1 to ``most`` that reaches the targets. `None` is one too small to run."""
    tried = cache(candidate_of)

    def surplus(number: int) -> float:
        candidate = tried(number)
        return -math.inf if candidate is None else _least_surplus(candidate.power, targets)

    with progress("Searching for the sample size", None):
        number = _first_enough(surplus, start, most)
    chosen = tried(number or most)
    assert chosen is not None
    if number is None:
        raise InputError(why_not(core_of(chosen.procedure), targets, chosen.power, chosen.nulls, limit))
    warn(chosen.cautions)
    notes = (*chosen.power.notes, *as_warnings(chosen.cautions))
    return chosen._replace(power=replace(chosen.power, notes=notes, targets=targets))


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
