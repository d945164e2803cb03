"""When a simulated trial ends and when it rejects, from the chances at each of its analyses."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gmtp.common._errors import listed
from gmtp.common._types import Matrix
from gmtp.display._clinical import count
from gmtp.trial._trial_model import TrialModel
from gmtp.trial._trial_tables import patients_in_words


class Calendar(NamedTuple):
    """Mean months from the start of enrolment. Each analysis is taken to fall at its expected month."""

    end: float
    #: The chance that the trial stops at an interim.
    early: float
    #: The mean number of patients who are randomised by the end.
    patients: float
    #: By name, among the trials that reject it; `None` if none does.
    rejection: dict[str, float | None]


def expected(model: TrialModel, by_analysis: Mapping[str, list[float]], stopping: Matrix) -> Calendar:
    """``by_analysis`` holds cumulative chances of rejection, and ``stopping`` reasons by interims."""
    interims = stopping.shape[1]
    months = np.array([timing.month for timing in (*model.timings[:interims], model.timings[-1])])
    ends = np.append(stopping.sum(axis=0), 1 - stopping.sum())
    rejection = {
        name: float(np.diff(chances, prepend=0) @ months / chances[-1]) if chances[-1] else None
        for name, chances in by_analysis.items()
    }
    patients = ends @ [model.accrual.enrolled(month) for month in months]
    return Calendar(float(ends @ months), float(stopping.sum()), float(patients), rejection)


def in_words(model: TrialModel, calendar: Calendar | None) -> list[str]:
    """Sentences on the size of a trial and on its calendar."""
    sentences = [f"The trial has {patients_in_words(model)}."]
    if events := model.events:
        sentences.append(
            f"The final events are {listed(f'{count(n)} for {name}' for name, n in events.items())}."
        )
    if calendar is None:
        return sentences
    last = f"The last analysis is expected at month {model.timings[-1].month:.1f}."
    if calendar.early:
        last += (
            f" With early stopping, the trial ends at month {calendar.end:.1f} on average, with "
            f"{calendar.patients:,.0f} patients."
        )
    sentences.append(last)
    months = {name: month for name, month in calendar.rejection.items() if month is not None}
    if model.count > 1 and months:
        each = listed(f"{month:.1f} for {name}" for name, month in months.items())
        sentences.append(f"If it is rejected, the mean month of that is {each}.")
    return sentences
