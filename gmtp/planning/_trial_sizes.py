"""The three ways in which a trial can grow, each as a ladder of trials that are numbered from 1."""

import math
from collections.abc import Callable
from typing import NamedTuple

from gmtp.common._errors import InputError
from gmtp.trial import _resizing
from gmtp.trial._part_values import MAX_MONTHS
from gmtp.trial._parts import MAX_PATIENTS
from gmtp.trial._trial_model import TrialModel

WAYS = ("both", "events", "duration")


class Ladder(NamedTuple):
    trial_at: Callable[[int], TrialModel]
    #: The number of the trial as it was given, and the highest.
    start: int
    most: int
    #: The highest in words.
    limit: str


def ladder_of(model: TrialModel, vary: str) -> Ladder:
    return {"both": _by_blocks, "events": _by_events, "duration": _by_duration}[vary](model)


def _by_blocks(model: TrialModel) -> Ladder:
    block = _resizing.block_of(model).sum()
    start, most = max(round(model.accrual.total / block), 1), int(MAX_PATIENTS / (block + 1))
    return Ladder(lambda blocks: _resizing.resized(model, blocks), start, most, f"{MAX_PATIENTS:,} patients")


def _by_events(model: TrialModel) -> Ladder:
    """The number of a trial is its largest target of events."""
    if not (targets := _resizing.targets_of_events(model)):
        raise InputError(
            "vary='events' changes the events for which the analyses wait, and none waits for any. Give the "
            "last one a target to start from, as in Analysis({'OS': 300})."
        )
    start = math.floor(max(targets))

    def trial_at(events: int) -> TrialModel:
        return _resizing.with_events(model, events / max(targets))

    most = _highest_possible(trial_at, start, math.ceil(model.accrual.total))
    return Ladder(trial_at, start, most, f"{most:,} events, the most that these patients and analyses allow")


def _by_duration(model: TrialModel) -> Ladder:
    """The number of a trial is its patients."""
    accrual = model.accrual
    if not accrual.has_months or not accrual.patients[-1]:
        raise InputError(
            "vary='duration' keeps the rates of enrolment, so the last period needs both patients and months."
        )
    patients, months = accrual.periods[-1]
    longest = int(min(accrual.total + patients / months * (MAX_MONTHS - accrual.edges[-1]), MAX_PATIENTS))

    def trial_at(total: int) -> TrialModel:
        return _resizing.with_duration(model, total)

    start = math.ceil(accrual.total)
    most = _highest_possible(trial_at, start, longest)
    return Ladder(trial_at, start, most, f"{most:,} patients, the most that these rates and analyses allow")


def _highest_possible(trial_at: Callable[[int], TrialModel], low: int, high: int) -> int:
    """The last number up to ``high`` whose trial has its analyses in order, and reaches its targets."""
    while low < high:
        middle = (low + high + 1) // 2
        try:
            trial_at(middle)
        except InputError:
            high = middle - 1
        else:
            low = middle
    return low
