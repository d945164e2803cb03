"""The overlaps of an amended design: as observed so far, and from then on as the new looks imply."""

import math
from typing import Any, cast

from gmtp.common._errors import InputError, quoted
from gmtp.distribution._overlap import Counts
from gmtp.sequential._correlation_of_looks import needed, nested_one, possible_from
from gmtp.sequential._departures import read_overlap
from gmtp.sequential._history import History
from gmtp.sequential._past import SAME
from gmtp.sequential._schedule import Schedule
from gmtp.sequential._sequential_design import SequentialDesign


def overlaps_after(history: History, new: SequentialDesign, overlap: Any) -> dict[frozenset[str], Counts]:
    """The counts of each pair that has any. ``overlap`` is the user's, for the analyses to come."""
    old, stated, schedules = history.design, read_overlap(overlap, new.names), new.planned_schedules
    if unused := [pair for pair in stated if pair not in old.structure.links]:
        raise InputError(
            f"The test assumes nothing of {_named(old, unused[0])}, so their overlap has no use."
        )
    counts = {}
    for pair, planned in old.structure.links.items():
        so_far, given = history.data.timetable.links[pair], stated.get(pair, ())
        if isinstance(planned, tuple) and isinstance(so_far, tuple) and isinstance(given, tuple):
            key = frozenset(old.names[j] for j in pair)
            counts[key] = _counts(history, pair, schedules, (*so_far, *[None] * new.count), given)
        elif so_far != planned or given not in ((), planned):
            raise InputError(
                f"The test has a plain correlation for {_named(old, pair)}, which cannot hold another "
                "overlap. Give the design a gmtp.Overlap in its place, test the analyses so far by that, "
                "and amend it."
            )
    return counts


def _named(design: SequentialDesign, pair: tuple[int, int]) -> str:
    return quoted(design.names[j] for j in pair)


def _counts(
    history: History, pair: tuple[int, int], schedules: tuple[Schedule, ...], so_far: Counts, given: Counts
) -> Counts:
    old, after = history.design, history.data.present
    analyses = needed(*(schedules[j] for j in pair))
    counts: list[float | None] = [None] * (analyses[-1] + 1)
    planned = cast(Counts, old.structure.links[pair])
    for k in analyses:
        stated = given[k] if k < len(given) else None
        if k < after and stated not in (None, so_far[k], planned[k] if k < len(planned) else None):
            raise InputError(
                f"Analysis {k + 1} is over, and the overlap of {_named(old, pair)} there is {so_far[k]:g}, "
                f"not {stated:g}."
            )
        if k < after:
            counts[k] = so_far[k]
        else:
            counts[k] = _implied(history, pair, schedules, k) if stated is None else stated
        stopped = [old.names[j] for j in pair if history.data.conducts[j].stopped is not None]
        if counts[k] is None and stopped:
            raise InputError(
                f"The overlap of {_named(old, pair)} at analysis {k + 1} does not follow from the new looks. "
                f"The boundaries are those of a trial in which {stopped[0]!r} goes on, so amend its looks "
                "alike."
            )
        if counts[k] is None:
            raise InputError(
                f"The overlap of {_named(old, pair)} at analysis {k + 1} does not follow from the new looks. "
                "Give amend the one that is now planned, as overlap=gmtp.Overlap(...) (in the command, "
                "--overlap)."
            )
    has_stopped = any(history.data.conducts[j].stopped is not None for j in pair)
    if has_stopped and not given and pair not in old.structure.contrasts:
        return possible_from(after, tuple(counts), *(schedules[j] for j in pair))
    return tuple(counts)


def _implied(history: History, pair: tuple[int, int], new: tuple[Schedule, ...], k: int) -> float | None:
    """The overlap at an analysis to come, if the plan leaves no doubt of it.

    It does for populations that are nested, for looks that do not change, and for arms that keep their ratio
    while they share a constant part of their information.
    """
    old, planned = history.design.planned.schedules, cast(Counts, history.design.structure.links[pair])
    amounts = [new[j].information_at(k) if k in new[j].analyses else None for j in pair]
    inner = nested_one(planned, old, *pair)
    if inner is not None and k in new[inner].analyses:
        return new[inner].information_at(k)
    if amounts == [old[j].information_at(k) if k in old[j].analyses else None for j in pair] and k < len(
        planned
    ):
        so_far = cast(Counts, history.data.timetable.links[pair])
        return so_far[k] if k < len(so_far) else planned[k]
    first, second = (old[j] for j in pair)
    to_come = [look for look in needed(first, second) if look >= history.data.present]
    if None in amounts or not to_come or not set(to_come) <= set(first.analyses) & set(second.analyses):
        return None
    implied = [
        cast(float, planned[look]) * cast(float, amount) / schedule.information_at(look)
        for look in to_come
        for amount, schedule in zip(amounts, (first, second), strict=True)
    ]
    return implied[0] if math.isclose(min(implied), max(implied), rel_tol=SAME) else None
