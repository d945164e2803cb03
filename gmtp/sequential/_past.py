"""The analyses that are over, as an earlier result or an amended design knows them. They must not move."""

import math
from dataclasses import dataclass, replace

import numpy as np

from gmtp.common import _dates
from gmtp.common._errors import InputError, listed
from gmtp.common._types import Vector
from gmtp.distribution._overlap import Counts
from gmtp.sequential._departures import Departures
from gmtp.sequential._parametric_group import Group
from gmtp.sequential._plan import Conduct, Plan, Series
from gmtp.sequential._schedule import Schedule
from gmtp.sequential._sequential_design import SequentialDesign
from gmtp.sequential._timetable import Timetable

#: Numbers this close differ only by their rounding.
SAME = 1e-9
#: Boundaries are compared at these shares of alpha.
_SHARES = np.array([1, 0.37, 0.01])
_AMEND = "To change the looks to come, use result.amend (in the command, gmtp amend), which keeps the past."


@dataclass(frozen=True)
class Past:
    """How the first analyses went, and the looks that they had."""

    departures: Departures
    timetable: Timetable
    #: What knows this, such as "the earlier result".
    source: str

    def known_until(self, j: int) -> int:
        """The number of analyses at which hypothesis j had not stopped."""
        stopped = self.departures.conducts[j].stopped
        return self.departures.present if stopped is None else min(stopped, self.departures.present)


def past_of_amended(design: SequentialDesign) -> Past:
    departures = Departures(list(design.past), {}, design.amended_after)
    return Past(departures, design.planned, "the amended design")


def with_past(design: SequentialDesign, departures: Departures, past: Past) -> Departures:
    """What a user has stated, and the past wherever that is not stated again. The two must agree."""
    conducts = [
        _conduct(design, j, conduct, past, departures.present)
        for j, conduct in enumerate(departures.conducts)
    ]
    overlap = dict(past.departures.overlap) | {
        pair: _counts(pair, counts, past) for pair, counts in departures.overlap.items()
    }
    dates = _dates.joined(departures.dates, past.departures.dates, past.source)
    return replace(departures, conducts=conducts, overlap=overlap, dates=dates)


def _conduct(design: SequentialDesign, j: int, now: Conduct, past: Past, present: int) -> Conduct:
    name, plan, then = design.names[j], design.plans[j], past.departures.conducts[j]
    over = min(past.departures.present, present)

    def last(what: str, stated: int | None, recorded: int | None) -> int | None:
        if recorded is None or recorded >= over:
            return stated
        if stated is None or stated == recorded:
            return recorded
        if what == "final" and stated > recorded:  # All are declared final, and this one was before.
            return recorded
        raise InputError(
            f"{name!r} is named in {what} for analysis {stated + 1}, but {past.source} has {recorded + 1}."
        )

    return Conduct(
        _information(name, plan, now.information, j, past)[:present],
        now.skipped | {k for k in then.skipped if k < over and k in plan.analyses},
        last("final", now.final, then.final),
        last("dropped", now.dropped, then.dropped),
    )


def _information(name: str, plan: Plan, stated: Series, j: int, past: Past) -> Series:
    then, schedule = past.departures.conducts[j], past.timetable.schedules[j]
    if not stated:
        return tuple(x if k in plan.analyses else None for k, x in enumerate(then.information))
    amounts = list(stated)
    for k in range(min(past.departures.present, len(amounts))):
        amount, recorded = amounts[k], then.observed(k)
        if amount is not None and recorded is not None and not math.isclose(amount, recorded, rel_tol=SAME):
            raise InputError(
                f"The information of {name!r} at analysis {k + 1} is {amount:g}, but {past.source} has "
                f"{recorded:g}. An analysis that is over keeps the information at which it was decided."
            )
        if amount is None and k in plan.analyses:
            was_as_planned = k >= len(then.information) and k < past.known_until(j) and k in schedule.analyses
            amounts[k] = schedule.information_at(k) if was_as_planned else recorded
    return tuple(amounts)


