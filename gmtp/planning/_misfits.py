"""Warnings that a sample size does not fit what a design says of its own size."""

from collections.abc import Sequence

import numpy as np

from gmtp.common._errors import listed
from gmtp.common._types import Names, Vector
from gmtp.planning._timeline import all_names
from gmtp.procedure._design import Design
from gmtp.sequential._looks import MAX_ANALYSES
from gmtp.trial.endpoints._effect import Effect, statistic_of

#: The share by which the events may differ from the plan. That moves a power of 0.9 by about 0.015.
_CLOSE_ENOUGH = 0.05
_MOST_NAMED = 4


def misfit_degrees(names: Names, df: Vector, treated: Vector, control: Vector, remedy: str) -> list[str]:
    """A sentence if some df cannot belong to these arms, even with covariates or a pooled variance."""
    expected, most = treated + control - 2, (treated + control).sum() - 2
    misfits = np.flatnonzero(np.isfinite(df) & ((df < 0.8 * expected - 5) | (df > most)))
    if not len(misfits):
        return []
    j = misfits[0]
    return [
        f"{names[j]} has df = {df[j]:g}, but its arms of {treated[j]:.0f} and {control[j]:.0f} give about "
        f"{expected[j]:.0f}. {remedy}"
    ]


def misfit_events(
    designs: Sequence[Design], effects: Sequence[Effect | float], treated: Vector, control: Vector
) -> list[str]:
    """A sentence if these arms give other events than a design plans for its last look.

    Looks carry no unit. Those that end at 20 or less are taken as fractions or as the numbers of the looks,
    and those that end at the patients of both arms as patients. Neither says how many events are planned.
    """
    finals = [
        dict(zip(design.names, design.planning.final_information.tolist(), strict=True))
        for design in designs
        if design.planning.final_information is not None
    ]
    misfits = []
    for name, effect, a, b in zip(
        all_names(designs), effects, treated.tolist(), control.tolist(), strict=True
    ):
        if not isinstance(effect, Effect) or (events := statistic_of(effect, a, b).events) is None:
            continue
        patients = (a + b) * effect.share
        for final in dict.fromkeys(by_name[name] for by_name in finals if name in by_name):
            could_be_events = final > MAX_ANALYSES and abs(final - patients) >= 1
            if could_be_events and abs(events - final) > _CLOSE_ENOUGH * final:
                misfits.append(f"{name} {events:,.0f} events where its looks end at {final:,.10g}")
    if not misfits:
        return []
    if len(misfits) > _MOST_NAMED:
        misfits[_MOST_NAMED:] = [f"likewise in {len(misfits) - _MOST_NAMED:,} more cases"]
    return [
        f"The sample size gives {listed(misfits)}. The power is for the events of the sample size, not for "
        "those of the design. Make the two agree, or give the looks as fractions of 1 if they are not events."
    ]
