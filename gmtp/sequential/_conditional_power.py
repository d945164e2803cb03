"""The probability that a hypothesis is rejected at a later look, given its results so far."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError, listed, warn
from gmtp.common._reaching import reaches
from gmtp.common._types import Flags, Vector
from gmtp.display._format import as_level
from gmtp.display._table import TabledDict
from gmtp.display._table_data import NO_VALUE, Column, TableData
from gmtp.sequential import _exact_power
from gmtp.sequential._history import History
from gmtp.sequential._means_by_look import Means, read_means

#: A statistic from a p-value of 0 or 1 is taken as this far out.
_FARTHEST_Z = 40.0
#: Among more hypotheses, the fewest rejections that give one a level are not sought.
_MOST_SEARCHED = 40


class Waiting(NamedTuple):
    """For a hypothesis without a level: the rejections that would give it one, that level, and its power."""

    after: tuple[str, ...]
    level: float
    power: float | None


class Outlook(NamedTuple):
    """For the hypotheses that stand and have a look left, by name."""

    #: At the boundaries that each has now; `None` at the observed trend, for one that has had no look.
    power: dict[str, float | None]
    #: Those without a level; `None` for one that can no longer get any.
    waiting: dict[str, Waiting | None]


def going_on(history: History) -> list[int]:
    return [j for j in np.flatnonzero(history.standing).tolist() if history.data.looks_to_come(j)]


def read_effects(history: History, noncentrality: Any) -> dict[int, Means]:
    """The means of each hypothesis that goes on. The others may be left out, or be `None`."""
    design = history.design
    if _checks.is_named(noncentrality):
        _checks.check_known(noncentrality.keys(), design.names, "the noncentralities")
        given = [noncentrality.get(name) for name in design.names]
    elif len(design.names) == 1 and np.ndim(noncentrality) == 1 and len(noncentrality) > 1:
        given = [noncentrality]  # For one hypothesis, a list can only be its means.
    else:
        given = _checks.one_or_each(noncentrality, design.names, "noncentralities")
    effects = {}
    for j in going_on(history):
        if _checks.is_missing(given[j]):
            raise InputError(f"The noncentrality of {design.names[j]!r} is missing.")
        effects[j] = read_means(given[j], design.plans[j], f"noncentrality of {design.names[j]!r}")
    if small := [design.names[j] for j, means in effects.items() if 0 < abs(means.z[-1]) < 1]:
        warn(
            [
                f"The noncentrality of {listed(small)} is below 1 in size, which is a very small effect. It "
                "is the mean of z at the last look, not a hazard ratio: for d events at 1:1, it is "
                "-log(ratio) * sqrt(d) / 2."
            ]
        )
    return effects


def outlook(history: History, effects: Mapping[int, Means] | None) -> Outlook:
    """Under these effects, or else at the observed trend."""
    design, going = history.design, going_on(history)
    if not going:
        return Outlook({}, {})
    if effects is not None and design.two_sided and history.data.values.harm is None:
        raise InputError(
            "Conditional power at a given effect needs the direction of the results. Give test benefit."
        )
    if (levels := history.sure_levels) is None:
        raise InputError(
            "The bounds of the later looks are not known: too many intersections stand, or the planned "
            "overlaps no longer fit the trial. Give test an overlap that also covers the analyses to come."
        )
    powers, waiting = {}, {}
    for j in going:
        means, nominal = None if effects is None else effects[j], np.maximum(levels[j], 0) / design.scale
        powers[design.names[j]] = _power(history, j, nominal, means)
        if not nominal.any():
            waiting[design.names[j]] = _waiting(history, j, means)
    return Outlook(powers, waiting)


def _power(history: History, j: int, nominal: Vector, means: Means | None) -> float | None:
    """At these one-sided boundaries, which are by analysis."""
    data, schedule, later = history.data, history.data.timetable.schedules[j], history.data.looks_to_come(j)
    reached, z = 0.0, 0.0
    if seen := np.flatnonzero(~np.isnan(data.p[j])).tolist():
        reached = schedule.information_at(seen[-1])
        z = float(np.clip(data.values.z[j, seen[-1]], -_FARTHEST_Z, _FARTHEST_Z))
    if means is None and not seen:  # Without a look there is no trend.
        return None
    means = means or Means(np.array([reached]), np.array([z]))
    information = np.array([schedule.information_at(k) for k in later])
    gains = means.of_score(information) - means.of_score([reached])
    futility = history.design.plans[j].futility_at(later)
    return _exact_power.conditional_power(information, nominal[later], futility, reached, z, gains)


def _waiting(history: History, j: int, means: Means | None) -> Waiting | None:
    design, timetable = history.design, history.data.timetable
    if not history.may_yet_be_rejected[j]:
        return None
    members = _most_that_may_stand(history, j)
    weight, schedule = float(design.weights.of(members)[0, j]), timetable.schedules[j]
    nominal = np.zeros(timetable.count)
    nominal[list(schedule.analyses)] = schedule.levels(np.array([weight * design.level]))[0]
    gates, data = history.standing & ~members, history.data
    arrival = max((min(data.looks_to_come(i), default=0) for i in np.flatnonzero(gates).tolist()), default=0)
    counts = np.any(
        [
            timetable.counted(k, design.look_back)[j]
            for k in range(max(arrival, data.present), timetable.count)
        ],
        axis=0,
    )
    nominal = np.where(counts, nominal, 0)
    has_crossed = (
        reaches(history.comparisons.p[j], nominal[: data.present]) & (nominal[: data.present] > 0)
    ).any()
    power = 1.0 if has_crossed else _power(history, j, nominal, means)
    return Waiting(_checks.names_in(gates, design.names), weight * design.alpha, power)


def _most_that_may_stand(history: History, j: int) -> Flags:
    """An intersection in which hypothesis j has weight, and would have none beside any further hypothesis."""
    members = history.standing & ~history.may_yet_be_rejected
    members[j] = True
    if history.standing.sum() > _MOST_SEARCHED:
        return members
    for i in np.flatnonzero(history.standing & ~members)[::-1]:
        members[i] = True
        members[i] = history.design.weights.of(members)[0, j] > 0
    return members


def as_table(seen: Outlook, title: str) -> TableData:
    """A hypothesis without a level gets a dash, since 0 would be read as a verdict on its results."""
    columns = [Column("hypothesis"), Column("conditional power", "{:.4f}".format)]
    if not seen.waiting:
        return TableData(title, columns, list(seen.power.items()))
    columns += [
        Column("waits for"),
        Column("level then", as_level),
        Column("conditional power then", "{:.4f}".format),
    ]
    rows: list[tuple[Any, ...]] = []
    for name, power in seen.power.items():
        if name not in seen.waiting:
            rows.append((name, power, None, None, None))
        elif (waiting := seen.waiting[name]) is None:
            rows.append((name, NO_VALUE, "a level that can no longer reach it", None, None))
        else:
            rows.append((name, NO_VALUE, f"the rejection of {listed(waiting.after, 4)}", *waiting[1:]))
    note = (
        "A dash means that the hypothesis has no level yet, whatever its results. The last column is its "
        "conditional power if it gets that level as early as it can."
    )
    return TableData(title, columns, rows, notes=[note])


def conditional_powers(history: History, noncentrality: Any) -> TabledDict:
    if noncentrality is None:
        seen = outlook(history, None)
        return TabledDict(seen.power, as_table(seen, "Conditional power at the observed trend"))
    seen = outlook(history, effects := read_effects(history, noncentrality))
    table = as_table(seen, "Conditional power at the given noncentralities")
    return TabledDict(seen.power, replace(table, notes=[*table.notes, *_as_read(history, effects)]))


def _as_read(history: History, effects: Mapping[int, Means]) -> list[str]:
    """At which information each mean is taken."""
    alike: dict[str, list[str]] = {}
    for j, means in effects.items():
        each = listed((f"{z:.4g} at {n:.6g}" for n, z in zip(*means, strict=True)), len(means.z))
        alike.setdefault(each, []).append(history.design.names[j])
    return [f"For {listed(names)}, the mean of z by information is {each}." for each, names in alike.items()]