def _counts(pair: tuple[int, int], stated: Counts | float, past: Past) -> Counts | float:
    """The observed overlap of a pair, with that of the past analyses where it is left out."""
    if not isinstance(stated, tuple) or not isinstance(recorded := past.timetable.links.get(pair), tuple):
        return stated
    known = recorded[: min(map(past.known_until, pair))]
    counts = [*stated, *[None] * (len(known) - len(stated))]
    return tuple(known[k] if x is None and k < len(known) else x for k, x in enumerate(counts))


def check_boundaries_stay(design: SequentialDesign, timetable: Timetable, present: int, past: Past) -> None:
    """Refuse looks that give the past analyses other boundaries than they had, at any level."""
    over, levels = min(past.departures.present, present), design.level * _SHARES
    for j, name in enumerate(design.names):
        # A hypothesis that has stopped still enters the boundaries of those in its group.
        until = min(past.known_until(j), over) if j in timetable.alone else over
        then, now = (x.schedules[j].until(until - 1) for x in (past.timetable, timetable))
        if odd := set(then.analyses) ^ set(now.analyses):
            had = "a look" if min(odd) in then.analyses else "no look"
            raise InputError(
                f"In {past.source}, {name!r} had {had} at analysis {min(odd) + 1}. That must stay."
            )
        if then != now:
            moved = ~np.isclose(then.levels(levels), now.levels(levels), rtol=SAME, atol=0)
            if moved.any():
                raise _moved(name, then, now, int(moved.any(axis=0).argmax()), past.source)
        lasts = {min(x.schedules[j].last, until) for x in (past.timetable, timetable)}
        if design.look_back == "finished" and len(lasts) > 1:
            raise InputError(
                f"In {past.source}, the looks of {name!r} ended at another analysis. That must stay."
            )
    for group_then, group_now in zip(past.timetable.groups, timetable.groups, strict=True):
        if not _are_alike(group_then, group_now, over, levels):
            raise InputError(
                "The correlations or the shared spending of "
                f"{listed(design.names[j] for j in group_now.columns)} up to analysis {over} are not those "
                f"of {past.source}, so their boundaries would move. Give those analyses the information and "
                "the overlap that they had."
            )


def _moved(name: str, then: Schedule, now: Schedule, look: int, source: str) -> InputError:
    cause = f"its spending is another. {_AMEND}"
    if not math.isclose(was := then.information[look], amount := now.information[look], rel_tol=SAME):
        cause = f"it had the information {was:g}, and would have {amount:g}."
    elif now.boundaries.s[look] == 1 != then.boundaries.s[look]:
        cause = "that interim would become its last look. That cannot be declared afterwards."
    elif not math.isclose(was := then.boundaries.s[look], time := now.boundaries.s[look], rel_tol=SAME):
        cause = f"it had the spending time {was:.4f}, and would have {time:.4f}. {_AMEND}"
    return InputError(
        f"The boundary of {name!r} at analysis {then.analyses[look] + 1} would not be that of {source}: "
        f"{cause}"
    )


def _are_alike(then: Group, now: Group, analyses: int, levels: Vector) -> bool:
    """Whether the first analyses have the same joint distribution in both, and the same shared spending."""
    pairs = list(zip(then.parts(analyses - 1), now.parts(analyses - 1), strict=True))
    if not all(np.allclose(a[2].correlation, b[2].correlation, rtol=0, atol=SAME) for a, b in pairs):
        return False
    if not now.shared:
        return True
    rows = np.outer(levels, np.ones(len(now.columns)) / len(now.columns))
    spent_then, spent_now = (group.by_shared_spending(rows)[1][:, :analyses] for group in (then, now))
    return bool(np.allclose(spent_then, spent_now, rtol=SAME, atol=0))
