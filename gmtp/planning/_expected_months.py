"""When a simulated trial ends and when it rejects, from the chances at each of its analyses."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gmtp.common._errors import listed
from gmtp.common._types import Names, Vector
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
    #: For each hypothesis that counts events, their mean number by the end, or by its last look before that.
    events: dict[str, float]
    #: By name, among the trials that reject it; `None` if none does.
    rejection: dict[str, float | None]


def expected(
    model: TrialModel, by_analysis: Mapping[str, list[float]], early_ends: Vector, last: int
) -> Calendar:
    """``by_analysis`` holds cumulative chances of rejection, and ``early_ends`` those to end early."""
    analyses = np.array([*range(len(early_ends)), last])
    months = np.array([model.timings[k].month for k in analyses])
    ends = np.append(early_ends, 1 - early_ends.sum())
    rejection = {
        name: float(np.diff(chances, prepend=0) @ months / chances[-1]) if chances[-1] else None
        for name, chances in by_analysis.items()
    }
    patients = ends @ [model.accrual.enrolled(month) for month in months]
    events = {}
    for name in (name for name in model.events if name in by_analysis):
        at_end = np.minimum(analyses, model.comparison(name).analyses[-1])
        events[name] = float(ends @ model.by_stratum[model.names.index(name), at_end].sum(axis=1))
    return Calendar(float(ends @ months), float(early_ends.sum()), float(patients), events, rejection)


def in_words(model: TrialModel, names: Names, calendar: Calendar | None, last_analysis: int) -> list[str]:
    """Sentences on the size of a trial and on its calendar."""
    sentences = [f"The trial has {patients_in_words(model)}."]
    if events := {name: n for name, n in model.events.items() if name in names}:
        sentences.append(
            f"The final events are {listed(f'{count(n)} for {name}' for name, n in events.items())}."
        )
    if calendar is None:
        return sentences
    last = f"The last analysis is expected at month {model.timings[last_analysis].month:.1f}."
    if calendar.early:
        events_then = listed(f"{n:,.0f} events for {name}" for name, n in calendar.events.items())
        last += (
            f" The trial ends before that with the probability {calendar.early:.3f}, by a stopping rule or "
            f"since nothing is left that could be rejected. On average it ends at month {calendar.end:.1f}, "
            f"with {calendar.patients:,.0f} patients{' and ' if events_then else ''}{events_then}."
        )
    sentences.append(last)
    months = {name: month for name, month in calendar.rejection.items() if month is not None}
    if model.count > 1 and months:
        each = listed(f"{month:.1f} for {name}" for name, month in months.items())
        sentences.append(f"If it is rejected, the mean month of that is {each}.")
    return sentences
